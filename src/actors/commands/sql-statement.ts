/** A statement given as SQL text: its backend finds out what kind it is, and runs it. */

import { required } from '../../context/invariant.ts'
import { asTask, type Eventual, type Task } from '../../context/task.ts'
import type { Conclusion } from '../../sql/bind/command.ts'
import type { QueryStatement } from '../query/query-plan.ts'
import { runQuery } from '../query/run-query.ts'
import type { Statement } from '../query/statement-cache.ts'
import { statementChannel } from '../shared/diagnostics.ts'
import type { Parameters } from '../shared/parameters.ts'
import type { QueryResult } from '../shared/results.ts'
import type { Session } from '../state/session.ts'
import { runAndAnnounce } from '../statement/announce.ts'
import { type StatementBody, startStatement } from '../statement/run-statement.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { Backend, Origin, StatementCall, StatementOptions } from './backend.ts'

export class SqlStatement implements StatementBody<QueryResult<object>>, StatementCall {
  readonly backend: Backend
  readonly text: string
  readonly parameters: Parameters
  readonly options: StatementOptions
  readonly origin: Origin
  conclusion: Conclusion | undefined
  #statement: Statement | undefined

  constructor(backend: Backend, text: string, parameters: Parameters, options: StatementOptions, origin: Origin) {
    this.backend = backend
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
      ? runAndAnnounce<QueryResult<object>>(session, this.backend, this, (result) => result)
      : startStatement(session, this.backend, this)
  }

  *run(session: Session): Task<QueryResult<object>> {
    return yield* asTask(this.start(session))
  }

  prepare(): Task<void> | undefined {
    this.#statement = this.lookUp()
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

  protected lookUp(): Statement {
    return this.backend.classify(this.text)
  }

  protected runAs(statement: Statement, execution: StatementExecution): Eventual<QueryResult<object>> {
    return this.backend.run(statement, this, execution)
  }
}

/** Whether it may run in a failed transaction. */
export function endsFailure(statement: Statement | undefined): boolean {
  const kind = statement?.kind === 'command' ? statement.command.kind : undefined
  return kind === 'commit' || kind === 'rollback' || kind === 'rollbackTo'
}
