/** A bounded set of connections. Every waiter settles, and a connection comes back clean or is destroyed. */
import type { Resource } from '../context/resource.ts'
import { copyOf, hasCondition, type SqlError, sqlError, toSqlError } from '../context/sql-error.ts'
import type { Clock } from '../host/host.ts'
import type { Connection } from './connection.ts'
import { loadDriver } from './driver.ts'
import { lostError } from './errors.ts'
import { type ConnectOptions, Hosts } from './hosts.ts'

export interface PoolOptions extends ConnectOptions {
  readonly size: number
}

/** A place in the queue, and then a connection. Releasing it gives up whichever it is by then. */
export interface Loan extends Resource {
  readonly connection: Promise<Connection>
}

interface Waiter {
  grant(connection: Connection): void
  refuse(error: SqlError): void
}

const RESET_TIMEOUT_MS = 5000
/** How long to leave a full server alone. The pause doubles for as long as it stays full. */
const FIRST_PAUSE_MS = 50
const LONGEST_PAUSE_MS = 1000

/** The server has refused a connection for want of room. */
interface Shortage {
  readonly refusal: SqlError
  readonly pauseMs: number
  /** Undefined once the pause is over. One attempt at a time may then be made. */
  pause: Resource | undefined
}

/** Connects once, so that a wrong URL fails at the start. */
export async function connectPool(url: string, clock: Clock, options: PoolOptions): Promise<Pool> {
  const hosts = new Hosts(url, await loadDriver(), clock, options)
  return new Pool(hosts, clock, options, await hosts.connect())
}

export class Pool {
  readonly #hosts: Hosts
  readonly #clock: Clock
  readonly #options: PoolOptions
  readonly #all = new Set<Connection>()
  readonly #idle = new Set<Connection>()
  readonly #waiters = new Set<Waiter>()
  readonly #connecting = new Set<Promise<void>>()
  #resettingCount = 0
  #extraCount = 0
  #shortage: Shortage | undefined
  #isClosed = false

  constructor(hosts: Hosts, clock: Clock, options: PoolOptions, first: Connection) {
    this.#hosts = hosts
    this.#clock = clock
    this.#options = options
    this.#adopt(first)
  }

  /** The time zone that each session starts in. */
  get timeZone(): string {
    return this.#hosts.settings.timeZone
  }

  borrow(): Loan {
    let giveUp = (): void => {}
    const connection = new Promise<Connection>((resolve, reject) => {
      const leave = (): void => {
        this.#waiters.delete(waiter)
        deadline?.release()
      }
      const waiter: Waiter = {
        grant: (granted) => {
          leave()
          giveUp = (): void => void this.#takeBack(granted)
          resolve(granted)
        },
        refuse(error: SqlError): void {
          leave()
          reject(error)
        },
      }
      const { connectTimeoutMs } = this.#options
      const deadline =
        connectTimeoutMs > 0 ? this.#clock.setTimer(connectTimeoutMs, () => this.#expire(waiter)) : undefined
      giveUp = leave
      this.#waiters.add(waiter)
      this.#serve()
    })
    return {
      connection,
      release(): void {
        giveUp()
        giveUp = (): void => {}
      },
    }
  }

  /** The pool may be one connection larger while this loan lasts. */
  borrowExtra(): Loan {
    this.#extraCount++
    const loan = this.borrow()
    let isReleased = false
    const release = (): void => {
      if (!isReleased) this.#extraCount--
      isReleased = true
      loan.release()
    }
    return { connection: loan.connection, release }
  }

