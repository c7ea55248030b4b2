/** Comparisons and membership tests, in three-valued logic. */
import type { Comparison } from '../../bind/algebra.ts'
import { orderingOf } from '../../plan/expressions.ts'
import { SqlArray } from '../../types/array.ts'
import { int4Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import type { Datum, SqlType, Value } from '../../types/type.ts'
import type { RowFunction } from '../operator.ts'

type Test = (left: Datum, right: Datum) => boolean

const NATIVE_TESTS: Record<Comparison, Test> = {
  '=': (left, right) => left === right,
  '<>': (left, right) => left !== right,
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
}

/** Whether `===` is the type's equality, so that a value is its own hash key. */
function hasNativeEquality({ ordering }: SqlType): boolean {
  return ordering === int4Type.ordering || ordering === textType.ordering
}

export function testFor(operator: Comparison, type: SqlType): Test {
  const ordering = orderingOf(type)
  const isEquality = operator === '=' || operator === '<>'
  if (isEquality ? hasNativeEquality(type) : ordering === int4Type.ordering) return NATIVE_TESTS[operator]
  switch (operator) {
    case '=':
      return (left, right) => ordering.compare(left, right) === 0
    case '<>':
      return (left, right) => ordering.compare(left, right) !== 0
    case '<':
      return (left, right) => ordering.compare(left, right) < 0
    case '<=':
      return (left, right) => ordering.compare(left, right) <= 0
    case '>':
      return (left, right) => ordering.compare(left, right) > 0
    case '>=':
      return (left, right) => ordering.compare(left, right) >= 0
  }
}

export function compare(operator: Comparison, type: SqlType, left: RowFunction, right: RowFunction): RowFunction {
  const test = testFor(operator, type)
  return (row, run) => {
    const first = left(row, run)
    const second = right(row, run)
    return first === null || second === null ? null : test(first, second)
  }
}

export function compareWithConstant(operator: Comparison, type: SqlType, position: number, limit: Datum): RowFunction {
  const test = testFor(operator, type)
  return (row) => {
    const value = row[position] ?? null
    return value === null ? null : test(value, limit)
  }
}

export function isDistinct(type: SqlType, left: RowFunction, right: RowFunction): RowFunction {
  const differ = testFor('<>', type)
  return (row, run) => {
    const first = left(row, run)
    const second = right(row, run)
    return first === null || second === null ? first !== second : differ(first, second)
  }
}

/** Looks for `operand` among the values of a row. */
export function inValues(type: SqlType): (operand: Value, values: readonly Value[], start?: number) => Value {
  const equal = testFor('=', type)
  return (operand, values, start = 0) => {
    if (values.length === 0) return false
    if (operand === null) return null
    let result: Value = false
    for (let index = start; index < values.length; index++) {
      const value = values[index] ?? null
      if (value === null) result = null
      else if (equal(operand, value)) return true
    }
    return result
  }
}

/** The same through a hash set, for values that are searched many times. */
export function inSet(type: SqlType, values: readonly Value[]): (operand: Value) => Value {
  const ordering = orderingOf(type)
  const keys = new Set(values.map((value) => (value === null ? null : ordering.hashKey(value))))
  const otherwise = keys.has(null) ? null : false
  return (operand) => (operand === null ? null : keys.has(ordering.hashKey(operand)) || otherwise)
}

const HASHED_ARRAY_LENGTH = 8
const HASHED_PER_SEARCH = 16_384

/** Hashing a long array at once would hold the event loop, so each search hashes some more, and reads through the rest. */
function inGrowingSet(type: SqlType, values: readonly Value[]): (operand: Value) => Value {
  const ordering = orderingOf(type)
  const search = inValues(type)
  const keys = new Set<unknown>()
  let hashed = 0
  return (operand) => {
    if (operand === null) return null
    for (const end = Math.min(hashed + HASHED_PER_SEARCH, values.length); hashed < end; hashed++) {
      const value = values[hashed] ?? null
      keys.add(value === null ? null : ordering.hashKey(value))
    }
    if (keys.has(ordering.hashKey(operand))) return true
    const inRest = hashed < values.length && search(operand, values, hashed)
    return inRest === false && keys.has(null) ? null : inRest
  }
}

/** `operand = ANY (array)`, where the array is the same for every row. Its set lives as long as it does. */
export function inArray(type: SqlType, operand: RowFunction, array: RowFunction): RowFunction {
  const search = inValues(type)
  const sets = new WeakMap<SqlArray, (operand: Value) => Value>()
  return (row, run) => {
    const value = operand(row, run)
    const values = array(row, run)
    if (!(values instanceof SqlArray)) return null
    if (values.elements.length < HASHED_ARRAY_LENGTH) return search(value, values.elements)
    let contains = sets.get(values)
    if (contains === undefined) {
      contains = inGrowingSet(type, values.elements)
      sets.set(values, contains)
    }
    return contains(value)
  }
}
