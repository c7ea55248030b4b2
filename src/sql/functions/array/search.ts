/** The functions and operators that look for elements. */

import { required } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { SqlArray } from '../../types/array/sql-array.ts'
import { arrayOf } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type } from '../../types/integer.ts'
import { orderingOf } from '../../types/members.ts'
import type { Datum, Ordering, Value } from '../../types/type.ts'
import { generic, takingNulls } from '../polymorphic.ts'
import type { CallTypes, DeclaredType, ScalarFunction } from '../routine.ts'

type Matcher = (element: Value) => boolean

/** Below this many elements, comparing them all is quicker than hashing. */
const FEW_ELEMENTS = 8

function elementOrdering({ args }: CallTypes): Ordering<Datum> {
  return orderingOf(required(args[0]?.element, 'element type'))
}

/** Null is a member of nothing. */
function memberOf({ elements }: SqlArray, ordering: Ordering<Datum>): Matcher {
  if (elements.length <= FEW_ELEMENTS) return (value) => value !== null && elements.some(sameAs(value, ordering))
  const keys = new Set(elements.map((element) => (element === null ? null : ordering.hashKey(element))))
  return (value) => value !== null && keys.has(ordering.hashKey(value))
}

/** Null is the same as null. */
function sameAs(value: Value, ordering: Ordering<Datum>): Matcher {
  return (element) => (element === null || value === null ? element === value : ordering.compare(element, value) === 0)
}

function setOperator(
  name: string,
  test: (left: SqlArray, right: SqlArray, ordering: Ordering<Datum>) => boolean,
): ScalarFunction {
  return generic(name, ['anyarray', 'anyarray'], boolType, (types) => {
    const ordering = elementOrdering(types)
    return (left: SqlArray, right: SqlArray): boolean => test(left, right, ordering)
  })
}

/** A function of an array, a value to look for in it, and perhaps one more argument. */
function search(
  name: string,
  more: readonly DeclaredType[],
  returns: DeclaredType,
  call: (array: SqlArray, matches: Matcher, last: Value | undefined) => Value,
): ScalarFunction {
  return takingNulls(
    generic(name, ['anycompatiblearray', 'anycompatible', ...more], returns, (types) => {
      const ordering = elementOrdering(types)
      return (array: SqlArray | null, value: Value, last?: Value): Value =>
        array && call(array, sameAs(value, ordering), last)
    }),
  )
}

function lowerBoundOf({ dimensions }: SqlArray, action: string): number {
  if (dimensions.length > 1) throw unsupported(`${action} multidimensional arrays`)
  return dimensions[0]?.lower ?? 1
}

function positionsOf(array: SqlArray, matches: Matcher): SqlArray {
  const lower = lowerBoundOf(array, 'searching for elements in')
  return SqlArray.of(array.elements.flatMap((element, index) => (matches(element) ? [lower + index] : [])))
}

function positionOf(array: SqlArray, matches: Matcher, start: Value | undefined): Value {
  const lower = lowerBoundOf(array, 'searching for elements in')
  if (start === null && array.elements.length > 0) {
    throw sqlError('null_value_not_allowed', 'initial position must not be null')
  }
  const skipped = typeof start === 'number' ? start - lower : 0
  const found = array.elements.findIndex((element, index) => index >= skipped && matches(element))
  return found < 0 ? null : lower + found
}

function without(array: SqlArray, matches: Matcher): SqlArray {
  const lower = lowerBoundOf(array, 'removing elements from')
  const kept = array.elements.filter((element) => !matches(element))
  return SqlArray.of(kept, lower)
}

function replaced({ elements, dimensions }: SqlArray, matches: Matcher, replacement: Value = null): SqlArray {
  const result = elements.map((element) => (matches(element) ? replacement : element))
  return new SqlArray(result, dimensions)
}

export const SEARCH_ROUTINES: readonly ScalarFunction[] = [
  setOperator('@>', (left, right, ordering) => right.elements.every(memberOf(left, ordering))),
  setOperator('<@', (left, right, ordering) => left.elements.every(memberOf(right, ordering))),
  setOperator('&&', (left, right, ordering) => left.elements.some(memberOf(right, ordering))),
  search('array_position', [], int4Type, positionOf),
  search('array_position', [int4Type], int4Type, positionOf),
  search('array_positions', [], arrayOf(int4Type), positionsOf),
  search('array_remove', [], 'anycompatiblearray', without),
  search('array_replace', ['anycompatible'], 'anycompatiblearray', replaced),
]
