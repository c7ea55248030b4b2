/**
 * Exact decimal numbers. The coefficient is a number while it is safe, so that everyday amounts
 * are added and compared without a bigint; NaN and the infinities are those of the coefficient.
 */
import { MAX_NUMERIC_INTEGER_DIGITS, MAX_NUMERIC_SCALE } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { compareFloats, parseNonFinite } from '../float.ts'
import { invalidSyntax, plainDigits, trimSpace } from '../input.ts'
import { type Integer, narrowInteger } from '../integer.ts'

export type Rounding = 'nearest' | 'truncate' | 'floor' | 'ceiling'

/** Every power of ten that a double holds exactly. */
const EXACT_POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`))
const COMMON_POWERS = Array.from({ length: 64 }, (_, exponent) => 10n ** BigInt(exponent))
/** A coefficient below this is within the limits at any scale. */
const SURELY_IN_RANGE = 1n << 4096n
const SYNTAX = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i

export function powerOfTen(exponent: number): bigint {
  return COMMON_POWERS[exponent] ?? 10n ** BigInt(exponent)
}

/** NaN when a double cannot hold it, so that the arithmetic that uses it fails its check for safety. */
export function exactPowerOfTen(exponent: number): number {
  return EXACT_POWERS[exponent] ?? Number.NaN
}

export function numericOverflow(): SqlError {
  return sqlError('numeric_value_out_of_range', 'value overflows numeric format')
}

export function absolute(value: bigint): bigint {
  return value < 0n ? -value : value
}

/** `nearest` takes a tie away from zero. */
export function divideRounding(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor
  const remainder = dividend - quotient * divisor
  if (remainder === 0n) return quotient
  const negative = dividend < 0n !== divisor < 0n
  if (!roundsAway(rounding, negative, absolute(remainder) * 2n >= absolute(divisor))) return quotient
  return negative ? quotient - 1n : quotient + 1n
}

function roundsAway(rounding: Rounding, negative: boolean, halfOrMore: boolean): boolean {
  return rounding === 'nearest' ? halfOrMore : rounding === (negative ? 'floor' : 'ceiling')
}

export class Decimal {
  static readonly ZERO: Decimal = new Decimal(0, 0)
  static readonly ONE: Decimal = new Decimal(1, 0)
  static readonly NAN: Decimal = new Decimal(Number.NaN, 0)

  /** The value times ten to the `scale`. */
  declare readonly coefficient: Integer
  /** How many digits follow the point; never negative. */
  declare readonly scale: number

  /** For parts that are known to be in their proper form; `of` takes any. */
  constructor(coefficient: Integer, scale: number) {
    this.coefficient = coefficient
    this.scale = scale
  }

  /** The value `coefficient / 10 ** scale`. A negative scale appends zeros. */
  static of(coefficient: Integer, scale = 0): Decimal {
    if (scale < 0) return Decimal.of(BigInt(coefficient) * powerOfTen(-scale))
    if (typeof coefficient === 'number') return new Decimal(coefficient + 0, scale)
    const decimal = new Decimal(narrowInteger(coefficient), scale)
    if (absolute(coefficient) < SURELY_IN_RANGE) return decimal
    const digitsAtMost = coefficient.toString(16).length * Math.log10(16) + 1
    const limit = MAX_NUMERIC_INTEGER_DIGITS + scale
    if (digitsAtMost > limit && absolute(coefficient) >= powerOfTen(limit)) throw numericOverflow()
    return decimal
  }

  static parse(text: string): Decimal {
    return parseShort(text) ?? parseAny(text)
  }

  get isFinite(): boolean {
    return typeof this.coefficient === 'bigint' || Number.isFinite(this.coefficient)
  }

  get isNaN(): boolean {
    return Number.isNaN(this.coefficient)
  }

  /** -1, 0, 1 or NaN. */
  get sign(): number {
    const { coefficient } = this
    return typeof coefficient === 'number' ? Math.sign(coefficient) : coefficient < 0n ? -1 : 1
  }

  get isInteger(): boolean {
    return this.compare(this.round(0, 'truncate')) === 0
  }

  /** The digits of the coefficient, without its sign. */
  get digits(): string {
    return String(this.coefficient < 0 ? -this.coefficient : this.coefficient)
  }

  /** The coefficient at a scale that is no smaller. */
  scaledTo(scale: number): bigint {
    const coefficient = BigInt(this.coefficient)
    return scale === this.scale ? coefficient : coefficient * powerOfTen(scale - this.scale)
  }

  negate(): Decimal {
    return this.coefficient === 0 ? this : new Decimal(-this.coefficient, this.scale)
  }

  abs(): Decimal {
    return this.coefficient < 0 ? this.negate() : this
  }

  add(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale)
    const left = this.#safeAt(scale)
    const right = other.#safeAt(scale)
    if (Math.abs(left + right) <= Number.MAX_SAFE_INTEGER) return new Decimal(left + right, scale)
    if (!this.isFinite || !other.isFinite) return new Decimal(this.#limit() + other.#limit(), 0)
    return Decimal.of(this.scaledTo(scale) + other.scaledTo(scale), scale)
  }

  subtract(other: Decimal): Decimal {
    return this.add(other.negate())
  }

  multiply(other: Decimal): Decimal {
    const scale = this.scale + other.scale
    const left = this.coefficient
    const right = other.coefficient
    if (typeof left === 'number' && typeof right === 'number' && scale <= MAX_NUMERIC_SCALE) {
      if (Math.abs(left * right) <= Number.MAX_SAFE_INTEGER) return new Decimal(left * right + 0, scale)
    }
    if (!this.isFinite || !other.isFinite) return new Decimal(this.#limit() * other.#limit(), 0)
    const product = Decimal.of(BigInt(left) * BigInt(right), scale)
    return scale > MAX_NUMERIC_SCALE ? product.round(MAX_NUMERIC_SCALE) : product
  }

  /** NaN equals itself and is greater than everything else. */
  compare(other: Decimal): number {
    const scale = Math.max(this.scale, other.scale)
    const difference = this.#safeAt(scale) - other.#safeAt(scale)
    if (!Number.isNaN(difference)) return difference
    if (!this.isFinite || !other.isFinite) return compareFloats(this.#limit(), other.#limit())
    const left = this.scaledTo(scale)
    const right = other.scaledTo(scale)
    return left < right ? -1 : left > right ? 1 : 0
  }

  /** To exactly `scale` digits after the point; a negative scale rounds before it. */
  round(scale: number, rounding: Rounding = 'nearest'): Decimal {
    if (scale === this.scale || !this.isFinite) return this
    const { coefficient } = this
    if (scale > this.scale) {
      const safe = this.#safeAt(scale)
      return Decimal.of(Number.isNaN(safe) ? this.scaledTo(scale) : safe, scale)
    }
    const unit = exactPowerOfTen(this.scale - scale)
    if (typeof coefficient === 'bigint' || Number.isNaN(unit)) {
      return Decimal.of(divideRounding(BigInt(coefficient), powerOfTen(this.scale - scale), rounding), scale)
    }
    const remainder = coefficient % unit
    const away = remainder !== 0 && roundsAway(rounding, coefficient < 0, Math.abs(remainder) * 2 >= unit)
    return Decimal.of((coefficient - remainder) / unit + (away ? Math.sign(coefficient) : 0), scale)
  }

  /** Without the zeros that end its fraction. */
  trim(): Decimal {
    let { coefficient, scale } = this
    if (typeof coefficient === 'bigint') {
      const { digits } = this
      return this.round(Math.max(0, scale - digits.length + significantLength(digits)))
    }
    for (; scale > 0 && coefficient % 10 === 0; scale--) coefficient /= 10
    return scale === this.scale ? this : new Decimal(coefficient, scale)
  }

  /** The nearest double, which may be zero or infinite. */
  toNumber(): number {
    const quotient = this.#safeAt(this.scale) / exactPowerOfTen(this.scale)
    return Number.isNaN(quotient) ? Number(this.toString()) : quotient
  }

  toString(): string {
    const { coefficient, scale } = this
    if (scale === 0) return String(coefficient)
    const digits = this.digits.padStart(scale + 1, '0')
    return `${coefficient < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`
  }

  /** The coefficient at a scale that is no smaller, or NaN if that is not a safe integer. */
  #safeAt(scale: number): number {
    const { coefficient } = this
    if (typeof coefficient !== 'number') return Number.NaN
    const scaled = scale === this.scale ? coefficient : coefficient * exactPowerOfTen(scale - this.scale)
    return Math.abs(scaled) <= Number.MAX_SAFE_INTEGER ? scaled : Number.NaN
  }

  /** Beside NaN or an infinity, only the sign of a finite value matters. */
  #limit(): number {
    return this.isFinite ? this.sign : Number(this.coefficient)
  }
}

/** How many digits are left without the trailing zeros. */
export function significantLength(digits: string): number {
  let length = digits.length
  while (length > 0 && digits.charCodeAt(length - 1) === 0x30) length--
  return length
}

/** The common case: up to 15 digits, with perhaps a minus sign and a point. */
function parseShort(text: string): Decimal | undefined {
  const start = text.charCodeAt(0) === 0x2d ? 1 : 0
  if (text.length === start || text.length - start > 15) return undefined
  let coefficient = 0
  let point = -1
  for (let index = start; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 0x30
    if (digit >= 0 && digit <= 9) coefficient = coefficient * 10 + digit
    else if (text[index] === '.' && point < 0 && index > start) point = index
    else return undefined
  }
  return new Decimal(start === 1 ? 0 - coefficient : coefficient, point < 0 ? 0 : text.length - point - 1)
}

function parseAny(text: string): Decimal {
  const word = plainDigits(trimSpace(text))
  const [, sign, whole = '', fraction = '', exponent = '0'] = SYNTAX.exec(word) ?? []
  if (whole === '' && fraction === '') {
    const special = parseNonFinite(word)
    if (special === undefined) throw invalidSyntax('numeric', text)
    return new Decimal(special, 0)
  }
  const scale = fraction.length - Number(exponent)
  if (scale > MAX_NUMERIC_SCALE || Math.abs(Number(exponent)) >= 2 ** 30 - 1) throw numericOverflow()
  const digits = (whole + fraction).replace(/^0+/, '')
  if (digits === '') return new Decimal(0, Math.max(scale, 0))
  if (digits.length - scale > MAX_NUMERIC_INTEGER_DIGITS) throw numericOverflow()
  return Decimal.of(BigInt(sign + digits), scale)
}
