/** What the date and time types share: each is a count, of days or of microseconds, and may be infinite. */

import { types } from 'node:util'
import { sqlError } from '../../../context/sql-error.ts'
import type { ByteReader, ByteWriter } from '../bytes.ts'
import { invalidParameter } from '../input.ts'
import { encodeIntegerKey } from '../integer.ts'
import { type ModifierRules, NO_MODIFIER, type Ordering } from '../type.ts'
import { checkedTimestamp, fromUnixMs, isInfinite, type Micros, type Timestamp } from './micros.ts'

const MAX_PRECISION = 6

/** In keys and on disk, the infinities are the two ends of the 64-bit range. */
const LAST = 2n ** 63n - 1n
const FIRST = -(2n ** 63n)

function toStored(count: Micros): Micros {
  return isInfinite(count) ? (count > 0 ? LAST : FIRST) : count
}

export function writeCount(count: Micros, writer: ByteWriter): void {
  writer.integer(toStored(count))
}

export function readCount(reader: ByteReader): Micros {
  const stored = reader.integer()
  return typeof stored === 'number' ? stored : stored === LAST ? Infinity : stored === FIRST ? -Infinity : stored
}

export function skipCount(reader: ByteReader): void {
  reader.skipVarint()
}

/** Each type has its own, since a day and a microsecond must not compare. */
export function countOrdering<T extends Micros>(): Ordering<T> {
  return {
    compare: (left, right) => (left < right ? -1 : left > right ? 1 : 0),
    encodeKey: (count) => encodeIntegerKey(toStored(count)),
    hashKey: (count) => count,
  }
}

export function checkedPrecision(precision: number | undefined, typeName: string): number {
  if (precision === undefined) throw sqlError('invalid_parameter_value', 'invalid type modifier')
  if (precision < 0) {
    throw sqlError('invalid_parameter_value', `${typeName.toUpperCase()}(${precision}) precision must not be negative`)
  }
  return Math.min(precision, MAX_PRECISION)
}

/** `name` is the type's name, whose first word takes the precision. */
export function precisionRules<T extends Micros>(
  name: string,
  round: (value: T, precision: number) => T,
): ModifierRules<T> {
  const [word = name] = name.split(' ')
  return {
    pack: (parts) => checkedPrecision(parts.length === 1 ? parts[0] : undefined, word),
    describe: (modifier) => (modifier === NO_MODIFIER ? name : name.replace(word, `${word}(${modifier})`)),
    apply: (value, modifier) => (modifier === NO_MODIFIER || isInfinite(value) ? value : round(value, modifier)),
  }
}

/** A parameter that is not text: a `Date`, or one of the infinities. */
export function timestampFromJs(value: unknown, typeName: string): Timestamp {
  if (value === Infinity || value === -Infinity) return value
  if (!types.isDate(value)) throw invalidParameter(typeName, value)
  const unixMs = value.getTime()
  if (Number.isNaN(unixMs)) throw sqlError('invalid_datetime_format', `an invalid Date cannot be a ${typeName}`)
  return checkedTimestamp(fromUnixMs(unixMs))
}
