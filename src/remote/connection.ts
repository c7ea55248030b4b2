/**
 * One connection. Each exchange ends with the server's ReadyForQuery, and they are answered in the order they were
 * sent. So cleanup, which cannot wait, posts its ROLLBACK and knows that it comes before whatever is sent next.
 */
import type { Notification } from '../actors/index.ts'
import { Bell } from '../context/bell.ts'
import { MAX_RESULT_BYTES } from '../context/limits.ts'
import { copyOf, type SqlError, type SqlWarning, sqlError } from '../context/sql-error.ts'
import type { Clock } from '../host/host.ts'
import { skipBlank } from '../sql/parse/split.ts'
import { type Argument, type Client, type Driver, type Message, type Wire, type WireField, wireOf } from './driver.ts'
import { lostError, serverError } from './errors.ts'
import { assignment, isWrongForm, type Scope, type Values } from './settings.ts'

/** A cancel request that overtakes its statement does nothing, so it is repeated. */
const CANCEL_INTERVAL_MS = 50
const GIVE_UP_MS = 5000
/** The statements that give or take values. Some others, such as VACUUM, allow nothing before them. */
const CARRIES_VALUES = /^(select|insert|update|delete|merge|with|values|table|declare|fetch|execute)\b|^\(/i

/** What the server answered to one exchange. */
export class Exchange {
  parameterOids: number[] = []
  fields: WireField[] | undefined
  rows: (string | null)[][] = []
  sizeBytes = 0
  tag = ''
  /** The answer to a statement of the connection's own comes first, and is not recorded. */
  isInPreamble = false
  /** Set once the server is waiting for the data of a COPY. */
  copyColumns: number | undefined
  error: SqlError | undefined
  isDone = false
  readonly warnings: SqlWarning[] = []
  readonly changed = new Bell()

  /** Never rejects. */
  async done(): Promise<this> {
    while (!this.isDone) await this.changed.next()
    return this
  }

  finish(): void {
    this.isDone = true
    this.changed.ring()
  }
}

export class Connection {
  readonly wire: Wire
  /** As it will be once all that was sent has run. */
  isInTransaction = false
  isFurlong = false
  /** False once it has refused a write, since its host may have stopped being the primary. */
  isReusable = true
  /** The settings that decide how values are written, with the values that they must have. */
  forms: Values = new Map()
  /** The settings that did not arrive at start-up, so that a reset would lose them. */
  settingsBySql: Values | undefined
  onNotification: ((notification: Notification) => void) | undefined
  /** Why it can no longer be used. */
  loss: SqlError | undefined
  readonly closed: Promise<void>
  readonly #client: Client
  readonly #driver: Driver
  readonly #clock: Clock
  readonly #exchanges: Exchange[] = []
  /** The server has reported a wrong value of one of the forms, which SQL can give it with `set_config`. */
  #hasStrayed = false

  /** Takes over from a client that has logged in. */
  constructor(client: Client, driver: Driver, clock: Clock) {
    const wire = wireOf(client.connection)
    this.wire = wire
    this.#client = client
    this.#driver = driver
    this.#clock = clock
    for (const name of wire.eventNames()) if (name !== 'newListener') wire.removeAllListeners(name)
    wire.on('message', (message: Message) => this.#receive(message))
    wire.on('error', (error: Error) => this.destroy(lostError(error.message)))
    this.closed = new Promise((resolve) => wire.stream.once('close', resolve)).then(() =>
      this.destroy(lostError('the server closed it')),
    )
  }

  /** Statements without parameters, in one message. */
  send(text: string): Exchange {
    return this.#start(() => this.wire.query(text))
  }

  describe(text: string, types: readonly number[] = []): Exchange {
    return this.#start(() => {
      this.wire.parse({ text, types })
      this.wire.describe({ type: 'S' })
      this.wire.sync()
    })
  }

  /**
   * A pooler may run each transaction on another of its connections to the server. Where the forms are in doubt for that
   * or any reason, they are set again in the statement's own exchange, which no pooler divides.
   */
  execute(text: string, values: readonly Argument[], types: readonly number[] = []): Exchange {
    const isInDoubt = this.settingsBySql !== undefined || this.#hasStrayed
    return this.#start((exchange) => {
      if (isInDoubt && CARRIES_VALUES.test(text.slice(skipBlank(text, 0)))) {
        exchange.isInPreamble = true
        this.wire.parse({ text: assignment(this.forms, 'transaction') })
        this.wire.bind({ values: [] })
        this.wire.execute({})
      }
      this.wire.parse({ text, types })
      this.wire.describe({ type: 'S' })
      this.wire.bind({ values })
      this.wire.execute({})
      this.wire.sync()
    })
  }

  /** Call after a reset of the named setting, or of all. Undefined if the reset itself has restored it. */
  restoreSettings(scope: Scope, name?: string): Exchange | undefined {
    const lost = [...(this.settingsBySql ?? [])].filter(([each]) => name === undefined || each === name.toLowerCase())
    return lost.length > 0 ? this.send(assignment(lost, scope)) : undefined
  }

  /** Resolves once the exchange is over and no request to cancel is on its way, to strike a later one. */
  async cancel(exchange: Exchange): Promise<void> {
    const deadline = this.#clock.setTimer(GIVE_UP_MS, () => this.destroy(lostError('it did not answer a cancellation')))
    while (!exchange.isDone) {
      if (this.#exchanges[0] === exchange) await this.#requestCancel()
      const pause = this.#clock.setTimer(CANCEL_INTERVAL_MS, () => exchange.changed.ring())
      if (!exchange.isDone) await exchange.changed.next()
      pause.release()
    }
    deadline.release()
  }

  /** Says goodbye, after all that was sent. */
  async end(): Promise<void> {
    const deadline = this.#clock.setTimer(GIVE_UP_MS, () => this.destroy(lostError('it was closed')))
    await this.#exchanges.at(-1)?.done()
    if (this.loss === undefined) this.wire.end()
    await this.closed
    deadline.release()
  }

  destroy(reason: SqlError): void {
    this.loss ??= reason
    this.wire.stream.destroy()
    for (const exchange of this.#exchanges.splice(0)) this.#lose(exchange, this.loss)
  }

  #lose(exchange: Exchange, loss: SqlError): void {
    exchange.error = copyOf(loss)
    exchange.finish()
  }

  #start(write: (exchange: Exchange) => void): Exchange {
    const exchange = new Exchange()
    if (this.loss !== undefined) this.#lose(exchange, this.loss)
    else {
      this.#exchanges.push(exchange)
      this.wire.stream.cork()
      write(exchange)
      this.wire.stream.uncork()
    }
    return exchange
  }

  #receive(message: Message): void {
    const exchange = this.#exchanges[0]
    if (message.name === 'error') {
      const error = serverError(message)
      if (error.code === '25006') this.isReusable = false
      if (exchange !== undefined && error.severity !== 'session') exchange.error ??= error
      else this.destroy(Object.assign(error, { severity: 'session' }))
    } else if (message.name === 'readyForQuery') this.#exchanges.shift()?.finish()
    else if (message.name === 'notification') {
      this.onNotification?.({ channel: message.channel, payload: message.payload, sessionId: message.processId })
    } else if (message.name === 'parameterStatus')
      this.#hasStrayed ||= isWrongForm(message.parameterName, message.parameterValue)
    else if (exchange?.isInPreamble) exchange.isInPreamble = message.name !== 'commandComplete'
    else if (exchange !== undefined) this.#record(message, exchange)
  }

  #record(message: Message, exchange: Exchange): void {
    switch (message.name) {
      case 'parameterDescription':
        exchange.parameterOids = message.dataTypeIDs
        break
      case 'rowDescription':
        exchange.fields = message.fields
        break
      case 'dataRow':
        exchange.rows.push(message.fields)
        exchange.sizeBytes += message.length
        if (exchange.sizeBytes > MAX_RESULT_BYTES) this.destroy(tooLargeError())
        break
      case 'commandComplete':
        exchange.tag = message.text
        break
      case 'copyInResponse':
        exchange.copyColumns = message.columnTypes.length
        exchange.changed.ring()
        break
      case 'notice': {
        const level = message.severity === 'WARNING' ? 'warning' : 'notice'
        exchange.warnings.push({ level, code: message.code ?? '00000', message: message.message })
      }
    }
  }

  /** The server closes this second connection once it has passed the request on. */
  async #requestCancel(): Promise<void> {
    const client = this.#client
    const wire = wireOf(new this.#driver.Connection())
    wire.on('error', () => {})
    wire.on('connect', () => wire.cancel(Reflect.get(client, 'processID'), Reflect.get(client, 'secretKey')))
    // The name may stand for several hosts.
    const address: unknown = Reflect.get(this.wire.stream, 'remoteAddress')
    if (client.host.startsWith('/')) wire.connect(`${client.host}/.s.PGSQL.${client.port}`)
    else wire.connect(client.port, typeof address === 'string' ? address : client.host)
    const deadline = this.#clock.setTimer(GIVE_UP_MS, () => wire.stream.destroy())
    await new Promise((resolve) => wire.stream.resume().once('close', resolve))
    deadline.release()
  }
}

function tooLargeError(): SqlError {
  const error = sqlError('program_limit_exceeded', `result is larger than ${MAX_RESULT_BYTES / 2 ** 20} MiB`, {
    hint: 'Read it with stream(), or in pages.',
  })
  error.severity = 'session'
  return error
}
