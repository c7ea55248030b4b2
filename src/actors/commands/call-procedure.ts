/** CALL: evaluates the arguments, runs the procedure, and gathers its OUT parameters and results. */

import { required } from '../../context/invariant.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { bindTypeText, type CallCommand } from '../../sql/bind/call.ts'
import type { Row } from '../../sql/types/type.ts'
import { QueryPlan } from '../query/query-plan.ts'
import { selectOneRow } from '../query/run-query.ts'
import { toJs } from '../routines/host-functions.ts'
import { readValue } from '../shared/parameters.ts'
import { commandResult, type QueryResult, type ResultColumn, ResultShape } from '../shared/results.ts'
import type { CallableRoutine, RoutineSignature } from '../statement/routine-invoker.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { StatementCall } from './backend.ts'
import { bindStoredCall, callStoredProcedure, isRegistered } from './call-stored-procedure.ts'
import type { Description } from './description.ts'

export function* callProcedure(
  command: CallCommand,
  statement: StatementCall,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  if (!isRegistered(command, execution)) return yield* callStored(command, statement, execution)
  const procedure = findProcedure(command, execution)
  const args = yield* evaluateArguments(command, procedure, statement, execution)
  const columns = outColumns(procedure, execution)
  const { returned, emitted } = yield* procedure.call(args, execution)
  const result = { ...commandResult('CALL', execution), results: emitted }
  if (columns.length === 0) return result

  const values = new Map(typeof returned === 'object' && returned !== null ? Object.entries(returned) : [])
  const stray = [...values.keys()].find((key) => !columns.some(({ name }) => name === key))
  if (stray !== undefined)
    throw sqlError('undefined_column', `procedure ${procedure.name} has no OUT parameter "${stray}"`)
  const row: Row = columns.map(({ name, type }) =>
    readValue(values.get(name) ?? null, type, execution, `OUT parameter ${name}`),
  )
  const shape = new ResultShape(columns)
  return { ...result, rows: [shape.toJs(row, statement.options, execution)], rowCount: 1, fields: shape.fields }
}

function* callStored(
  command: CallCommand,
  { parameters, options }: StatementCall,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const call = bindStoredCall(command, parameters.declaredOids, execution)
  const row = yield* callStoredProcedure(command, call, parameters, execution)
  const result = { ...commandResult('CALL', execution), results: [] }
  if (call.outputs.length === 0) return result
  const shape = new ResultShape(call.outputs)
  return { ...result, rows: [shape.toJs(row, options, execution)], rowCount: 1, fields: shape.fields }
}

export function describeCall(
  command: CallCommand,
  declaredOids: readonly number[],
  execution: StatementExecution,
): Description {
  if (!isRegistered(command, execution)) {
    const { query, outputs } = bindStoredCall(command, declaredOids, execution)
    return { parameterTypes: query.parameterTypes, columns: outputs.length > 0 ? outputs : undefined }
  }
  const procedure = findProcedure(command, execution)
  const { parameterTypes } = planArguments(command, procedure, declaredOids, execution).bound
  return { parameterTypes, columns: procedure.out.length > 0 ? outColumns(procedure, execution) : undefined }
}

function outColumns({ out }: RoutineSignature, execution: StatementExecution): ResultColumn[] {
  return out.map(([name, type]) => ({ name, type: bindTypeText(type, execution) }))
}

function planArguments(
  command: CallCommand,
  { args, out }: RoutineSignature,
  declaredOids: readonly number[],
  execution: StatementExecution,
): QueryPlan {
  return QueryPlan.within(command.argumentQuery([...args, ...out.map(([, type]) => type)]), declaredOids, execution)
}

/** The placeholders for OUT parameters follow the arguments, and may be left out. */
function findProcedure(
  { name, argumentCount }: CallCommand,
  { backend }: StatementExecution,
): CallableRoutine<StatementExecution> {
  const routine = required(backend.routines.routineNamed(name), 'a registered routine')
  if (routine.kind !== 'procedure')
    throw sqlError('wrong_object_type', `${name} is not a procedure`, { hint: 'To call a function, use SELECT.' })
  if (argumentCount === routine.args.length || argumentCount === routine.args.length + routine.out.length)
    return routine
  const signature = [...routine.args, ...routine.out.map(([parameter, type]) => `OUT ${parameter} ${type}`)].join(', ')
  throw sqlError('undefined_function', `procedure ${name} does not take ${argumentCount} arguments`, {
    hint: `It is ${name}(${signature}).`,
  })
}

function evaluateArguments(
  command: CallCommand,
  procedure: RoutineSignature,
  { parameters }: StatementCall,
  statement: StatementExecution,
): Task<unknown[]> {
  const plan = planArguments(command, procedure, parameters.declaredOids, statement)
  const types = plan.bound.columns.slice(0, procedure.args.length).map(({ type }) => type)
  return selectOneRow(plan, parameters, statement, (row, execution) => toJs(row, types, execution))
}
