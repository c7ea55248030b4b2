/** The functions behind `ARRAY[…]`, `ARRAY(query)`, subscripts, slices and assignment to either. */
import { required } from '../../../context/invariant.ts'
import { MAX_ARRAY_DIMENSIONS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { checkedSize, SqlArray, sameDimensions, tooManyDimensions } from '../../types/array/sql-array.ts'
import { arrayOf } from '../../types/array.ts'
import { int4Type } from '../../types/integer.ts'
import type { SqlType, Value } from '../../types/type.ts'
import { generic, takingNulls } from '../polymorphic.ts'
import type { AggregateFunction, ScalarFunction } from '../routine.ts'
import { collectArrays, collectValues } from './aggregate.ts'
import { elementAt, type Range, sliceOf, withElement, withSlice } from './slices.ts'

/** Which bounds of one dimension are written. A slice takes only those as arguments, in order. */
export interface SliceBounds {
  readonly lower: boolean
  readonly upper: boolean
}

function elementTypeOf(arrayType: SqlType): SqlType {
  return required(arrayType.element, 'element type')
}

function subscriptTypes(count: number): SqlType[] {
  if (count > MAX_ARRAY_DIMENSIONS) throw tooManyDimensions(count)
  return new Array<SqlType>(count).fill(int4Type)
}

function boundTypes(bounds: readonly SliceBounds[]): SqlType[] {
  if (bounds.length > MAX_ARRAY_DIMENSIONS) throw tooManyDimensions(bounds.length)
  return bounds.flatMap(({ lower, upper }) => subscriptTypes(Number(lower) + Number(upper)))
}

function sliceName(bounds: readonly SliceBounds[]): string {
  return bounds.map(({ lower, upper }) => `[${lower ? 'l' : ''}:${upper ? 'u' : ''}]`).join('')
}

function rangesOf(bounds: readonly SliceBounds[], written: readonly number[]): Range[] {
  let next = 0
  return bounds.map(({ lower, upper }) => ({
    lower: lower ? written[next++] : undefined,
    upper: upper ? written[next++] : undefined,
  }))
}

function assignedSubscript(subscript: Value): number {
  if (typeof subscript === 'number') return subscript
  throw sqlError('null_value_not_allowed', 'array subscript in assignment must not be null')
}

function stacked(...operands: (SqlArray | null)[]): SqlArray {
  const arrays = operands.map((operand) => operand ?? SqlArray.EMPTY)
  const inner = arrays[0]?.dimensions ?? []
  if (!arrays.every(({ dimensions }) => sameDimensions(dimensions, inner))) {
    const message = 'multidimensional arrays must have array expressions with matching dimensions'
    throw sqlError('array_subscript_error', message)
  }
  const dimensions = [{ lower: 1, length: arrays.length }, ...inner]
  checkedSize(dimensions)
  return new SqlArray(
    arrays.flatMap(({ elements }) => elements),
    dimensions,
  )
}

/** When `nested`, the operands are arrays of the same type, and become the rows of a new dimension. */
export function arrayConstructor(arrayType: SqlType, count: number, nested: boolean): ScalarFunction {
  const args = new Array<SqlType>(count).fill(nested ? arrayType : elementTypeOf(arrayType))
  const listed = (...elements: Value[]): SqlArray => SqlArray.of(elements)
  return takingNulls(generic('array', args, arrayType, () => (nested ? stacked : listed)))
}

export function arrayCollector(inputType: SqlType): AggregateFunction {
  const nested = inputType.element !== undefined
  const collect = nested ? collectArrays : collectValues
  const returns = nested ? inputType : arrayOf(inputType)
  const signature = { name: 'array', args: [inputType], returns, strict: false }
  return { kind: 'aggregate', ...signature, implement: () => () => collect(SqlArray.EMPTY) }
}

export function arraySubscript(arrayType: SqlType, count: number): ScalarFunction {
  const read = (array: SqlArray, ...subscripts: number[]): Value => elementAt(array, subscripts)
  return generic('[]', [arrayType, ...subscriptTypes(count)], elementTypeOf(arrayType), () => read)
}

export function arraySlice(arrayType: SqlType, bounds: readonly SliceBounds[]): ScalarFunction {
  const read = (array: SqlArray, ...written: number[]): SqlArray => sliceOf(array, rangesOf(bounds, written))
  return generic(sliceName(bounds), [arrayType, ...boundTypes(bounds)], arrayType, () => read)
}

/** Takes the array, the subscripts and the new element. */
export function arrayAssignment(arrayType: SqlType, count: number): ScalarFunction {
  const assign = (array: SqlArray | null, ...rest: Value[]): SqlArray =>
    withElement(array ?? SqlArray.EMPTY, rest.slice(0, count).map(assignedSubscript), rest[count] ?? null)
  const args = [arrayType, ...subscriptTypes(count), elementTypeOf(arrayType)]
  return takingNulls(generic('[]=', args, arrayType, () => assign))
}

/** Takes the array, the bounds and the new elements; assigning null changes no element. */
export function arraySliceAssignment(arrayType: SqlType, bounds: readonly SliceBounds[]): ScalarFunction {
  const assign = (array: SqlArray | null, ...rest: Value[]): Value => {
    const ranges = rangesOf(bounds, rest.slice(0, -1).map(assignedSubscript))
    const source = rest.at(-1)
    const target = array ?? SqlArray.EMPTY
    return source instanceof SqlArray ? withSlice(target, ranges, source) : target
  }
  const args = [arrayType, ...boundTypes(bounds), arrayType]
  return takingNulls(generic(`${sliceName(bounds)}=`, args, arrayType, () => assign))
}
