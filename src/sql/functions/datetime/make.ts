/** Builds dates, times and intervals from numbers. */

import { sqlError } from '../../../context/sql-error.ts'
import { dateType } from '../../types/date.ts'
import { daysOf, isValidDate, UNIX_EPOCH_DAYS } from '../../types/datetime/calendar.ts'
import { readOffset } from '../../types/datetime/input.ts'
import { type Interval, makeInterval } from '../../types/datetime/interval-value.ts'
import {
  checkedDate,
  checkedTimestamp,
  DAY,
  HOUR,
  isInfinite,
  MINUTE,
  type Micros,
  outOfRange,
  plus,
  roundHalfEven,
  SECOND,
  SECONDS_PER_DAY,
  type Timestamp,
  times,
  timestampOf,
} from '../../types/datetime/micros.ts'
import { padded } from '../../types/datetime/output.ts'
import type { TimeZone } from '../../types/datetime/zone-rules.ts'
import { float8Type } from '../../types/float.ts'
import { int4Type, narrowInteger } from '../../types/integer.ts'
import { intervalType } from '../../types/interval.ts'
import { textType } from '../../types/text.ts'
import { timeType } from '../../types/time.ts'
import { namedZone, sessionZone } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import type { Environment } from '../../types/type.ts'
import { contextual, pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { instantOf } from './arithmetic.ts'

/** Negative years are BC. */
function makeDate(year: number, month: number, day: number): number {
  const counted = year < 0 ? year + 1 : year
  if (year !== 0 && isValidDate(counted, month, day)) return checkedDate(daysOf(counted, month, day))
  throw sqlError(
    'datetime_field_overflow',
    `date field value out of range: ${year}-${padded(month, 2)}-${padded(day, 2)}`,
  )
}

function makeTime(hours: number, minutes: number, seconds: number): number {
  const micros = roundHalfEven(seconds * SECOND)
  const time = hours * HOUR + minutes * MINUTE + micros
  if (Math.min(hours, minutes, micros) >= 0 && minutes < 60 && micros <= MINUTE && time <= DAY) return time
  const clock = `${hours}:${padded(minutes, 2)}:${padded(seconds, 2)}`
  throw sqlError('datetime_field_overflow', `time field value out of range: ${clock}`)
}

function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hours: number,
  minutes: number,
  seconds: number,
): Timestamp {
  return checkedTimestamp(timestampOf(makeDate(year, month, day), makeTime(hours, minutes, seconds)))
}

/** Unlike in AT TIME ZONE, a bare offset lies east of Greenwich here. */
function zoneOrOffset(name: string): TimeZone {
  if (/^\d/.test(name) || /^[+-].*[^\d:]/.test(name)) {
    throw sqlError('invalid_parameter_value', `invalid input syntax for type numeric time zone: "${name}"`)
  }
  if (!/^[+-]\d/.test(name)) return namedZone(name)
  const zone = readOffset(name)
  if (zone === undefined) throw sqlError('invalid_parameter_value', `numeric time zone "${name}" out of range`)
  return zone
}

function microsOf(seconds: number, what: string): Micros {
  if (!Number.isFinite(seconds * SECOND)) throw outOfRange(what)
  return narrowInteger(BigInt(roundHalfEven(seconds * SECOND)))
}

function intervalOf(
  years: number,
  months: number,
  weeks: number,
  days: number,
  hours: number,
  minutes: number,
  seconds: number,
): Interval {
  const micros = plus(times(hours * 60 + minutes, MINUTE), microsOf(seconds, 'interval'))
  return makeInterval(years * 12 + months, weeks * 7 + days, micros)
}

function fromUnixSeconds(seconds: number): Timestamp {
  if (isInfinite(seconds)) return seconds
  return checkedTimestamp(microsOf(seconds + UNIX_EPOCH_DAYS * SECONDS_PER_DAY, 'timestamp'))
}

const DATE_ARGUMENTS = [int4Type, int4Type, int4Type] as const
const TIME_ARGUMENTS = [int4Type, int4Type, float8Type] as const
const TIMESTAMP_ARGUMENTS = [...DATE_ARGUMENTS, ...TIME_ARGUMENTS] as const
const TIMESTAMP_NAMES = ['year', 'month', 'mday', 'hour', 'min', 'sec']

export const MAKE_ROUTINES: readonly Routine[] = [
  { ...pure('make_date', DATE_ARGUMENTS, dateType, makeDate), argumentNames: ['year', 'month', 'day'] },
  { ...pure('make_time', TIME_ARGUMENTS, timeType, makeTime), argumentNames: ['hour', 'min', 'sec'] },
  { ...pure('make_timestamp', TIMESTAMP_ARGUMENTS, timestampType, makeTimestamp), argumentNames: TIMESTAMP_NAMES },
  {
    ...contextual(
      'make_timestamptz',
      TIMESTAMP_ARGUMENTS,
      timestamptzType,
      'stable',
      (environment: Environment, ...parts) => instantOf(makeTimestamp(...parts), sessionZone(environment)),
    ),
    argumentNames: TIMESTAMP_NAMES,
  },
  {
    ...pure(
      'make_timestamptz',
      [...TIMESTAMP_ARGUMENTS, textType],
      timestamptzType,
      (year, month, day, hours, minutes, seconds, zone) =>
        instantOf(makeTimestamp(year, month, day, hours, minutes, seconds), zoneOrOffset(zone)),
    ),
    argumentNames: [...TIMESTAMP_NAMES, 'timezone'],
  },
  {
    ...pure('make_interval', [int4Type, ...TIMESTAMP_ARGUMENTS], intervalType, intervalOf),
    argumentNames: ['years', 'months', 'weeks', 'days', 'hours', 'mins', 'secs'],
    defaults: ['0', '0', '0', '0', '0', '0', '0'],
  },
  pure('to_timestamp', [float8Type], timestamptzType, fromUnixSeconds),
]
