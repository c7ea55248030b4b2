/** Drawing from a sequence. Its position is in counters, which no rollback takes back. */

import { sqlError } from '../../context/sql-error.ts'
import { columnById } from '../catalog/columns.ts'
import type { NameScope } from '../catalog/names.ts'
import type { ObjectId, SequenceDefinition } from '../catalog/objects.ts'
import { boolType } from '../types/boolean.ts'
import { type Integer, int8Type, narrowInteger } from '../types/integer.ts'
import { indexById } from './object-name-types.ts'
import type { Counters, SessionServices } from './session-services.ts'
import type { SystemView } from './system-view.ts'

interface Limits {
  readonly increment: Integer
  readonly minimum: Integer
  readonly maximum: Integer
}

const parsedLimits = new WeakMap<SequenceDefinition, Limits>()

function limitsOf(sequence: SequenceDefinition): Limits {
  let limits = parsedLimits.get(sequence)
  if (limits === undefined) {
    const read = (text: string): Integer => narrowInteger(BigInt(text))
    limits = { increment: read(sequence.increment), minimum: read(sequence.minimum), maximum: read(sequence.maximum) }
    parsedLimits.set(sequence, limits)
  }
  return limits
}

/** A restart that committed after the statement's snapshot has dropped the counters it knew, so it looks again. */
export function sequenceById(session: SessionServices, id: ObjectId): SequenceDefinition {
  const seen = session.catalog.get(id)
  if (seen?.kind === 'sequence' && session.counters.get(seen.counterId) !== undefined) return seen
  const newest = session.newestCatalog.get(id)
  if (newest?.kind === 'sequence') return newest
  const other = newest ?? indexById(session, id)?.index
  if (other) throw sqlError('wrong_object_type', `"${other.name}" is not a sequence`)
  throw sqlError('undefined_table', `could not open relation with OID ${id}`)
}

/** Its newest definition, whatever the statement's snapshot, since sequences are outside transactions. */
function lockedSequence(session: SessionServices, id: ObjectId, action: string): SequenceDefinition {
  const newest = session.newestCatalog.get(id)
  const sequence = newest?.kind === 'sequence' ? newest : sequenceById(session, id)
  session.requireWritable(action, [sequence])
  session.holdSequence(sequence)
  return sequence
}

export function positionOf(
  { counters }: SessionServices,
  sequence: SequenceDefinition,
): { value: Integer; isCalled: boolean } {
  const value = counters.get(sequence.counterId)
  if (value === undefined) return { value: narrowInteger(BigInt(sequence.start)), isCalled: false }
  return { value, isCalled: counters.get(sequence.freshFlagId) !== 1 }
}

export function setPosition(
  counters: Counters,
  sequence: Pick<SequenceDefinition, 'counterId' | 'freshFlagId'>,
  value: Integer,
  isCalled: boolean,
): void {
  counters.set(sequence.counterId, typeof value === 'bigint' ? narrowInteger(value) : value)
  if ((counters.get(sequence.freshFlagId) !== 1) !== isCalled) counters.set(sequence.freshFlagId, isCalled ? 0 : 1)
}

export function nextValue(session: SessionServices, id: ObjectId): Integer {
  const sequence = lockedSequence(session, id, 'nextval()')
  const { value, isCalled } = positionOf(session, sequence)
  const next = isCalled ? successor(sequence, value) : value
  setPosition(session.counters, sequence, next, true)
  session.drawnValues.delete(id)
  session.drawnValues.set(id, next)
  return next
}

function successor(sequence: SequenceDefinition, value: Integer): Integer {
  const { increment, minimum, maximum } = limitsOf(sequence)
  const rough = Number(value) + Number(increment)
  const isExact = typeof value === 'number' && typeof increment === 'number' && Number.isSafeInteger(rough)
  const next = isExact ? rough : narrowInteger(BigInt(value) + BigInt(increment))
  if (next >= minimum && next <= maximum) return next
  if (sequence.cycle) return increment > 0 ? minimum : maximum
  const [end, limit] = increment > 0 ? ['maximum', maximum] : ['minimum', minimum]
  throw sqlError(
    'sequence_generator_limit_exceeded',
    `nextval: reached ${end} value of sequence "${sequence.name}" (${limit})`,
  )
}

export function setValue(session: SessionServices, id: ObjectId, value: Integer, isCalled: boolean): Integer {
  const sequence = lockedSequence(session, id, 'setval()')
  const { minimum, maximum } = limitsOf(sequence)
  if (value < minimum || value > maximum) {
    const message = `setval: value ${value} is out of bounds for sequence "${sequence.name}" (${minimum}..${maximum})`
    throw sqlError('numeric_value_out_of_range', message)
  }
  setPosition(session.counters, sequence, value, isCalled)
  if (isCalled) session.drawnValues.set(id, value)
  return value
}

export function isIdentitySequence(
  { catalog }: Pick<NameScope, 'catalog'>,
  { id, ownedBy }: SequenceDefinition,
): boolean {
  return (
    ownedBy !== undefined && columnById(catalog.table(ownedBy.tableId), ownedBy.columnId).identity?.sequenceId === id
  )
}

/** What `SELECT * FROM sequence` reads. */
export function sequenceView({ id, name }: SequenceDefinition): SystemView {
  const columns = [
    { name: 'last_value', type: int8Type },
    { name: 'log_cnt', type: int8Type },
    { name: 'is_called', type: boolType },
  ]
  const rows: SystemView['rows'] = (session) => {
    const { value, isCalled } = positionOf(session, sequenceById(session, id))
    return [[value, 0, isCalled]]
  }
  return { kind: 'system view', oid: id, schema: 'pg_catalog', name, columns, rows }
}
