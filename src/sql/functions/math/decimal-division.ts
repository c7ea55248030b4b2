/**
 * Division and square roots of decimals. The result has at least 16 significant digits, by an
 * estimate that PostgreSQL makes in base 10,000; the same estimate is made here, for the same scale.
 */
import { Decimal, divideRounding, powerOfTen, type Rounding } from '../../types/numeric/decimal.ts'
import { checkSquareRoot } from './domain.ts'
import { divisionByZero } from './integer.ts'

export const MAX_RESULT_SCALE = 1000
const SIGNIFICANT_DIGITS = 16

/** The scale for a result whose first digit is near the place `10 ** magnitude`. */
export function resultScale(magnitude: number, ...operands: Decimal[]): number {
  const scale = Math.max(SIGNIFICANT_DIGITS - magnitude, 0, ...operands.map((operand) => operand.scale))
  return Math.min(scale, MAX_RESULT_SCALE)
}

/** The place and the value of the first digit in base 10,000. */
function leadingGroup(value: Decimal): { place: number; group: number } {
  if (value.sign === 0) return { place: 0, group: 0 }
  const { digits } = value
  const magnitude = digits.length - value.scale - 1
  const width = (magnitude & 3) + 1
  return { place: magnitude >> 2, group: Number(digits.slice(0, width).padEnd(width, '0')) }
}

export function divideToScale(dividend: Decimal, divisor: Decimal, scale: number, rounding: Rounding): Decimal {
  if (dividend.isNaN || divisor.isNaN) return Decimal.NAN
  if (divisor.sign === 0) throw divisionByZero()
  if (!divisor.isFinite) return dividend.isFinite ? Decimal.ZERO : Decimal.NAN
  if (!dividend.isFinite) return dividend.multiply(divisor)
  const shift = scale + divisor.scale - dividend.scale
  const numerator = BigInt(dividend.coefficient) * powerOfTen(Math.max(shift, 0))
  const denominator = BigInt(divisor.coefficient) * powerOfTen(Math.max(-shift, 0))
  return Decimal.of(divideRounding(numerator, denominator, rounding), scale)
}

export function divide(dividend: Decimal, divisor: Decimal): Decimal {
  const above = leadingGroup(dividend)
  const below = leadingGroup(divisor)
  const place = above.place - below.place - (above.group <= below.group ? 1 : 0)
  return divideToScale(dividend, divisor, resultScale(place * 4, dividend, divisor), 'nearest')
}

export function remainder(dividend: Decimal, divisor: Decimal): Decimal {
  if (dividend.isNaN || divisor.isNaN) return Decimal.NAN
  if (divisor.sign === 0) throw divisionByZero()
  if (!dividend.isFinite) return Decimal.NAN
  if (!divisor.isFinite) return dividend
  const scale = Math.max(dividend.scale, divisor.scale)
  return Decimal.of(dividend.scaledTo(scale) % divisor.scaledTo(scale), scale)
}

export function bitLength(value: bigint): number {
  return value.toString(2).length
}

/** Newton's method, started from the root of the upper half of the bits. */
function integerRoot(value: bigint): bigint {
  if (value < 2n ** 52n) return BigInt(Math.floor(Math.sqrt(Number(value))))
  const shift = BigInt(bitLength(value) >> 2)
  let root = (integerRoot(value >> (2n * shift)) + 1n) << shift
  do root = (root + value / root) >> 1n
  while (root * root > value)
  return root
}

export function squareRoot(value: Decimal, scale = resultScale(leadingGroup(value).place * 2 + 1, value)): Decimal {
  checkSquareRoot(value.sign)
  if (!value.isFinite) return value
  const exactScale = Math.max(scale + 1, Math.ceil(value.scale / 2))
  return Decimal.of(integerRoot(value.scaledTo(exactScale * 2)), exactScale).round(scale)
}
