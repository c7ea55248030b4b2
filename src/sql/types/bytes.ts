/**
 * The primitives of stored values, which are part of the file format.
 *
 *     varint   unsigned; seven bits to a byte, low bits first, the top bit set on all but the last
 *     integer  signed, up to 64 bits; a varint of the magnitude times two, plus one if negative
 *     string   a varint of the byte count times two, plus one unless all is ASCII; then UTF-8
 *     blob     a varint of the byte count; then the bytes
 *     floats   IEEE 754, little-endian
 */
import type { Slice } from '../../store/contract.ts'

const NO_BYTES = Buffer.alloc(0)
const INITIAL_CAPACITY_BYTES = 256
const RETAINED_CAPACITY_BYTES = 64 * 1024
/** The longest string whose header is one byte. */
const SHORT_STRING_LENGTH = 63

const scratch = new DataView(new ArrayBuffer(8))
const { fromCharCode } = String

export class ByteReader {
  bytes: Buffer
  position: number

  constructor(bytes: Buffer = NO_BYTES, position = 0) {
    this.bytes = bytes
    this.position = position
  }

  reset(slice: Slice): this {
    this.bytes = slice.bytes
    this.position = slice.start
    return this
  }

  byte(): number {
    return this.bytes[this.position++] ?? 0
  }

  varint(): number {
    let byte = this.byte()
    if (byte < 0x80) return byte
    let value = byte & 0x7f
    for (let shift = 7; shift < 28; shift += 7) {
      byte = this.byte()
      value |= (byte & 0x7f) << shift
      if (byte < 0x80) return value
    }
    return value + this.varint() * 2 ** 28
  }

  /** A number while it is safe, and a bigint beyond. */
  integer(): number | bigint {
    const start = this.position
    const folded = this.varint()
    if (folded < 2 ** 30) return folded & 1 ? -(folded >> 1) : folded >> 1
    if (folded <= Number.MAX_SAFE_INTEGER) return folded % 2 === 1 ? (1 - folded) / 2 : folded / 2
    return this.#wideInteger(start)
  }

  #wideInteger(start: number): number | bigint {
    let folded = 0n
    for (let at = this.position - 1; at >= start; at--) folded = (folded << 7n) | BigInt((this.bytes[at] ?? 0) & 0x7f)
    const value = folded & 1n ? -(folded >> 1n) : folded >> 1n
    return Number.isSafeInteger(Number(value)) ? Number(value) : value
  }

  float32(): number {
    scratch.setInt32(0, this.#int32(), true)
    return scratch.getFloat32(0, true)
  }

  float64(): number {
    scratch.setInt32(0, this.#int32(), true)
    scratch.setInt32(4, this.#int32(), true)
    return scratch.getFloat64(0, true)
  }

  #int32(): number {
    return this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24)
  }

  string(): string {
    const header = this.varint()
    const start = this.position
    const length = header >>> 1
    this.position = start + length
    if (header & 1) return this.bytes.toString('utf8', start, start + length)
    if (length <= 8) return shortAscii(this.bytes, start, length)
    if (length <= 12) return shortAscii(this.bytes, start, 8) + shortAscii(this.bytes, start + 8, length - 8)
    return this.bytes.toString('latin1', start, start + length)
  }

  /** A copy, which outlives the page. */
  blob(): Uint8Array {
    const length = this.varint()
    this.position += length
    return new Uint8Array(this.bytes.subarray(this.position - length, this.position))
  }

  skip(count: number): void {
    this.position += count
  }

  /** Skips an integer too. */
  skipVarint(): void {
    while (this.byte() >= 0x80);
  }

  skipString(): void {
    this.skip(this.varint() >>> 1)
  }

  skipBlob(): void {
    this.skip(this.varint())
  }
}

/** Several times faster than the call into C++ that `Buffer` makes. */
function shortAscii(bytes: Buffer, at: number, length: number): string {
  if (length === 0) return ''
  const a = bytes[at] ?? 0
  if (length === 1) return fromCharCode(a)
  const b = bytes[at + 1] ?? 0
  if (length === 2) return fromCharCode(a, b)
  const c = bytes[at + 2] ?? 0
  if (length === 3) return fromCharCode(a, b, c)
  const d = bytes[at + 3] ?? 0
  if (length === 4) return fromCharCode(a, b, c, d)
  const e = bytes[at + 4] ?? 0
  if (length === 5) return fromCharCode(a, b, c, d, e)
  const f = bytes[at + 5] ?? 0
  if (length === 6) return fromCharCode(a, b, c, d, e, f)
  const g = bytes[at + 6] ?? 0
  if (length === 7) return fromCharCode(a, b, c, d, e, f, g)
  return fromCharCode(a, b, c, d, e, f, g, bytes[at + 7] ?? 0)
}

