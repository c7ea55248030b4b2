import {
  canceledError,
  checkChannel,
  type DatabaseSupervisor,
  type Inbox,
  type Notification,
  type SessionActor,
  sessionClosedError,
  watchSession,
  watchSignal,
} from '../actors/index.ts'
import { Bell } from '../context/bell.ts'
import { type SqlError, toSqlError } from '../context/sql-error.ts'
import { badArgument, checkOptions, STREAM_RULES } from './options.ts'

export interface ListenOptions {
  readonly signal?: AbortSignal | undefined
}

/** The notifications of one channel, in commit order. They wait for the loop that reads them, and leaving it closes it. */
export class Subscription implements AsyncIterable<Notification>, AsyncDisposable {
  readonly #actor: SessionActor
  readonly #inbox: Inbox
  readonly #changed = new Bell()
  /** What `close` ends the session with: the one ending that is no error for the loop. */
  readonly #closed = sessionClosedError()

  private constructor(supervisor: DatabaseSupervisor, channel: string, options: ListenOptions) {
    const { signal } = checkOptions(options, { signal: STREAM_RULES.signal })
    if (typeof channel !== 'string') throw badArgument('a channel must be a string')
    checkChannel(channel)
    if (signal?.aborted) throw canceledError(signal.reason)
    this.#actor = supervisor.openSession()
    this.#inbox = watchSession(this.#actor, () => this.#changed.ring())
    this.#inbox.listen(channel)
    if (signal) this.#actor.session.handles.add(watchSignal(signal, () => void this.#end(canceledError(signal.reason))))
  }

  /** Resolves once it is sure to hear, which on a server takes a round trip. */
  static async start(supervisor: DatabaseSupervisor, channel: string, options: ListenOptions): Promise<Subscription> {
    const subscription = new Subscription(supervisor, channel, options)
    const { session } = subscription.#actor
    const lost = (error: SqlError): void => void subscription.#end(error)
    const relayed = supervisor.relay(channel, { heard: (notification) => subscription.#inbox.add(notification), lost })
    if (relayed === undefined) return subscription
    session.handles.add(relayed)
    let isReady = false
    relayed.ready.then(
      () => {
        isReady = true
        subscription.#changed.ring()
      },
      (thrown: unknown) => lost(toSqlError(thrown)),
    )
    while (!isReady && !session.lifecycle.isClosed) await subscription.#changed.next()
    if (session.lifecycle.isClosed) throw session.failure
    return subscription
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Notification> {
    const { session } = this.#actor
    try {
      while (!session.lifecycle.isClosed) {
        const notification = this.#inbox.take()
        if (notification === undefined) await this.#changed.next()
        else yield { ...notification }
      }
      if (session.failure !== this.#closed) throw session.failure
    } finally {
      await this.close()
    }
  }

  /** Ends the loop, and drops what it has not read. */
  close(): Promise<void> {
    return this.#end(this.#closed)
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  #end(error: SqlError): Promise<void> {
    error.severity = 'session'
    return new Promise((reply) => this.#actor.send({ type: 'close', error, isLogged: false, reply }))
  }
}
