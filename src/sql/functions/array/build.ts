/** The functions and operators that make arrays out of others. */

import { sqlError } from '../../../context/sql-error.ts'
import { checkedSize, SqlArray, sameDimensions } from '../../types/array/sql-array.ts'
import { arrayOf } from '../../types/array.ts'
import { int4Type } from '../../types/integer.ts'
import { SLOT_BYTES } from '../../types/size.ts'
import type { Value } from '../../types/type.ts'
import { sized } from '../define.ts'
import { generic, takingNulls } from '../polymorphic.ts'
import type { ScalarFunction } from '../routine.ts'
import { sliceOf } from './slices.ts'

function extended(array: SqlArray | null, before: readonly Value[], after: readonly Value[]): SqlArray {
  const { elements, dimensions } = array ?? SqlArray.EMPTY
  if (dimensions.length > 1) throw sqlError('data_exception', 'argument must be empty or one-dimensional array')
  return SqlArray.of([...before, ...elements, ...after], dimensions[0]?.lower)
}

function append(array: SqlArray | null, value: Value): SqlArray {
  return extended(array, [], [value])
}

function prepend(value: Value, array: SqlArray | null): SqlArray {
  return extended(array, [value], [])
}

/** An array with one dimension fewer joins the other as a single row. */
function concatenate(left: SqlArray | null, right: SqlArray | null): Value {
  if (left === null || right === null) return left ?? right
  const leftIsOuter = left.dimensions.length >= right.dimensions.length
  const [outer, ...inner] = (leftIsOuter ? left : right).dimensions
  const other = (leftIsOuter ? right : left).dimensions
  if (outer === undefined || other[0] === undefined) return leftIsOuter ? left : right
  const isRow = other.length <= inner.length
  if (!sameDimensions(inner, isRow ? other : other.slice(1))) {
    throw sqlError('array_subscript_error', 'cannot concatenate incompatible arrays')
  }
  const length = outer.length + (isRow ? 1 : other[0].length)
  return SqlArray.shaped(left.elements.concat(right.elements), [{ lower: outer.lower, length }, ...inner])
}

function boundsIn(array: SqlArray | null): number[] {
  if (array === null) throw sqlError('null_value_not_allowed', 'dimension array or low bound array cannot be null')
  if (array.dimensions.length > 1) throw sqlError('array_subscript_error', 'wrong number of array subscripts')
  if (array.elements.includes(null)) throw sqlError('null_value_not_allowed', 'dimension values cannot be null')
  return array.elements.map(Number)
}

function fill(value: Value, lengthArray: SqlArray | null, lowerArray?: SqlArray | null): SqlArray {
  const lengths = boundsIn(lengthArray)
  const lowers = lowerArray === undefined ? lengths.map(() => 1) : boundsIn(lowerArray)
  if (lowers.length !== lengths.length) throw sqlError('array_subscript_error', 'wrong number of array subscripts')
  const dimensions = lengths.map((length, depth) => ({ lower: lowers[depth] ?? 1, length }))
  return new SqlArray(new Array<Value>(checkedSize(dimensions)).fill(value), dimensions)
}

function filledBytes(_: Value, lengths: SqlArray | null): number {
  return SLOT_BYTES * checkedSize(boundsIn(lengths).map((length) => ({ lower: 1, length })))
}

function trim(array: SqlArray, count: number): SqlArray {
  const { lower, length } = array.dimensions[0] ?? { lower: 1, length: 0 }
  if (count < 0 || count > length) {
    throw sqlError('array_subscript_error', `number of elements to trim must be between 0 and ${length}`)
  }
  return sliceOf(array, [{ lower, upper: lower + length - 1 - count }])
}

const ARRAY = 'anycompatiblearray'

export const BUILD_ROUTINES: readonly ScalarFunction[] = [
  ...[
    ...['||', 'array_append'].map((name) => generic(name, [ARRAY, 'anycompatible'], ARRAY, () => append)),
    ...['||', 'array_prepend'].map((name) => generic(name, ['anycompatible', ARRAY], ARRAY, () => prepend)),
    ...['||', 'array_cat'].map((name) => generic(name, [ARRAY, ARRAY], ARRAY, () => concatenate)),
    sized(
      generic('array_fill', ['anyelement', arrayOf(int4Type)], 'anyarray', () => fill),
      filledBytes,
    ),
    sized(
      generic('array_fill', ['anyelement', arrayOf(int4Type), arrayOf(int4Type)], 'anyarray', () => fill),
      filledBytes,
    ),
  ].map(takingNulls),
  generic('trim_array', ['anyarray', int4Type], 'anyarray', () => trim),
]