/** A growing buffer, and a `Slice` of what it holds. */
export class ByteWriter implements Slice {
  bytes: Buffer = Buffer.allocUnsafe(INITIAL_CAPACITY_BYTES)
  readonly start = 0
  end = 0

  /** Empties the writer, and lets go of the room that a large value needed. */
  reset(): this {
    if (this.bytes.length > RETAINED_CAPACITY_BYTES) this.bytes = Buffer.allocUnsafe(INITIAL_CAPACITY_BYTES)
    this.end = 0
    return this
  }

  byte(value: number): void {
    this.#reserve(1)
    this.bytes[this.end++] = value
  }

  varint(value: number): void {
    this.#reserve(8)
    const { bytes } = this
    let rest = value
    let at = this.end
    for (; rest >= 2 ** 31; rest = Math.floor(rest / 0x80)) bytes[at++] = (rest % 0x80) | 0x80
    for (; rest >= 0x80; rest >>= 7) bytes[at++] = rest | 0x80
    bytes[at] = rest
    this.end = at + 1
  }

  integer(value: number | bigint): void {
    if (typeof value === 'number' && Math.abs(value) < 2 ** 52) this.varint(value < 0 ? 1 - value * 2 : value * 2)
    else this.#wideInteger(BigInt(value))
  }

  #wideInteger(value: bigint): void {
    let rest = value < 0n ? 1n - value * 2n : value * 2n
    for (; rest >= 0x80n; rest >>= 7n) this.byte(Number(rest & 0x7fn) | 0x80)
    this.byte(Number(rest))
  }

  float32(value: number): void {
    scratch.setFloat32(0, value, true)
    this.#int32(scratch.getInt32(0, true))
  }

  float64(value: number): void {
    scratch.setFloat64(0, value, true)
    this.#int32(scratch.getInt32(0, true))
    this.#int32(scratch.getInt32(4, true))
  }

  #int32(value: number): void {
    this.#reserve(4)
    for (let shift = 0; shift < 32; shift += 8) this.bytes[this.end++] = value >> shift
  }

  string(value: string): void {
    if (value.length <= SHORT_STRING_LENGTH && this.#shortAscii(value)) return
    const length = Buffer.byteLength(value)
    this.varint(length * 2 + (length === value.length ? 0 : 1))
    this.#reserve(length)
    this.end += this.bytes.write(value, this.end, length)
  }

  #shortAscii(value: string): boolean {
    const { length } = value
    this.#reserve(length + 1)
    const { bytes, end } = this
    for (let index = 0; index < length; index++) {
      const code = value.charCodeAt(index)
      if (code >= 0x80) return false
      bytes[end + 1 + index] = code
    }
    bytes[end] = length * 2
    this.end = end + 1 + length
    return true
  }

  /** Its UTF-8 alone, with no header. */
  text(value: string): void {
    const { length } = value
    if (length <= SHORT_STRING_LENGTH) {
      this.#reserve(length)
      const { bytes, end } = this
      let index = 0
      for (; index < length && value.charCodeAt(index) < 0x80; index++) bytes[end + index] = value.charCodeAt(index)
      if (index === length) {
        this.end += length
        return
      }
    }
    this.#reserve(Buffer.byteLength(value))
    this.end += this.bytes.write(value, this.end)
  }

  /** Appends a copy of some of its own bytes. */
  repeat(start: number, end: number): void {
    this.#reserve(end - start)
    this.bytes.copyWithin(this.end, start, end)
    this.end += end - start
  }

  blob(value: Uint8Array): void {
    this.varint(value.length)
    this.#reserve(value.length)
    this.bytes.set(value, this.end)
    this.end += value.length
  }

  #reserve(count: number): void {
    if (this.end + count > this.bytes.length) this.#grow(count)
  }

  #grow(count: number): void {
    const grown = Buffer.allocUnsafe(Math.max(this.bytes.length * 2, this.end + count + INITIAL_CAPACITY_BYTES))
    this.bytes.copy(grown, 0, 0, this.end)
    this.bytes = grown
  }
}
