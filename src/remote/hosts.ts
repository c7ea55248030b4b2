/** From the hosts of a URL to a connection that is ready for use. No error quotes the URL, which may hold a password. */
import { SqlError, sqlError } from '../context/sql-error.ts'
import type { Clock } from '../host/host.ts'
import { Connection } from './connection.ts'
import { type Driver, setStartupOptions } from './driver.ts'
import { lostError, serverError } from './errors.ts'
import { assignment, ConnectionSettings, READ_BACK, Reading } from './settings.ts'
import { parseServerUrl } from './url.ts'

export interface ConnectOptions {
  readonly connectTimeoutMs: number
  readonly lockTimeoutMs: number
  /** PGOPTIONS, which applies unless the URL has options of its own. */
  readonly defaultOptions: string | undefined
}

const KEEP_ALIVE_MS = 10_000

export class Hosts {
  readonly settings: ConnectionSettings
  readonly #driver: Driver
  readonly #clock: Clock
  readonly #timeoutMs: number
  /** The one that worked last comes first. */
  #urls: readonly URL[]
  /** The hosts that have refused or dropped the start-up options. */
  readonly #poolers = new Set<URL>()
  /** Those that have logged in and await their first answer, which a pooler holds back until it has a server free. */
  readonly #unanswered = new Set<Connection>()
  #isClosed = false

  constructor(url: string, driver: Driver, clock: Clock, limits: ConnectOptions) {
    const { hosts, options = limits.defaultOptions ?? '', timeZone } = parseServerUrl(url)
    this.settings = new ConnectionSettings(options, timeZone, limits.lockTimeoutMs)
    this.#driver = driver
    this.#clock = clock
    this.#timeoutMs = limits.connectTimeoutMs
    this.#urls = hosts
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

  /** Gives up the attempts that are under way. */
  close(): void {
    this.#isClosed = true
    for (const connection of this.#unanswered) connection.destroy(lostError('it was closed'))
  }

  async #connectTo(url: URL): Promise<Connection> {
    const connection = await this.#logIn(url)
    const expire = (): void =>
      connection.destroy(
        this.#poolers.has(url)
          ? sqlError('too_many_connections', 'the pooler had no connection to the server free')
          : lostError('timeout expired'),
      )
    const deadline = this.#timeoutMs > 0 ? this.#clock.setTimer(this.#timeoutMs, expire) : undefined
    this.#unanswered.add(connection)
    try {
      if (this.#isClosed) throw lostError('it was closed')
      await this.#prepare(connection, url)
      return connection
    } catch (error) {
      await connection.end()
      throw error
    } finally {
      deadline?.release()
      this.#unanswered.delete(connection)
    }
  }

  async #logIn(url: URL): Promise<Connection> {
    const { startupOptions, canBeSetWithSql } = this.settings
    const sendsOptions = !(this.#poolers.has(url) && canBeSetWithSql)
    const client = new this.#driver.Client({
      connectionString: url.href,
      connectionTimeoutMillis: this.#timeoutMs,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    })
    setStartupOptions(client, sendsOptions ? startupOptions : undefined)
    client.on('error', () => {})
    const failure = await client.connect().then(
      () => undefined,
      (error: Error) => error,
    )
    if (failure === undefined) return new Connection(client, this.#driver, this.#clock)
    client.connection.stream.destroy()
    if (!('severity' in failure)) throw failure
    // PgBouncer has one code for every refusal, so only its words tell them apart.
    if (/^no more connections allowed/.test(failure.message)) throw sqlError('too_many_connections', failure.message)
    const error = serverError({ ...failure, severity: 'FATAL', message: failure.message })
    if (!(sendsOptions && canBeSetWithSql && /\boptions\b/.test(error.message))) throw error
    this.#poolers.add(url)
    return this.#logIn(url)
  }

  /** Leaves the connection with its settings, as the server itself reports them, or throws. */
  async #prepare(connection: Connection, url: URL): Promise<void> {
    const ask = async (text: string): Promise<(string | null)[][]> => {
      const { rows, error } = await connection.send(text).done()
      if (error !== undefined) throw error
      return rows
    }
    const [[readOnly] = [], [version] = [], values = []] = await ask(
      `SHOW transaction_read_only; SELECT version(); ${READ_BACK}`,
    )
    if (readOnly !== 'off' && this.#urls.length > 1) throw new Error('it does not accept writes')
    connection.isFurlong = /\bFurlong\b/i.test(version ?? '')
    const reading = new Reading(values)
    connection.forms = reading.rightForms
    if (reading.hasOptions && reading.wrongForms.length === 0) return
    if (!reading.hasOptions) this.#poolers.add(url)
    const settings = new Map([...this.settings.chosen, ...reading.rightForms])
    connection.settingsBySql = settings
    const wrong = new Reading((await ask(`${assignment(settings, 'session')}; ${READ_BACK}`)).at(-1) ?? []).wrongForms
    if (wrong.length > 0) throw new Error(`it keeps ${wrong.join(' and ')}, under which values would be misread`)
  }
}

/** A name with several addresses fails with a code and no message. */
function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message || String(Reflect.get(error, 'code')) : String(error)
}
