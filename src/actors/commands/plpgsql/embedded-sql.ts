/**
 * Runs the SQL of a body. In a volatile routine, each statement is one in its own right, with a context and a snapshot
 * of its own. Any other routine only reads, and sees what its caller sees.
 */

import { ResourceScope } from '../../../context/resource.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { asTask, PAUSE, type Task } from '../../../context/task.ts'
import type { Expression } from '../../../sql/bind/algebra.ts'
import { isQuery } from '../../../sql/bind/bind-query.ts'
import { constant } from '../../../sql/bind/build.ts'
import { bindCommand } from '../../../sql/bind/command.ts'
import { type Names, VariablesInReach } from '../../../sql/bind/plpgsql/names.ts'
import type { EmbeddedStatement } from '../../../sql/bind/variables.ts'
import { BATCH_ROWS } from '../../../sql/execute/operator.ts'
import { type ParsedStatement, parseStatements } from '../../../sql/parse/parse.ts'
import { lobsIn, mayContainLobs } from '../../../sql/types/lob/contained.ts'
import { type RecordType, recordOf } from '../../../sql/types/record.ts'
import { sizeOfAll } from '../../../sql/types/size.ts'
import { textType } from '../../../sql/types/text.ts'
import type { Row, SqlType, Value } from '../../../sql/types/type.ts'
import { QueryPlan, type QueryStatement } from '../../query/query-plan.ts'
import { lockTables } from '../../query/run-query.ts'
import type { Statement } from '../../query/statement-cache.ts'
import { Parameters } from '../../shared/parameters.ts'
import type { QueryResult } from '../../shared/results.ts'
import { requireSqlAllowed } from '../../shared/sql-allowed.ts'
import { runStatement } from '../../statement/run-statement.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import type { Backend } from '../backend.ts'
import { notVolatile } from '../call-sql-function.ts'
import { SqlStatement } from '../sql-statement.ts'
import type { Frame } from './frame.ts'

/** A statement and the values of its variables, ready to run. */
export interface Ready {
  readonly statement: Statement
  readonly text: string
  readonly parameters: readonly Value[]
}

export interface Outcome {
  /** Undefined if the statement gives no rows. */
  readonly type: RecordType | undefined
  readonly rows: Row[]
  readonly rowCount: number
  readonly isQuery: boolean
}

export function asParameter(index: number, type: SqlType): Expression {
  return { kind: 'parameter', index, type }
}

export function parseOne(text: string): ParsedStatement {
  const [statement] = parseStatements(text)
  if (statement === undefined) throw sqlError('syntax_error', 'missing SQL statement')
  return statement
}

export function classify(parsed: EmbeddedStatement): Statement {
  if (isQuery(parsed)) return { kind: 'query', parsed, plan: undefined }
  const command = bindCommand(parsed)
  return command === undefined ? { kind: 'definition', parsed } : { kind: 'command', command }
}

/** A statement written in a body. A query keeps its plan for as long as the records that it reads keep their shapes. */
export class EmbeddedSql {
  readonly #text: string
  readonly #names: Names
  #parsed: ParsedStatement | undefined
  #query: { readonly statement: Statement; readonly variables: VariablesInReach } | undefined

  constructor(text: string, names: Names) {
    this.#text = text
    this.#names = names
  }

