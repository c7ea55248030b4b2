/** CALL: evaluates the arguments, runs the procedure, and gathers its OUT parameters and results. */

import { ResourceScope } from '../../context/resource.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { bindTypeText, type CallCommand } from '../../sql/bind/call.ts'
import type { Row } from '../../sql/types/type.ts'
import { QueryPlan } from '../query/query-plan.ts'
import { readyToRun, startQuery } from '../query/run-query.ts'
import { toJs } from '../routines/host-functions.ts'
import { readValue } from '../shared/parameters.ts'
import { commandResult, type QueryResult, type ResultColumn, ResultShape } from '../shared/results.ts'
import type { CallableRoutine, RoutineSignature } from '../statement/routine-invoker.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { StatementCall } from './backend.ts'
import type { Description } from './description.ts'

export function* callProcedure(
  command: CallCommand,
  statement: StatementCall,
  execution: StatementExecution,
): Task<QueryResult<object>> {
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

export function describeCall(
  command: CallCommand,
  declaredOids: readonly number[],
  execution: StatementExecution,
): Description {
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
  const routine = backend.routines.routineNamed(name)
  if (routine === undefined) {
    throw sqlError('undefined_function', `procedure ${name} does not exist`, {
      hint: 'Register it with db.procedure().',
    })
  }
  if (routine.kind !== 'procedure')
    throw sqlError('wrong_object_type', `${name} is not a procedure`, { hint: 'To call a function, use SELECT.' })
  if (argumentCount === routine.args.length || argumentCount === routine.args.length + routine.out.length)
    return routine
  const signature = [...routine.args, ...routine.out.map(([parameter, type]) => `OUT ${parameter} ${type}`)].join(', ')
  throw sqlError('undefined_function', `procedure ${name} does not take ${argumentCount} arguments`, {
    hint: `It is ${name}(${signature}).`,
  })
}

/** Their snapshot is given back at once, since a procedure may run and commit for a long time. */
function* evaluateArguments(
  command: CallCommand,
  procedure: RoutineSignature,
  { parameters }: StatementCall,
  statement: StatementExecution,
): Task<unknown[]> {
  const scope = new ResourceScope()
  const owned = statement.own({ release: () => scope.releaseAll() })
  const execution = statement.within(scope)
  const plan = planArguments(command, procedure, parameters.declaredOids, execution)
  yield* readyToRun(plan, parameters, execution) ?? []
  const [row = []] = (yield* startQuery(plan, parameters, execution).start(execution).next(1)) ?? []
  const values = toJs(
    row,
    plan.bound.columns.slice(0, procedure.args.length).map(({ type }) => type),
    execution,
  )
  statement.resources.releaseEarly(owned)
  return values
}