  async close(): Promise<void> {
    this.#isClosed = true
    for (const waiter of this.#waiters) waiter.refuse(sqlError('connection_does_not_exist', 'the database is closed'))
    this.#shortage?.pause?.release()
    this.#hosts.close()
    await Promise.all(this.#connecting)
    await Promise.all([...this.#all].map((connection) => connection.end()))
  }

  /** It is so when an extra loan has just ended. */
  get #isOversized(): boolean {
    const limit = this.#options.size + this.#extraCount
    return this.#all.size > limit && [...this.#all].filter(({ loss }) => loss === undefined).length > limit
  }

  /** An attempt to connect has its own limit for each host, and its outcome says more. */
  #expire(waiter: Waiter): void {
    const refuse = (): void => {
      const cause = this.#shortage?.refusal
      const message = cause
        ? `no connection came free, and the server allows no more: ${cause.message}`
        : `all ${this.#options.size} connections to the server stayed in use`
      const hint = `Close the sessions that are finished, or raise ${cause ? "the server's limit" : 'poolSize'} or connectTimeout.`
      waiter.refuse(sqlError('too_many_connections', message, { hint, cause }))
    }
    void Promise.all(this.#connecting).then(refuse)
  }

  #serve(): void {
    if (this.#isClosed) return
    for (const connection of this.#idle) {
      const [waiter] = this.#waiters
      if (waiter === undefined) return
      this.#idle.delete(connection)
      connection.wire.ref()
      if (connection.loss === undefined) waiter.grant(connection)
    }
    while (
      this.#waiters.size > this.#connecting.size + this.#resettingCount &&
      this.#all.size + this.#connecting.size < this.#options.size + this.#extraCount &&
      (this.#shortage === undefined || (this.#shortage.pause === undefined && this.#connecting.size === 0))
    ) {
      this.#connect()
    }
  }

  #connect(): void {
    const attempt: Promise<void> = this.#hosts.connect().then(
      (connection) => {
        this.#connecting.delete(attempt)
        this.#shortage?.pause?.release()
        this.#shortage = undefined
        this.#adopt(connection)
      },
      (thrown: unknown) => {
        this.#connecting.delete(attempt)
        if (hasCondition(thrown, 'too_many_connections')) return this.#backOff(toSqlError(thrown))
        // With no connection left to wait for, each of the others would only meet the same failure.
        const refused = [...this.#waiters].slice(0, this.#all.size === 0 ? undefined : 1)
        for (const waiter of refused) waiter.refuse(copyOf(toSqlError(thrown)))
        this.#serve()
      },
    )
    this.#connecting.add(attempt)
  }

  /** The waiters keep their places, and are served by the connections that there are. */
  #backOff(refusal: SqlError): void {
    if (this.#isClosed || this.#shortage?.pause !== undefined) return
    const pauseMs = this.#shortage ? Math.min(2 * this.#shortage.pauseMs, LONGEST_PAUSE_MS) : FIRST_PAUSE_MS
    const pause = this.#clock.setTimer(pauseMs, () => {
      this.#shortage = { refusal, pauseMs, pause: undefined }
      this.#serve()
    })
    this.#shortage = { refusal, pauseMs, pause }
  }

  #adopt(connection: Connection): void {
    this.#all.add(connection)
    void connection.closed.then(() => {
      this.#all.delete(connection)
      this.#idle.delete(connection)
      this.#serve()
    })
    this.#offer(connection)
  }

  /** An idle connection does not keep the process alive. */
  #offer(connection: Connection): void {
    if (this.#isClosed) return
    connection.wire.unref()
    this.#idle.add(connection)
    this.#serve()
  }

  /** DISCARD ALL fails inside a transaction, so its success also shows that none is left. */
  async #takeBack(connection: Connection): Promise<void> {
    const destroy = (): void => connection.destroy(lostError('it could not be reset'))
    const deadline = this.#clock.setTimer(RESET_TIMEOUT_MS, destroy)
    connection.onNotification = undefined
    this.#resettingCount++
    const exchanges = [connection.send('DISCARD ALL'), connection.restoreSettings('session')]
    const answers = await Promise.all(exchanges.map((exchange) => exchange?.done()))
    this.#resettingCount--
    deadline.release()
    const isWanted = connection.isReusable && !this.#isOversized
    if (isWanted && answers.every((answer) => answer?.error === undefined)) this.#offer(connection)
    else destroy()
    this.#serve()
  }
}
