/** The casts among numbers, booleans and strings, each in PostgreSQL's context for it. */
import { sqlError, unsupported } from '../../context/sql-error.ts'
import { boolType } from '../types/boolean.ts'
import { citextType } from '../types/citext.ts'
import { float4Type, float8Type, toSignificant } from '../types/float.ts'
import { quoteInput } from '../types/input.ts'
import {
  checkedInt2,
  checkedInt4,
  checkedInt8,
  type Integer,
  int2Type,
  int4Type,
  int8Type,
  oidType,
  outOfRange,
} from '../types/integer.ts'
import { Decimal } from '../types/numeric/decimal.ts'
import { numericType } from '../types/numeric.ts'
import {
  bpcharType,
  byteOfChar,
  charOfByte,
  charType,
  nameType,
  textType,
  trimPadding,
  truncateName,
  varcharType,
} from '../types/text.ts'
import type { SqlType } from '../types/type.ts'
import { cast } from './define.ts'
import { checkedFloat, roundHalfEven } from './math/float.ts'
import type { Cast } from './routine.ts'

export const FLOAT4_DIGITS = 6
export const FLOAT8_DIGITS = 15

function decimalOfFloat(value: number, digits = FLOAT8_DIGITS): Decimal {
  return Number.isFinite(value) ? Decimal.parse(toSignificant(value, digits)).trim() : Decimal.of(value)
}

function floatOfDecimal(value: Decimal, type: SqlType, round: (value: number) => number): number {
  const float = round(value.toNumber())
  if (!value.isFinite || (Number.isFinite(float) && (float !== 0 || value.sign === 0))) return float
  throw sqlError('numeric_value_out_of_range', `${quoteInput(value.toString())} is out of range for type ${type.name}`)
}

function roundedTo<T extends Integer>(type: SqlType<T>, checked: (value: Integer) => T): Cast[] {
  const ofDecimal = (value: Decimal): T => {
    if (value.isFinite) return checked(value.round(0).coefficient)
    throw unsupported(`converting ${value.isNaN ? 'NaN' : 'infinity'} to ${type.name}`)
  }
  return [
    cast(float4Type, type, 'assignment', (value) => checked(roundHalfEven(value))),
    cast(float8Type, type, 'assignment', (value) => checked(roundHalfEven(value))),
    cast(numericType, type, 'assignment', ofDecimal),
  ]
}

function widenedFrom(type: SqlType<Integer>): Cast[] {
  return [
    cast(type, float4Type, 'implicit', (value) => Math.fround(Number(value))),
    cast(type, float8Type, 'implicit', (value) => Number(value)),
    cast(type, numericType, 'implicit', (value) => new Decimal(value, 0)),
  ]
}

function checkedOid(value: Integer): number {
  if (value < 0 || value >= 2 ** 32) throw outOfRange('OID')
  return Number(value)
}

function charOfInteger(value: number): string {
  if (value < -0x80 || value > 0x7f) throw outOfRange('"char"')
  return charOfByte(value & 0xff)
}

const NUMBER_CASTS: readonly Cast[] = [
  cast(int2Type, int4Type, 'implicit'),
  cast(int2Type, int8Type, 'implicit'),
  cast(int4Type, int8Type, 'implicit'),
  cast(int4Type, int2Type, 'assignment', checkedInt2),
  cast(int8Type, int2Type, 'assignment', checkedInt2),
  cast(int8Type, int4Type, 'assignment', checkedInt4),
  ...[int2Type, int4Type, int8Type].flatMap(widenedFrom),
  ...roundedTo(int2Type, checkedInt2),
  ...roundedTo(int4Type, checkedInt4),
  ...roundedTo(int8Type, checkedInt8),
  cast(float4Type, float8Type, 'implicit'),
  cast(float8Type, float4Type, 'assignment', (value) =>
    checkedFloat(Math.fround(value), !Number.isFinite(value), value === 0),
  ),
  cast(float4Type, numericType, 'assignment', (value) => decimalOfFloat(value, FLOAT4_DIGITS)),
  cast(float8Type, numericType, 'assignment', (value) => decimalOfFloat(value)),
  cast(numericType, float4Type, 'implicit', (value) => floatOfDecimal(value, float4Type, Math.fround)),
  cast(numericType, float8Type, 'implicit', (value) => floatOfDecimal(value, float8Type, Number)),
  cast(int2Type, oidType, 'implicit', (value) => value >>> 0),
  cast(int4Type, oidType, 'implicit', (value) => value >>> 0),
  cast(int8Type, oidType, 'implicit', checkedOid),
  cast(oidType, int4Type, 'assignment', (value) => value | 0),
  cast(oidType, int8Type, 'assignment'),
  cast(int4Type, boolType, 'explicit', (value) => value !== 0),
  cast(boolType, int4Type, 'explicit', Number),
  cast(int4Type, charType, 'explicit', charOfInteger),
  cast(charType, int4Type, 'explicit', (value) => (byteOfChar(value) << 24) >> 24),
]

const STRING_CASTS: readonly Cast[] = [
  cast(textType, varcharType, 'implicit'),
  cast(textType, bpcharType, 'implicit'),
  cast(textType, nameType, 'implicit', truncateName),
  cast(varcharType, textType, 'implicit'),
  cast(varcharType, bpcharType, 'implicit'),
  cast(varcharType, nameType, 'implicit', truncateName),
  cast(bpcharType, textType, 'implicit', trimPadding),
  cast(bpcharType, varcharType, 'implicit', trimPadding),
  cast(bpcharType, nameType, 'implicit', (value) => trimPadding(truncateName(value))),
  cast(nameType, textType, 'implicit'),
  cast(nameType, varcharType, 'assignment'),
  cast(nameType, bpcharType, 'assignment'),
  cast(charType, textType, 'implicit', String),
  // These count as conversions, since the two sides sort differently.
  ...[textType, varcharType].flatMap((type) => [
    cast(citextType, type, 'implicit', String),
    cast(type, citextType, 'assignment', String),
  ]),
  cast(bpcharType, citextType, 'assignment', trimPadding),
  ...[textType, varcharType, bpcharType].flatMap((type) => [
    cast(type, charType, 'assignment', (value) => charOfByte(byteOfChar(value))),
    cast(boolType, type, 'assignment', String),
  ]),
]

export const SCALAR_CASTS: readonly Cast[] = [...NUMBER_CASTS, ...STRING_CASTS]
