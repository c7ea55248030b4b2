/** Generators of the values of each scalar type, rich in edge cases and in near misses. */
import fc from 'fast-check'
import { builtinTypeByName } from '../../src/sql/types/builtin.ts'
import type { Environment } from '../../src/sql/types/type.ts'

export const environment = { timeZone: 'UTC', int8: 'auto' } as Environment

const signed = (bits: number) =>
  fc.oneof(
    fc.bigInt(-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n),
    fc
      .tuple(fc.integer({ min: 0, max: bits - 2 }), fc.bigInt(-2n, 2n), fc.constantFrom(1n, -1n))
      .map(([power, offset, sign]) => sign * 2n ** BigInt(power) + offset),
    fc.bigInt(-300n, 300n),
  )
const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'00019'), minLength: 1, maxLength, size: 'max' })
const floatText = (value: number) => (Object.is(value, -0) ? '-0' : String(value))
const text = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'ab \x01\x7f\x80é\ud7ff\ue000\uffff😀𐀀'), maxLength: 4 }),
  fc.string({ unit: 'grapheme-ascii', maxLength: 80, size: 'max' }),
)

const TEXTS: Record<string, fc.Arbitrary<string>> = {
  bool: fc.constantFrom('t', 'f'),
  int2: signed(16).map(String),
  int4: signed(32).map(String),
  int8: signed(64).map(String),
  oid: signed(32).map(String),
  float4: fc.float().map(floatText),
  float8: fc.double().map(floatText),
  numeric: fc.oneof(
    { weight: 1, arbitrary: fc.constantFrom('NaN', 'Infinity', '-Infinity', '0', '0.00') },
    ...[2, 10, 30].map((length) => ({
      weight: 3,
      arbitrary: fc
        .tuple(fc.constantFrom('', '-'), digits(length), digits(length), fc.constantFrom(0, 0, 0, 1, -1, 300, -300))
        .map(([sign, whole, fraction, exponent]) => `${sign}${whole}.${fraction}e${exponent}`),
    })),
  ),
  text,
  varchar: text,
  bpchar: text,
  name: text,
  char: text,
  bytea: fc.string({ unit: fc.constantFrom('00', '01', '61', 'ff'), maxLength: 14 }).map((hex) => `\\x${hex}`),
  uuid: fc.uuid(),
}

export const SCALARS = Object.entries(TEXTS).map(([name, texts]) => {
  const type = builtinTypeByName(name)
  if (type?.ordering === undefined) throw new Error(`no ordered type ${name}`)
  return { name, type, ordering: type.ordering, values: texts.map((each) => type.parse(each, environment)) }
})
