/** CREATE and ALTER SEQUENCE, and the sequences behind serial and identity columns. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { ColumnName, SequenceOptions } from '../../bind/definition/definitions.ts'
import type { ColumnDefinition, ObjectId, SequenceDefinition, TableDefinition } from '../../catalog/objects.ts'
import { isIdentitySequence, positionOf, setPosition } from '../../system/sequences.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import type { Execution } from '../execution.ts'
import { dependentsOf, save } from './changes.ts'
import { columnOf, lockTable } from './lookup.ts'
import { claimName } from './naming.ts'

type Bounds = Pick<SequenceDefinition, 'typeOid' | 'start' | 'increment' | 'minimum' | 'maximum' | 'cycle'>

const LARGEST_VALUES = new Map([
  [int2Type.oid, 2n ** 15n - 1n],
  [int4Type.oid, 2n ** 31n - 1n],
  [int8Type.oid, 2n ** 63n - 1n],
])

function invalid(message: string): SqlError {
  return sqlError('invalid_parameter_value', message)
}

export function isSequenceType(typeOid: number): boolean {
  return LARGEST_VALUES.has(typeOid)
}

function rangeOf(typeOid: number): { lowest: bigint; highest: bigint } {
  const highest = LARGEST_VALUES.get(typeOid)
  if (highest === undefined) throw invalid('sequence type must be smallint, integer, or bigint')
  return { lowest: -highest - 1n, highest }
}

function chooseBounds(execution: Execution, options: SequenceOptions, old: Bounds | undefined): Bounds {
  const typeOid = options.type?.oid ?? old?.typeOid ?? int8Type.oid
  const { lowest, highest } = rangeOf(typeOid)
  const increment = options.increment ?? BigInt(old?.increment ?? 1)
  if (increment === 0n) throw invalid('INCREMENT must not be zero')
  // A bound that was only the old type's limit follows the type.
  const kept = (bound: 'minimum' | 'maximum', limit: 'lowest' | 'highest'): bigint | undefined => {
    if (old === undefined || options[bound] === null) return undefined
    return BigInt(old[bound]) === rangeOf(old.typeOid)[limit] ? rangeOf(typeOid)[limit] : BigInt(old[bound])
  }
  const maximum = options.maximum ?? kept('maximum', 'highest') ?? (increment > 0n ? highest : -1n)
  const minimum = options.minimum ?? kept('minimum', 'lowest') ?? (increment > 0n ? 1n : lowest)
  for (const [clause, bound] of [['MAXVALUE', maximum] as const, ['MINVALUE', minimum] as const]) {
    if (bound >= lowest && bound <= highest) continue
    throw invalid(
      `${clause} (${bound}) is out of range for sequence data type ${execution.catalog.typeByOid(typeOid).name}`,
    )
  }
  if (minimum >= maximum) throw invalid(`MINVALUE (${minimum}) must be less than MAXVALUE (${maximum})`)
  const start = options.start ?? BigInt(old?.start ?? (increment > 0n ? minimum : maximum))
  const cycle = options.cycle ?? old?.cycle ?? false
  const bounds = {
    typeOid,
    start: `${start}`,
    increment: `${increment}`,
    minimum: `${minimum}`,
    maximum: `${maximum}`,
    cycle,
  }
  requireWithin(bounds, 'START', start)
  return bounds
}

function requireWithin({ minimum, maximum }: Bounds, clause: string, value: bigint): void {
  if (value < BigInt(minimum)) throw invalid(`${clause} value (${value}) cannot be less than MINVALUE (${minimum})`)
  if (value > BigInt(maximum)) throw invalid(`${clause} value (${value}) cannot be greater than MAXVALUE (${maximum})`)
}

/** New counters, which only this transaction sees until it commits. */
function startingAt(execution: Execution, value: bigint): Pick<SequenceDefinition, 'counterId' | 'freshFlagId'> {
  const ids = { counterId: execution.counters.nextObjectId(), freshFlagId: execution.counters.nextObjectId() }
  setPosition(execution.counters, ids, value, false)
  return ids
}

export function dropCounters({ counters }: Execution, sequence: SequenceDefinition): void {
  counters.drop(sequence.counterId)
  counters.drop(sequence.freshFlagId)
}

export function* createSequence(
  execution: Execution,
  schemaId: ObjectId,
  name: string,
  options: SequenceOptions,
  ownedBy?: SequenceDefinition['ownedBy'],
): Task<SequenceDefinition> {
  const bounds = chooseBounds(execution, options, undefined)
  const first = options.restart ?? BigInt(bounds.start)
  requireWithin(bounds, 'RESTART', first)
  yield* claimName(execution, 'sequence', schemaId, name)
  const owner = ownedBy ?? (yield* findOwner(execution, schemaId, options.ownedBy))
  const id = execution.counters.nextObjectId()
  const counters = startingAt(execution, first)
  const sequence: SequenceDefinition = { kind: 'sequence', id, schemaId, name, ...bounds, ...counters, ownedBy: owner }
  yield* save(execution, sequence)
  return sequence
}

export function* alterSequence(
  execution: Execution,
  sequence: SequenceDefinition,
  options: SequenceOptions,
): Task<void> {
  yield* execution.schema.lockObject(sequence.id, 'share row exclusive')
  const bounds = chooseBounds(execution, options, sequence)
  const restart = options.restart === null ? BigInt(bounds.start) : options.restart
  requireWithin(bounds, 'RESTART', restart ?? BigInt(positionOf(execution, sequence).value))
  let altered = { ...sequence, ...bounds }
  if (options.ownedBy !== undefined) {
    if (isIdentitySequence(execution, sequence)) {
      throw sqlError('feature_not_supported', 'cannot change ownership of identity sequence')
    }
    altered = { ...altered, ownedBy: yield* findOwner(execution, sequence.schemaId, options.ownedBy) }
  }
  if (restart !== undefined) dropCounters(execution, sequence)
  yield* save(execution, restart === undefined ? altered : { ...altered, ...startingAt(execution, restart) })
}

function* findOwner(
  execution: Execution,
  schemaId: ObjectId,
  owner: ColumnName | null | undefined,
): Task<SequenceDefinition['ownedBy']> {
  if (!owner) return undefined
  const table = yield* lockTable(execution, owner.relation, 'access share')
  if (table.schemaId !== schemaId) {
    throw sqlError('object_not_in_prerequisite_state', 'sequence must be in same schema as table it is linked to')
  }
  return { tableId: table.id, columnId: columnOf(table, owner.name).column.id }
}

export function sequencesOf(execution: Execution, table: TableDefinition): SequenceDefinition[] {
  return dependentsOf(execution, table.id).filter((object) => object.kind === 'sequence')
}

export function identitySequence(
  { catalog }: Execution,
  { identity }: ColumnDefinition,
): SequenceDefinition | undefined {
  const sequence = identity && catalog.get(identity.sequenceId)
  return sequence?.kind === 'sequence' ? sequence : undefined
}
