/** From a URL with any number of hosts to a connection. No error quotes the URL, which may hold a password. */
import { SqlError, sqlError } from '../context/sql-error.ts'
import type { Clock } from '../host/host.ts'
import { Connection } from './connection.ts'
import type { Driver } from './driver.ts'
import { lostError, serverError } from './errors.ts'

export interface ConnectOptions {
  readonly connectTimeoutMs: number
  readonly lockTimeoutMs: number
}

const URL_PARTS = /^([a-z]+:\/\/(?:[^/?#]*@)?)([^/?#]*)(.*)$/is
const KEEP_ALIVE_MS = 10_000

export class Hosts {
  readonly #driver: Driver
  readonly #clock: Clock
  readonly #timeoutMs: number
  /** The one that worked last comes first. */
  #urls: readonly URL[]

  constructor(url: string, driver: Driver, clock: Clock, { connectTimeoutMs, lockTimeoutMs }: ConnectOptions) {
    const [, start = '', hosts = '', rest = ''] = URL_PARTS.exec(url) ?? []
    // Given at the start, these are what a reset goes back to. Values are read in these styles.
    const settings = [
      'TimeZone=UTC',
      'DateStyle=ISO',
      'IntervalStyle=postgres',
      `lock_timeout=${Math.ceil(lockTimeoutMs)}`,
    ]
    this.#driver = driver
    this.#clock = clock
    this.#timeoutMs = connectTimeoutMs
    this.#urls = hosts.split(',').map((host) => {
      const text = start + (host || (start.endsWith('@') ? 'localhost' : '')) + rest
      // An @ further on is part of a password that was not escaped, whose start would be taken for the host.
      if (!URL.canParse(text) || /^[^?]*@|#/.test(rest) || (!start.endsWith('@') && /^\?[^=]*@/.test(rest))) {
        throw sqlError('invalid_parameter_value', 'the postgres:// URL is not valid', {
          hint: 'Write postgres://user:password@host:port/database, with encodeURIComponent() on the password.',
        })
      }
      const parsed = new URL(text)
      const options = [...settings.map((setting) => `-c ${setting}`), ...parsed.searchParams.getAll('options')]
      parsed.searchParams.set('options', options.join(' '))
      return parsed
    })
  }

  /** Of several hosts, only one that accepts writes will do. A lone one may be a replica. */
  async connect(): Promise<Connection> {
    const failures: string[] = []
    let refusal: SqlError | undefined
    for (const url of this.#urls) {
      try {
        const connection = await this.#connectTo(url)
        this.#urls = [url, ...this.#urls.filter((other) => other !== url)]
        return connection
      } catch (error) {
        if (error instanceof SqlError && /^(28|3D|0A|53)/.test(error.code)) refusal ??= error
        failures.push(`${url.host || 'the default host'}: ${reasonOf(error)}`)
      }
    }
    throw (
      refusal ?? sqlError('sqlclient_unable_to_establish_sqlconnection', `could not connect to ${failures.join('; ')}`)
    )
  }

  async #connectTo(url: URL): Promise<Connection> {
    const client = new this.#driver.Client({
      connectionString: url.href,
      connectionTimeoutMillis: this.#timeoutMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    })
    client.on('error', () => {})
    await client.connect().catch((error: Error) => {
      client.connection.stream.destroy()
      throw 'severity' in error ? serverError({ ...error, severity: 'FATAL', message: error.message }) : error
    })
    const connection = new Connection(client, this.#driver, this.#clock)
    const expire = (): void => connection.destroy(lostError('timeout expired'))
    const deadline = this.#timeoutMs > 0 ? this.#clock.setTimer(this.#timeoutMs, expire) : undefined
    const { rows, error } = await connection.send('SHOW transaction_read_only; SELECT version()').done()
    deadline?.release()
    const [readOnly, version] = rows.flat()
    connection.isFurlong = /\bFurlong\b/i.test(version ?? '')
    if (error === undefined && (readOnly === 'off' || this.#urls.length === 1)) return connection
    await connection.end()
    throw error ?? new Error('it does not accept writes')
  }
}

/** A name with several addresses fails with a code and no message. */
function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message || String(Reflect.get(error, 'code')) : String(error)
}
