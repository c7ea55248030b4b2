/** What a session is asked to do. It runs its requests one at a time, in the order they were made. */

import { AsyncResource } from 'node:async_hooks'
import { CONDITIONS } from '../../context/conditions.ts'
import type { Resource } from '../../context/resource.ts'
import { isAtLeast } from '../../context/severity.ts'
import { type SqlError, sqlError, toSqlError } from '../../context/sql-error.ts'
import { type Eventual, isTask, type Task } from '../../context/task.ts'
import type { Clock } from '../../host/host.ts'
import { nextStatement } from '../../sql/parse/split.ts'
import type { Backend, Origin } from '../commands/backend.ts'
import { ScriptData } from '../commands/copy/script-data.ts'
import { SqlStatement } from '../commands/sql-statement.ts'
import { type CallLimits, canceledError, timeoutError, watchSignal } from '../shared/abort.ts'
import type { Link, LinkedList } from '../shared/linked-list.ts'
import { Parameters } from '../shared/parameters.ts'
import type { QueryResult, ResultOptions } from '../shared/results.ts'
import type { NestedRequest, Reply } from '../state/parts.ts'
import type { Session } from '../state/session.ts'
import { onNewSnapshot } from '../statement/commit.ts'
import { runStatement } from '../statement/run-statement.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'

export interface RequestOptions extends ResultOptions, CallLimits {}

export abstract class Request<T> implements NestedRequest {
  readonly type = 'request'
  readonly options: RequestOptions
  readonly reply: Reply<T>
  /** Lets routines, sources, handlers and subscribers see the caller's AsyncLocalStorage, wherever the work is resumed from. */
  callerScope: AsyncResource | undefined
  /** The session closes once this is done, as for a lone call on the database. */
  isLast = false
  /** Its place in a queue, while it is in one. */
  place: { readonly queue: LinkedList<Request<unknown>>; readonly link: Link<Request<unknown>> } | undefined
  /** Its timer and its hold on the abort signal. They exist before any statement context does. */
  #watches: Resource[] | undefined

  constructor(options: RequestOptions, reply: Reply<T>) {
    this.options = options
    this.reply = reply
  }

  abstract run(session: Session, backend: Backend): Eventual<T>

  /** For the commit or rollback of a `transaction()` call, how many bodies are around its own. */
  get endsBodyAt(): number | undefined {
    return undefined
  }

  /** Call it where the request is made. It costs too much for those that never run the caller's code. */
  keepCallerScope(): void {
    this.callerScope ??= new AsyncResource('furlong')
  }

  watch(clock: Clock, expire: (error: SqlError) => void): void {
    const { signal, timeout } = this.options
    this.#watches = []
    if (signal) this.#watches.push(watchSignal(signal, () => expire(canceledError(signal.reason))))
    if (timeout) this.#watches.push(clock.setTimer(timeout, () => expire(timeoutError())))
  }

  stopWatching(): void {
    if (this.#watches !== undefined) for (const watch of this.#watches) watch.release()
  }

  refuse(error: SqlError): void {
    this.stopWatching()
    this.reply.reject(error)
  }

  locate(_error: SqlError): void {}
}

export class QueryRequest extends Request<QueryResult<object>> {
  readonly #text: string
  readonly #parameters: Parameters
  readonly #origin: Origin

  constructor(
    text: string,
    parameters: Parameters,
    origin: Origin,
    options: RequestOptions,
    reply: Reply<QueryResult<object>>,
  ) {
    super(options, reply)
    this.#text = text
    this.#parameters = parameters
    this.#origin = origin
    if (parameters.mayBeSources) this.keepCallerScope()
  }

  run(session: Session, backend: Backend): Eventual<QueryResult<object>> {
    return new SqlStatement(backend, this.#text, this.#parameters, this.options, this.#origin).start(session)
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
    this.#origin = origin
  }

  *run(session: Session, backend: Backend): Task<QueryResult<object>[]> {
    const results: QueryResult<object>[] = []
    const data = new ScriptData(this.#script)
    const options = { ...this.options, copy: data }
    for (let next = nextStatement(this.#script, 0); next; next = nextStatement(this.#script, data.position)) {
      this.#offset = next.offset
      data.position = next.offset + next.text.length
      results.push(
        yield* new SqlStatement(backend, next.text, Parameters.NONE, options, scriptOrigin(this.#origin)).run(session),
      )
    }
    if (this.#origin === 'call') requireNoOpenBlock(session)
    return results
  }

  override locate(error: SqlError): void {
    placeInScript(error, this.#script, this.#offset)
  }
}

/** A script has its session to itself for as long as it runs, so it may use transactions. */
export function scriptOrigin(origin: Origin): Origin {
  return origin === 'call' ? 'session' : origin
}

export function requireNoOpenBlock(session: Session): void {
  if (!session.lifecycle.isInBlock) return
  session.onError = 'ends'
  throw sqlError('invalid_transaction_state', 'the script left a transaction open, and it was rolled back', {
    hint: 'End it with COMMIT, or use db.transaction().',
  })
}

/** Makes an error's position count from the start of the script, in code points. */
export function placeInScript(error: SqlError, script: string, offset: number): void {
  if (error.position === undefined) return
  const before = script.slice(0, offset)
  error.position += before.length - (before.match(/[\ud800-\udbff]/g)?.length ?? 0)
}

/**
 * One end of a `transaction()` call, which is a transaction or a savepoint. After `open` the session
 * stands still until it hears that the body has started. `keep` answers with the error that failed
 * the transaction, if one did, and leaves it to the caller to `undo`.
 */
export class BlockRequest extends Request<SqlError | undefined> {
  readonly step: 'open' | 'keep' | 'undo'
  readonly #depth: number
  readonly #statements: readonly string[]

  constructor(
    step: BlockRequest['step'],
    depth: number,
    statements: readonly string[],
    options: RequestOptions,
    reply: Reply<SqlError | undefined>,
  ) {
    super(options, reply)
    this.step = step
    this.#depth = depth
    this.#statements = statements
  }

  override get endsBodyAt(): number | undefined {
    return this.step === 'open' ? undefined : this.#depth
  }

  *run(session: Session, backend: Backend): Task<SqlError | undefined> {
    if (this.step === 'keep' && session.lifecycle.isFailed) return session.failure
    try {
      for (const text of this.#statements) {
        const eventual = new SqlStatement(backend, text, Parameters.NONE, this.options, 'manager').start(session)
        if (isTask(eventual)) yield* eventual
      }
    } catch (thrown) {
      throw this.step === 'undo' ? failureToUndo(toSqlError(thrown)) : thrown
    }
    return undefined
  }
}

/** The caller is about to be told that its changes are gone, so unless they are, they must go with the session. */
function failureToUndo(error: SqlError): SqlError {
  const isLostAlready = error.code === CONDITIONS.in_failed_sql_transaction.code
  if (!isLostAlready && !isAtLeast(error.severity, 'session')) error.severity = 'session'
  return error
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

  run(session: Session, backend: Backend): Task<T> {
    return runStatement(session, backend, {
      text: this.#description,
      attempt: (execution) => onNewSnapshot(execution, this.#work),
    })
  }
}
