/** Reads and replaces the elements of an array by subscript. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { checkedSize, type Dimension, SqlArray, upperOf } from '../../types/array/sql-array.ts'
import type { Value } from '../../types/type.ts'

/** A bound that is left out is the array's own. */
export interface Range {
  readonly lower: number | undefined
  readonly upper: number | undefined
}

function subscriptError(message: string): SqlError {
  return sqlError('array_subscript_error', message)
}

function between(lower: number, upper: number): Dimension {
  return { lower, length: upper - lower + 1 }
}

/** Where the elements of `box`, which lies within `dimensions`, are in row-major order. */
function offsetsOf(box: readonly Dimension[], dimensions: readonly Dimension[]): number[] {
  let offsets = [0]
  for (const [depth, whole] of dimensions.entries()) {
    const { lower, length } = box[depth] ?? whole
    const inner: number[] = []
    for (const offset of offsets) {
      for (let step = 0; step < length; step++) inner.push(offset * whole.length + lower - whole.lower + step)
    }
    offsets = inner
  }
  return offsets
}

export function elementAt({ elements, dimensions }: SqlArray, subscripts: readonly number[]): Value {
  if (subscripts.length !== dimensions.length) return null
  let offset = 0
  let depth = 0
  for (const { lower, length } of dimensions) {
    const index = (subscripts[depth++] ?? lower) - lower
    if (index < 0 || index >= length) return null
    offset = offset * length + index
  }
  return elements[offset] ?? null
}

export function sliceOf({ elements, dimensions }: SqlArray, ranges: readonly Range[]): SqlArray {
  const box = dimensions.map((whole, depth) =>
    between(
      Math.max(whole.lower, ranges[depth]?.lower ?? -Infinity),
      Math.min(upperOf(whole), ranges[depth]?.upper ?? Infinity),
    ),
  )
  if (ranges.length > dimensions.length || box.some(({ length }) => length <= 0)) return SqlArray.EMPTY
  return new SqlArray(
    offsetsOf(box, dimensions).map((offset) => elements[offset] ?? null),
    box.map(({ length }) => ({ lower: 1, length })),
  )
}

/** Only an array of one dimension grows; the gap is filled with nulls. */
function grownToHold(dimensions: readonly Dimension[], box: readonly Dimension[]): readonly Dimension[] {
  if (dimensions.length === 0) return box
  return dimensions.map((whole, depth) => {
    const part = box[depth] ?? whole
    const grown = between(Math.min(whole.lower, part.lower), Math.max(upperOf(whole), upperOf(part)))
    if (grown.length > whole.length && dimensions.length > 1) throw subscriptError('array subscript out of range')
    return grown
  })
}

function withBox(array: SqlArray, box: readonly Dimension[], values: readonly Value[]): SqlArray {
  const dimensions = grownToHold(array.dimensions, box)
  const elements = new Array<Value>(checkedSize(dimensions)).fill(null)
  if (values.length < checkedSize(box)) throw subscriptError('source array too small')
  const shift = (array.dimensions[0]?.lower ?? 0) - (dimensions[0]?.lower ?? 0)
  for (const [index, element] of array.elements.entries()) elements[index + shift] = element
  for (const [index, offset] of offsetsOf(box, dimensions).entries()) elements[offset] = values[index] ?? null
  return new SqlArray(elements, dimensions)
}

export function withElement(array: SqlArray, subscripts: readonly number[], value: Value): SqlArray {
  const { length } = array.dimensions
  if (length > 0 && length !== subscripts.length) throw subscriptError('wrong number of array subscripts')
  const box = subscripts.map((lower) => ({ lower, length: 1 }))
  return withBox(array, box, [value])
}

export function withSlice(array: SqlArray, ranges: readonly Range[], source: SqlArray): SqlArray {
  const { dimensions } = array
  if (dimensions.length > 0 && ranges.length > dimensions.length)
    throw subscriptError('wrong number of array subscripts')
  const box = ranges.map((range, depth) => {
    const whole = dimensions[depth]
    const lower = range.lower ?? whole?.lower
    const upper = range.upper ?? (whole && upperOf(whole))
    if (lower === undefined || upper === undefined)
      throw subscriptError('array slice subscript must provide both boundaries')
    if (upper < lower) throw subscriptError('upper bound cannot be less than lower bound')
    return between(lower, upper)
  })
  return withBox(array, [...box, ...dimensions.slice(box.length)], source.elements)
}