  ready({ types, values }: Frame): Ready {
    this.#parsed ??= parseOne(this.#text)
    if (!isQuery(this.#parsed)) {
      // Nothing of such a statement is kept, so its variables can be constants.
      const variables = new VariablesInReach(this.#names, types, (slot, type) => constant(type, values[slot] ?? null))
      return { statement: classify({ ...this.#parsed, variables }), text: this.#text, parameters: [] }
    }
    if (!this.#query?.variables.suits(types)) {
      const variables = new VariablesInReach(this.#names, types, asParameter)
      this.#query = { statement: classify({ ...this.#parsed, variables }), variables }
    }
    return { statement: this.#query.statement, text: this.#text, parameters: values }
  }
}

const rowTypes = new WeakMap<object, RecordType>()

export function rowTypeOf({ columns }: Pick<QueryPlan['bound'], 'columns'>): RecordType {
  const type = rowTypes.get(columns) ?? recordOf(columns.map(({ name, type }) => ({ name, type })))
  rowTypes.set(columns, type)
  return type
}

/** Runs `work` as a statement nested in the call. */
export function* nested<T>(frame: Frame, text: string, work: (execution: StatementExecution) => Task<T>): Task<T> {
  frame.enter()
  const { session, warnings } = frame.execution
  const attempt = (execution: StatementExecution): Task<T> => {
    execution.warnings = warnings
    return work(execution)
  }
  const result = yield* runStatement(session, frame.site.backend, { text, attempt })
  if (frame.site.isVolatile) frame.catchUp()
  return result
}

/** Keeps the first `keep` rows. A SELECT that changes nothing stops there if `stopsEarly`. */
export function runSql(frame: Frame, ready: Ready, keep: number, stopsEarly: boolean): Task<Outcome> {
  const { statement, text, parameters } = ready
  if (statement.kind !== 'query') return runUtility(frame, ready)
  return withPlan(frame, statement, text, (plan, execution) => {
    execution.parameters = parameters
    return collect(plan, keep, stopsEarly && plan.writingAction === undefined, execution, frame)
  })
}

/** Calls `work` with the query's tables locked and its snapshot taken. */
export function withPlan<T>(
  frame: Frame,
  statement: QueryStatement,
  text: string,
  work: (plan: QueryPlan, execution: StatementExecution) => Task<T>,
): Task<T> {
  if (!frame.site.isVolatile) return inCallersView(frame, statement, work)
  return nested(frame, text, function* (execution) {
    const plan = QueryPlan.of(statement, execution)
    yield* lockTables(plan, execution) ?? []
    execution.openSnapshot()
    return yield* work(plan, execution)
  })
}

function* inCallersView<T>(
  frame: Frame,
  statement: QueryStatement,
  work: (plan: QueryPlan, execution: StatementExecution) => Task<T>,
): Task<T> {
  frame.enter()
  const scope = new ResourceScope()
  const { resources } = frame.execution
  const owned = resources.own({ release: () => scope.releaseAll() })
  const execution = frame.site.caller.withSameView(scope)
  const plan = readingPlan(statement, execution)
  if (execution.shouldPause()) yield PAUSE
  const result = yield* work(plan, execution)
  resources.releaseEarly(owned)
  return result
}

function readingPlan(statement: QueryStatement, execution: StatementExecution): QueryPlan {
  const plan = QueryPlan.of(statement, execution)
  if (plan.writingAction !== undefined) throw notVolatile(plan.writingAction)
  if (plan.bound.tables.length > 0) requireSqlAllowed(execution.session.routine, 'reads sql data')
  return plan
}

function* collect(
  plan: QueryPlan,
  keep: number,
  stopsEarly: boolean,
  execution: StatementExecution,
  frame: Frame,
): Task<Outcome> {
  const { bound } = plan
  const prepared = plan.prepare(execution)
  const kept: Row[] = []
  let rowCount = 0
  const take = (rows: Row[]): void => {
    rowCount += rows.length
    if (!bound.returnsRows || kept.length >= keep) return
    const wanted = rows.slice(0, keep - kept.length)
    keepLobs(wanted, bound.columns, frame)
    if (keep > BATCH_ROWS) for (const row of wanted) frame.output.require(sizeOfAll(row))
    kept.push(...wanted)
  }
  if (prepared.single !== undefined) {
    const row = yield* asTask(prepared.single(execution))
    if (row !== undefined) take([row])
  } else {
    const source = prepared.start(execution)
    while (!stopsEarly || rowCount < keep) {
      const rows = yield* source.next(stopsEarly ? Math.min(keep - rowCount, BATCH_ROWS) : BATCH_ROWS)
      if (rows === undefined) break
      take(rows)
      if (rowCount > 1 && execution.shouldPause()) yield PAUSE
    }
  }
  return { type: bound.returnsRows ? rowTypeOf(bound) : undefined, rows: kept, rowCount, isQuery: true }
}

/** A variable outlasts the snapshot that its large object came from. */
export function keepLobs(rows: readonly Row[], columns: QueryPlan['bound']['columns'], { site }: Frame): void {
  if (mayContainLobs(columns)) for (const lob of lobsIn(rows.flat())) site.caller.lobs.keep(lob)
}

class ClassifiedStatement extends SqlStatement {
  readonly #statement: Statement

  constructor(backend: Backend, { text, statement }: Ready) {
    super(backend, text, Parameters.NONE, {}, 'body')
    this.#statement = statement
  }

  protected override lookUp(): Statement {
    return this.#statement
  }
}

export function* runCommand(frame: Frame, ready: Ready): Task<QueryResult<object>> {
  frame.enter()
  const result = yield* new ClassifiedStatement(frame.site.backend, ready).run(frame.execution.session)
  for (const warning of result.warnings) frame.execution.warnings.push(warning)
  frame.catchUp()
  return result
}

function* runUtility(frame: Frame, ready: Ready): Task<Outcome> {
  const { statement } = ready
  const kind = statement.kind === 'command' ? statement.command.kind : undefined
  if (kind === 'copyFrom' || kind === 'copyTo')
    throw sqlError('feature_not_supported', 'cannot COPY to/from client in PL/pgSQL')
  if (kind === 'commit' || kind === 'rollback') throw unsupported('EXECUTE of transaction commands')
  if (!frame.site.isVolatile && kind !== 'show' && kind !== 'call') throw notVolatile('a statement other than SELECT')
  const { rows, rowCount, fields } = yield* runCommand(frame, ready)
  // SHOW and EXPLAIN give text, which comes back from JavaScript as it went.
  const isText = kind === 'show' || kind === 'explain'
  const type = isText ? recordOf(fields.map(({ name }) => ({ name, type: textType }))) : undefined
  return { type, rows: isText ? rows.map((row) => Object.values(row).map(String)) : [], rowCount, isQuery: false }
}
