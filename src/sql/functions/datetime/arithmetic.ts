/** Calendar arithmetic. Months and days move the clock on the wall; microseconds move the instant. */

import { sqlError } from '../../../context/sql-error.ts'
import { addMonths, dateOf, daysInMonth } from '../../types/datetime/calendar.ts'
import { DAYS_PER_MONTH, type Interval, makeInterval } from '../../types/datetime/interval-value.ts'
import {
  checkedTimestamp,
  DAY,
  dayOf,
  isInfinite,
  minus,
  outOfRange,
  plus,
  quotient,
  remainder,
  roundHalfEven,
  SECOND,
  SECONDS_PER_DAY,
  type Timestamp,
  timeOf,
  timestampOf,
} from '../../types/datetime/micros.ts'
import type { TimeZone } from '../../types/datetime/zone-rules.ts'
import { narrowInteger } from '../../types/integer.ts'
import { toInstant, toLocal } from '../../types/time-zone.ts'

export function localOf(instant: Timestamp, zone: TimeZone): Timestamp {
  return isInfinite(instant) ? instant : checkedTimestamp(toLocal(instant, zone))
}

export function instantOf(local: Timestamp, zone: TimeZone): Timestamp {
  return isInfinite(local) ? local : checkedTimestamp(toInstant(local, zone))
}

export function midnightOf(days: number): Timestamp {
  return isInfinite(days) ? days : checkedTimestamp(timestampOf(days, 0))
}

function moveDay(instant: Timestamp, zone: TimeZone, move: (days: number) => number): Timestamp {
  const local = toLocal(instant, zone)
  return instantOf(timestampOf(move(dayOf(local)), timeOf(local)), zone)
}

export function addInterval(start: Timestamp, { months, days, micros }: Interval, zone: TimeZone): Timestamp {
  if (isInfinite(start)) return start
  let result: Timestamp = start
  if (months !== 0) result = moveDay(result, zone, (day) => addMonths(day, months))
  if (days !== 0) result = moveDay(result, zone, (day) => day + days)
  return checkedTimestamp(plus(result, micros))
}

export function addToTime(time: number, { micros }: Interval): number {
  return timeOf(plus(time, micros))
}

export function difference(left: Timestamp, right: Timestamp): Interval {
  if (isInfinite(left) || isInfinite(right)) {
    throw sqlError('datetime_field_overflow', 'cannot subtract infinite timestamps')
  }
  return justifyHours(makeInterval(0, 0, minus(left, right)))
}

/** The difference of two clock readings in months and days, borrowing days from the earlier one's month. */
export function age(later: Timestamp, earlier: Timestamp): Interval {
  if (isInfinite(later) || isInfinite(earlier)) throw outOfRange('timestamp')
  if (later < earlier) return negate(age(earlier, later))
  const to = dateOf(dayOf(later))
  const from = dateOf(dayOf(earlier))
  const time = timeOf(later) - timeOf(earlier)
  const days = to.day - from.day - (time < 0 ? 1 : 0)
  const months = (to.year - from.year) * 12 + to.month - from.month
  return days < 0
    ? makeInterval(months - 1, days + daysInMonth(from.year, from.month), timeOf(time))
    : makeInterval(months, days, timeOf(time))
}

export function negate({ months, days, micros }: Interval): Interval {
  return makeInterval(-months, -days, -micros)
}

export function addIntervals(left: Interval, right: Interval): Interval {
  return makeInterval(left.months + right.months, left.days + right.days, plus(left.micros, right.micros))
}

export function subtractIntervals(left: Interval, right: Interval): Interval {
  return makeInterval(left.months - right.months, left.days - right.days, minus(left.micros, right.micros))
}

function toSixPlaces(value: number): number {
  return roundHalfEven(value * SECOND) / SECOND
}

/** Fractions of a month become days, and fractions of a day become time; nothing moves upwards from the time. */
export function scaleInterval(interval: Interval, scale: (part: number) => number): Interval {
  const months = scale(interval.months)
  const days = scale(interval.days)
  const spilledDays = toSixPlaces((months % 1) * DAYS_PER_MONTH)
  const spilledSeconds = toSixPlaces(((days % 1) + spilledDays - Math.trunc(spilledDays)) * SECONDS_PER_DAY)
  const wholeDays = Math.trunc(days) + Math.trunc(spilledDays) + Math.trunc(spilledSeconds / SECONDS_PER_DAY)
  const micros = roundHalfEven(scale(Number(interval.micros)) + (spilledSeconds % SECONDS_PER_DAY) * SECOND)
  if (!Number.isFinite(micros)) throw outOfRange('interval')
  return makeInterval(Math.trunc(months), wholeDays, narrowInteger(BigInt(micros)))
}

export function divideInterval(interval: Interval, divisor: number): Interval {
  if (divisor === 0) throw sqlError('division_by_zero', 'division by zero')
  return scaleInterval(interval, (part) => part / divisor)
}

export function justifyHours({ months, days, micros }: Interval): Interval {
  const wholeDays = days + quotient(micros, DAY)
  const time = remainder(micros, DAY)
  const borrowed = wholeDays * time < 0 ? Math.sign(wholeDays) : 0
  return makeInterval(months, wholeDays - borrowed, time + borrowed * DAY)
}

export function justifyDays({ months, days, micros }: Interval): Interval {
  const wholeMonths = months + Math.trunc(days / DAYS_PER_MONTH)
  const rest = days % DAYS_PER_MONTH
  const borrowed = wholeMonths * rest < 0 ? Math.sign(wholeMonths) : 0
  return makeInterval(wholeMonths - borrowed, rest + borrowed * DAYS_PER_MONTH, micros)
}

/** Gives all three parts the sign of the whole. */
export function justifyInterval({ months, days, micros }: Interval): Interval {
  const span = timestampOf(months * DAYS_PER_MONTH + days + quotient(micros, DAY), remainder(micros, DAY))
  const wholeDays = quotient(span, DAY)
  return makeInterval(Math.trunc(wholeDays / DAYS_PER_MONTH), wholeDays % DAYS_PER_MONTH, remainder(span, DAY))
}
