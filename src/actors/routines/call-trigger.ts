/** Calls a trigger's function with its rows as JavaScript objects, and finds out what it made of the new one. */

import { isDeepStrictEqual } from 'node:util'
import { required } from '../../context/invariant.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { TriggerFiring } from '../../sql/execute/execution.ts'
import { assignedValue } from '../../sql/execute/write/constraints/conversions.ts'
import { isLobType } from '../../sql/types/lob/lob.ts'
import type { Row } from '../../sql/types/type.ts'
import { readValue } from '../shared/parameters.ts'
import type { StatementServices } from '../statement/statement-services.ts'
import { toJs } from './host-functions.ts'
import { RoutineCall } from './routine-call.ts'
import type { HostRoutine, RoutineRegistry, TriggerEvent } from './routine-registry.ts'

export interface RowFiring extends TriggerFiring {
  readonly old: Readonly<Row> | undefined
  readonly next: Readonly<Row> | undefined
}

export function findTriggerFunction(name: string, registry: RoutineRegistry): HostRoutine {
  const [routine] = registry.named(name)
  if (routine?.kind === 'trigger') return routine
  if (routine !== undefined) throw sqlError('invalid_object_definition', `function ${name} must return type trigger`)
  throw sqlError('undefined_function', `function ${name}() does not exist`, {
    hint: `A trigger's function is not stored. Register it after each open: db.function('${name}', { returns: 'trigger' }, …).`,
  })
}

export function* callTrigger(
  routine: HostRoutine,
  firing: RowFiring,
  caller: StatementServices,
): Task<Readonly<Row> | undefined> {
  const { session } = caller
  const { lobMark } = session
  const row = yield* runTrigger(routine, firing, caller)
  if (session.hasLobs) session.lobs.releaseSince(lobMark)
  return row
}

function* runTrigger(
  routine: HostRoutine,
  firing: RowFiring,
  caller: StatementServices,
): Task<Readonly<Row> | undefined> {
  const { trigger, table, operation, old, next } = firing
  const event: TriggerEvent = {
    name: trigger.name,
    table: table.name,
    schema: caller.catalog.schemaNameOf(table),
    when: trigger.timing,
    level: trigger.level,
    operation,
    args: [...trigger.args],
    old: old ? objectOf(old, firing, caller) : null,
    new: next ? objectOf(next, firing, caller) : null,
  }
  const given = { ...event.new }
  const returned = yield* RoutineCall.run(routine, caller, (call) => routine.invoke(call, [], { trigger: event }))
  if (trigger.timing === 'AFTER' || trigger.level === 'STATEMENT') return old
  if (returned === null) return undefined
  if (next === undefined) return old
  if (event.new === null) return undefined
  const wanted = { ...event.new, ...(isPlainObject(returned) ? returned : {}) }
  return changedRow(wanted, given, next, firing, caller)
}

function isPlainObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))
}

function objectOf(row: Readonly<Row>, { table, types }: RowFiring, caller: StatementServices): Record<string, unknown> {
  const values = toJs(row, types, caller)
  return Object.fromEntries(table.columns.map(({ name }, position) => [name, values[position]]))
}

/** A value that was left alone keeps its stored form, since the way through JavaScript can round it: a Date has no microseconds. */
function changedRow(
  wanted: object,
  given: Record<string, unknown>,
  row: Readonly<Row>,
  { trigger, table, types }: RowFiring,
  caller: StatementServices,
): Row {
  const changed = row.slice()
  for (const [name, value] of Object.entries(wanted)) {
    const position = table.columns.findIndex((column) => column.name === name)
    if (position < 0) {
      throw sqlError(
        'undefined_column',
        `trigger ${trigger.name} gave a value for "${name}", which is no column of "${table.name}"`,
        {
          hint: 'A BEFORE trigger returns the new row, nothing, or null to skip the row.',
        },
      )
    }
    const type = required(types[position], 'a column type')
    const stored = row[position] ?? null
    const isSameObject = (): boolean =>
      stored !== null && !isLobType(type) && isDeepStrictEqual(value, type.toJs(stored, caller))
    const isUnchanged = typeof value === 'object' && value !== null ? isSameObject() : Object.is(value, given[name])
    if (isUnchanged) continue
    const read = readValue(value ?? null, type, caller, `column "${name}" in trigger ${trigger.name}`)
    const { modifier } = required(table.columns[position], 'a column')
    changed[position] = read === null ? null : assignedValue(caller.catalog, type, type, modifier)(read, caller)
  }
  return changed
}
