/** Variance, covariance and regression: exact sums for exact types, and Youngs and Cramer's method for floats. */
import { float4Type, float8Type } from '../../types/float.ts'
import { type Integer, int2Type, int4Type, int8Type } from '../../types/integer.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { numericType } from '../../types/numeric.ts'
import type { Value } from '../../types/type.ts'
import { divide, squareRoot } from '../math/decimal-division.ts'
import { checkedFloat } from '../math/float.ts'
import type { Accumulator, AggregateFunction } from '../routine.ts'
import { aggregate } from './define.ts'

interface Spread {
  /** 1 for a sample, and 0 for a population. */
  readonly correction: number
  readonly isRoot: boolean
}

class ExactSpread implements Accumulator {
  readonly #spread: Spread
  #count = 0
  #sum = Decimal.ZERO
  #sumOfSquares = Decimal.ZERO

  constructor(spread: Spread) {
    this.#spread = spread
  }

  add(value: Decimal | Integer): void {
    const decimal = value instanceof Decimal ? value : Decimal.of(value)
    this.#count++
    this.#sum = this.#sum.add(decimal)
    this.#sumOfSquares = this.#sumOfSquares.add(decimal.multiply(decimal))
  }

  result(): Value {
    const { correction, isRoot } = this.#spread
    if (this.#count <= correction) return null
    if (!this.#sum.isFinite) return Decimal.NAN
    const count = Decimal.of(this.#count)
    const numerator = count.multiply(this.#sumOfSquares).subtract(this.#sum.multiply(this.#sum))
    if (numerator.sign <= 0) return Decimal.ZERO
    const variance = divide(numerator, count.multiply(Decimal.of(this.#count - correction)))
    return isRoot ? squareRoot(variance, variance.scale) : variance
  }
}

/** The two forms round differently, and each is the one that PostgreSQL uses. */
type Weigh = (product: number, count: number) => number
const weighAlone: Weigh = (product, count) => product / (count * (count - 1))
const weighInPair: Weigh = (product, count) => product * (1 / (count * (count - 1)))

/** One variable: its sum, and the sum of its squared deviations. */
class Variable {
  sum = 0
  squares = 0

  /** Gives `count` times the value's distance from the new mean. */
  add(value: number, count: number, weigh: Weigh): number {
    const wasFinite = Number.isFinite(this.sum) && Number.isFinite(value)
    this.sum = checkedFloat(this.sum + value, !wasFinite, true)
    const deviation = value * count - this.sum
    if (!wasFinite) this.squares = Number.NaN
    else if (count > 1) this.squares = checkedFloat(this.squares + weigh(deviation * deviation, count), false, true)
    return deviation
  }
}

class Moments implements Accumulator {
  readonly #finish: (moments: Moments) => Value
  readonly x = new Variable()
  readonly y = new Variable()
  count = 0
  products = 0

  constructor(finish: (moments: Moments) => Value) {
    this.#finish = finish
  }

  add(y: number, x?: Value): void {
    if (x === null) return
    const count = ++this.count
    const yDeviation = this.y.add(y, count, x === undefined ? weighAlone : weighInPair)
    if (typeof x !== 'number') return
    const product = this.x.add(x, count, weighInPair) * yDeviation
    if (Number.isNaN(this.x.squares + this.y.squares)) this.products = Number.NaN
    else if (count > 1) this.products += weighInPair(product, count)
  }

  result(): Value {
    return this.#finish(this)
  }
}

class PairCount implements Accumulator {
  #count = 0

  add(_: Value, x: Value): void {
    if (x !== null) this.#count++
  }

  result(): number {
    return this.#count
  }
}

function spreads(names: string, spread: Spread): AggregateFunction[] {
  const finish = ({ count, y }: Moments): Value => {
    if (count <= spread.correction) return null
    const variance = y.squares / (count - spread.correction)
    return spread.isRoot ? Math.sqrt(variance) : variance
  }
  return names
    .split(' ')
    .flatMap((name) => [
      ...[int2Type, int4Type, int8Type, numericType].map((type) =>
        aggregate(name, [type], numericType, () => new ExactSpread(spread)),
      ),
      ...[float4Type, float8Type].map((type) => aggregate(name, [type], float8Type, () => new Moments(finish))),
    ])
}

const OF_PAIRS: Readonly<Record<string, (moments: Moments) => Value>> = {
  regr_avgx: ({ x, count }) => x.sum / count,
  regr_avgy: ({ y, count }) => y.sum / count,
  regr_sxx: ({ x }) => x.squares,
  regr_syy: ({ y }) => y.squares,
  regr_sxy: ({ products }) => products,
  regr_slope: ({ x, products }) => (x.squares === 0 ? null : products / x.squares),
  regr_intercept: ({ x, y, products, count }) =>
    x.squares === 0 ? null : (y.sum - (x.sum * products) / x.squares) / count,
  regr_r2: ({ x, y, products }) =>
    x.squares === 0 ? null : y.squares === 0 ? 1 : (products * products) / (x.squares * y.squares),
  corr: ({ x, y, products }) =>
    x.squares === 0 || y.squares === 0 ? null : products / Math.sqrt(x.squares * y.squares),
  covar_pop: ({ products, count }) => products / count,
  covar_samp: ({ products, count }) => (count < 2 ? null : products / (count - 1)),
}

const PAIR = [float8Type, float8Type]

export const STATISTICS_AGGREGATES: readonly AggregateFunction[] = [
  ...spreads('variance var_samp', { correction: 1, isRoot: false }),
  ...spreads('var_pop', { correction: 0, isRoot: false }),
  ...spreads('stddev stddev_samp', { correction: 1, isRoot: true }),
  ...spreads('stddev_pop', { correction: 0, isRoot: true }),
  aggregate('regr_count', PAIR, int8Type, () => new PairCount()),
  ...Object.entries(OF_PAIRS).map(([name, finish]) =>
    aggregate(name, PAIR, float8Type, () => new Moments((moments) => (moments.count === 0 ? null : finish(moments)))),
  ),
]
