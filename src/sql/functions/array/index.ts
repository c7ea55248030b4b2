/** Every array function and operator. Those that only read an array's shape or list its elements are here. */
import { required } from '../../../context/invariant.ts'
import { type Dimension, describeDimensions, type SqlArray, upperOf } from '../../types/array/sql-array.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import type { Environment, Row, Value } from '../../types/type.ts'
import { generic, genericStable, setOf, takingNulls } from '../polymorphic.ts'
import type { CallTypes, Routine } from '../routine.ts'
import { ARRAY_AGGREGATES } from './aggregate.ts'
import { BUILD_ROUTINES } from './build.ts'
import { SEARCH_ROUTINES } from './search.ts'

function ofDimension(name: string, read: (dimension: Dimension) => number): Routine {
  return generic(name, ['anyarray', int4Type], int4Type, () => ({ dimensions }: SqlArray, number: number): Value => {
    const dimension = dimensions[number - 1]
    return dimension === undefined ? null : read(dimension)
  })
}

function joiner({
  args,
}: CallTypes): (
  environment: Environment,
  array: SqlArray | null,
  separator: string | null,
  forNull?: string | null,
) => Value {
  const type = required(args[0]?.element, 'element type')
  return (environment, array, separator, forNull) => {
    if (array === null || separator === null) return null
    const texts = array.elements.flatMap((element) =>
      element === null ? (forNull ?? []) : type.format(element, environment),
    )
    return texts.join(separator)
  }
}

function* unnest(_: Environment, { elements }: SqlArray): Iterable<Row> {
  for (const element of elements) yield [element]
}

function* subscripts(_: Environment, { dimensions }: SqlArray, number: number, reverse?: boolean): Iterable<Row> {
  const { lower, length } = dimensions[number - 1] ?? { lower: 1, length: 0 }
  for (let step = 0; step < length; step++) yield [lower + (reverse ? length - 1 - step : step)]
}

export const ARRAY_ROUTINES: readonly Routine[] = [
  ...ARRAY_AGGREGATES,
  ...BUILD_ROUTINES,
  ...SEARCH_ROUTINES,
  ofDimension('array_length', ({ length }) => length),
  ofDimension('array_lower', ({ lower }) => lower),
  ofDimension('array_upper', upperOf),
  generic(
    'array_ndims',
    ['anyarray'],
    int4Type,
    () =>
      ({ dimensions }: SqlArray) =>
        dimensions.length || null,
  ),
  generic(
    'array_dims',
    ['anyarray'],
    textType,
    () =>
      ({ dimensions }: SqlArray) =>
        describeDimensions(dimensions) || null,
  ),
  generic(
    'cardinality',
    ['anyarray'],
    int4Type,
    () =>
      ({ elements }: SqlArray) =>
        elements.length,
  ),
  genericStable('array_to_string', ['anyarray', textType], textType, joiner),
  takingNulls(genericStable('array_to_string', ['anyarray', textType, textType], textType, joiner)),
  setOf('unnest', ['anyarray'], 'anyelement', unnest),
  setOf('generate_subscripts', ['anyarray', int4Type], int4Type, subscripts),
  setOf('generate_subscripts', ['anyarray', int4Type, boolType], int4Type, subscripts),
]
