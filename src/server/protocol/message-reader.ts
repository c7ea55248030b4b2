import { isUtf8 } from 'node:buffer'
import { sqlError } from '../../context/sql-error.ts'
import { checkLength, invalidCharacter } from '../../sql/types/input.ts'

/** Reads the body of a message, or a value in binary format. Whatever is wrong with it is a `SqlError`. */
export class MessageReader {
  readonly #bytes: Buffer
  #position = 0

  constructor(bytes: Buffer) {
    this.#bytes = bytes
  }

  get remainingBytes(): number {
    return this.#bytes.length - this.#position
  }

  byte(): number {
    return this.#bytes.readUInt8(this.#advance(1))
  }

  int16(): number {
    return this.#bytes.readInt16BE(this.#advance(2))
  }

  uint16(): number {
    return this.#bytes.readUInt16BE(this.#advance(2))
  }

  int32(): number {
    return this.#bytes.readInt32BE(this.#advance(4))
  }

  uint32(): number {
    return this.#bytes.readUInt32BE(this.#advance(4))
  }

  int64(): bigint {
    return this.#bytes.readBigInt64BE(this.#advance(8))
  }

  float32(): number {
    return this.#bytes.readFloatBE(this.#advance(4))
  }

  float64(): number {
    return this.#bytes.readDoubleBE(this.#advance(8))
  }

  /** A view, by default of all that is left. */
  bytes(count: number = this.remainingBytes): Buffer {
    return this.#bytes.subarray(this.#advance(count), this.#position)
  }

  /** A length and that many bytes, or null. */
  field(): Buffer | null {
    const length = this.int32()
    return length === -1 ? null : this.bytes(length)
  }

  /** Ended by a zero byte. */
  string(): string {
    const end = this.#bytes.indexOf(0, this.#position)
    if (end < 0) throw sqlError('protocol_violation', 'invalid string in message')
    const bytes = this.bytes(end - this.#position)
    this.#position++
    return decodeText(bytes)
  }

  /** A count, and that many items. */
  list<T>(read: () => T): T[] {
    const items: T[] = []
    for (let left = this.uint16(); left > 0; left--) items.push(read())
    return items
  }

  finish(): void {
    if (this.remainingBytes > 0) throw sqlError('protocol_violation', 'invalid message format')
  }

  #advance(count: number): number {
    if (count < 0 || count > this.remainingBytes) {
      throw sqlError('protocol_violation', 'insufficient data left in message')
    }
    this.#position += count
    return this.#position - count
  }
}

export function decodeText(bytes: Buffer): string {
  // No character takes more than three bytes for each code unit, so this much cannot be a value.
  checkLength(bytes.length / 3)
  if (bytes.includes(0)) throw invalidCharacter('0x00')
  const text = bytes.toString()
  if (!text.includes('\ufffd') || isUtf8(bytes)) return text
  const valid = Buffer.from(text)
  const first = bytes.findIndex((byte, index) => byte !== valid[index])
  throw invalidCharacter(`0x${bytes.at(first)?.toString(16)}`)
}
