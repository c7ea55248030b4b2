/** The integer types. They share one ordering, so that an index on one serves comparisons with any. */
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import type { ByteReader } from './bytes.ts'
import { invalidParameter, invalidSyntax, plainDigits, quoteInput, trimSpace } from './input.ts'
import type { Environment, Ordering, SqlType } from './type.ts'

/** A number while it is safe, and a bigint beyond. Never -0. */
export type Integer = number | bigint

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER)
const MAX_INT8 = 2n ** 63n - 1n
const MIN_INT8 = -(2n ** 63n)
const { fromCharCode } = String

export function narrowInteger(value: bigint): Integer {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value
}

export function outOfRange(typeName: string): SqlError {
  return sqlError('numeric_value_out_of_range', `${typeName} out of range`)
}

// Each of these takes a whole number of any size, and fails with 22003 if the type cannot hold it.

export function checkedInt2(value: Integer): number {
  if (typeof value === 'number' && value >= -0x8000 && value <= 0x7fff) return value | 0
  throw outOfRange('smallint')
}

export function checkedInt4(value: Integer): number {
  if (typeof value === 'number' && (value | 0) === value) return value | 0
  throw outOfRange('integer')
}

export function checkedInt8(value: Integer): Integer {
  if (typeof value === 'number' && Number.isSafeInteger(value)) return value + 0
  if (value >= MIN_INT8 && value <= MAX_INT8) return narrowInteger(BigInt(value))
  throw outOfRange('bigint')
}

/**
 * The first byte orders by sign and size: 0x00 to 0x07 start a negative number of 8 to 1 bytes,
 * 0x08 to 0xf7 are 0 to 239 themselves, and 0xf8 to 0xff start a positive number of 1 to 8 bytes.
 */
export function encodeIntegerKey(value: Integer): Key {
  if (typeof value === 'number' && value >= 0 && value < 2 ** 32) {
    if (value < 240) return fromCharCode(8 + value)
    if (value < 2 ** 8) return fromCharCode(0xf8, value)
    if (value < 2 ** 16) return fromCharCode(0xf9, value >>> 8, value & 0xff)
    if (value < 2 ** 24) return fromCharCode(0xfa, value >>> 16, (value >>> 8) & 0xff, value & 0xff)
    return fromCharCode(0xfb, value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff)
  }
  const high = typeof value === 'number' ? Math.floor(value / 2 ** 32) : Number(value >> 32n)
  const low = typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value))
  const sign = high >> 31
  const bits = high === sign ? 32 - Math.clz32(low ^ sign) : 64 - Math.clz32(high ^ sign)
  const length = Math.max(1, (bits + 7) >> 3)
  return fromCharCode(sign < 0 ? 8 - length : 0xf7 + length) + wordsKey(high, low).slice(8 - length)
}

/** Two 32-bit words, big-endian. */
export function wordsKey(high: number, low: number): Key {
  const first = fromCharCode(high >>> 24, (high >>> 16) & 0xff, (high >>> 8) & 0xff, high & 0xff)
  return first + fromCharCode(low >>> 24, (low >>> 16) & 0xff, (low >>> 8) & 0xff, low & 0xff)
}

const integerOrdering: Ordering<Integer> = {
  compare: (left, right) => (left < right ? -1 : left > right ? 1 : 0),
  encodeKey: encodeIntegerKey,
  hashKey: (value) => value,
}

function parseInteger(text: string, typeName: string, min: Integer, max: Integer): Integer {
  const digits = /^-?\d+$/.test(text) ? text : plainDigits(trimSpace(text))
  if (!/^[+-]?\d+$/.test(digits)) throw invalidSyntax(typeName, text)
  const rough = Number(digits) + 0
  const value = Number.isSafeInteger(rough) || Math.abs(rough) > 2 ** 64 ? rough : BigInt(digits)
  if (value >= min && value <= max) return value
  throw sqlError('numeric_value_out_of_range', `value ${quoteInput(text)} is out of range for type ${typeName}`)
}

function parameterText(value: unknown, typeName: string): string {
  if (typeof value === 'string') return value
  if (typeof value === 'number' || typeof value === 'bigint') return String(value)
  throw invalidParameter(typeName, value)
}

const COMMON = {
  category: 'numeric',
  preferred: false,
  ordering: integerOrdering,
  format: (value) => String(value),
  write: (value, writer) => writer.integer(value),
  skip: (reader) => reader.skipVarint(),
} as const satisfies Partial<SqlType<Integer>>

function narrowType(name: string, internalName: string, oid: number, min: number, max: number): SqlType<number> {
  const parse = (text: string): number => Number(parseInteger(text, name, min, max))
  return {
    name,
    internalName,
    oid,
    ...COMMON,
    parse,
    fromJs(value: unknown): number {
      if (typeof value === 'number' && (value | 0) === value && value >= min && value <= max) return value | 0
      return parse(parameterText(value, name))
    },
    toJs: (value) => value,
    read: (reader: ByteReader) => Number(reader.integer()),
  }
}

export const int2Type: SqlType<number> = narrowType('smallint', 'int2', 21, -0x8000, 0x7fff)
export const int4Type: SqlType<number> = narrowType('integer', 'int4', 23, -(2 ** 31), 2 ** 31 - 1)

/** A negative oid is read as unsigned, as in PostgreSQL. */
const signedOid = narrowType('oid', 'oid', 26, -(2 ** 31), 2 ** 32 - 1)
export const oidType: SqlType<number> = {
  ...signedOid,
  preferred: true,
  parse: (text, environment) => signedOid.parse(text, environment) >>> 0,
  fromJs: (value, environment) => signedOid.fromJs(value, environment) >>> 0,
}

export const int8Type: SqlType<Integer> = {
  name: 'bigint',
  internalName: 'int8',
  oid: 20,
  ...COMMON,
  parse: (text) => parseInteger(text, 'bigint', MIN_INT8, MAX_INT8),
  fromJs(value: unknown): Integer {
    if (typeof value === 'number' && Number.isInteger(value)) {
      if (Number.isSafeInteger(value)) return value + 0
      throw sqlError('numeric_value_out_of_range', `${value} is not a safe integer, so it may have lost digits`, {
        hint: 'Pass a bigint or a string.',
      })
    }
    return parseInteger(parameterText(value, 'bigint'), 'bigint', MIN_INT8, MAX_INT8)
  },
  toJs(value: Integer, { int8 }: Environment): Integer | string {
    return int8 === 'auto' ? value : int8 === 'bigint' ? BigInt(value) : String(value)
  },
  read: (reader) => reader.integer(),
}
