/** The two forms that bytes take in the store, and moving short runs of them, where a call into Node would cost more than the work. */

/**
 * A string of bytes, one per code unit. Unlike a buffer it is cheap to make, `<` compares it in
 * byte order, and a `Map` can hash it, which the lock table and write sets rely on. Any length.
 */
export type Key = string

/** A value, borrowed where it lies. Decode or copy it before the next call to the store, and before any wait. */
export interface Slice {
  readonly bytes: Buffer
  readonly start: number
  readonly end: number
}

const MAX_LOOP_BYTES = 48
/** V8 keeps a concatenation flat up to this length. */
const MAX_FLAT_LENGTH = 12

export const NO_BYTES: Buffer = Buffer.alloc(0)

export function sliceOf(bytes: Buffer): Slice {
  return { bytes, start: 0, end: bytes.length }
}

export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, offset: number): void {
  if (end - start > MAX_LOOP_BYTES) {
    target.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), offset)
  } else {
    let from = start
    let to = offset
    for (; from + 4 <= end; from += 4, to += 4) {
      target[to] = source[from] ?? 0
      target[to + 1] = source[from + 1] ?? 0
      target[to + 2] = source[from + 2] ?? 0
      target[to + 3] = source[from + 3] ?? 0
    }
    for (; from < end; from++, to++) target[to] = source[from] ?? 0
  }
}

/** Three times as fast as `copyBytes` on short runs, for callers that have views of both sides. */
export function copyWords(source: DataView, start: number, end: number, target: DataView, offset: number): void {
  let from = start
  let to = offset
  for (; from + 4 <= end; from += 4, to += 4) target.setInt32(to, source.getInt32(from, true), true)
  for (; from < end; from++, to++) target.setUint8(to, source.getUint8(from))
}

/** Writes the first `length` bytes of a key. */
export function writeKey(key: Key, length: number, target: Buffer, offset: number): void {
  if (length > MAX_LOOP_BYTES) target.write(key, offset, length, 'latin1')
  else for (let index = 0; index < length; index++) target[offset + index] = key.charCodeAt(index)
}

export function readKey(bytes: Buffer, start: number, end: number): Key {
  if (end - start > MAX_FLAT_LENGTH) return bytes.toString('latin1', start, end)
  let key = ''
  let at = start
  for (; at + 4 <= end; at += 4) {
    key += String.fromCharCode(bytes[at] ?? 0, bytes[at + 1] ?? 0, bytes[at + 2] ?? 0, bytes[at + 3] ?? 0)
  }
  for (; at < end; at++) key += String.fromCharCode(bytes[at] ?? 0)
  return key
}

/** The first index below `count` that is not before the sought place, or `count`. */
export function lowerBound(count: number, isBefore: (index: number) => boolean): number {
  let low = 0
  let high = count
  while (low < high) {
    const middle = (low + high) >>> 1
    if (isBefore(middle)) low = middle + 1
    else high = middle
  }
  return low
}
