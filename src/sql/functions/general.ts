/** Functions that belong to no one type: series, counts of nulls, buckets. */

import { required } from '../../context/invariant.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { SqlArray } from '../types/array.ts'
import { type Integer, int4Type, int8Type } from '../types/integer.ts'
import { Decimal } from '../types/numeric/decimal.ts'
import { numericType } from '../types/numeric.ts'
import type { Datum, Environment, Row, SqlType, Value } from '../types/type.ts'
import { orderingOf } from './aggregate/general.ts'
import { addIntegers } from './math/integer.ts'
import { generic, setOf, takingNulls } from './polymorphic.ts'
import type { CallTypes, Routine } from './routine.ts'

function checkStep(isZero: boolean): void {
  if (isZero) throw sqlError('invalid_parameter_value', 'step size cannot equal zero')
}

function* integerSeries(_: Environment, start: Integer, stop: Integer, step: Integer = 1): Iterable<Row> {
  checkStep(step === 0)
  for (let value = start; step > 0 ? value <= stop : value >= stop; value = addIntegers(value, step)) yield [value]
}

function* numericSeries(_: Environment, start: Decimal, stop: Decimal, step: Decimal = Decimal.ONE): Iterable<Row> {
  for (const [name, value] of Object.entries({ 'start value': start, 'stop value': stop, 'step size': step })) {
    if (value.isFinite) continue
    throw sqlError('invalid_parameter_value', `${name} cannot be ${value.isNaN ? 'NaN' : 'infinity'}`)
  }
  checkStep(step.sign === 0)
  for (let value = start; value.compare(stop) * step.sign <= 0; value = value.add(step)) yield [value]
}

function series(type: SqlType, rows: Parameters<typeof setOf>[3]): Routine[] {
  return [setOf('generate_series', [type, type], type, rows), setOf('generate_series', [type, type, type], type, rows)]
}

function counting(name: string, nulls: boolean): Routine {
  const count = (...values: Value[]): number => values.filter((value) => (value === null) === nulls).length
  return { ...takingNulls(generic(name, ['any'], int4Type, () => count)), variadic: true }
}

/** The bounds are in ascending order, so the bucket is the number of them that the value has reached. */
function bucketAmong({ args: [type] }: CallTypes): (value: Datum, bounds: SqlArray) => number {
  const ordering = orderingOf(required(type, 'argument type'))
  return (value, { elements, dimensions }) => {
    if (dimensions.length > 1) throw sqlError('array_subscript_error', 'thresholds must be one-dimensional array')
    if (elements.includes(null)) throw sqlError('null_value_not_allowed', 'thresholds array must not contain NULLs')
    const above = elements.findIndex((bound) => bound !== null && ordering.compare(value, bound) < 0)
    return above < 0 ? elements.length : above
  }
}

export const GENERAL_ROUTINES: readonly Routine[] = [
  ...series(int4Type, integerSeries),
  ...series(int8Type, integerSeries),
  ...series(numericType, numericSeries),
  counting('num_nulls', true),
  counting('num_nonnulls', false),
  generic('width_bucket', ['anycompatible', 'anycompatiblearray'], int4Type, bucketAmong),
]
