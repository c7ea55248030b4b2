/** The domains of logarithms, roots and powers, which floats and numeric share. Each check takes signs. */
import { sqlError } from '../../../context/sql-error.ts'

export function checkLogarithm(sign: number): void {
  if (!(sign <= 0)) return
  const what = sign === 0 ? 'zero' : 'a negative number'
  throw sqlError('invalid_argument_for_logarithm', `cannot take logarithm of ${what}`)
}

export function checkSquareRoot(sign: number): void {
  if (sign < 0) throw sqlError('invalid_argument_for_power_function', 'cannot take square root of a negative number')
}

export function checkPower(baseSign: number, exponentSign: number, exponentIsInteger: boolean): void {
  if (baseSign === 0 && exponentSign < 0) {
    throw sqlError('invalid_argument_for_power_function', 'zero raised to a negative power is undefined')
  }
  if (baseSign < 0 && !exponentIsInteger) {
    const message = 'a negative number raised to a non-integer power yields a complex result'
    throw sqlError('invalid_argument_for_power_function', message)
  }
}

/** Takes stand-ins that are NaN, infinite or equal exactly when the real arguments are. */
export function checkBuckets(operand: number, low: number, high: number, count: number): void {
  const fail = (message: string): never => {
    throw sqlError('invalid_argument_for_width_bucket_function', message)
  }
  if (count <= 0) fail('count must be greater than zero')
  if ([operand, low, high].some(Number.isNaN)) fail('operand, lower bound, and upper bound cannot be NaN')
  if (!Number.isFinite(low) || !Number.isFinite(high)) fail('lower and upper bounds must be finite')
  if (low === high) fail('lower bound cannot equal upper bound')
}
