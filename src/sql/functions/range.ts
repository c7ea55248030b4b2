/** The constructors, functions and operators of ranges. */

import { invariant, required } from '../../context/invariant.ts'
import { sqlError } from '../../context/sql-error.ts'
import { boolType } from '../types/boolean.ts'
import { orderingOf } from '../types/members.ts'
import type { Bound } from '../types/range/sql-range.ts'
import { beyond, compareBounds, lowerBound, overlap, SqlRange, upperBound } from '../types/range/sql-range.ts'
import type { RangeType } from '../types/range.ts'
import { BUILTIN_RANGE_TYPES, isRangeType } from '../types/range.ts'
import { textType } from '../types/text.ts'
import type { Datum, Ordering, SqlType, Value } from '../types/type.ts'
import { generic, takingNulls } from './polymorphic.ts'
import type { DeclaredType, Routine, ScalarFunction } from './routine.ts'

/** Works on the ranges of one type. */
export class Ranges {
  readonly #type: RangeType
  readonly #ordering: Ordering<Datum>

  constructor(type: SqlType | undefined) {
    invariant(type !== undefined && isRangeType(type), 'a range type')
    this.#type = type
    this.#ordering = orderingOf(type.subtype)
  }

  compare(left: Bound, right: Bound): number {
    return compareBounds(left, right, this.#ordering)
  }

  overlap(left: SqlRange, right: SqlRange): boolean {
    return overlap(left, right, this.#ordering)
  }

  contains(outer: SqlRange, inner: SqlRange): boolean {
    if (inner.isEmpty || outer.isEmpty) return inner.isEmpty
    return this.compare(outer.lower, inner.lower) <= 0 && this.compare(outer.upper, inner.upper) >= 0
  }

  holds(range: SqlRange, value: Datum): boolean {
    return this.contains(range, new SqlRange(lowerBound(value, true), upperBound(value, true)))
  }

  areAdjacent(left: SqlRange, right: SqlRange): boolean {
    const meet = (upper: Bound, lower: Bound): boolean =>
      upper.value !== null && lower.value !== null && this.compare(beyond(upper), lower) === 0
    return !left.isEmpty && !right.isEmpty && (meet(left.upper, right.lower) || meet(right.upper, left.lower))
  }

  /** The smallest range that holds both. */
  merge(left: SqlRange, right: SqlRange): SqlRange {
    if (left.isEmpty || right.isEmpty) return left.isEmpty ? right : left
    return new SqlRange(
      this.compare(left.lower, right.lower) < 0 ? left.lower : right.lower,
      this.compare(left.upper, right.upper) > 0 ? left.upper : right.upper,
    )
  }

  union(left: SqlRange, right: SqlRange): SqlRange {
    if (left.isEmpty || right.isEmpty || this.overlap(left, right) || this.areAdjacent(left, right))
      return this.merge(left, right)
    throw sqlError('data_exception', 'result of range union would not be contiguous')
  }

  intersection(left: SqlRange, right: SqlRange): SqlRange {
    if (!this.overlap(left, right)) return SqlRange.EMPTY
    return this.#type.between(
      this.compare(left.lower, right.lower) >= 0 ? left.lower : right.lower,
      this.compare(left.upper, right.upper) <= 0 ? left.upper : right.upper,
    )
  }

  difference(left: SqlRange, right: SqlRange): SqlRange {
    if (!this.overlap(left, right)) return left
    const keepsStart = this.compare(left.lower, right.lower) < 0
    const keepsEnd = this.compare(left.upper, right.upper) > 0
    if (keepsStart && keepsEnd) throw sqlError('data_exception', 'result of range difference would not be contiguous')
    if (keepsStart) return this.#type.between(left.lower, beyond(right.lower))
    return keepsEnd ? this.#type.between(beyond(right.upper), left.upper) : SqlRange.EMPTY
  }
}

/** A range type has functions of its own name, as in `int4range(1, 5, '[]')`. */
export function rangeConstructors(type: RangeType): Routine[] {
  const construct = (lower: Value, upper: Value, flags: Value = '[)'): SqlRange => {
    if (flags === null) throw sqlError('data_exception', 'range constructor flags argument must not be null')
    if (!/^[[(][\])]$/.test(String(flags)))
      throw sqlError('syntax_error', 'invalid range bound flags', {
        hint: 'Valid values are "[]", "[)", "(]", and "()".',
      })
    return type.between(
      lowerBound(lower, String(flags).startsWith('[')),
      upperBound(upper, String(flags).endsWith(']')),
    )
  }
  const bounds = [type.subtype, type.subtype]
  return [bounds, [...bounds, textType]].map((args) =>
    takingNulls(generic(type.internalName, args, type, () => construct)),
  )
}

function ofOne(name: string, returns: DeclaredType, read: (range: SqlRange) => Value): Routine {
  return generic(name, ['anyrange'], returns, () => read)
}

function ofTwo(
  name: string,
  returns: DeclaredType,
  apply: (ranges: Ranges, left: SqlRange, right: SqlRange) => Value,
): ScalarFunction {
  return generic(name, ['anyrange', 'anyrange'], returns, ({ args: [type] }) => {
    const ranges = new Ranges(type)
    return (left: SqlRange, right: SqlRange) => apply(ranges, left, right)
  })
}

/** Compares one bound of each range. An empty range stands nowhere. */
function placement(
  symbol: string,
  first: 'lower' | 'upper',
  second: 'lower' | 'upper',
  holds: (order: number) => boolean,
): ScalarFunction {
  return ofTwo(
    symbol,
    boolType,
    (ranges, left, right) => !left.isEmpty && !right.isEmpty && holds(ranges.compare(left[first], right[second])),
  )
}

const OPERATORS: readonly ScalarFunction[] = [
  ofTwo('&&', boolType, (ranges, left, right) => ranges.overlap(left, right)),
  ofTwo('@>', boolType, (ranges, outer, inner) => ranges.contains(outer, inner)),
  ofTwo('<@', boolType, (ranges, inner, outer) => ranges.contains(outer, inner)),
  ofTwo('-|-', boolType, (ranges, left, right) => ranges.areAdjacent(left, right)),
  placement('<<', 'upper', 'lower', (order) => order < 0),
  placement('>>', 'lower', 'upper', (order) => order > 0),
  placement('&<', 'upper', 'upper', (order) => order <= 0),
  placement('&>', 'lower', 'lower', (order) => order >= 0),
  ofTwo('+', 'anyrange', (ranges, left, right) => ranges.union(left, right)),
  ofTwo('*', 'anyrange', (ranges, left, right) => ranges.intersection(left, right)),
  ofTwo('-', 'anyrange', (ranges, left, right) => ranges.difference(left, right)),
]

/** The functions behind the operators, which PostgreSQL lets one call by name. */
const FUNCTION_NAMES: Readonly<Record<string, string>> = {
  '&&': 'range_overlaps',
  '@>': 'range_contains',
  '<@': 'range_contained_by',
  '-|-': 'range_adjacent',
  '<<': 'range_before',
  '>>': 'range_after',
  '&<': 'range_overleft',
  '&>': 'range_overright',
  '+': 'range_union',
  '*': 'range_intersect',
  '-': 'range_minus',
}

export const RANGE_ROUTINES: readonly Routine[] = [
  ...BUILTIN_RANGE_TYPES.flatMap(rangeConstructors),
  ofOne('isempty', boolType, ({ isEmpty }) => isEmpty),
  ...(['lower', 'upper'] as const).flatMap((end) => [
    ofOne(end, 'anyelement', (range) => range[end].value),
    ofOne(`${end}_inc`, boolType, (range) => range[end].isInclusive),
    ofOne(`${end}_inf`, boolType, (range) => !range.isEmpty && range[end].value === null),
  ]),
  ...OPERATORS,
  ...OPERATORS.map((routine) => ({ ...routine, name: required(FUNCTION_NAMES[routine.name], 'a name') })),
  ofTwo('range_merge', 'anyrange', (ranges, left, right) => ranges.merge(left, right)),
  generic('@>', ['anyrange', 'anyelement'], boolType, ({ args: [type] }) => {
    const ranges = new Ranges(type)
    return (range: SqlRange, value: Datum) => ranges.holds(range, value)
  }),
  generic('<@', ['anyelement', 'anyrange'], boolType, ({ args: [, type] }) => {
    const ranges = new Ranges(type)
    return (value: Datum, range: SqlRange) => ranges.holds(range, value)
  }),
]
