/** The least that speaks PostgreSQL's protocol, so that a workload can send the server what no driver would. */
import { connect, type Socket } from 'node:net'
import { Bell } from '../../context/bell.ts'
import { BACKEND } from '../../server/protocol/backend.ts'
import { type Frame, Framer } from '../../server/protocol/framer.ts'
import { FRONTEND, MAJOR_VERSION } from '../../server/protocol/frontend.ts'
import { MessageWriter } from '../../server/protocol/message-writer.ts'

const MAX_MESSAGE_BYTES = 2 ** 20

/** What the server sent up to its next ReadyForQuery. */
export interface Answer {
  /** The first column of each row. */
  readonly values: string[]
  /** The SQLSTATE of each error. */
  readonly errors: string[]
  /** `I`, `T` or `E`, and undefined if the connection ended first. */
  readonly status: string | undefined
}

export class WireClient {
  readonly #socket: Socket
  readonly #framer = new Framer()
  readonly #changed = new Bell()
  readonly #output = new MessageWriter()

  /** The first answer is the one to its start-up message. */
  constructor(url: string) {
    const { hostname, port, username } = new URL(url)
    this.#socket = connect(Number(port), hostname)
    this.#socket.on('data', (chunk: Buffer) => this.#framer.push(chunk))
    for (const event of ['data', 'error', 'close']) this.#socket.on(event, () => this.#changed.ring())
    this.#output.begin('_').int16(MAJOR_VERSION).int16(0).string('user').string(username).byte(0).end()
    // The start-up message alone has no type.
    this.#socket.write(this.#output.take().subarray(1))
  }

  query(script: string): this {
    return this.message(FRONTEND.query, `${script}\0`)
  }

  /** Parses and binds the unnamed statement and portal. */
  prepare(text: string, ...values: number[]): this {
    const output = this.#output
    output.begin(FRONTEND.parse).string('').string(text).int16(0).end()
    output.begin(FRONTEND.bind).string('').string('').int16(0).int16(values.length)
    for (const value of values) output.int32(`${value}`.length).text(`${value}`)
    output.int16(0).end()
    return this
  }

  execute(rowLimit = 0): this {
    this.#output.begin(FRONTEND.execute).string('').int32(rowLimit).end()
    return this
  }

  message(type: string, body = ''): this {
    this.#output.begin(type).text(body).end()
    return this
  }

  /** Sends what has been gathered in two pieces, cut at `fraction` of its length, with `pause` between them. */
  async send(fraction: number, pause: () => Promise<void>): Promise<void> {
    const bytes = Buffer.from(this.#output.take())
    const cut = Math.floor(bytes.length * fraction)
    this.#socket.write(bytes.subarray(0, cut))
    await pause()
    this.#socket.write(bytes.subarray(cut))
  }

  async answer(): Promise<Answer> {
    const values: string[] = []
    const errors: string[] = []
    for (let frame = await this.#receive(); frame !== undefined; frame = await this.#receive()) {
      const { type, body } = frame
      if (type === BACKEND.ready) return { values, errors, status: body.toString() }
      if (type === BACKEND.dataRow) values.push(body.toString('utf8', 6, 6 + body.readInt32BE(2)))
      if (type === BACKEND.error) errors.push(/\0C(\w{5})\0/.exec(body.toString())?.[1] ?? '')
    }
    return { values, errors, status: undefined }
  }

  hangUp(isAbrupt: boolean): void {
    if (isAbrupt) this.#socket.resetAndDestroy()
    else this.#socket.destroy()
  }

  async #receive(): Promise<Frame | undefined> {
    for (;;) {
      const frame = this.#framer.take(true, MAX_MESSAGE_BYTES)
      if (frame !== undefined || this.#socket.destroyed) return frame
      await this.#changed.next()
    }
  }
}
