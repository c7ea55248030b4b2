/** Integer arithmetic. Mixed operands need no overloads, since widening an integer costs nothing. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import {
  checkedInt2,
  checkedInt4,
  checkedInt8,
  type Integer,
  int2Type,
  int4Type,
  int8Type,
  narrowInteger,
} from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import { pure } from '../define.ts'
import type { Routine } from '../routine.ts'

export function divisionByZero(): SqlError {
  return sqlError('division_by_zero', 'division by zero')
}

function nonZero<T extends Integer>(divisor: T): T {
  if (divisor === 0) throw divisionByZero()
  return divisor
}

export function greatestCommonDivisor(left: bigint, right: bigint): bigint {
  let [a, b] = [left, right]
  while (b !== 0n) [a, b] = [b, a % b]
  return a < 0n ? -a : a
}

function leastCommonMultiple(left: bigint, right: bigint): bigint {
  const multiple = left === 0n ? 0n : (left / greatestCommonDivisor(left, right)) * right
  return multiple < 0n ? -multiple : multiple
}

/** The exact sum, however large. */
export function addIntegers(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number' && Number.isSafeInteger(left + right)) return left + right
  return narrowInteger(BigInt(left) + BigInt(right))
}

function multiply(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number' && Number.isSafeInteger(left * right)) return left * right
  return BigInt(left) * BigInt(right)
}

function divide(left: Integer, right: Integer): Integer {
  if (typeof left === 'number' && typeof right === 'number') return (left - (left % right)) / right
  return BigInt(left) / BigInt(right)
}

function remainder(left: Integer, right: Integer): Integer {
  return typeof left === 'number' && typeof right === 'number' ? left % right : BigInt(left) % BigInt(right)
}

function wide(operation: (left: bigint, right: bigint) => bigint): (left: Integer, right: Integer) => Integer {
  return (left, right) => narrowInteger(BigInt.asIntN(64, operation(BigInt(left), BigInt(right))))
}

export const bitAnd = wide((left, right) => left & right)
export const bitOr = wide((left, right) => left | right)
export const bitXor = wide((left, right) => left ^ right)

function narrowOperators(type: SqlType<number>, checked: (value: Integer) => number, spareBits: number): Routine[] {
  return [
    pure('+', [type, type], type, (left, right) => checked(left + right)),
    pure('-', [type, type], type, (left, right) => checked(left - right)),
    pure('*', [type, type], type, (left, right) => checked(left * right)),
    pure('/', [type, type], type, (left, right) => checked(Math.trunc(left / nonZero(right)))),
    ...['%', 'mod'].map((name) => pure(name, [type, type], type, (left, right) => (left % nonZero(right)) | 0)),
    pure('&', [type, type], type, (left, right) => left & right),
    pure('|', [type, type], type, (left, right) => left | right),
    pure('#', [type, type], type, (left, right) => left ^ right),
    pure('<<', [type, int4Type], type, (value, bits) => ((value << bits) << spareBits) >> spareBits),
    pure('>>', [type, int4Type], type, (value, bits) => value >> bits),
    pure('~', [type], type, (value) => ~value),
  ]
}

function signOperators<T extends Integer>(type: SqlType<T>, checked: (value: Integer) => T): Routine[] {
  const operand: SqlType<Integer> = type
  return [
    pure('+', [operand], type, checked),
    pure('-', [operand], type, (value) => checked(-value)),
    ...['@', 'abs'].map((name) => pure(name, [operand], type, (value) => checked(value < 0 ? -value : value))),
  ]
}

function wordFunctions<T extends Integer>(type: SqlType<T>, checked: (value: Integer) => T, bits: number): Routine[] {
  const operand: SqlType<Integer> = type
  const exactly = (name: string, operation: (left: bigint, right: bigint) => bigint): Routine =>
    pure(name, [operand, operand], type, (left, right) =>
      checked(narrowInteger(operation(BigInt(left), BigInt(right)))),
    )
  return [
    exactly('gcd', greatestCommonDivisor),
    exactly('lcm', leastCommonMultiple),
    pure('to_hex', [operand], textType, (value) => BigInt.asUintN(bits, BigInt(value)).toString(16)),
  ]
}

const BOTH_INT8 = [int8Type, int8Type] as const

export const INTEGER_ROUTINES: readonly Routine[] = [
  ...narrowOperators(int2Type, checkedInt2, 16),
  ...narrowOperators(int4Type, checkedInt4, 0),
  pure('+', BOTH_INT8, int8Type, (left, right) => checkedInt8(addIntegers(left, right))),
  pure('-', BOTH_INT8, int8Type, (left, right) => checkedInt8(addIntegers(left, -right))),
  pure('*', BOTH_INT8, int8Type, (left, right) => checkedInt8(multiply(left, right))),
  pure('/', BOTH_INT8, int8Type, (left, right) => checkedInt8(divide(left, nonZero(right)))),
  ...['%', 'mod'].map((name) =>
    pure(name, BOTH_INT8, int8Type, (left, right) => checkedInt8(remainder(left, nonZero(right)))),
  ),
  pure('&', BOTH_INT8, int8Type, bitAnd),
  pure('|', BOTH_INT8, int8Type, bitOr),
  pure('#', BOTH_INT8, int8Type, bitXor),
  pure(
    '<<',
    [int8Type, int4Type],
    int8Type,
    wide((value, bits) => value << (bits & 63n)),
  ),
  pure(
    '>>',
    [int8Type, int4Type],
    int8Type,
    wide((value, bits) => value >> (bits & 63n)),
  ),
  pure('~', [int8Type], int8Type, (value) => bitXor(value, -1)),
  ...signOperators(int2Type, checkedInt2),
  ...signOperators(int4Type, checkedInt4),
  ...signOperators(int8Type, checkedInt8),
  ...wordFunctions(int4Type, checkedInt4, 32),
  ...wordFunctions(int8Type, checkedInt8, 64),
]
