import type { SessionActor } from '../actors/index.ts'
import type { ContextInfo } from '../context/sql-error.ts'
import { SessionBound } from './cursor.ts'
import { NO_OPTIONS, type TransactionOptions } from './options.ts'
import { withRetries } from './retries.ts'
import { routeTo } from './route.ts'
import { Block, checkCall, type TransactionBody } from './transaction.ts'

/** Runs its requests in the order they were made, and keeps its settings and transaction between them. */
export class Session extends SessionBound implements AsyncDisposable {
  /** As in `inspect()`, `pg_stat_activity` and `pg_backend_pid()`. */
  readonly id: number
  readonly #actor: SessionActor

  constructor(actor: SessionActor) {
    super(routeTo(actor))
    this.id = actor.session.id
    this.#actor = actor
  }

  /** Commits when `body` resolves, and rolls back when it throws. */
  async transaction<T>(body: TransactionBody<T>, options: TransactionOptions = NO_OPTIONS): Promise<T> {
    checkCall(body, options)
    return withRetries(this.#actor.session.host, options, () => new Block(this.#actor, undefined).run(body, options))
  }

  /** Fails the running statement with 57014. It does nothing to later ones, nor to a commit that has begun. */
  cancel(): void {
    this.#actor.send({ type: 'cancel' })
  }

  /** The context stack as it is now, outermost first. */
  contexts(): ContextInfo[] {
    return this.#actor.session.stack.describe()
  }

  /** Cancels what is running or queued, and rolls back. */
  close(): Promise<void> {
    return new Promise((closed) => this.#actor.closeThen(closed))
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }
}
