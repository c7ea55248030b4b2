/**
 * Exponentials, logarithms and powers of decimals. Each picks the scale that PostgreSQL 15 does,
 * works in binary fixed point with bits to spare, and rounds once.
 */
import { MAX_NUMERIC_INTEGER_DIGITS } from '../../../context/limits.ts'
import { absolute, Decimal, divideRounding, numericOverflow, powerOfTen } from '../../types/numeric/decimal.ts'
import { bitLength, divideToScale, MAX_RESULT_SCALE, resultScale } from './decimal-division.ts'
import { checkLogarithm, checkPower } from './domain.ts'
import { divisionByZero } from './integer.ts'

const GUARD_BITS = 96
/** PostgreSQL's bound on the argument of exp. */
const MAX_EXPONENT = 6000
const MAX_EXACT_POWER_DIGITS = 20_000
const INFINITY = Decimal.of(Infinity)

function bitsFor(digits: number): bigint {
  return BigInt(Math.ceil(Math.max(digits, 0) * Math.log2(10)) + GUARD_BITS)
}

function toFixed(value: Decimal, bits: bigint): bigint {
  return (BigInt(value.coefficient) << bits) / powerOfTen(value.scale)
}

function fromFixed(fixed: bigint, bits: bigint, scale: number): Decimal {
  return Decimal.of(divideRounding(fixed * powerOfTen(scale), 1n << bits, 'nearest'), scale)
}

/** Halves the argument until Taylor's series is short, then squares the sum as often. */
function fixedExp(x: bigint, bits: bigint): bigint {
  const halvings = BigInt(Math.ceil(Math.sqrt(Number(bits))) + bitLength(x >> bits))
  const wide = bits + halvings
  let sum = 1n << wide
  for (let term = sum, index = 1n; term !== 0n; index++) {
    term = ((term * x) >> wide) / index
    sum += term
    if (term === -1n) break
  }
  for (let step = 0n; step < halvings; step++) sum = (sum * sum) >> wide
  return sum >> halvings
}

/** For 1 ≤ x ≤ 10: corrects a double's logarithm by the series of atanh, which then converges fast. */
function fixedLnOfMantissa(x: bigint, bits: bigint): bigint {
  const rough = Math.log(Number(x >> (bits - 52n)) / 2 ** 52)
  const guess = BigInt(Math.max(0, Math.floor(rough * 2 ** 48) - 1)) << (bits - 48n)
  const reached = fixedExp(guess, bits)
  const ratio = ((x - reached) << bits) / (x + reached)
  const square = (ratio * ratio) >> bits
  let sum = 0n
  for (let power = ratio, index = 1n; power > 0n; power = (power * square) >> bits, index += 2n) sum += power / index
  return guess + 2n * sum
}

function magnitudeOf(value: Decimal): number {
  return value.digits.length - value.scale - 1
}

function fixedLn(value: Decimal, bits: bigint): bigint {
  const magnitude = magnitudeOf(value)
  const mantissa = fixedLnOfMantissa(toFixed(new Decimal(value.coefficient, value.scale + magnitude), bits), bits)
  return magnitude === 0 ? mantissa : mantissa + BigInt(magnitude) * fixedLnOfMantissa(10n << bits, bits)
}

/** The logarithm to base ten of the size of a value, even one beyond the range of a double. */
function roughLog10(value: Decimal): number {
  return Math.log10(Number(`0.${value.digits.slice(0, 17)}`) * 10) + magnitudeOf(value)
}

/** Roughly the place of the first digit of the natural logarithm. */
function lnMagnitude(value: Decimal): number {
  const offset = value.subtract(Decimal.ONE)
  if (offset.abs().compare(Decimal.of(1, 1)) <= 0) return offset.sign === 0 ? 0 : magnitudeOf(offset)
  return Math.trunc(Math.log10(Math.abs(roughLog10(value) * Math.LN10)))
}

export function exp(value: Decimal): Decimal {
  if (!value.isFinite) return value.sign < 0 ? Decimal.ZERO : value
  const rough = value.toNumber()
  if (rough >= MAX_EXPONENT) throw numericOverflow()
  if (rough <= -MAX_EXPONENT) return Decimal.of(0, MAX_RESULT_SCALE)
  const magnitude = Math.trunc(rough * Math.LOG10E)
  const scale = resultScale(magnitude, value)
  const bits = bitsFor(scale + Math.max(magnitude, 0))
  return fromFixed(fixedExp(toFixed(value, bits), bits), bits, scale)
}

export function ln(value: Decimal): Decimal {
  checkLogarithm(value.sign)
  if (!value.isFinite) return value
  const scale = resultScale(lnMagnitude(value), value)
  return fromFixed(fixedLn(value, bitsFor(scale)), bitsFor(scale), scale)
}

