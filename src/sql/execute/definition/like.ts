/** What `LIKE other` copies into a new table. Stored expressions name columns, so they carry over as they are. */
import type { Task } from '../../../context/task.ts'
import type { ColumnFill, Like } from '../../bind/definition/definitions.ts'
import type { ColumnDefinition, IndexPart, ObjectId, TableDefinition, ViewDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { addIndex } from './indexes.ts'
import { lockTableOrView } from './lookup.ts'
import { requireFreeConstraintName } from './naming.ts'
import { identitySequence } from './sequences.ts'
import type { PlannedColumn } from './tables.ts'

export function* copyColumns(
  execution: Execution,
  { relation: name, including }: Like,
): Task<{ relation: TableDefinition | ViewDefinition; columns: PlannedColumn[] }> {
  const relation = yield* lockTableOrView(execution, name, 'access share')
  const columns = relation.columns.map((original): PlannedColumn => {
    const { name, typeOid, modifier, domainId, notNull, generated, uses, comment } = original
    const hasExpression = including.has(generated === undefined ? 'defaults' : 'generated')
    const column = {
      ...{ name, typeOid, modifier, domainId, notNull },
      ...(hasExpression && { default: original.default, generated, uses }),
      ...(including.has('comments') && { comment }),
    }
    return { column, fill: including.has('identity') ? identityLike(execution, original) : undefined }
  })
  return { relation, columns }
}

function identityLike(execution: Execution, column: ColumnDefinition): ColumnFill | undefined {
  const sequence = identitySequence(execution, column)
  if (sequence === undefined) return undefined
  const options = {
    start: BigInt(sequence.start),
    increment: BigInt(sequence.increment),
    minimum: BigInt(sequence.minimum),
    maximum: BigInt(sequence.maximum),
    cycle: sequence.cycle,
  }
  return { kind: 'identity', always: column.identity?.always === true, options }
}

/** `offset` is where the original's first column stands in the new table. */
export function* copyConstraints(
  execution: Execution,
  { including }: Like,
  original: TableDefinition,
  tableId: ObjectId,
  offset: number,
): Task<void> {
  const keepsComments = including.has('comments')
  for (const check of including.has('constraints') ? original.checks : []) {
    const table = execution.catalog.table(tableId)
    requireFreeConstraintName(table, check.name)
    const comment = keepsComments ? check.comment : undefined
    const columns = check.columns.map((position) => position + offset)
    const copy = { ...check, id: execution.counters.nextObjectId(), columns, validated: true, comment }
    yield* save(execution, { ...table, checks: [...table.checks, copy] })
  }
  const moved = (part: IndexPart): IndexPart =>
    typeof part.source === 'number' ? { ...part, source: part.source + offset } : part
  const labelOf = ({ source }: IndexPart): string =>
    (typeof source === 'number' ? original.columns[source]?.name : /^(\w+)\(/.exec(source)?.[1]) ?? 'expr'
  for (const index of including.has('indexes') ? original.indexes : []) {
    const shape = { ...index, parts: index.parts.map(moved), comment: keepsComments ? index.comment : undefined }
    yield* addIndex(execution, execution.catalog.table(tableId), undefined, index.parts.map(labelOf), shape)
  }
}
