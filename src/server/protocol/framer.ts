/** Cuts a client's bytes into messages. A length is checked before anything is allocated for it. */
import { type SqlError, sqlError } from '../../context/sql-error.ts'

export interface Frame {
  /** Empty for the messages that open a connection, which have no type byte. */
  readonly type: string
  readonly body: Buffer
}

const LENGTH_BYTES = 4
const EMPTY: Buffer = Buffer.alloc(0)

/** For what leaves no way to tell where the next message starts. */
export function brokenProtocol(message: string): SqlError {
  const error = sqlError('protocol_violation', message)
  error.severity = 'session'
  return error
}

export class Framer {
  /** Bytes before `#start` may be in use as a frame's body, so they are never written again. */
  #buffer = EMPTY
  #start = 0
  #end = 0

  get bufferedBytes(): number {
    return this.#end - this.#start
  }

  get nextType(): string | undefined {
    return this.bufferedBytes === 0 ? undefined : String.fromCharCode(this.#buffer.readUInt8(this.#start))
  }

  push(chunk: Buffer): void {
    if (this.bufferedBytes === 0) {
      this.#hold(chunk, chunk.length)
      return
    }
    if (this.#end + chunk.length > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(2 * (this.bufferedBytes + chunk.length))
      this.#hold(larger, this.#buffer.copy(larger, 0, this.#start, this.#end))
    }
    this.#end += chunk.copy(this.#buffer, this.#end)
  }

  /** Undefined until all of the message has arrived. */
  take(hasType: boolean, limitBytes: number): Frame | undefined {
    const lengthAt = this.#start + Number(hasType)
    if (this.#end < lengthAt + LENGTH_BYTES) return undefined
    const length = this.#buffer.readUInt32BE(lengthAt)
    if (length < LENGTH_BYTES) throw brokenProtocol('invalid message length')
    if (length > limitBytes) throw brokenProtocol(`a message of ${length} bytes is over the limit of ${limitBytes}`)
    if (this.#end < lengthAt + length) return undefined
    const type = hasType ? (this.nextType ?? '') : ''
    this.#start = lengthAt + length
    const body = this.#buffer.subarray(lengthAt + LENGTH_BYTES, this.#start)
    if (this.bufferedBytes === 0) this.#hold(EMPTY, 0)
    return { type, body }
  }

  #hold(buffer: Buffer, length: number): void {
    this.#buffer = buffer
    this.#start = 0
    this.#end = length
  }
}
