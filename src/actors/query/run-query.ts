/** SELECT, INSERT, UPDATE and DELETE: bind, lock the tables, take the snapshot, and pull the rows. */

import { ResourceScope } from '../../context/resource.ts'
import { andThen, type Eventual, isTask, PAUSE, type Task } from '../../context/task.ts'
import type { BoundQuery } from '../../sql/bind/algebra.ts'
import type { Execution } from '../../sql/execute/execution.ts'
import { BATCH_ROWS, type RowSource } from '../../sql/execute/operator.ts'
import type { PreparedQuery } from '../../sql/execute/prepare.ts'
import { sourceOf } from '../../sql/execute/rows/sources.ts'
import { readArray } from '../../sql/types/merge.ts'
import type { Row } from '../../sql/types/type.ts'
import type { Parameters } from '../shared/parameters.ts'
import { ResultRows } from '../shared/result-rows.ts'
import type { QueryResult, ResultOptions } from '../shared/results.ts'
import { requireSqlAllowed } from '../shared/sql-allowed.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { tryLockTable } from '../statement/statement-schema.ts'
import { planInPieces } from './plan-in-pieces.ts'
import { QueryPlan, type QueryStatement, requireNewestCatalog } from './query-plan.ts'
import { ReceivedLob } from './receive-lobs.ts'

const TABLE_LOCKS = { read: 'access share', lock: 'row share', write: 'row exclusive' } as const

export function runQuery(
  statement: QueryStatement,
  parameters: Parameters,
  options: ResultOptions,
  execution: StatementExecution,
): Eventual<QueryResult<object>> {
  const planning = planInPieces(statement, execution)
  if (planning === undefined) return runBound(statement, parameters, options, execution)
  return andThen(planning, () => runBound(statement, parameters, options, execution))
}

function runBound(
  statement: QueryStatement,
  parameters: Parameters,
  options: ResultOptions,
  execution: StatementExecution,
): Eventual<QueryResult<object>> {
  const plan = QueryPlan.of(statement, execution)
  const wait = readyToRun(plan, parameters, execution)
  if (wait === undefined) return runPlan(plan, parameters, options, execution)
  return andThen(wait, runPlan.bind(undefined, plan, parameters, options, execution))
}

/** Takes in the large objects first, since it may wait for as long as a source likes, and then locks the tables. */
export function readyToRun(plan: QueryPlan, parameters: Parameters, execution: StatementExecution): Eventual<void> {
  if (plan.lobParameters.length === 0) return lockTables(plan, execution)
  return andThen(receiveLobs(plan, parameters, execution), lockTables.bind(undefined, plan, execution))
}

function runPlan(
  plan: QueryPlan,
  parameters: Parameters,
  options: ResultOptions,
  execution: StatementExecution,
): Eventual<QueryResult<object>> {
  const prepared = startQuery(plan, parameters, execution)
  if (options.stats) return analyze(prepared, plan, options, execution)
  if (prepared.single === undefined) return collect(prepared.start(execution), plan, options, execution)
  const row = prepared.single(execution)
  if (!isTask(row)) return resultOfRow(plan, options, execution, row)
  return andThen(row, resultOfRow.bind(undefined, plan, options, execution))
}

export function* receiveLobs(plan: QueryPlan, parameters: Parameters, execution: StatementExecution): Task<void> {
  if (plan.lobParameters.length === 0) return
  if (plan.writingAction !== undefined) requireWritable(plan.writingAction, plan.bound, execution)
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
  const { observer } = execution.session.host
  const query = plan.prepare(execution)
  return observer !== undefined && isWitness(observer) ? observer.sawQuery(query, plan.bound, execution) : query
}

/** An observer that is shown each query as it starts, and may put another in its place to see its rows. */
export interface QueryWitness {
  sawQuery(query: PreparedQuery, bound: BoundQuery, execution: Execution): PreparedQuery
}

function isWitness(observer: object): observer is QueryWitness {
  return 'sawQuery' in observer
}

type TableUses = Pick<QueryPlan, 'bound' | 'writingAction'>

export function lockTables({ bound, writingAction }: TableUses, execution: StatementExecution): Eventual<void> {
  const { session } = execution
  if (writingAction !== undefined) requireWritable(writingAction, bound, execution)
  else if (execution.transaction.isolation === 'serializable' && !session.isInTransaction)
    return andThen(execution.transaction.awaitSafeSnapshot(), () => lockEach(bound.tables, execution))
  else if (session.routine === undefined && session.locks.fences.size === 0) return undefined
  else if (bound.tables.length > 0) requireSqlAllowed(session.routine, 'reads sql data')
  return lockEach(bound.tables, execution)
}

/** A read-only transaction may still write temporary tables. */
function requireWritable(action: string, { tables }: BoundQuery, execution: StatementExecution): void {
  const { readOnly } = execution.transaction.state
  execution.requireWritable(
    action,
    readOnly ? tables.flatMap(({ table, access }) => (access === 'read' ? [] : table)) : undefined,
  )
}

function lockEach(uses: BoundQuery['tables'], execution: StatementExecution): Eventual<void> {
  for (const use of uses) {
    const mode = TABLE_LOCKS[use.access]
    if (!needsLock(use, execution) || tryLockTable(execution, use.table, mode)) continue
    const rest = uses.slice(uses.indexOf(use) + 1)
    return andThen(execution.schema.lockObject(use.table.id, mode), lockEach.bind(undefined, rest, execution))
  }
  return requireNewestCatalog(execution)
}

/** Readers need no lock, as a snapshot keeps its own catalog. Only an explicit LOCK TABLE holds them up. */
function needsLock({ table, access }: BoundQuery['tables'][number], { session }: StatementExecution): boolean {
  return access !== 'read' || session.locks.fences.has(table.id)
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
  plan: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
  row: Row | undefined,
): Eventual<QueryResult<object>> {
  if (row === undefined || !plan.bound.returnsRows) return resultOf(plan, [], row === undefined ? 0 : 1, execution)
  if (plan.shape.isLight(row)) return resultOf(plan, [plan.shape.toJs(row, options, execution)], 1, execution)
  return collect(sourceOf(readArray([row]), undefined, execution), plan, options, execution)
}

function* analyze(
  prepared: PreparedQuery,
  plan: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const { clock } = execution.session.host
  const analysis = prepared.analyze(execution, () => clock.monotonicMs())
  return { ...(yield* collect(analysis.source, plan, options, execution)), stats: analysis.statistics() }
}

function* collect(
  source: RowSource,
  plan: QueryPlan,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const gathered = new ResultRows(plan.shape, options, execution)
  const result = resultOf(plan, gathered.rows, 0, execution)
  for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
    result.rowCount += rows.length
    if (plan.bound.returnsRows) yield* gathered.addAll(rows)
    if (result.rowCount > 1 && execution.shouldPause()) yield PAUSE
  }
  return result
}

/** For the arguments of a CALL. Their snapshot is given back at once, since a procedure may run and commit for a long time. */
export function* selectOneRow<T>(
  plan: QueryPlan,
  parameters: Parameters,
  statement: StatementExecution,
  convert: (row: Row, execution: StatementExecution) => T,
): Task<T> {
  const scope = new ResourceScope()
  const owned = statement.own({ release: () => scope.releaseAll() })
  const execution = statement.within(scope)
  yield* readyToRun(plan, parameters, execution) ?? []
  const [row = []] = (yield* startQuery(plan, parameters, execution).start(execution).next(1)) ?? []
  const values = convert(row, execution)
  statement.resources.releaseEarly(owned)
  return values
}
