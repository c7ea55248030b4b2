/** The operators and functions of numeric. */
import { MAX_NUMERIC_INTEGER_DIGITS, MAX_NUMERIC_SCALE } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { checkedInt4, type Integer, int4Type, int8Type } from '../../types/integer.ts'
import { Decimal, numericOverflow, type Rounding } from '../../types/numeric/decimal.ts'
import { numericType } from '../../types/numeric.ts'
import { textType } from '../../types/text.ts'
import { pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { divide, divideToScale, remainder, squareRoot } from './decimal-division.ts'
import { exp, ln, log, power } from './decimal-powers.ts'
import { checkBuckets } from './domain.ts'
import { greatestCommonDivisor } from './integer.ts'

/** The largest whose factorial a numeric holds. */
const MAX_FACTORIAL = 32_177
/** Euclid's algorithm takes quadratic time. */
const MAX_GCD_DIGITS = 10_000
const SIZE_UNITS = ['kB', 'MB', 'GB', 'TB', 'PB']

function roundTo(value: Decimal, scale: number, rounding: Rounding): Decimal {
  return value.round(Math.min(Math.max(scale, -MAX_NUMERIC_INTEGER_DIGITS - 1), MAX_NUMERIC_SCALE), rounding)
}

function gcd(left: Decimal, right: Decimal): Decimal {
  if (!left.isFinite || !right.isFinite) return Decimal.NAN
  const scale = Math.max(left.scale, right.scale)
  if ([left, right].every((value) => value.digits.length + scale - value.scale > MAX_GCD_DIGITS)) {
    throw sqlError('program_limit_exceeded', `gcd and lcm take numbers of up to ${MAX_GCD_DIGITS} digits`)
  }
  return Decimal.of(greatestCommonDivisor(left.scaledTo(scale), right.scaledTo(scale)), scale)
}

function lcm(left: Decimal, right: Decimal): Decimal {
  const divisor = gcd(left, right)
  if (divisor.sign === 0) return divisor
  return divideToScale(left, divisor, 0, 'truncate').multiply(right).abs().round(divisor.scale)
}

function productOfRange(low: number, high: number): bigint {
  if (low >= high) return BigInt(low)
  const middle = (low + high) >> 1
  return productOfRange(low, middle) * productOfRange(middle + 1, high)
}

function factorial(value: Integer): Decimal {
  if (value < 0) throw sqlError('numeric_value_out_of_range', 'factorial of a negative number is undefined')
  if (value > MAX_FACTORIAL) throw numericOverflow()
  return Decimal.of(productOfRange(1, Number(value)))
}

function widthBucket(operand: Decimal, low: Decimal, high: Decimal, count: number): number {
  const direction = Math.sign(high.compare(low))
  checkBuckets(operand.sign, low.isFinite ? 0 : low.toNumber(), high.isFinite ? direction : high.toNumber(), count)
  if (operand.compare(low) * direction < 0) return 0
  if (operand.compare(high) * direction >= 0) return checkedInt4(count + 1)
  const offset = operand.subtract(low).multiply(Decimal.of(count))
  return divideToScale(offset, high.subtract(low), 0, 'truncate').toNumber() + 1
}

function prettySize(bytes: Decimal): string {
  if (bytes.abs().compare(Decimal.of(10 * 1024)) < 0) return `${bytes} bytes`
  let halves = divideToScale(bytes, Decimal.of(512), 0, 'truncate')
  let unit = 0
  for (; unit < SIZE_UNITS.length - 1 && halves.abs().compare(Decimal.of(20 * 1024 - 1)) >= 0; unit++) {
    halves = divideToScale(halves, Decimal.of(1024), 0, 'truncate')
  }
  return `${divideToScale(halves, Decimal.of(2), 0, 'nearest')} ${SIZE_UNITS[unit]}`
}

function unary(names: string, compute: (value: Decimal) => Decimal): Routine[] {
  return names.split(' ').map((name) => pure(name, [numericType], numericType, compute))
}

function binary(names: string, compute: (left: Decimal, right: Decimal) => Decimal): Routine[] {
  return names.split(' ').map((name) => pure(name, [numericType, numericType], numericType, compute))
}

export const NUMERIC_ROUTINES: readonly Routine[] = [
  ...binary('+', (left, right) => left.add(right)),
  ...binary('-', (left, right) => left.subtract(right)),
  ...binary('*', (left, right) => left.multiply(right)),
  ...binary('/', divide),
  ...binary('div', (left, right) => divideToScale(left, right, 0, 'truncate')),
  ...binary('% mod', remainder),
  ...binary('^ pow power', power),
  ...binary('log', log),
  ...binary('gcd', gcd),
  ...binary('lcm', lcm),
  ...unary('+', (value) => value),
  ...unary('-', (value) => value.negate()),
  ...unary('@ abs', (value) => value.abs()),
  ...unary('sign', (value) => Decimal.of(value.sign)),
  ...unary('round', (value) => value.round(0)),
  ...unary('trunc', (value) => value.round(0, 'truncate')),
  ...unary('floor', (value) => value.round(0, 'floor')),
  ...unary('ceil ceiling', (value) => value.round(0, 'ceiling')),
  ...unary('trim_scale', (value) => value.trim()),
  ...unary('sqrt', (value) => squareRoot(value)),
  ...unary('exp', exp),
  ...unary('ln', ln),
  ...unary('log log10', (value) => log(Decimal.of(10), value)),
  pure('round', [numericType, int4Type], numericType, (value, scale) => roundTo(value, scale, 'nearest')),
  pure('trunc', [numericType, int4Type], numericType, (value, scale) => roundTo(value, scale, 'truncate')),
  pure('scale', [numericType], int4Type, (value) => (value.isFinite ? value.scale : null)),
  pure('min_scale', [numericType], int4Type, (value) => (value.isFinite ? value.trim().scale : null)),
  pure('factorial', [int8Type], numericType, factorial),
  pure('width_bucket', [numericType, numericType, numericType, int4Type], int4Type, widthBucket),
  pure('pg_size_pretty', [numericType], textType, prettySize),
  pure('pg_size_pretty', [int8Type], textType, (bytes) => prettySize(Decimal.of(bytes))),
]
