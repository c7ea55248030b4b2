/** Enum types. A new label takes a rank between its neighbours', so no row or index has to change. */
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { QualifiedName } from '../../bind/command.ts'
import type { AddEnumLabel } from '../../bind/definition/definitions.ts'
import { MAX_NAME_BYTES } from '../../catalog/names.ts'
import type { EnumDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { edited, notice, save } from './changes.ts'
import { firstRepeated, lockEnum } from './lookup.ts'
import { claimName, creationSchema } from './naming.ts'
import { saveRenamed } from './rename.ts'

type Label = EnumDefinition['labels'][number]

/** Labels tend to be added next to the same neighbour again and again, so most of the gap is left on that side. */
const GAP_TAKEN = 1 / 16

function checkLabel(label: string): void {
  if (Buffer.byteLength(label) <= MAX_NAME_BYTES) return
  throw sqlError('invalid_name', `invalid enum label "${label}"`, {
    detail: `Labels must be ${MAX_NAME_BYTES} bytes or less.`,
  })
}

function labelOf({ labels }: EnumDefinition, name: string): Label {
  const label = labels.find((each) => each.name === name)
  if (label === undefined) throw sqlError('invalid_parameter_value', `"${name}" is not an existing enum label`)
  return label
}

export function* createEnum(execution: Execution, name: QualifiedName, names: readonly string[]): Task<void> {
  const schema = yield* creationSchema(execution, name)
  yield* claimName(execution, 'enum', schema.id, name.name)
  names.forEach(checkLabel)
  const repeated = firstRepeated(names)
  if (repeated !== undefined) throw sqlError('unique_violation', `enum label "${repeated}" is listed more than once`)
  const [id, arrayOid] = [execution.counters.nextObjectId(), execution.counters.nextObjectId()]
  const labels = names.map((label, index) => ({ id: index, rank: index + 1, name: label }))
  yield* save(execution, { kind: 'enum', id, schemaId: schema.id, name: name.name, arrayOid, labels })
}

export function* addEnumLabel(execution: Execution, statement: AddEnumLabel): Task<void> {
  const { label: name, neighbor, after, ifNotExists } = statement
  const type = yield* lockEnum(execution, statement.type, 'share update exclusive')
  const { labels } = type
  checkLabel(name)
  if (labels.some((label) => label.name === name)) {
    if (ifNotExists) return notice(execution, `enum label "${name}" already exists, skipping`, 'duplicate_object')
    throw sqlError('duplicate_object', `enum label "${name}" already exists`)
  }
  const index = neighbor === undefined ? labels.length : labels.indexOf(labelOf(type, neighbor)) + Number(after)
  const rank = rankBetween(labels[index - 1]?.rank, labels[index]?.rank, after)
  yield* save(execution, { ...type, labels: labels.toSpliced(index, 0, { id: labels.length, rank, name }) })
}

function rankBetween(low: number | undefined, high: number | undefined, isAfterLow: boolean): number {
  if (high === undefined) return (low ?? 0) + 1
  if (low === undefined) return high - 1
  const step = (high - low) * GAP_TAKEN
  const rank = isAfterLow ? high - step : low + step
  if (rank > low && rank < high) return rank
  throw sqlError('program_limit_exceeded', 'too many enum labels have been added at this place', {
    hint: 'Create a new type with all the labels, and change the columns to it.',
  })
}

export function* renameEnumLabel(execution: Execution, name: QualifiedName, from: string, to: string): Task<void> {
  const type = yield* lockEnum(execution, name, 'access exclusive')
  checkLabel(to)
  const label = labelOf(type, from)
  if (type.labels.some((other) => other.name === to))
    throw sqlError('duplicate_object', `enum label "${to}" already exists`)
  yield* saveRenamed(execution, { ...type, labels: edited(type.labels, label, { name: to }) })
}
