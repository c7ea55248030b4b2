/** An interval keeps months, days and microseconds apart, since none is a fixed number of the next. */
import { DAY, type Micros, outOfRange, plus, times } from './micros.ts'

export interface Interval {
  readonly months: number
  readonly days: number
  readonly micros: Micros
}

export const DAYS_PER_MONTH = 30

export function fitsInterval(months: number, days: number, micros: Micros): boolean {
  return (months | 0) === months && (days | 0) === days && (typeof micros === 'number' || fitsInt64(micros))
}

function fitsInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value
}

export function makeInterval(months: number, days: number, micros: Micros): Interval {
  if (!fitsInterval(months, days, micros)) throw outOfRange('interval')
  return { months: months | 0, days: days | 0, micros: micros === 0 ? 0 : micros }
}

/** The length by which intervals compare: a month counts as 30 days, and a day as 24 hours. */
export function spanOf({ months, days, micros }: Interval): Micros {
  return plus(times(months * DAYS_PER_MONTH + days, DAY), micros)
}

/** The bits that PostgreSQL's grammar gives the fields in `interval day to second`. */
const FIELD_BITS = { year: 4, month: 2, day: 8, hour: 1024, minute: 2048, second: 4096 } as const
export const ALL_FIELDS = 0x7fff

export type IntervalField = keyof typeof FIELD_BITS

const FIELDS: readonly IntervalField[] = ['year', 'month', 'day', 'hour', 'minute', 'second']

/** From the largest to the smallest; empty when the modifier names none. */
export function fieldsOf(modifier: number): IntervalField[] {
  const mask = modifier < 0 ? ALL_FIELDS : modifier >> 16
  return mask === ALL_FIELDS ? [] : FIELDS.filter((field) => (mask & FIELD_BITS[field]) !== 0)
}
