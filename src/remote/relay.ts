/** Brings a server's notifications to the subscriptions of this process. They share one connection, for as long as there are any. */
import type { Relayed, RelayListener } from '../actors/index.ts'
import { copyOf, toSqlError } from '../context/sql-error.ts'
import { quoteIdentifier } from '../sql/types/identifier.ts'
import type { Connection } from './connection.ts'
import { lostError } from './errors.ts'
import type { Loan, Pool } from './pool.ts'

export class Relay {
  /** It has given up its connection, or lost it, and a later subscription needs a new relay. */
  isOver = false
  readonly #loan: Loan
  readonly #connection: Promise<Connection>
  readonly #listeners = new Map<string, Set<RelayListener>>()

  constructor(pool: Pool) {
    // With a connection of the pool's own, a pool of one would have none left for statements.
    this.#loan = pool.borrowExtra()
    this.#connection = this.#loan.connection.then((connection) => this.#attach(connection))
    this.#connection.catch((thrown: unknown) => this.#fail(thrown))
  }

  join(channel: string, listener: RelayListener): Relayed {
    const listeners = this.#listeners.get(channel) ?? new Set()
    this.#listeners.set(channel, listeners.add(listener))
    // Repeating it does no harm, and gives each subscription a moment from which it is sure to hear.
    const ready = this.#send(`LISTEN ${quoteIdentifier(channel)}`)
    const release = (): void => {
      if (!listeners.delete(listener) || listeners.size > 0 || this.isOver) return
      this.#listeners.delete(channel)
      if (this.#listeners.size === 0) this.#end()
      else this.#send(`UNLISTEN ${quoteIdentifier(channel)}`).catch((thrown: unknown) => this.#fail(thrown))
    }
    return { ready, release }
  }

  #attach(connection: Connection): Connection {
    if (this.isOver) return connection
    connection.onNotification = (notification): void => {
      if (this.isOver) return
      for (const listener of this.#listeners.get(notification.channel) ?? []) listener.heard(notification)
    }
    void connection.closed.then(() => this.#fail(connection.loss ?? lostError('the server closed it')))
    return connection
  }

  async #send(text: string): Promise<void> {
    const connection = await this.#connection
    // Once the loan has ended, the connection may be someone else's.
    if (this.isOver) return
    const { error } = await connection.send(text).done()
    if (error !== undefined) throw error
  }

  #fail(thrown: unknown): void {
    if (this.isOver) return
    this.#end()
    const listeners = [...this.#listeners.values()].flatMap((each) => [...each])
    for (const listener of listeners) listener.lost(copyOf(toSqlError(thrown)))
  }

  #end(): void {
    this.isOver = true
    this.#loan.release()
  }
}
