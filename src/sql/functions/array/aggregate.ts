/** `array_agg`, of values and of arrays. */
import { sqlError } from '../../../context/sql-error.ts'
import { checkElementCount, type Dimension, SqlArray, sameDimensions } from '../../types/array/sql-array.ts'
import type { Value } from '../../types/type.ts'
import type { Accumulator, AggregateFunction } from '../routine.ts'

export function collectValues(ofNoRows: Value): Accumulator {
  const elements: Value[] = []
  return {
    add: (value: Value): void => checkElementCount(elements.push(value)),
    result: (): Value => (elements.length === 0 ? ofNoRows : SqlArray.of(elements.slice())),
  }
}

export function collectArrays(ofNoRows: Value): Accumulator {
  const elements: Value[] = []
  let inner: readonly Dimension[] = []
  let length = 0
  return {
    add(array: SqlArray | null): void {
      if (array === null) throw sqlError('null_value_not_allowed', 'cannot accumulate null arrays')
      if (length === 0 && array.elements.length === 0) {
        throw sqlError('array_subscript_error', 'cannot accumulate empty arrays')
      }
      if (length > 0 && !sameDimensions(inner, array.dimensions)) {
        throw sqlError('array_subscript_error', 'cannot accumulate arrays of different dimensionality')
      }
      inner = array.dimensions
      length++
      checkElementCount(elements.length + array.elements.length)
      for (const element of array.elements) elements.push(element)
    },
    result: (): Value =>
      length === 0 ? ofNoRows : SqlArray.shaped(elements.slice(), [{ lower: 1, length }, ...inner]),
  }
}

const ARRAY_AGG = {
  kind: 'aggregate',
  name: 'array_agg',
  returns: 'anyarray',
  strict: false,
  keepsInput: true,
} as const

export const ARRAY_AGGREGATES: readonly AggregateFunction[] = [
  { ...ARRAY_AGG, args: ['anynonarray'], implement: () => () => collectValues(null) },
  { ...ARRAY_AGG, args: ['anyarray'], implement: () => () => collectArrays(null) },
]
