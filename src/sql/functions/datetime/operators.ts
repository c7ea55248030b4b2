/** The operators of dates, times and intervals, and `OVERLAPS`. */

import { sqlError } from '../../../context/sql-error.ts'
import { boolType } from '../../types/boolean.ts'
import { dateType } from '../../types/date.ts'
import { type Interval, makeInterval } from '../../types/datetime/interval-value.ts'
import { checkedDate, checkedTimestamp, isInfinite, type Timestamp, timestampOf } from '../../types/datetime/micros.ts'
import { float8Type } from '../../types/float.ts'
import { int4Type } from '../../types/integer.ts'
import { intervalType } from '../../types/interval.ts'
import { timeType } from '../../types/time.ts'
import { sessionZone, UTC } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import { timetzType, utcTimeOf, type ZonedTime } from '../../types/timetz.ts'
import type { Environment, SqlType, Value } from '../../types/type.ts'
import { contextual, pure } from '../define.ts'
import { genericStable, takingNulls } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import {
  addInterval,
  addIntervals,
  addToTime,
  difference,
  divideInterval,
  instantOf,
  midnightOf,
  negate,
  scaleInterval,
  subtractIntervals,
} from './arithmetic.ts'

function addDays(days: number, count: number): number {
  return Number.isFinite(days) ? checkedDate(days + count) : days
}

function daysBetween(left: number, right: number): number {
  if (!Number.isFinite(left - right)) throw sqlError('datetime_field_overflow', 'cannot subtract infinite dates')
  return left - right
}

function atTime(days: number, time: number): Timestamp {
  return isInfinite(days) ? days : checkedTimestamp(timestampOf(days, time))
}

function multiply(interval: Interval, factor: number): Interval {
  return scaleInterval(interval, (part) => part * factor)
}

function addInZone(environment: Environment, instant: Timestamp, interval: Interval): Timestamp {
  return addInterval(instant, interval, sessionZone(environment))
}

/** The ends in order. An end that is null might lie anywhere after the other. */
function ordered(start: Timestamp | null, end: Timestamp | null): readonly [Timestamp | null, Timestamp | null] {
  return start === null || (end !== null && start > end) ? [end, start] : [start, end]
}

function overlaps(first: readonly [Timestamp | null, Timestamp | null], second: typeof first): boolean | null {
  const [start, end] = first
  const [otherStart, otherEnd] = second
  if (start === null || otherStart === null) return null
  if (start > otherStart) return overlaps(second, first)
  if (start < otherStart && end !== null && otherStart < end) return true
  return end === null || otherEnd === null ? null : start === otherStart
}

/** Each period is given by its start, and by its end or its length. */
function overlapsRoutines(
  type: SqlType,
  add: (environment: Environment, start: Timestamp, length: Interval) => Timestamp,
): Routine[] {
  const period = (
    environment: Environment,
    start: Timestamp | null,
    end: Timestamp | Interval | null,
  ): ReturnType<typeof ordered> =>
    ordered(start, typeof end !== 'object' || end === null ? end : start === null ? null : add(environment, start, end))
  const call = (
    environment: Environment,
    start: Timestamp | null,
    end: Timestamp | Interval | null,
    otherStart: Timestamp | null,
    otherEnd: Timestamp | Interval | null,
  ): Value => overlaps(period(environment, start, end), period(environment, otherStart, otherEnd))
  const ends = [type, intervalType]
  return ends.flatMap((first) =>
    ends.map((second): Routine => {
      const readsZone = type === timestamptzType && (first !== type || second !== type)
      const routine = takingNulls(genericStable('overlaps', [type, first, type, second], boolType, () => call))
      return { ...routine, volatility: readsZone ? 'stable' : 'immutable' }
    }),
  )
}

function addToZonedTime({ time, offset }: ZonedTime, span: Interval): ZonedTime {
  return { time: addToTime(time, span), offset }
}

export const OPERATOR_ROUTINES: readonly Routine[] = [
  pure('+', [dateType, int4Type], dateType, addDays),
  pure('+', [int4Type, dateType], dateType, (count, days) => addDays(days, count)),
  pure('-', [dateType, int4Type], dateType, (days, count) => addDays(days, -count)),
  pure('-', [dateType, dateType], int4Type, daysBetween),
  pure('+', [dateType, timeType], timestampType, atTime),
  pure('+', [timeType, dateType], timestampType, (time, days) => atTime(days, time)),
  pure('+', [dateType, intervalType], timestampType, (days, span) => addInterval(midnightOf(days), span, UTC)),
  pure('+', [intervalType, dateType], timestampType, (span, days) => addInterval(midnightOf(days), span, UTC)),
  pure('-', [dateType, intervalType], timestampType, (days, span) => addInterval(midnightOf(days), negate(span), UTC)),

  pure('+', [timeType, intervalType], timeType, addToTime),
  pure('+', [intervalType, timeType], timeType, (span, time) => addToTime(time, span)),
  pure('-', [timeType, intervalType], timeType, (time, span) => addToTime(time, negate(span))),
  pure('+', [timetzType, intervalType], timetzType, addToZonedTime),
  pure('+', [intervalType, timetzType], timetzType, (span, time) => addToZonedTime(time, span)),
  pure('-', [timetzType, intervalType], timetzType, (time, span) => addToZonedTime(time, negate(span))),
  pure('+', [dateType, timetzType], timestamptzType, (days, time) => atTime(days, utcTimeOf(time))),
  pure('+', [timetzType, dateType], timestamptzType, (time, days) => atTime(days, utcTimeOf(time))),
  pure('timestamp', [dateType, timeType], timestampType, atTime),
  pure('timestamptz', [dateType, timetzType], timestamptzType, (days, time) => atTime(days, utcTimeOf(time))),
  contextual('timestamptz', [dateType, timeType], timestamptzType, 'stable', (environment: Environment, days, time) =>
    instantOf(atTime(days, time), sessionZone(environment)),
  ),
  pure('-', [timeType, timeType], intervalType, (left, right) => makeInterval(0, 0, left - right)),

  pure('+', [timestampType, intervalType], timestampType, (start, span) => addInterval(start, span, UTC)),
  pure('+', [intervalType, timestampType], timestampType, (span, start) => addInterval(start, span, UTC)),
  pure('-', [timestampType, intervalType], timestampType, (start, span) => addInterval(start, negate(span), UTC)),
  pure('-', [timestampType, timestampType], intervalType, difference),

  contextual('+', [timestamptzType, intervalType], timestamptzType, 'stable', addInZone),
  contextual('+', [intervalType, timestamptzType], timestamptzType, 'stable', (environment: Environment, span, start) =>
    addInZone(environment, start, span),
  ),
  contextual('-', [timestamptzType, intervalType], timestamptzType, 'stable', (environment: Environment, start, span) =>
    addInZone(environment, start, negate(span)),
  ),
  pure('-', [timestamptzType, timestamptzType], intervalType, difference),

  pure('-', [intervalType], intervalType, negate),
  pure('+', [intervalType, intervalType], intervalType, addIntervals),
  pure('-', [intervalType, intervalType], intervalType, subtractIntervals),
  pure('*', [intervalType, float8Type], intervalType, multiply),
  pure('*', [float8Type, intervalType], intervalType, (factor, span) => multiply(span, factor)),
  pure('/', [intervalType, float8Type], intervalType, divideInterval),

  ...overlapsRoutines(timeType, (_, start, length) => addToTime(Number(start), length)),
  ...overlapsRoutines(timestampType, (_, start, length) => addInterval(start, length, UTC)),
  ...overlapsRoutines(timestamptzType, addInZone),
]
