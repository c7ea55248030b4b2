import { MAX_WIRE_ROW_BYTES } from '../../context/limits.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'

const SMALLEST_BUFFER_BYTES = 4 * 1024
const LARGEST_KEPT_BYTES = 128 * 1024
const SHORT_TEXT_LENGTH = 1024
const EMPTY: Buffer = Buffer.alloc(0)

export function rowTooLarge(): SqlError {
  return sqlError('program_limit_exceeded', `cannot send a row of more than ${MAX_WIRE_ROW_BYTES / 2 ** 30} GiB`, {
    hint: 'Select its values in parts.',
  })
}

/** Gathers messages for one write to the socket. A message that an error left unfinished is never sent. */
export class MessageWriter {
  /** Bytes before `#start` have been handed out, those up to `#end` are ready, and the rest are in progress. */
  #buffer = EMPTY
  #start = 0
  #end = 0
  #position = 0

  get readyBytes(): number {
    return this.#end - this.#start
  }

  begin(type: string): this {
    this.#position = this.#end
    return this.byte(type.charCodeAt(0)).int32(0)
  }

  end(): void {
    this.#buffer.writeInt32BE(this.#position - this.#end - 1, this.#end + 1)
    this.#end = this.#position
  }

  take(): Buffer {
    const ready = this.#buffer.subarray(this.#start, this.#end)
    this.#start = this.#position = this.#end
    if (this.#buffer.length > LARGEST_KEPT_BYTES) this.#moveTo(EMPTY)
    return ready
  }

  byte(value: number): this {
    this.#reserve(1)
    this.#buffer[this.#position++] = value
    return this
  }

  /** Signed or not, as are the wider ones. */
  int16(value: number): this {
    this.#reserve(2)
    this.#position = this.#buffer.writeUInt16BE(value & 0xffff, this.#position)
    return this
  }

  int32(value: number): this {
    this.#reserve(4)
    this.#position = this.#buffer.writeInt32BE(value | 0, this.#position)
    return this
  }

  int64(value: number | bigint): this {
    this.#reserve(8)
    this.#position = this.#buffer.writeBigInt64BE(BigInt(value), this.#position)
    return this
  }

  float32(value: number): this {
    this.#reserve(4)
    this.#position = this.#buffer.writeFloatBE(value, this.#position)
    return this
  }

  float64(value: number): this {
    this.#reserve(8)
    this.#position = this.#buffer.writeDoubleBE(value, this.#position)
    return this
  }

  bytes(bytes: Uint8Array): this {
    this.#reserve(bytes.length)
    this.#buffer.set(bytes, this.#position)
    this.#position += bytes.length
    return this
  }

  text(text: string): this {
    this.#reserve(text.length <= SHORT_TEXT_LENGTH ? 3 * text.length : Buffer.byteLength(text))
    this.#position += this.#buffer.write(text, this.#position)
    return this
  }

  /** Ended by a zero byte, and so without any inside. */
  string(text: string): this {
    return this.text(text.replaceAll('\0', '')).byte(0)
  }

  /** Leaves room for the length of what follows. Gives the mark for `closeField`. */
  openField(): number {
    return this.int32(0).#position - this.#end
  }

  closeField(mark: number): void {
    this.#buffer.writeInt32BE(this.#position - this.#end - mark, this.#end + mark - 4)
  }

  #reserve(count: number): void {
    if (this.#position + count <= this.#buffer.length) return
    const neededBytes = this.#position - this.#start + count
    if (neededBytes > MAX_WIRE_ROW_BYTES) throw rowTooLarge()
    const usualBytes = Math.max(SMALLEST_BUFFER_BYTES, Math.min(this.#buffer.length, LARGEST_KEPT_BYTES))
    this.#moveTo(Buffer.allocUnsafe(Math.max(usualBytes, 2 * neededBytes)))
  }

  #moveTo(buffer: Buffer): void {
    this.#position = this.#buffer.copy(buffer, 0, this.#start, this.#position)
    this.#end -= this.#start
    this.#start = 0
    this.#buffer = buffer
  }
}
