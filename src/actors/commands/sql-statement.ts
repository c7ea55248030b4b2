/** A statement given as SQL text: finds out what kind it is, and hands it to the code for that kind. */
import { required } from '../../context/invariant.ts'
import { asTask, type Eventual, type Task } from '../../context/task.ts'
import type { Conclusion } from '../../sql/bind/command.ts'
import { executeDefinition } from '../../sql/execute/definition/index.ts'
import type { ParsedStatement } from '../../sql/parse/parse.ts'
import { runQuery } from '../query/run-query.ts'
import type { QueryStatement, Statement } from '../query/statement-cache.ts'
import { statementChannel } from '../shared/diagnostics.ts'
import type { Parameters } from '../shared/parameters.ts'
import { commandResult, type QueryResult, type ResultOptions } from '../shared/results.ts'
import type { Session } from '../state/session.ts'
import { runAndAnnounce } from '../statement/announce.ts'
import { type StatementBody, startStatement } from '../statement/run-statement.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { runCommand } from './run-command.ts'

/**
 * Who sent a statement, which decides what it may do to the transaction: a `session` anything; a
 * lone `call` on the database may not begin one; the `body` of `transaction()` may not end its own;
 * and `transaction()` itself is the `manager`.
 */
export type Origin = 'session' | 'call' | 'body' | 'manager'

export class SqlStatement implements StatementBody<QueryResult<object>> {
  readonly text: string
  readonly parameters: Parameters
  readonly options: ResultOptions
  readonly origin: Origin
  conclusion: Conclusion | undefined
  #statement: Statement | undefined

  constructor(text: string, parameters: Parameters, options: ResultOptions, origin: Origin) {
    this.text = text
    this.parameters = parameters
    this.options = options
    this.origin = origin
  }

  get endsFailure(): boolean {
    return endsFailure(this.#statement)
  }

  get endsBlock(): boolean {
    return this.endsFailure || (this.#statement?.kind === 'command' && this.#statement.command.kind === 'release')
  }

  start(session: Session): Eventual<QueryResult<object>> {
    return statementChannel.hasSubscribers
      ? runAndAnnounce<QueryResult<object>>(session, this, (result) => result)
      : startStatement(session, this)
  }

  *run(session: Session): Task<QueryResult<object>> {
    return yield* asTask(this.start(session))
  }

  prepare(session: Session): Task<void> | undefined {
    this.#statement = this.lookUp(session)
    return this.parameters.arePending ? this.parameters.resolve() : undefined
  }

  attempt(execution: StatementExecution): Eventual<QueryResult<object>> {
    return this.runAs(required(this.#statement, 'the parsed statement'), execution)
  }

  runQuery(
    query: QueryStatement,
    parameters: Parameters,
    execution: StatementExecution,
  ): Eventual<QueryResult<object>> {
    return runQuery(query, parameters, this.options, execution)
  }

  protected lookUp({ engine }: Session): Statement {
    return (engine.delegate ?? engine.statements).get(this.text)
  }

  protected runAs(statement: Statement, execution: StatementExecution): Eventual<QueryResult<object>> {
    const { delegate } = execution.session.engine
    if (delegate !== undefined) return delegate.run(statement, this, execution)
    if (statement.kind === 'query') return this.runQuery(statement, this.parameters, execution)
    if (statement.kind === 'command') return runCommand(statement.command, this, execution)
    this.parameters.convert([], execution)
    return runDefinition(statement.kind === 'definition' ? statement.parsed : undefined, execution)
  }
}

/** Whether it may run in a failed transaction. */
export function endsFailure(statement: Statement | undefined): boolean {
  const kind = statement?.kind === 'command' ? statement.command.kind : undefined
  return kind === 'commit' || kind === 'rollback' || kind === 'rollbackTo'
}

function* runDefinition(parsed: ParsedStatement | undefined, execution: StatementExecution): Task<QueryResult<object>> {
  if (parsed === undefined) return commandResult('', execution)
  execution.openSnapshot()
  const { command, rowCount } = yield* executeDefinition(parsed, execution)
  return { ...commandResult(command, execution), rowCount }
}
