/** The ways into a PL/pgSQL body: as a function or procedure, and as a trigger. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { andThen, asTask, type Eventual, isTask, type Task } from '../../../context/task.ts'
import { applySettings } from '../../../sql/bind/sql-function.ts'
import type { FunctionDefinition } from '../../../sql/catalog/objects.ts'
import type { TriggerCall, TriggerFiring } from '../../../sql/execute/execution.ts'
import { createRun } from '../../../sql/execute/run.ts'
import { isRecordType, SqlRecord } from '../../../sql/types/record.ts'
import type { Row, Value } from '../../../sql/types/type.ts'
import { voidType } from '../../../sql/types/void.ts'
import type { RoutineTraits } from '../../state/parts.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import type { Backend } from '../backend.ts'
import { convertRow } from './conversion.ts'
import { type CallSite, Frame, type Jump } from './frame.ts'
import { type Program, programOf } from './program.ts'
import { requireFields, rowOfOutputs, rowOfValue } from './results.ts'
import { assignVariable } from './targets.ts'

/** What a call makes of its frame once the body has returned. */
type Finish<T> = (frame: Frame) => Eventual<T>

function siteOf(
  definition: FunctionDefinition,
  { signature, types }: Program,
  kind: RoutineTraits['kind'],
  caller: StatementExecution,
  backend: Backend,
): CallSite {
  const traits: RoutineTraits = { kind, name: definition.name, sqlAllowed: 'modifies sql data', isStored: true }
  const isVolatile = definition.volatility === 'volatile'
  return { traits, signature, isVolatile, types, caller, run: createRun(caller), backend }
}

/** A body that never waits runs to its end here, without a generator. */
function perform<T>(program: Program, frame: Frame, finish: Finish<T>): Eventual<T> {
  try {
    const outcome = program.action(frame)
    const result = isTask(outcome)
      ? andThen(outcome, (jump) => conclude(jump, frame, finish))
      : conclude(outcome, frame, finish)
    if (isTask(result)) return performLater(result, frame)
    frame.leave()
    return result
  } catch (thrown) {
    throw frame.fail(thrown)
  }
}

function* performLater<T>(rest: Task<T>, frame: Frame): Task<T> {
  try {
    const result = yield* rest
    frame.leave()
    return result
  } catch (thrown) {
    throw frame.fail(thrown)
  }
}

function conclude<T>(jump: Jump | undefined, frame: Frame, finish: Finish<T>): Eventual<T> {
  frame.place = ''
  if (jump !== undefined) return finish(frame)
  const what = frame.site.traits.kind === 'trigger' ? 'trigger procedure' : 'function'
  throw sqlError('function_executed_no_return_statement', `control reached end of ${what} without RETURN`)
}

export function* callPlpgsql(
  definition: FunctionDefinition,
  args: readonly Value[],
  caller: StatementExecution,
  backend: Backend,
): Task<Row[]> {
  const restoreSettings = applySettings(definition, caller)
  const program = programOf(definition, caller)
  const { inputs, outputSlots, result } = program
  const kind = definition.form === 'procedure' ? 'procedure' : 'function'
  const frame = new Frame(siteOf(definition, program, kind, caller, backend), program.values.slice())
  for (const [index, variable] of inputs.entries()) {
    const value = args[index] ?? null
    if (isRecordType(variable.type)) yield* assignVariable(frame, variable, value, variable.type) ?? []
    else frame.values[variable.slot] = value
  }
  const rows = yield* asTask(
    perform(program, frame, (): Row[] => {
      if (definition.returnsSet) return frame.rows ?? []
      if (outputSlots.length > 0) return [rowOfOutputs(frame, outputSlots, result)]
      if (result.type === voidType) return [['']]
      return frame.result === null ? [] : [rowOfValue(frame.result, result)]
    }),
  )
  restoreSettings()
  return rows
}

export function prepareTrigger(
  definition: FunctionDefinition,
  firing: TriggerFiring,
  caller: StatementExecution,
  backend: Backend,
): TriggerCall {
  const { trigger } = firing
  const restore = applySettings(definition, caller)
  const program = programOf(definition, caller, firing)
  restore()
  const site = siteOf(definition, program, 'trigger', caller, backend)
  const template = triggerValues(program, firing)
  const fields = required(program.result.columns, "a table's columns")
  const oldSlot = required(program.triggerSlots.get('old'), 'OLD')
  const newSlot = required(program.triggerSlots.get('new'), 'NEW')
  const isHeeded = trigger.level === 'ROW' && trigger.timing !== 'AFTER'
  const finish: Finish<Readonly<Row> | undefined> = (frame) => {
    const { result } = frame
    if (!isHeeded || !(result instanceof SqlRecord)) return undefined
    if (result.fields === fields) return result.values
    requireFields(result.fields, fields, 'returned row structure does not match the structure of the triggering table')
    return convertRow(result.values, result.fields, fields, frame)
  }
  const call: TriggerCall = (old, next) => {
    const values = template.slice()
    if (old !== undefined) values[oldSlot] = new SqlRecord(fields, old.slice(0, fields.length))
    if (next !== undefined) values[newSlot] = new SqlRecord(fields, next.slice(0, fields.length))
    return perform(program, new Frame(site, values), finish)
  }
  if (definition.settings === undefined) return call
  return function* (old, next) {
    const restoreSettings = applySettings(definition, caller)
    const row = yield* asTask(call(old, next))
    restoreSettings()
    return row
  }
}

function triggerValues(program: Program, { trigger, operation, oldRows, newRows }: TriggerFiring): Value[] {
  const values = program.values.slice()
  values[required(program.triggerSlots.get('tg_op'), 'TG_OP')] = operation
  for (const [name, { slot }] of program.tables) values[slot] = (name === trigger.oldTable ? oldRows : newRows) ?? null
  return values
}
