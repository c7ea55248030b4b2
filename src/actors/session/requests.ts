/** What a session is asked to do. It runs its requests one at a time, in the order they were made. */
import { AsyncResource } from 'node:async_hooks'
import type { Resource } from '../../context/resource.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { splitScript } from '../../sql/parse/split.ts'
import { hasSubscribers } from '../diagnostics.ts'
import type { Link, LinkedList } from '../linked-list.ts'
import { onNewSnapshot } from './commit.ts'
import { Parameters } from './parameters.ts'
import type { QueryResult, ResultOptions } from './results.ts'
import { runStatement } from './run-statement.ts'
import type { Session } from './session.ts'
import { type Origin, SqlStatement } from './sql-statement.ts'
import type { StatementExecution } from './statement-execution.ts'

export interface RequestOptions extends ResultOptions {
  readonly signal?: AbortSignal | undefined
  /** In milliseconds from the call, time in the session's queue included. 0 for none. */
  readonly timeout?: number | undefined
}

export interface Reply<T> {
  resolve(value: T): void
  reject(error: SqlError): void
}

export abstract class Request<T> {
  readonly type = 'request'
  readonly options: RequestOptions
  readonly reply: Reply<T>
  /** Lets subscribers see the caller's AsyncLocalStorage, wherever the work is resumed from. */
  readonly callerScope: AsyncResource | undefined = hasSubscribers() ? new AsyncResource('furlong') : undefined
  /** The session closes once this is done, as for a lone call on the database. */
  isLast = false
  /** Its place in a queue, while it is in one. */
  place: { readonly queue: LinkedList<Request<unknown>>; readonly link: Link<Request<unknown>> } | undefined
  /** Its timer and its hold on the abort signal. They exist before any statement context does. */
  watches: Resource[] | undefined

  constructor(options: RequestOptions, reply: Reply<T>) {
    this.options = options
    this.reply = reply
  }

  abstract run(session: Session): Task<T>

  /** Lets the request add to an error that its statement raised. */
  locate(_error: SqlError): void {}
}

export class QueryRequest extends Request<QueryResult<object>> {
  readonly #statement: SqlStatement

  constructor(
    text: string,
    parameters: Parameters,
    origin: Origin,
    options: RequestOptions,
    reply: Reply<QueryResult<object>>,
  ) {
    super(options, reply)
    this.#statement = new SqlStatement(text, parameters, options, origin)
  }

  run(session: Session): Task<QueryResult<object>> {
    return this.#statement.run(session)
  }
}

/** Statements are parsed one at a time, so a long script neither blocks nor fails on a later syntax error. */
export class ScriptRequest extends Request<QueryResult<object>[]> {
  readonly #script: string
  readonly #origin: Origin
  #offset = 0

  constructor(script: string, origin: Origin, options: RequestOptions, reply: Reply<QueryResult<object>[]>) {
    super(options, reply)
    this.#script = script
    // A script has its session to itself for as long as it runs.
    this.#origin = origin === 'call' ? 'session' : origin
  }

  *run(session: Session): Task<QueryResult<object>[]> {
    const results: QueryResult<object>[] = []
    for (const { text, offset } of splitScript(this.#script)) {
      this.#offset = offset
      results.push(yield* new SqlStatement(text, Parameters.NONE, this.options, this.#origin).run(session))
    }
    if (this.isLast && session.lifecycle.isInBlock) {
      session.onError = 'ends'
      throw sqlError('invalid_transaction_state', 'the script left a transaction open, and it was rolled back', {
        hint: 'End it with COMMIT, or use db.transaction().',
      })
    }
    return results
  }

  /** A position counts from the start of the script, in code points. */
  override locate(error: SqlError): void {
    if (error.position === undefined) return
    const before = this.#script.slice(0, this.#offset)
    error.position += before.length - (before.match(/[\ud800-\udbff]/g)?.length ?? 0)
  }
}

/**
 * One end of a `transaction()` call, which is a transaction or a savepoint. After `open` the session
 * stands still until it hears that the body has started. `keep` answers with the error that failed
 * the transaction, if one did, and leaves it to the caller to `undo`.
 */
export class BlockRequest extends Request<SqlError | undefined> {
  readonly step: 'open' | 'keep' | 'undo'
  readonly #statements: readonly string[]

  constructor(
    step: BlockRequest['step'],
    statements: readonly string[],
    options: RequestOptions,
    reply: Reply<SqlError | undefined>,
  ) {
    super(options, reply)
    this.step = step
    this.#statements = statements
  }

  *run(session: Session): Task<SqlError | undefined> {
    if (this.step === 'keep' && session.lifecycle.isFailed) return session.failure
    for (const text of this.#statements)
      yield* new SqlStatement(text, Parameters.NONE, this.options, 'manager').run(session)
    return undefined
  }
}

/** The engine's own work, run as a statement with a snapshot. */
export class InternalRequest<T> extends Request<T> {
  readonly #description: string
  readonly #work: (execution: StatementExecution) => Task<T>

  constructor(description: string, work: (execution: StatementExecution) => Task<T>, reply: Reply<T>) {
    super({}, reply)
    this.#description = description
    this.#work = work
  }

  run(session: Session): Task<T> {
    return runStatement(session, {
      text: this.#description,
      attempt: (execution) => onNewSnapshot(execution, this.#work),
    })
  }
}
