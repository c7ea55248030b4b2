/** Calls a trigger's function with its rows as JavaScript objects, and finds out what it made of the new one. */

import { isDeepStrictEqual } from 'node:util'
import { required } from '../../context/invariant.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { RowChanges, TriggerFiring, Triggers } from '../../sql/execute/execution.ts'
import { isLobType } from '../../sql/types/lob/lob.ts'
import type { Row, Value } from '../../sql/types/type.ts'
import { readValue } from '../shared/parameters.ts'
import type { StatementServices } from '../statement/statement-services.ts'
import { toJs } from './host-functions.ts'
import { RoutineCall } from './routine-call.ts'
import type { HostRoutine, RoutineRegistry, TriggerEvent } from './routine-registry.ts'

const NO_CHANGES: RowChanges = new Map()

export function triggersIn(registry: RoutineRegistry, caller: StatementServices): Triggers {
  return {
    requireFunction: (name) => void findTriggerFunction(name, registry),
    call: (firing) => callTrigger(findTriggerFunction(firing.trigger.functionName, registry), firing, caller),
  }
}

function findTriggerFunction(name: string, registry: RoutineRegistry): HostRoutine {
  const [routine] = registry.named(name)
  if (routine?.kind === 'trigger') return routine
  if (routine !== undefined) throw sqlError('invalid_object_definition', `function ${name} must return type trigger`)
  throw sqlError('undefined_function', `function ${name}() does not exist`, {
    hint: `A trigger's function is not stored. Register it after each open: db.function('${name}', { returns: 'trigger' }, …).`,
  })
}

function* callTrigger(
  routine: HostRoutine,
  firing: TriggerFiring,
  caller: StatementServices,
): Task<RowChanges | undefined> {
  const { session } = caller
  const { lobMark } = session
  const changes = yield* runTrigger(routine, firing, caller)
  if (session.hasLobs) session.lobs.releaseSince(lobMark)
  return changes
}

function* runTrigger(
  routine: HostRoutine,
  firing: TriggerFiring,
  caller: StatementServices,
): Task<RowChanges | undefined> {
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
  if (trigger.timing === 'AFTER' || trigger.level === 'STATEMENT') return NO_CHANGES
  if (returned === null) return undefined
  if (next === undefined) return NO_CHANGES
  if (event.new === null) return undefined
  const wanted = { ...event.new, ...(isPlainObject(returned) ? returned : {}) }
  return changesIn(wanted, given, next, firing, caller)
}

function isPlainObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value))
}

function objectOf(row: Row, { table, types }: TriggerFiring, caller: StatementServices): Record<string, unknown> {
  const values = toJs(row, types, caller)
  return Object.fromEntries(table.columns.map(({ name }, position) => [name, values[position]]))
}

/** A value that was left alone keeps its stored form, since the way through JavaScript can round it: a Date has no microseconds. */
function changesIn(
  wanted: object,
  given: Record<string, unknown>,
  row: Row,
  { trigger, table, types }: TriggerFiring,
  caller: StatementServices,
): RowChanges {
  const changes = new Map<number, Value>()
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
    if (!isUnchanged)
      changes.set(position, readValue(value ?? null, type, caller, `column "${name}" in trigger ${trigger.name}`))
  }
  return changes
}
