/** The numeric type, whose values are `Decimal`s. */
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import { invalidParameter } from './input.ts'
import { encodeIntegerKey } from './integer.ts'
import { invertKey } from './key-encoding.ts'
import { absolute, Decimal, exactPowerOfTen, powerOfTen, significantLength } from './numeric/decimal.ts'
import { MODIFIER_OFFSET } from './text.ts'
import type { Modifier, ModifierRules, SqlType } from './type.ts'

const MAX_DECLARED_PRECISION = 1000

/**
 * A byte for the class: -Infinity, negative, zero, positive, Infinity, NaN. Then, for a finite
 * value, the place of its first digit, its digits in pairs, and a zero; all inverted if negative.
 */
function encodeKey(value: Decimal): Key {
  const { sign } = value
  if (!value.isFinite) return value.isNaN ? '\x05' : sign < 0 ? '\x00' : '\x04'
  if (sign === 0) return '\x02'
  const { digits } = value
  const length = significantLength(digits)
  let key = encodeIntegerKey(digits.length - value.scale)
  for (let index = 0; index < length; index += 2) {
    const second = index + 1 < length ? digits.charCodeAt(index + 1) - 0x30 : 0
    key += String.fromCharCode(1 + (digits.charCodeAt(index) - 0x30) * 10 + second)
  }
  return sign > 0 ? `\x03${key}\x00` : `\x01${invertKey(key)}\xff`
}

/** Decimals of up to 15 digits have distinct doubles. */
function hashKey(value: Decimal): number | string {
  const trimmed = value.trim()
  const { coefficient, scale } = trimmed
  const isShort = typeof coefficient === 'number' && Math.abs(coefficient) < 1e15 && scale < 20
  return isShort ? trimmed.toNumber() : trimmed.toString()
}

export function unpackNumericModifier(modifier: Modifier): { precision: number; scale: number } {
  const packed = modifier - MODIFIER_OFFSET
  return { precision: packed >> 16, scale: ((packed & 0x7ff) ^ 0x400) - 0x400 }
}

function fieldOverflow(precision: number, scale: number, rule: string): SqlError {
  const detail = `A field with precision ${precision}, scale ${scale} ${rule}.`
  return sqlError('numeric_value_out_of_range', 'numeric field overflow', { detail })
}

const modifiers: ModifierRules<Decimal> = {
  pack([precision, scale = 0, ...rest]: readonly number[]): Modifier {
    const limit = MAX_DECLARED_PRECISION
    if (precision === undefined || rest.length > 0) {
      throw sqlError('invalid_parameter_value', 'invalid NUMERIC type modifier')
    }
    if (precision < 1 || precision > limit) {
      throw sqlError('invalid_parameter_value', `NUMERIC precision ${precision} must be between 1 and ${limit}`)
    }
    if (Math.abs(scale) > limit) {
      throw sqlError('invalid_parameter_value', `NUMERIC scale ${scale} must be between -${limit} and ${limit}`)
    }
    return ((precision << 16) | (scale & 0x7ff)) + MODIFIER_OFFSET
  },
  describe(modifier: Modifier): string {
    const { precision, scale } = unpackNumericModifier(modifier)
    return `numeric(${precision},${scale})`
  },
  apply(value: Decimal, modifier: Modifier): Decimal {
    if (value.isNaN) return value
    const { precision, scale } = unpackNumericModifier(modifier)
    if (!value.isFinite) throw fieldOverflow(precision, scale, 'cannot hold an infinite value')
    const rounded = value.round(scale)
    const { coefficient } = rounded
    const digits = precision - Math.min(scale, 0)
    const fits =
      typeof coefficient === 'number'
        ? digits > 16 || Math.abs(coefficient) < exactPowerOfTen(digits)
        : absolute(coefficient) < powerOfTen(digits)
    if (fits) return rounded
    const bound = precision === scale ? '1' : `10^${precision - scale}`
    throw fieldOverflow(precision, scale, `must round to an absolute value less than ${bound}`)
  },
}

/** A varint of the scale times four plus one of these, and then the coefficient. */
const STORED_AS_INTEGER = 0
const STORED_AS_POSITIVE_BLOB = 1
const STORED_AS_NEGATIVE_BLOB = 2
const STORED_AS_FLOAT = 3

function write({ coefficient, scale }: Decimal, writer: ByteWriter): void {
  if (typeof coefficient === 'bigint') {
    const hex = absolute(coefficient).toString(16)
    writer.varint(scale * 4 + (coefficient < 0n ? STORED_AS_NEGATIVE_BLOB : STORED_AS_POSITIVE_BLOB))
    writer.blob(Buffer.from(hex.length % 2 === 0 ? hex : `0${hex}`, 'hex'))
  } else if (Number.isFinite(coefficient)) {
    writer.varint(scale * 4 + STORED_AS_INTEGER)
    writer.integer(coefficient)
  } else {
    writer.varint(STORED_AS_FLOAT)
    writer.float32(coefficient)
  }
}

function read(reader: ByteReader): Decimal {
  const header = reader.varint()
  const form = header & 3
  if (form === STORED_AS_INTEGER) return new Decimal(reader.integer(), header >> 2)
  if (form === STORED_AS_FLOAT) return new Decimal(reader.float32(), 0)
  const magnitude = BigInt(`0x${Buffer.from(reader.blob()).toString('hex')}`)
  return new Decimal(form === STORED_AS_NEGATIVE_BLOB ? -magnitude : magnitude, header >> 2)
}

function skip(reader: ByteReader): void {
  const form = reader.varint() & 3
  if (form === STORED_AS_INTEGER) reader.skipVarint()
  else if (form === STORED_AS_FLOAT) reader.skip(4)
  else reader.skipBlob()
}

export const numericType: SqlType<Decimal> = {
  name: 'numeric',
  internalName: 'numeric',
  oid: 1700,
  category: 'numeric',
  preferred: false,
  ordering: { compare: (left, right) => left.compare(right), encodeKey, hashKey },
  modifiers,
  parse: Decimal.parse,
  format: (value) => value.toString(),
  fromJs(value: unknown): Decimal {
    if (typeof value === 'string') return Decimal.parse(value)
    if (typeof value === 'bigint') return Decimal.of(value)
    if (typeof value !== 'number') throw invalidParameter('numeric', value)
    return Number.isSafeInteger(value) ? Decimal.of(value) : Decimal.parse(String(value))
  },
  toJs: (value) => value.toString(),
  write,
  read,
  skip,
}
