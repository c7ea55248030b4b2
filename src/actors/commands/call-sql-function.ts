/**
 * Runs the body of a `LANGUAGE sql` function. In a volatile one, each statement is a statement in its own right, with a
 * new snapshot. Any other function only reads, and sees what its caller sees.
 */

import { SMALL_BYTES } from '../../context/memory.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import { isQuery } from '../../sql/bind/bind-query.ts'
import {
  applySettings,
  bindFunctionQuery,
  bodyStatements,
  checkAllowedInFunction,
} from '../../sql/bind/sql-function.ts'
import type { FunctionDefinition } from '../../sql/catalog/objects.ts'
import { BATCH_ROWS } from '../../sql/execute/operator.ts'
import type { ParsedStatement } from '../../sql/parse/parse.ts'
import { lobsIn, mayContainLobs } from '../../sql/types/lob/contained.ts'
import { sizeOfAll } from '../../sql/types/size.ts'
import type { Row, Value } from '../../sql/types/type.ts'
import { QueryPlan, type QueryStatement } from '../query/query-plan.ts'
import { lockTables } from '../query/run-query.ts'
import { RoutineCall } from '../routines/routine-call.ts'
import { Parameters } from '../shared/parameters.ts'
import { requireSqlAllowed } from '../shared/sql-allowed.ts'
import { runStatement } from '../statement/run-statement.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { Backend } from './backend.ts'
import { SqlStatement } from './sql-statement.ts'

const queries = new WeakMap<ParsedStatement, QueryStatement>()

export function callSqlFunction(
  definition: FunctionDefinition,
  args: readonly Value[],
  caller: StatementExecution,
  backend: Backend,
): Task<Row[]> {
  const traits = {
    kind: 'SQL function',
    name: definition.name,
    sqlAllowed: 'modifies sql data',
    isStored: true,
  } as const
  return RoutineCall.perform(traits, caller, (call) => runBody(definition, args, call, caller, backend))
}

function* runBody(
  definition: FunctionDefinition,
  args: readonly Value[],
  call: RoutineCall,
  caller: StatementExecution,
  backend: Backend,
): Task<Row[]> {
  const restoreSettings = applySettings(definition, caller)
  let rows: Row[] = []
  for (const parsed of bodyStatements(definition, caller)) {
    if (!isQuery(parsed)) yield* runUtility(definition, parsed, caller, backend)
    else if (definition.volatility === 'volatile') rows = yield* runAfresh(queryOf(definition, parsed), args, caller)
    else rows = yield* read(queryOf(definition, parsed), args, caller.withSameView(call), caller)
  }
  restoreSettings()
  return rows
}

function queryOf(definition: FunctionDefinition, parsed: ParsedStatement): QueryStatement {
  const statement = queries.get(parsed) ?? {
    kind: 'query',
    parsed,
    plan: undefined,
    bind: (session) => bindFunctionQuery(definition, parsed, session),
  }
  queries.set(parsed, statement)
  return statement
}

export function notVolatile(action: string): SqlError {
  return sqlError('feature_not_supported', `${action} is not allowed in a non-volatile function`)
}

function* runUtility(
  { volatility }: FunctionDefinition,
  parsed: ParsedStatement,
  caller: StatementExecution,
  backend: Backend,
): Task<void> {
  checkAllowedInFunction(parsed)
  if (volatility !== 'volatile') throw notVolatile('a statement other than SELECT')
  const { warnings } = yield* new SqlStatement(backend, parsed.text, Parameters.NONE, {}, 'body').run(caller.session)
  caller.warnings.push(...warnings)
}

function runAfresh(statement: QueryStatement, args: readonly Value[], caller: StatementExecution): Task<Row[]> {
  function attempt(execution: StatementExecution): Task<Row[]> {
    execution.warnings = caller.warnings
    return lockAndRun(QueryPlan.of(statement, execution), args, execution, caller)
  }
  return runStatement(caller.session, caller.backend, { text: statement.parsed.text, attempt })
}

function* lockAndRun(
  plan: QueryPlan,
  args: readonly Value[],
  execution: StatementExecution,
  caller: StatementExecution,
): Task<Row[]> {
  yield* lockTables(plan, execution) ?? []
  execution.openSnapshot()
  return yield* collect(plan, args, execution, caller)
}

function* read(
  statement: QueryStatement,
  args: readonly Value[],
  execution: StatementExecution,
  caller: StatementExecution,
): Task<Row[]> {
  const plan = QueryPlan.of(statement, execution)
  if (plan.writingAction !== undefined) throw notVolatile(plan.writingAction)
  if (plan.bound.tables.length > 0) requireSqlAllowed(execution.session.routine, 'reads sql data')
  if (execution.shouldPause()) yield PAUSE
  return yield* collect(plan, args, execution, caller)
}

function* collect(
  plan: QueryPlan,
  args: readonly Value[],
  execution: StatementExecution,
  caller: StatementExecution,
): Task<Row[]> {
  execution.parameters = args
  const source = plan.prepare(execution).start(execution)
  const grant = execution.memory.part("a function's result")
  const result: Row[] = []
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    if (!plan.bound.returnsRows) continue
    for (const row of rows) grant.require(sizeOfAll(row))
    if (mayContainLobs(plan.bound.columns)) for (const lob of lobsIn(rows.flat())) caller.lobs.keep(lob)
    result.push(...rows)
  }
  // The caller goes through the rows after this statement has ended.
  const { bytes } = grant
  grant.release()
  if (bytes > SMALL_BYTES) caller.memory.carry(Math.ceil(bytes / 2))
  return result
}
