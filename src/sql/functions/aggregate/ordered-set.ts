/** Ordered-set aggregates. Their rows arrive sorted, as the value followed by the direct arguments. */
import { required } from '../../../context/invariant.ts'
import { MAX_ARRAY_ELEMENTS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import type { Interval } from '../../types/datetime/interval-value.ts'
import { float8Type } from '../../types/float.ts'
import { intervalType } from '../../types/interval.ts'
import type { Datum, Ordering, Value } from '../../types/type.ts'
import { addIntervals, scaleInterval, subtractIntervals } from '../datetime/arithmetic.ts'
import type { Accumulator, AggregateFunction, DeclaredType } from '../routine.ts'
import { aggregate, keepingInput } from './define.ts'
import { orderingOf } from './general.ts'

type Pick<T> = (sorted: readonly T[], fraction: number) => T

class Percentile<T extends Datum> implements Accumulator {
  readonly #pick: Pick<T>
  readonly #sorted: T[] = []
  #fractions: number | SqlArray | null = null

  constructor(pick: Pick<T>) {
    this.#pick = pick
  }

  add(value: T, fractions: number | SqlArray | null): void {
    if (this.#sorted.push(value) > MAX_ARRAY_ELEMENTS) {
      throw sqlError('program_limit_exceeded', `a percentile takes at most ${MAX_ARRAY_ELEMENTS} values`)
    }
    this.#fractions = fractions
  }

  result(): Value {
    const fractions = this.#fractions
    if (fractions === null) return null
    return fractions instanceof SqlArray ? fractions.map((each) => this.#at(Number(each))) : this.#at(fractions)
  }

  #at(fraction: number): T {
    if (fraction >= 0 && fraction <= 1) return this.#pick(this.#sorted, fraction)
    throw sqlError('numeric_value_out_of_range', `percentile value ${fraction} is not between 0 and 1`)
  }
}

/** Of values that are equally frequent, the first. */
class Mode implements Accumulator {
  readonly #ordering: Ordering<Datum>
  #best: Value = null
  #bestCount = 0
  #current: Value = null
  #currentCount = 0

  constructor(ordering: Ordering<Datum>) {
    this.#ordering = ordering
  }

  add(value: Datum): void {
    if (this.#current === null || this.#ordering.compare(this.#current, value) !== 0) {
      this.#current = value
      this.#currentCount = 0
    }
    if (++this.#currentCount <= this.#bestCount) return
    this.#best = this.#current
    this.#bestCount = this.#currentCount
  }

  result(): Value {
    return this.#best
  }
}

function discrete(sorted: readonly Datum[], fraction: number): Datum {
  return required(sorted[Math.max(Math.ceil(fraction * sorted.length) - 1, 0)], 'a percentile')
}

function continuous<T>(between: (low: T, high: T, fraction: number) => T): Pick<T> {
  return (sorted, fraction) => {
    const position = fraction * (sorted.length - 1)
    const low = required(sorted[Math.floor(position)], 'a percentile')
    return position % 1 === 0 ? low : between(low, required(sorted[Math.ceil(position)], 'a percentile'), position % 1)
  }
}

function percentiles<T extends Datum>(
  name: string,
  type: DeclaredType,
  array: DeclaredType,
  pick: Pick<T>,
): AggregateFunction[] {
  return [
    keepingInput(aggregate(name, [type, float8Type], type, () => new Percentile(pick))),
    keepingInput(aggregate(name, [type, arrayOf(float8Type)], array, () => new Percentile(pick))),
  ]
}

export const ORDERED_SET_AGGREGATES: readonly AggregateFunction[] = [
  ...percentiles('percentile_disc', 'anyelement', 'anyarray', discrete),
  ...percentiles(
    'percentile_cont',
    float8Type,
    arrayOf(float8Type),
    continuous<number>((low, high, fraction) => low + fraction * (high - low)),
  ),
  ...percentiles(
    'percentile_cont',
    intervalType,
    arrayOf(intervalType),
    continuous<Interval>((low, high, fraction) =>
      addIntervals(
        low,
        scaleInterval(subtractIntervals(high, low), (part) => part * fraction),
      ),
    ),
  ),
  aggregate('mode', ['anyelement'], 'anyelement', ({ returns }) => new Mode(orderingOf(returns))),
]
