/** SELECT, INSERT, UPDATE and DELETE: bind, lock the tables, take the snapshot, and pull the rows. */

import { PAUSE, type Task } from '../../context/task.ts'
import { BATCH_ROWS, type RowSource } from '../../sql/execute/operator.ts'
import type { PreparedQuery } from '../../sql/execute/prepare.ts'
import type { QueryStatement } from '../statement-cache.ts'
import { ReceivedLob } from './lobs/receive.ts'
import type { Parameters } from './parameters.ts'
import { QueryPlan } from './query-plan.ts'
import { growResult, type QueryResult, type ResultOptions } from './results.ts'
import { requireSqlAllowed } from './routines/sql-allowed.ts'
import type { StatementExecution } from './statement-execution.ts'

const TABLE_LOCKS = { read: 'access share', lock: 'row share', write: 'row exclusive' } as const

export function* runQuery(
  statement: QueryStatement,
  parameters: Parameters,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const plan = QueryPlan.of(statement, execution)
  if (plan.lobParameters.length > 0) yield* receiveLobs(plan, parameters, execution)
  if (needsTableLocks(plan, execution)) yield* lockTables(plan, execution)
  const prepared = startQuery(plan, parameters, execution)
  const { bound, shape } = plan
  const result: QueryResult<object> = {
    rows: [],
    rowCount: 0,
    command: bound.command,
    fields: shape.fields,
    warnings: execution.warnings,
  }
  if (options.stats) {
    const { clock } = execution.session.engine.host
    const analysis = prepared.analyze(execution, () => clock.monotonicMs())
    yield* collect(analysis.source, plan, options, execution, result)
    result.stats = analysis.statistics()
  } else if (prepared.single === undefined) yield* collect(prepared.start(execution), plan, options, execution, result)
  else {
    const row = prepared.single(execution)
    if (row !== undefined) result.rowCount = 1
    if (row !== undefined && bound.returnsRows) result.rows = [shape.toJs(row, options, execution)]
  }
  return result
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

/** Readers need no lock, as a snapshot keeps its own catalog. Only an explicit LOCK TABLE holds them up. */
export function* lockTables(
  { bound, writingAction }: Pick<QueryPlan, 'bound' | 'writingAction'>,
  execution: StatementExecution,
): Task<void> {
  const { engine } = execution.session
  if (writingAction !== undefined) execution.requireWritable(writingAction)
  else if (bound.tables.length > 0) requireSqlAllowed(execution.session.routine, 'reads sql data')
  for (const { table, access } of bound.tables) {
    if (access === 'read' && !engine.fencedTables.includes(table.id)) continue
    if (!execution.tryLockTable(table, TABLE_LOCKS[access])) yield* execution.lockObject(table.id, TABLE_LOCKS[access])
  }
  requireNewestCatalog(execution)
}

/** After a wait, the snapshot about to be taken may be newer than the catalog. */
function requireNewestCatalog(execution: StatementExecution): void {
  const { published } = execution.session.engine
  if (execution.transaction.fixedView === undefined && published !== execution.published) execution.restart()
}

function* collect(
  source: RowSource,
  { bound, shape }: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
  result: QueryResult<object>,
): Task<void> {
  let resultBytes = 0
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    result.rowCount += rows.length
    if (bound.returnsRows) {
      for (const row of rows) {
        resultBytes = growResult(resultBytes, row)
        result.rows.push(shape.toJs(row, options, execution))
      }
    }
    if (result.rowCount > 1 && execution.shouldPause()) yield PAUSE
  }
}
