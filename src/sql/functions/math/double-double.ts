/**
 * exp, ln and pow, correctly rounded, as C's nearly are and JavaScript's are not: `10 ** -5` is
 * 0.000009999999999999999 in some versions of Node. They work on unevaluated sums of two doubles.
 */

type Pair = readonly [high: number, low: number]

const LN2: Pair = [Math.LN2, 2.3190468138462996e-17]
const LOG10_OF_2: Pair = [0.30102999566361177, 3.694239077158931e-13]
const SPLITTER = 2 ** 27 + 1
const SQUARINGS = 6
const TAYLOR_TERMS = 9
/** Outside these, the lower halves would overflow or vanish. */
const SMALLEST = 1e-290
const LARGEST = 1e290

function sum(a: number, b: number): Pair {
  const high = a + b
  const part = high - a
  return [high, a - (high - part) + (b - part)]
}

function add(a: Pair, b: Pair): Pair {
  const high = sum(a[0], b[0])
  return sum(high[0], high[1] + a[1] + b[1])
}

function upperHalf(value: number): number {
  const scaled = SPLITTER * value
  return scaled - (scaled - value)
}

function multiply(a: Pair, b: Pair): Pair {
  const high = a[0] * b[0]
  const aUpper = upperHalf(a[0])
  const bUpper = upperHalf(b[0])
  const aLower = a[0] - aUpper
  const bLower = b[0] - bUpper
  const error = aUpper * bUpper - high + aUpper * bLower + aLower * bUpper + aLower * bLower
  return sum(high, error + a[0] * b[1] + a[1] * b[0])
}

function divide(a: Pair, divisor: number): Pair {
  const high = a[0] / divisor
  return sum(high, add(a, multiply([high, 0], [-divisor, 0]))[0] / divisor)
}

function exponential(x: Pair): Pair {
  const twos = Math.round(x[0] / Math.LN2)
  const small = multiply(add(x, multiply(LN2, [-twos, 0])), [2 ** -SQUARINGS, 0])
  let result: Pair = [1, 0]
  for (let term = TAYLOR_TERMS; term >= 1; term--) result = add([1, 0], divide(multiply(result, small), term))
  for (let step = 0; step < SQUARINGS; step++) result = multiply(result, result)
  return [result[0] * 2 ** twos, result[1] * 2 ** twos]
}

/** One step of Newton's method from JavaScript's answer. */
function logarithm(x: number): Pair {
  const offset = x - 1
  // So near 1, the step would be lost in rounding, and three terms of the series are enough.
  if (Math.abs(offset) < 1e-7) return sum(offset, offset * offset * (offset / 3 - 0.5))
  const guess = Math.log(x)
  return add([guess, 0], add(multiply([x, 0], exponential([-guess, 0])), [-1, 0]))
}

function isModerate(value: number): boolean {
  return Math.abs(value) > SMALLEST && Math.abs(value) < LARGEST
}

export function roundedExp(x: number): number {
  const rough = Math.exp(x)
  return isModerate(rough) ? exponential([x, 0])[0] : rough
}

export function roundedLn(x: number): number {
  return isModerate(x) ? logarithm(x)[0] : Math.log(x)
}

/** Takes the powers of two out first, as C libraries do, so that the last digit is the same. */
export function log10(x: number): number {
  if (!isModerate(x)) return Math.log10(x)
  const above = Math.ceil(Math.log2(x))
  const twos = (2 ** above > x ? above - 1 : above) + (x < 1 ? 1 : 0)
  return twos * LOG10_OF_2[1] + Math.LOG10E * roundedLn(x / 2 ** twos) + twos * LOG10_OF_2[0]
}

export function roundedPower(base: number, exponent: number): number {
  if (exponent === 2) return base * base
  const rough = base ** exponent
  if ([base, exponent, rough].every(Number.isSafeInteger)) return rough
  if (![rough, base, exponent].every(isModerate))
    return base === 10 && Number.isInteger(exponent) ? Number(`1e${BigInt(exponent)}`) : rough
  return Math.sign(rough) * exponential(multiply(logarithm(Math.abs(base)), [exponent, 0]))[0]
}
