/** SELECT, INSERT, UPDATE and DELETE: bind, lock the tables, take the snapshot, and pull the rows. */

import { asTask, type Eventual, isTask, PAUSE, type Task } from '../../context/task.ts'
import type { BoundQuery } from '../../sql/bind/relation.ts'
import { BATCH_ROWS, type RowSource } from '../../sql/execute/operator.ts'
import type { PreparedQuery } from '../../sql/execute/prepare.ts'
import type { Row } from '../../sql/types/type.ts'
import type { Parameters } from '../shared/parameters.ts'
import { growResult, type QueryResult, type ResultOptions } from '../shared/results.ts'
import { requireSqlAllowed } from '../shared/sql-allowed.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { QueryPlan } from './query-plan.ts'
import { ReceivedLob } from './receive-lobs.ts'
import type { QueryStatement } from './statement-cache.ts'

const TABLE_LOCKS = { read: 'access share', lock: 'row share', write: 'row exclusive' } as const

export function runQuery(
  statement: QueryStatement,
  parameters: Parameters,
  options: ResultOptions,
  execution: StatementExecution,
): Eventual<QueryResult<object>> {
  const plan = QueryPlan.of(statement, execution)
  const mustWait =
    plan.lobParameters.length > 0 || (needsTableLocks(plan, execution) && !tryLockTables(plan, execution))
  return mustWait ? runAfterWaits(plan, parameters, options, execution) : run(plan, parameters, options, execution)
}

function* runAfterWaits(
  plan: QueryPlan,
  parameters: Parameters,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  yield* receiveLobs(plan, parameters, execution)
  yield* lockTables(plan, execution)
  return yield* asTask(run(plan, parameters, options, execution))
}

function run(
  plan: QueryPlan,
  parameters: Parameters,
  options: ResultOptions,
  execution: StatementExecution,
): Eventual<QueryResult<object>> {
  const prepared = startQuery(plan, parameters, execution)
  if (options.stats) return analyze(prepared, plan, options, execution)
  if (prepared.single === undefined) return collect(prepared.start(execution), plan, options, execution)
  const row = prepared.single(execution)
  return isTask(row) ? awaitRow(row, plan, options, execution) : resultOfRow(row, plan, options, execution)
}

/** Comes before `lockTables` and `startQuery`, as it may wait for as long as a source likes. */
export function* receiveLobs(plan: QueryPlan, parameters: Parameters, execution: StatementExecution): Task<void> {
  if (plan.lobParameters.length === 0) return
  if (plan.writingAction !== undefined) execution.requireWritable(plan.writingAction)
  for (const parameter of plan.lobParameters) {
    yield* parameters.receiveLob(parameter.index, parameter.type, (given) =>
      ReceivedLob.take(given, parameter, execution),
    )
  }
  requireNewestCatalog(execution)
}

export function startQuery(plan: QueryPlan, parameters: Parameters, execution: StatementExecution): PreparedQuery {
  execution.parameters = parameters.convert(plan.bound.parameterTypes, execution)
  execution.openSnapshot()
  return plan.prepare(execution)
}

function needsTableLocks({ writingAction }: QueryPlan, { session }: StatementExecution): boolean {
  return writingAction !== undefined || session.routine !== undefined || session.engine.fencedTables.length > 0
}

type TableUses = Pick<QueryPlan, 'bound' | 'writingAction'>

export function* lockTables(uses: TableUses, execution: StatementExecution): Task<void> {
  if (tryLockTables(uses, execution)) return
  for (const use of uses.bound.tables) {
    if (needsLock(use, execution)) yield* execution.lockObject(use.table.id, TABLE_LOCKS[use.access])
  }
  requireNewestCatalog(execution)
}

/** False at the first lock that it would have to wait for. */
function tryLockTables({ bound, writingAction }: TableUses, execution: StatementExecution): boolean {
  if (writingAction !== undefined) execution.requireWritable(writingAction)
  else if (bound.tables.length > 0) requireSqlAllowed(execution.session.routine, 'reads sql data')
  for (const use of bound.tables) {
    if (needsLock(use, execution) && !execution.tryLockTable(use.table, TABLE_LOCKS[use.access])) return false
  }
  requireNewestCatalog(execution)
  return true
}

/** Readers need no lock, as a snapshot keeps its own catalog. Only an explicit LOCK TABLE holds them up. */
function needsLock({ table, access }: BoundQuery['tables'][number], { session }: StatementExecution): boolean {
  return access !== 'read' || session.engine.fencedTables.includes(table.id)
}

/** After a wait, the snapshot about to be taken may be newer than the catalog. */
function requireNewestCatalog(execution: StatementExecution): void {
  const { published } = execution.session.engine
  if (execution.transaction.fixedView === undefined && published !== execution.published) execution.restart()
}

function resultOf(
  { bound, shape }: QueryPlan,
  rows: object[],
  rowCount: number,
  { warnings }: StatementExecution,
): QueryResult<object> {
  return { rows, rowCount, command: bound.command, fields: shape.fields, warnings }
}

function resultOfRow(
  row: Row | undefined,
  plan: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
): QueryResult<object> {
  const rows = row !== undefined && plan.bound.returnsRows ? [plan.shape.toJs(row, options, execution)] : []
  return resultOf(plan, rows, row === undefined ? 0 : 1, execution)
}

function* awaitRow(
  row: Task<Row | undefined>,
  plan: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  return resultOfRow(yield* row, plan, options, execution)
}

function* analyze(
  prepared: PreparedQuery,
  plan: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const { clock } = execution.session.engine.host
  const analysis = prepared.analyze(execution, () => clock.monotonicMs())
  return { ...(yield* collect(analysis.source, plan, options, execution)), stats: analysis.statistics() }
}

function* collect(
  source: RowSource,
  plan: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const result = resultOf(plan, [], 0, execution)
  let resultBytes = 0
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    result.rowCount += rows.length
    if (plan.bound.returnsRows) {
      for (const row of rows) {
        resultBytes = growResult(resultBytes, row)
        result.rows.push(plan.shape.toJs(row, options, execution))
      }
    }
    if (result.rowCount > 1 && execution.shouldPause()) yield PAUSE
  }
  return result
}
