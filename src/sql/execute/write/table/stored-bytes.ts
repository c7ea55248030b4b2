/** An index entry's value is a row's key, so keys travel in both of the store's forms. */
import type { Key, Slice } from '../../../../store/contract.ts'

const SHORT_KEY_BYTES = 256
const shared = { bytes: Buffer.allocUnsafeSlow(SHORT_KEY_BYTES), start: 0, end: 0 }

/** Valid until the next call. */
export function sliceOf(key: Key): Slice {
  if (key.length > SHORT_KEY_BYTES) return { bytes: Buffer.from(key, 'latin1'), start: 0, end: key.length }
  for (let offset = 0; offset < key.length; offset++) shared.bytes[offset] = key.charCodeAt(offset)
  shared.end = key.length
  return shared
}

/** A copy, which outlives the borrowed slice and compares with `===`. */
export function bytesOf(slice: Slice): Key {
  return slice.bytes.toString('latin1', slice.start, slice.end)
}
