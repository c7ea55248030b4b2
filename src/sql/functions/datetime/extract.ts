/** `extract`, which is exact, and `date_part`, which gives a float. */

import { dateType } from '../../types/date.ts'
import { dateOf, daysOf, isoWeekOf, JULIAN_EPOCH, UNIX_EPOCH_DAYS, weekdayOf } from '../../types/datetime/calendar.ts'
import { DAYS_PER_MONTH, type Interval } from '../../types/datetime/interval-value.ts'
import {
  DAY,
  dayOf,
  HOUR,
  isInfinite,
  MINUTE,
  type Micros,
  plus,
  quotient,
  remainder,
  SECOND,
  SECONDS_PER_DAY,
  type Timestamp,
  timeOf,
  times,
} from '../../types/datetime/micros.ts'
import type { TimeZone } from '../../types/datetime/zone-rules.ts'
import { float8Type } from '../../types/float.ts'
import { intervalType } from '../../types/interval.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { numericType } from '../../types/numeric.ts'
import { textType } from '../../types/text.ts'
import { timeType } from '../../types/time.ts'
import { offsetOf, sessionZone } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import { timetzType, utcTimeOf, type ZonedTime } from '../../types/timetz.ts'
import type { Datum, Environment, SqlType } from '../../types/type.ts'
import { contextual } from '../define.ts'
import { divide } from '../math/decimal-division.ts'
import type { Routine, Volatility } from '../routine.ts'
import { midnightOf } from './arithmetic.ts'
import { type Part, partNamed, unsupportedPart } from './fields.ts'

/**
 * A whole number, a ratio, or null for a part that an infinite value lacks. `float` is the ratio as
 * PostgreSQL's `date_part` sums it, which can differ from a single division in the last digit.
 */
type Amount = number | { readonly count: Micros; readonly per: number; readonly float?: number } | null

/** Undefined when the type has no such part. */
type Extractor<T> = (part: Part, value: T, environment: Environment) => Amount | undefined

const GROWING_PARTS: readonly Part[] = ['year', 'decade', 'century', 'millennium', 'julian', 'isoyear', 'epoch']

function withoutYearZero(year: number): number {
  return year > 0 ? year : year - 1
}

function clockPart(part: Part, time: Micros): Amount | undefined {
  switch (part) {
    case 'microsecond':
      return remainder(time, MINUTE)
    case 'millisecond':
    case 'second': {
      const count = remainder(time, MINUTE)
      const per = part === 'second' ? SECOND : 1000
      return { count, per, float: (count - (count % SECOND)) / per + (count % SECOND) / per }
    }
    case 'minute':
      return quotient(remainder(time, HOUR), MINUTE)
    case 'hour':
      return quotient(time, HOUR)
    default:
      return undefined
  }
}

function calendarPart(part: Part, days: number): number | undefined {
  const { year, month, day } = dateOf(days)
  switch (part) {
    case 'day':
      return day
    case 'month':
      return month
    case 'quarter':
      return Math.ceil(month / 3)
    case 'week':
      return isoWeekOf(days).week
    case 'year':
      return withoutYearZero(year)
    case 'decade':
      return Math.floor(year / 10)
    case 'century':
      return withoutYearZero(Math.ceil(year / 100))
    case 'millennium':
      return withoutYearZero(Math.ceil(year / 1000))
    case 'isoyear':
      return withoutYearZero(isoWeekOf(days).year)
    case 'dow':
      return weekdayOf(days)
    case 'isodow':
      return weekdayOf(days) || 7
    case 'doy':
      return days - daysOf(year, 1, 1) + 1
    case 'julian':
      return days + JULIAN_EPOCH
    case 'epoch':
      return (days - UNIX_EPOCH_DAYS) * SECONDS_PER_DAY
    default:
      return undefined
  }
}

function infinitePart(part: Part, infinity: number): Amount {
  return GROWING_PARTS.includes(part) ? infinity : null
}

function datePart(part: Part, days: number): Amount | undefined {
  if (Number.isFinite(days)) return calendarPart(part, days)
  return calendarPart(part, 0) === undefined ? undefined : infinitePart(part, days)
}

function timePart(part: Part, time: number): Amount | undefined {
  return part === 'epoch' ? { count: time, per: SECOND } : clockPart(part, time)
}

