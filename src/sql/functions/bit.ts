/** The functions, operators and casts of `bit` and `bit varying`. */

import { sqlError } from '../../context/sql-error.ts'
import { bitType, varbitType } from '../types/bit.ts'
import { checkLength } from '../types/input.ts'
import { checkedInt4, checkedInt8, int4Type, int8Type } from '../types/integer.ts'
import type { SqlType } from '../types/type.ts'
import { cast, pure } from './define.ts'
import type { Cast, Routine, ScalarFunction } from './routine.ts'

const PAIR = [bitType, bitType] as const
const ONE = 0x31

/** The codes of 0 and 1 differ in their lowest bit alone, so `combine` can work on those. */
function bitwise(
  verb: string,
  combine: (left: number, right: number) => number,
): (left: string, right: string) => string {
  return (left, right) => {
    if (left.length !== right.length)
      throw sqlError('string_data_length_mismatch', `cannot ${verb} bit strings of different sizes`)
    const digits = Buffer.from(left, 'latin1')
    for (let at = 0; at < digits.length; at++)
      digits[at] = 0x30 | (combine(left.charCodeAt(at), right.charCodeAt(at)) & 1)
    return digits.toString('latin1')
  }
}

export const BITWISE = {
  and: bitwise('AND', (left, right) => left & right),
  or: bitwise('OR', (left, right) => left | right),
  xor: bitwise('XOR', (left, right) => left ^ right),
}

function shiftLeft(bits: string, count: number): string {
  if (count >= 0) return bits.slice(count).padEnd(bits.length, '0')
  return bits.slice(0, count).padStart(bits.length, '0')
}

function joined(...parts: string[]): string {
  checkLength(parts.reduce((length, part) => length + part.length, 0))
  return parts.join('')
}

function substring(bits: string, start: number, count = Number.POSITIVE_INFINITY): string {
  if (count < 0) throw sqlError('substring_error', 'negative substring length not allowed')
  return bits.slice(Math.max(start - 1, 0), Math.max(start - 1 + count, 0))
}

function overlay(bits: string, placed: string, start: number, count = placed.length): string {
  return joined(substring(bits, 1, start - 1), placed, substring(bits, checkedInt4(start + count)))
}

function checkedIndex(bits: string, index: number): number {
  if (index >= 0 && index < bits.length) return index
  throw sqlError('array_subscript_error', `bit index ${index} out of valid range (0..${bits.length - 1})`)
}

function withBit(bits: string, index: number, bit: number): string {
  checkedIndex(bits, index)
  if (bit !== 0 && bit !== 1) throw sqlError('invalid_parameter_value', 'new bit must be 0 or 1')
  return `${bits.slice(0, index)}${bit}${bits.slice(index + 1)}`
}

function countOnes(bits: string): number {
  let count = 0
  for (let at = 0; at < bits.length; at++) count += Number(bits.charCodeAt(at) === ONE)
  return count
}

function toInteger(bits: string, width: number, typeName: string): bigint {
  if (bits.length > width) throw sqlError('numeric_value_out_of_range', `${typeName} out of range`)
  return BigInt.asIntN(width, BigInt(`0b0${bits}`))
}

/** An integer gives its rightmost bits, so unlike any other cast this one needs the length that is wanted. */
export function integerAsBits(from: SqlType, length: number): ScalarFunction {
  checkLength(length)
  return pure(`bit(${length})`, [from], bitType, (value) => {
    const bits = BigInt.asUintN(64, BigInt(String(value)))
      .toString(2)
      .padStart(64, '0')
    return bits.slice(-length).padStart(length, bits.charAt(0))
  })
}

export const BIT_CASTS: readonly Cast[] = [
  cast(bitType, varbitType, 'implicit'),
  cast(varbitType, bitType, 'implicit'),
  cast(bitType, int4Type, 'explicit', (bits) => Number(toInteger(bits, 32, 'integer'))),
  cast(bitType, int8Type, 'explicit', (bits) => checkedInt8(toInteger(bits, 64, 'bigint'))),
  ...[int4Type, int8Type].map(
    (from): Cast => ({ from, to: bitType, context: 'explicit', convert: integerAsBits(from, 1) }),
  ),
]

export const BIT_ROUTINES: readonly Routine[] = [
  pure('&', PAIR, bitType, BITWISE.and),
  pure('|', PAIR, bitType, BITWISE.or),
  pure('#', PAIR, bitType, BITWISE.xor),
  pure('~', [bitType], bitType, (bits) => BITWISE.xor(bits, '1'.repeat(bits.length))),
  pure('<<', [bitType, int4Type], bitType, shiftLeft),
  pure('>>', [bitType, int4Type], bitType, (bits, count) => shiftLeft(bits, -count)),
  pure('||', [varbitType, varbitType], varbitType, joined),
  pure('length', [bitType], int4Type, ({ length }) => length),
  pure('bit_length', [bitType], int4Type, ({ length }) => length),
  pure('octet_length', [bitType], int4Type, ({ length }) => Math.ceil(length / 8)),
  pure('bit_count', [bitType], int8Type, countOnes),
  pure('position', PAIR, int4Type, (bits, wanted) => (bits === '' ? 0 : bits.indexOf(wanted) + 1)),
  pure('substring', [bitType, int4Type], bitType, substring),
  pure('substring', [bitType, int4Type, int4Type], bitType, substring),
  pure('overlay', [bitType, bitType, int4Type], bitType, overlay),
  pure('overlay', [bitType, bitType, int4Type, int4Type], bitType, overlay),
  pure('get_bit', [bitType, int4Type], int4Type, (bits, index) => Number(bits[checkedIndex(bits, index)])),
  pure('set_bit', [bitType, int4Type, int4Type], bitType, withBit),
]
