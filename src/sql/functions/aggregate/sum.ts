/** sum and avg. Those of integers and numeric are exact. */
import { float4Type, float8Type } from '../../types/float.ts'
import { checkedInt8, type Integer, int2Type, int4Type, int8Type, narrowInteger } from '../../types/integer.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { numericType } from '../../types/numeric.ts'
import type { Datum, Value } from '../../types/type.ts'
import { divide } from '../math/decimal-division.ts'
import { checkedSum } from '../math/float.ts'
import type { Accumulator, AggregateFunction } from '../routine.ts'
import { aggregate, Fold } from './define.ts'

type Finish<T> = (sum: T, count: number) => Datum

/** Adds in a double for as long as that is exact, and carries the rest into a bigint. */
class IntegerSum implements Accumulator {
  readonly #finish: Finish<Integer>
  #count = 0
  #small = 0
  #large = 0n

  constructor(finish: Finish<Integer>) {
    this.#finish = finish
  }

  add(value: Integer): void {
    this.#count++
    if (typeof value === 'number' && Math.abs(this.#small + value) <= Number.MAX_SAFE_INTEGER) this.#small += value
    else this.#large += BigInt(value)
  }

  remove(value: Integer): void {
    this.add(-value)
    this.#count -= 2
  }

  result(): Value {
    if (this.#count === 0) return null
    return this.#finish(
      this.#large === 0n ? this.#small : narrowInteger(this.#large + BigInt(this.#small)),
      this.#count,
    )
  }
}

/**
 * Amounts of one scale, the usual case, are added without allocating. The rest are summed apart for
 * each scale, so that removing the last value of a scale takes that scale out of the result too.
 */
class DecimalSum implements Accumulator {
  readonly #finish: Finish<Decimal>
  #count = 0
  #scale = -1
  #small = 0
  #countAtScale = 0
  #rest: Map<number | string, { sum: Decimal; count: number }> | undefined

  constructor(finish: Finish<Decimal>) {
    this.#finish = finish
  }

  add(value: Decimal): void {
    if (this.#scale < 0) this.#scale = value.scale
    this.#change(value, 1)
  }

  remove(value: Decimal): void {
    this.#change(value, -1)
  }

  #change(value: Decimal, direction: number): void {
    const { coefficient, scale } = value
    this.#count += direction
    if (
      scale === this.#scale &&
      typeof coefficient === 'number' &&
      Math.abs(this.#small + coefficient * direction) <= Number.MAX_SAFE_INTEGER
    ) {
      this.#small += coefficient * direction
      this.#countAtScale += direction
      return
    }
    this.#rest ??= new Map()
    const key = value.isFinite ? scale : value.toString()
    const part = this.#rest.get(key) ?? { sum: Decimal.ZERO, count: 0 }
    part.sum = value.isFinite ? part.sum.add(direction > 0 ? value : value.negate()) : value
    part.count += direction
    this.#rest.set(key, part)
  }

  result(): Value {
    if (this.#count === 0) return null
    const overflow = this.#rest?.get(this.#scale)
    let sum = Decimal.of(this.#small, this.#scale).add(overflow?.sum ?? Decimal.ZERO)
    if (this.#countAtScale + (overflow?.count ?? 0) === 0) sum = Decimal.ZERO
    for (const part of this.#rest?.values() ?? []) if (part !== overflow && part.count > 0) sum = sum.add(part.sum)
    return this.#finish(sum, this.#count)
  }
}

class FloatSum implements Accumulator {
  readonly #finish: Finish<number>
  #count = 0
  #sum: number

  constructor(zero: number, finish: Finish<number>) {
    this.#sum = zero
    this.#finish = finish
  }

  add(value: number): void {
    this.#count++
    this.#sum = checkedSum(this.#sum + value, this.#sum, value)
  }

  result(): Value {
    return this.#count === 0 ? null : this.#finish(this.#sum, this.#count)
  }
}

const total: Finish<Datum> = (sum) => sum
const decimalTotal: Finish<Integer> = (sum) => Decimal.of(sum)
const decimalMean: Finish<Decimal> = (sum, count) => divide(sum, Decimal.of(count))
const integerMean: Finish<Integer> = (sum, count) => decimalMean(Decimal.of(sum), count)
const floatMean: Finish<number> = (sum, count) => sum / count
const addReals = (left: number, right: number): number => checkedSum(Math.fround(left + right), left, right)

export const SUM_AGGREGATES: readonly AggregateFunction[] = [
  ...[int2Type, int4Type].map((type) => aggregate('sum', [type], int8Type, () => new IntegerSum(checkedInt8))),
  aggregate('sum', [int8Type], numericType, () => new IntegerSum(decimalTotal)),
  aggregate('sum', [numericType], numericType, () => new DecimalSum(total)),
  aggregate('sum', [float4Type], float4Type, () => new Fold(addReals)),
  // Negative zero is the one value that leaves every first value as it is.
  aggregate('sum', [float8Type], float8Type, () => new FloatSum(-0, total)),
  ...[int2Type, int4Type, int8Type].map((type) =>
    aggregate('avg', [type], numericType, () => new IntegerSum(integerMean)),
  ),
  aggregate('avg', [numericType], numericType, () => new DecimalSum(decimalMean)),
  ...[float4Type, float8Type].map((type) => aggregate('avg', [type], float8Type, () => new FloatSum(0, floatMean))),
]