export function log(base: Decimal, value: Decimal): Decimal {
  if (base.isNaN || value.isNaN) return Decimal.NAN
  checkLogarithm(Math.min(base.sign, value.sign))
  if (!base.isFinite) return value.isFinite ? Decimal.ZERO : Decimal.NAN
  if (!value.isFinite) return value
  if (base.compare(Decimal.ONE) === 0) throw divisionByZero()
  const baseMagnitude = lnMagnitude(base)
  // A base this near 1 would need logarithms of tens of thousands of digits.
  if (baseMagnitude < -2 * MAX_RESULT_SCALE) throw numericOverflow()
  const scale = resultScale(lnMagnitude(value) - baseMagnitude, base, value)
  const bits = bitsFor(scale + 6 - 2 * Math.min(baseMagnitude, 0))
  return Decimal.of(divideRounding(fixedLn(value, bits) * powerOfTen(scale), fixedLn(base, bits), 'nearest'), scale)
}

export function power(base: Decimal, exponent: Decimal): Decimal {
  if (base.isNaN) return exponent.sign === 0 ? Decimal.ONE : base
  if (exponent.isNaN) return base.compare(Decimal.ONE) === 0 ? Decimal.ONE : exponent
  const { isInteger } = exponent
  checkPower(base.sign, exponent.sign, isInteger)
  const whole = exponent.round(0).coefficient
  const negative = base.sign < 0 && exponent.isFinite && BigInt(whole) % 2n !== 0n
  const size =
    !base.isFinite || !exponent.isFinite
      ? limitOfPower(base.abs(), exponent)
      : isInteger && whole >= -(2 ** 31) && whole < 2 ** 31
        ? integerPower(base.abs(), Number(whole))
        : realPower(base.abs(), exponent)
  return negative ? size.negate() : size
}

function limitOfPower(base: Decimal, exponent: Decimal): Decimal {
  const growth = base.compare(Decimal.ONE) * exponent.sign
  return growth === 0 ? Decimal.ONE : growth > 0 ? INFINITY : Decimal.ZERO
}

function integerPower(base: Decimal, exponent: number): Decimal {
  const scale = resultScale(0, base)
  if (exponent === 0 || base.sign === 0) return Decimal.of(exponent === 0 ? 1 : 0).round(scale)
  const magnitude = exponent * roughLog10(base)
  if (magnitude > MAX_NUMERIC_INTEGER_DIGITS + 1) throw numericOverflow()
  if (magnitude + 2 < -scale) return Decimal.of(0, scale)
  const count = Math.abs(exponent)
  if (count * (base.digits.length + base.scale) <= MAX_EXACT_POWER_DIGITS) {
    const exact = new Decimal(BigInt(base.coefficient) ** BigInt(count), base.scale * count)
    return exponent > 0
      ? Decimal.of(exact.coefficient, exact.scale).round(scale)
      : divideToScale(Decimal.ONE, exact, scale, 'nearest')
  }
  const bits = bitsFor(scale + Math.max(magnitude, 0))
  const factor = exponent > 0 ? toFixed(base, bits) : (powerOfTen(base.scale) << bits) / BigInt(base.coefficient)
  let result = 1n << bits
  for (const bit of count.toString(2)) {
    result = (result * result) >> bits
    if (bit === '1') result = (result * factor) >> bits
  }
  return fromFixed(result, bits, scale)
}

function realPower(base: Decimal, exponent: Decimal): Decimal {
  if (base.sign === 0) return Decimal.of(0, resultScale(0))
  if (base.compare(Decimal.ONE) === 0) return Decimal.ONE.round(resultScale(0, base, exponent))
  const beyondRange = (): Decimal => {
    if (base.compare(Decimal.ONE) * exponent.sign > 0) throw numericOverflow()
    return Decimal.of(0, MAX_RESULT_SCALE)
  }
  if (magnitudeOf(exponent) + lnMagnitude(base) > 6) return beyondRange()
  const spareBits = BigInt(bitLength(absolute(BigInt(exponent.round(0).coefficient))))
  // PostgreSQL picks the scale from a logarithm of about eight digits, and its rounding shows: 100 ^ 0.5 gets 16.
  const roughScale = Math.max(8 - lnMagnitude(base), 0)
  const roughLn = fromFixed(fixedLn(base, bitsFor(roughScale)), bitsFor(roughScale), roughScale)
  const rough = roughLn.multiply(exponent).round(roughScale).toNumber()
  if (Math.abs(rough) >= MAX_EXPONENT) return beyondRange()
  const magnitude = Math.trunc(rough * Math.LOG10E)
  const scale = resultScale(magnitude, base, exponent)
  const bits = bitsFor(scale + Math.max(magnitude, 0))
  const logarithm = (fixedLn(base, bits + spareBits) * BigInt(exponent.coefficient)) / powerOfTen(exponent.scale)
  return fromFixed(fixedExp(logarithm >> spareBits, bits), bits, scale)
}
