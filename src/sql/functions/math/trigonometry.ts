/** Circular and hyperbolic functions. Those in degrees are exact at the angles where the result is 0, ½ or 1. */
import { sqlError } from '../../../context/sql-error.ts'
import { float8Type } from '../../types/float.ts'
import { pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { checkedFloat, checkedProduct, unaryFloat } from './float.ts'

type Unary = (value: number) => number

const RADIANS_PER_DEGREE = Math.PI / 180

/** NaN from anything but NaN means that the argument was outside the function's domain. */
function inDomain(compute: Unary): Unary {
  return (value) => {
    const result = compute(value)
    if (!Number.isNaN(result) || Number.isNaN(value)) return result
    throw sqlError('numeric_value_out_of_range', 'input is out of range')
  }
}

/** From 0 to 90 degrees, scaled from the nearer exact point. */
function quadrantSine(degrees: number): number {
  if (degrees <= 30) return Math.sin(degrees * RADIANS_PER_DEGREE) / Math.sin(30 * RADIANS_PER_DEGREE) / 2
  return quadrantCosine(90 - degrees)
}

function quadrantCosine(degrees: number): number {
  if (degrees > 60) return quadrantSine(90 - degrees)
  return 1 - (1 - Math.cos(degrees * RADIANS_PER_DEGREE)) / (1 - Math.cos(60 * RADIANS_PER_DEGREE)) / 2
}

function sineOfDegrees(degrees: number): number {
  const angle = degrees % 360
  if (angle < 0) return -sineOfDegrees(-angle)
  if (angle > 180) return -sineOfDegrees(360 - angle)
  return quadrantSine(angle > 90 ? 180 - angle : angle)
}

function cosineOfDegrees(degrees: number): number {
  const angle = Math.abs(degrees % 360)
  if (angle > 180) return cosineOfDegrees(360 - angle)
  return angle > 90 ? -quadrantCosine(180 - angle) : quadrantCosine(angle)
}

function arcsineInDegrees(value: number): number {
  if (value < 0) return -arcsineInDegrees(-value)
  return value <= 0.5 ? (Math.asin(value) / Math.asin(0.5)) * 30 : 90 - (Math.acos(value) / Math.acos(0.5)) * 60
}

function arccosineInDegrees(value: number): number {
  return value > 0.5 ? (Math.acos(value) / Math.acos(0.5)) * 60 : 90 - arcsineInDegrees(value)
}

const toDegrees: Unary = (radians) => (radians / Math.atan(1)) * 45

const PARTIAL_FUNCTIONS: Readonly<Record<string, Unary>> = {
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  cot: (value) => 1 / Math.tan(value),
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sind: sineOfDegrees,
  cosd: cosineOfDegrees,
  tand: (value) => sineOfDegrees(value) / cosineOfDegrees(value) + 0,
  cotd: (value) => cosineOfDegrees(value) / sineOfDegrees(value) + 0,
  asind: arcsineInDegrees,
  acosd: arccosineInDegrees,
  atand: (value) => toDegrees(Math.atan(value)),
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  degrees: (value) => checkedFloat(value / RADIANS_PER_DEGREE, !Number.isFinite(value), true),
  radians: (value) => checkedProduct(value * RADIANS_PER_DEGREE, value, 1),
}

export const TRIGONOMETRY_ROUTINES: readonly Routine[] = [
  ...Object.entries(PARTIAL_FUNCTIONS).flatMap(([name, compute]) => unaryFloat(name, inDomain(compute))),
  pure('atan2', [float8Type, float8Type], float8Type, Math.atan2),
  pure('atan2d', [float8Type, float8Type], float8Type, (y, x) => toDegrees(Math.atan2(y, x))),
  pure('pi', [], float8Type, () => Math.PI),
]