function timestampPart(part: Part, value: Timestamp): Amount | undefined {
  if (isInfinite(value)) return infinitePart(part, value)
  if (part === 'epoch') return { count: plus(value, -UNIX_EPOCH_DAYS * DAY), per: SECOND }
  if (part === 'julian') {
    const count = plus(value, times(JULIAN_EPOCH, DAY))
    return { count, per: DAY, float: dayOf(count) + timeOf(count) / DAY }
  }
  return clockPart(part, timeOf(value)) ?? calendarPart(part, dayOf(value))
}

function instantPart(part: Part, instant: Timestamp, zone: TimeZone): Amount | undefined {
  if (isInfinite(instant) || part === 'epoch') return timestampPart(part, instant)
  const offset = offsetOf(instant, zone)
  return offsetPart(part, offset) ?? timestampPart(part, plus(instant, offset * SECOND))
}

function zonedTimePart(part: Part, value: ZonedTime): Amount | undefined {
  return offsetPart(part, value.offset) ?? timePart(part, part === 'epoch' ? utcTimeOf(value) : value.time)
}

function offsetPart(part: Part, offset: number): number | undefined {
  if (part === 'timezone') return offset
  if (part === 'timezone_hour') return quotient(offset, 3600)
  return part === 'timezone_minute' ? quotient(offset % 3600, 60) : undefined
}

function intervalPart(part: Part, { months, days, micros }: Interval): Amount | undefined {
  switch (part) {
    case 'day':
      return days
    case 'month':
      return remainder(months, 12)
    case 'quarter':
      return quotient(months % 12, 3) + 1
    case 'year':
      return quotient(months, 12)
    case 'decade':
      return quotient(months, 120)
    case 'century':
      return quotient(months, 1200)
    case 'millennium':
      return quotient(months, 12_000)
    case 'epoch': {
      const parts = [quotient(months, 12) * 365.25, (months % 12) * DAYS_PER_MONTH, days]
      const secondsAfter = (start: number): number => parts.reduce((sum, part) => sum + part * SECONDS_PER_DAY, start)
      return {
        count: plus(times(secondsAfter(0), SECOND), micros),
        per: SECOND,
        float: secondsAfter(Number(micros) / SECOND),
      }
    }
    default:
      return clockPart(part, micros)
  }
}

function toFloat(amount: Amount): number | null {
  if (amount === null || typeof amount === 'number') return amount
  return amount.float ?? Number(amount.count) / amount.per
}

function toNumeric(amount: Amount): Decimal | null {
  if (amount === null) return null
  if (typeof amount === 'number') return Number.isFinite(amount) ? Decimal.of(amount) : Decimal.parse(String(amount))
  if (amount.per !== DAY) return Decimal.of(amount.count, Math.log10(amount.per))
  return Decimal.of(dayOf(amount.count)).add(divide(Decimal.of(timeOf(amount.count)), Decimal.of(DAY)))
}

function extraction<T extends Datum, R extends Datum>(
  name: string,
  type: SqlType<T>,
  returns: SqlType<R>,
  convert: (amount: Amount) => R | null,
  extract: Extractor<T>,
): Routine {
  const volatility: Volatility = type.oid === timestamptzType.oid ? 'stable' : 'immutable'
  return contextual(name, [textType, type], returns, volatility, (environment: Environment, unit, value) => {
    const amount = extract(partNamed(unit, type), value, environment)
    if (amount === undefined) throw unsupportedPart(unit, type)
    return convert(amount)
  })
}

function both<T extends Datum>(type: SqlType<T>, extract: Extractor<T>, asFloat = extract): Routine[] {
  return [
    extraction('extract', type, numericType, toNumeric, extract),
    extraction('date_part', type, float8Type, toFloat, asFloat),
  ]
}

export const EXTRACT_ROUTINES: readonly Routine[] = [
  ...both(dateType, datePart, (part, days) => timestampPart(part, midnightOf(days))),
  ...both(timeType, timePart),
  ...both(timetzType, zonedTimePart),
  ...both(timestampType, timestampPart),
  ...both(timestamptzType, (part, instant, environment) => instantPart(part, instant, sessionZone(environment))),
  ...both(intervalType, intervalPart),
]
