/** Floating-point arithmetic. Unlike IEEE 754, SQL fails where a result overflows or vanishes. */
import { sqlError } from '../../../context/sql-error.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import { checkedInt4, int4Type } from '../../types/integer.ts'
import type { Environment, SqlType } from '../../types/type.ts'
import { contextual, pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { checkBuckets, checkLogarithm, checkPower, checkSquareRoot } from './domain.ts'
import { log10, roundedExp, roundedLn, roundedPower } from './double-double.ts'
import { divisionByZero } from './integer.ts'

const { isFinite: finite } = Number

export function checkedFloat(result: number, mayBeInfinite: boolean, mayBeZero: boolean): number {
  if (result === 0 ? mayBeZero : mayBeInfinite || Math.abs(result) !== Infinity) return result
  throw sqlError('numeric_value_out_of_range', `value out of range: ${result === 0 ? 'underflow' : 'overflow'}`)
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value)
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded
}

export function checkedSum(sum: number, left: number, right: number): number {
  return finite(sum) ? sum : checkedFloat(sum, !finite(left) || !finite(right), true)
}

export function checkedProduct(product: number, left: number, right: number): number {
  return checkedFloat(product, !finite(left) || !finite(right), left === 0 || right === 0)
}

function checkedQuotient(quotient: number, left: number, right: number): number {
  if (right === 0 && !Number.isNaN(left)) throw divisionByZero()
  return checkedFloat(quotient, !finite(left), left === 0 || !finite(right))
}

function power(base: number, exponent: number): number {
  if (base === 1 || exponent === 0) return 1
  if (Number.isNaN(base) || Number.isNaN(exponent)) return Number.NaN
  checkPower(base, exponent, Math.floor(exponent) === exponent)
  if (base === -1 && !finite(exponent)) return 1
  if (!finite(base) || !finite(exponent)) return base ** exponent
  return checkedFloat(roundedPower(base, exponent), false, base === 0)
}

function squareRoot(value: number): number {
  checkSquareRoot(value)
  return Math.sqrt(value)
}

function logarithm(compute: (value: number) => number): (value: number) => number {
  return (value) => {
    checkLogarithm(value)
    return compute(value)
  }
}

function widthBucket(operand: number, low: number, high: number, count: number): number {
  checkBuckets(operand, low, high, count)
  if (low > high) return widthBucket(-operand, -low, -high, count)
  if (operand < low) return 0
  if (operand >= high) return checkedInt4(count + 1)
  // Halved, so that the differences cannot overflow.
  return Math.min(Math.trunc(count * ((operand / 2 - low / 2) / (high / 2 - low / 2))) + 1, count)
}

export function unaryFloat(names: string, compute: (value: number) => number): Routine[] {
  return names.split(' ').map((name) => pure(name, [float8Type], float8Type, compute))
}

function doubleOperators(args: readonly [SqlType<number>, SqlType<number>]): Routine[] {
  return [
    pure('+', args, float8Type, (left, right) => checkedSum(left + right, left, right)),
    pure('-', args, float8Type, (left, right) => checkedSum(left - right, left, right)),
    pure('*', args, float8Type, (left, right) => checkedProduct(left * right, left, right)),
    pure('/', args, float8Type, (left, right) => checkedQuotient(left / right, left, right)),
  ]
}

const BOTH_REAL = [float4Type, float4Type] as const

export const FLOAT_ROUTINES: readonly Routine[] = [
  pure('+', BOTH_REAL, float4Type, (left, right) => checkedSum(Math.fround(left + right), left, right)),
  pure('-', BOTH_REAL, float4Type, (left, right) => checkedSum(Math.fround(left - right), left, right)),
  pure('*', BOTH_REAL, float4Type, (left, right) => checkedProduct(Math.fround(left * right), left, right)),
  pure('/', BOTH_REAL, float4Type, (left, right) => checkedQuotient(Math.fround(left / right), left, right)),
  // The mixed forms are what make a real and an integer meet in double precision.
  ...doubleOperators([float8Type, float8Type]),
  ...doubleOperators([float4Type, float8Type]),
  ...doubleOperators([float8Type, float4Type]),
  ...[float4Type, float8Type].flatMap((type) => [
    pure('+', [type], type, (value) => value),
    pure('-', [type], type, (value) => -value),
    pure('@', [type], type, Math.abs),
    pure('abs', [type], type, Math.abs),
  ]),
  ...['^', 'pow', 'power'].map((name) => pure(name, [float8Type, float8Type], float8Type, power)),
  ...unaryFloat('|/ sqrt', squareRoot),
  ...unaryFloat('||/ cbrt', Math.cbrt),
  ...unaryFloat('ceil ceiling', Math.ceil),
  ...unaryFloat('floor', Math.floor),
  ...unaryFloat('round', roundHalfEven),
  ...unaryFloat('trunc', Math.trunc),
  ...unaryFloat('sign', (value) => (value > 0 ? 1 : value < 0 ? -1 : 0)),
  ...unaryFloat('exp', (value) => checkedFloat(roundedExp(value), !finite(value), !finite(value))),
  ...unaryFloat('ln', logarithm(roundedLn)),
  ...unaryFloat('log log10', logarithm(log10)),
  pure('width_bucket', [float8Type, float8Type, float8Type, int4Type], int4Type, widthBucket),
  contextual('random', [], float8Type, 'volatile', (environment: Environment) => environment.random()),
]
