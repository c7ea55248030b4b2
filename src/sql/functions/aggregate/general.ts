/** Counts, extremes, and the aggregates of booleans, bits and strings. */

import { sqlError } from '../../../context/sql-error.ts'
import { bitType } from '../../types/bit.ts'
import { boolType } from '../../types/boolean.ts'
import { BUILTIN_TYPES } from '../../types/builtin.ts'
import { byteaType } from '../../types/bytea.ts'
import { checkLength } from '../../types/input.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import { cidrType } from '../../types/network.ts'
import type { SqlRange } from '../../types/range/sql-range.ts'
import { bpcharType, charType, nameType, textType, unknownType, varcharType } from '../../types/text.ts'
import type { Datum, Ordering, SqlType } from '../../types/type.ts'
import { BITWISE } from '../bit.ts'
import { bitAnd, bitOr, bitXor } from '../math/integer.ts'
import { Ranges } from '../range.ts'
import type { Accumulator, AggregateFunction, CallTypes, DeclaredType } from '../routine.ts'
import { PARTS_PER_CHUNK } from '../string/pieces.ts'
import { aggregate, Fold, keepingInput } from './define.ts'

class Count implements Accumulator {
  #count = 0

  add(): void {
    this.#count++
  }

  remove(): void {
    this.#count--
  }

  result(): number {
    return this.#count
  }
}

class Concatenation<T extends string | Uint8Array> implements Accumulator {
  readonly #join: (parts: T[]) => T
  readonly #parts: T[] = []
  /** The first parts are each a run of others, joined along the way so that the result is not one long step. */
  #joined = 0
  #length = 0

  constructor(join: (parts: T[]) => T) {
    this.#join = join
  }

  add(value: T, delimiter: T | null): void {
    if (this.#parts.length > 0 && delimiter !== null) this.#append(delimiter)
    this.#append(value)
  }

  #append(part: T): void {
    if (part.length === 0 && this.#parts.length > 0) return
    this.#length += part.length
    checkLength(this.#length)
    if (this.#parts.push(part) - this.#joined < PARTS_PER_CHUNK) return
    this.#joined = this.#parts.push(this.#join(this.#parts.splice(this.#joined)))
  }

  result(): T | null {
    return this.#parts.length === 0 ? null : this.#join(this.#parts)
  }
}

export function orderingOf(type: SqlType): Ordering<Datum> {
  if (type.ordering !== undefined) return type.ordering
  throw sqlError('undefined_function', `could not identify a comparison function for type ${type.name}`)
}

function extreme(name: string, type: DeclaredType, direction: number): AggregateFunction {
  return {
    kind: 'aggregate',
    name,
    args: [type],
    returns: type,
    strict: true,
    implement({ returns }: CallTypes): () => Accumulator {
      const ordering = orderingOf(returns)
      // Of equal values, such as 1.0 and 1.00, PostgreSQL keeps the last; of padded strings, the first.
      const keepsTies = returns === bpcharType
      const pick = (best: Datum, value: Datum): Datum => {
        const order = ordering.compare(best, value) * direction
        return order > 0 || (order === 0 && keepsTies) ? best : value
      }
      return () => new Fold(pick)
    },
  }
}

/** These are first cast to the main type of their kind. */
const LESSER_TYPES: readonly SqlType[] = [cidrType, varcharType, nameType, charType, unknownType]
const ORDERED: readonly DeclaredType[] = [
  ...BUILTIN_TYPES.filter(
    (type) =>
      type.ordering &&
      !type.element &&
      !['pseudo', 'range', 'bit string'].includes(type.category) &&
      !LESSER_TYPES.includes(type),
  ),
  'anyarray',
  'anyenum',
]

export const GENERAL_AGGREGATES: readonly AggregateFunction[] = [
  { ...aggregate('count', [], int8Type, () => new Count()), strict: false },
  aggregate('count', ['any'], int8Type, () => new Count()),
  aggregate('any_value', ['anyelement'], 'anyelement', () => new Fold((first) => first)),
  ...ORDERED.flatMap((type) => [extreme('min', type, -1), extreme('max', type, 1)]),
  ...['bool_and', 'every'].map((name) =>
    aggregate(name, [boolType], boolType, () => new Fold<boolean>((a, b) => a && b)),
  ),
  aggregate('bool_or', [boolType], boolType, () => new Fold<boolean>((a, b) => a || b)),
  ...[int2Type, int4Type, int8Type].flatMap((type) => [
    aggregate('bit_and', [type], type, () => new Fold(bitAnd)),
    aggregate('bit_or', [type], type, () => new Fold(bitOr)),
    aggregate('bit_xor', [type], type, () => new Fold(bitXor)),
  ]),
  ...Object.entries(BITWISE).map(([name, combine]) =>
    aggregate(`bit_${name}`, [bitType], bitType, () => new Fold(combine)),
  ),
  aggregate('range_intersect_agg', ['anyrange'], 'anyrange', ({ returns }) => {
    const ranges = new Ranges(returns)
    return new Fold<SqlRange>((left, right) => ranges.intersection(left, right))
  }),
  keepingInput(
    aggregate('string_agg', [textType, textType], textType, () => new Concatenation<string>((parts) => parts.join(''))),
  ),
  keepingInput(
    aggregate('string_agg', [byteaType, byteaType], byteaType, () => new Concatenation<Uint8Array>(Buffer.concat)),
  ),
]
