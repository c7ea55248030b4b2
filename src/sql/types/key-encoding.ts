/**
 * Keys whose byte order is SQL order; they are part of the file format. A key is its parts, one
 * after another. A part is 00 for a null that sorts first, 02 for one that sorts last, or 01 and
 * then the type's own encoding, inverted if descending. No part is a prefix of another.
 */
import { required } from '../../context/invariant.ts'
import type { Key, KeyRange } from '../../store/contract.ts'
import type { SqlType, Value } from './type.ts'

const NULL_FIRST = '\x00'
const NOT_NULL = '\x01'
const NULL_LAST = '\x02'
/** Up to this length, appending characters is faster than going through a buffer. */
const SHORT_KEY_LENGTH = 12

export function encodeKeyPart(type: SqlType, value: Value, descending: boolean, nullsFirst: boolean): Key {
  if (value === null) return nullsFirst ? NULL_FIRST : NULL_LAST
  const key = required(type.ordering, 'the ordering of a key').encodeKey(value)
  return NOT_NULL + (descending ? invertKey(key) : key)
}

/** The keys that start with `prefix` and go on with a part that is not null. */
export function nonNullRange(prefix: Key): KeyRange {
  return { low: prefix + NOT_NULL, high: prefix + NULL_LAST }
}

/** Reverses the order of keys, as long as none is a prefix of another. */
export function invertKey(key: Key): Key {
  if (key.length <= SHORT_KEY_LENGTH) {
    let inverted = ''
    for (let index = 0; index < key.length; index++) inverted += String.fromCharCode(0xff - key.charCodeAt(index))
    return inverted
  }
  const bytes = Buffer.allocUnsafe(key.length)
  for (let index = 0; index < key.length; index++) bytes[index] = 0xff - key.charCodeAt(index)
  return bytes.toString('latin1')
}
