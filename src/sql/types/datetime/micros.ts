/**
 * Counts of microseconds. Like every 64-bit integer they are numbers while that is exact and
 * bigints beyond, so timestamps between the years 1715 and 2285 never allocate.
 */

import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { type Integer, narrowInteger } from '../integer.ts'
import { JULIAN_EPOCH, UNIX_EPOCH_DAYS } from './calendar.ts'

export type Micros = Integer
/** Since 2000-01-01 00:00, or plus or minus `Infinity`. */
export type Timestamp = Micros

export const SECOND = 1_000_000
export const MINUTE = 60 * SECOND
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR
export const SECONDS_PER_DAY = 86_400

/** 4714-11-24 BC, 5874898-01-01 and 294277-01-01. */
const FIRST_DAY = -JULIAN_EPOCH
const DATE_END_DAY = 2_145_031_949
const TIMESTAMP_END_DAY = 106_751_983

const FIRST_TIMESTAMP = BigInt(FIRST_DAY) * BigInt(DAY)
const TIMESTAMP_END = BigInt(TIMESTAMP_END_DAY) * BigInt(DAY)
const UNIX_EPOCH_MS = (UNIX_EPOCH_DAYS * DAY) / 1000

export function isInfinite(value: Micros): value is number {
  return value === Infinity || value === -Infinity
}

export function plus(left: Micros, right: Micros): Micros {
  if (typeof left === 'number' && typeof right === 'number' && Number.isSafeInteger(left + right)) return left + right
  return narrowInteger(BigInt(left) + BigInt(right))
}

export function minus(left: Micros, right: Micros): Micros {
  return plus(left, -right)
}

export function times(count: Micros, unit: number): Micros {
  if (typeof count === 'number' && Number.isSafeInteger(count * unit)) return count * unit + 0
  return narrowInteger(BigInt(count) * BigInt(unit))
}

/** Has the sign of `value`. */
export function remainder(value: Micros, unit: number): number {
  return typeof value === 'number' ? (value % unit) + 0 : Number(value % BigInt(unit))
}

/** Rounds towards zero. */
export function quotient(value: Micros, unit: number): number {
  return typeof value === 'number' ? (value - (value % unit)) / unit : Number(value / BigInt(unit))
}

export function floorQuotient(value: Micros, unit: number): number {
  return quotient(value, unit) - (remainder(value, unit) < 0 ? 1 : 0)
}

export function dayOf(timestamp: Timestamp): number {
  return floorQuotient(timestamp, DAY)
}

export function timeOf(timestamp: Timestamp): number {
  const time = remainder(timestamp, DAY)
  return time < 0 ? time + DAY : time
}

export function timestampOf(days: number, time: number): Timestamp {
  return plus(times(days, DAY), time)
}

/** To `precision` decimal places of a second, with halves away from zero. */
export function roundMicros(value: Micros, precision: number): Micros {
  const unit = 10 ** (6 - precision)
  const rest = remainder(value, unit)
  return plus(value, Math.abs(rest) * 2 >= unit ? Math.sign(rest) * unit - rest : -rest)
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value)
  return (rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded) + 0
}

function isTimestampInRange(timestamp: Timestamp): boolean {
  return typeof timestamp === 'number' || (timestamp >= FIRST_TIMESTAMP && timestamp < TIMESTAMP_END)
}

export function outOfRange(what: string, text?: string): SqlError {
  return sqlError('datetime_field_overflow', `${what} out of range${text === undefined ? '' : `: "${text}"`}`)
}

export function checkedTimestamp(timestamp: Timestamp, text?: string): Timestamp {
  if (!isTimestampInRange(timestamp)) throw outOfRange('timestamp', text)
  return timestamp
}

export function checkedDate(days: number, text?: string): number {
  if (days < FIRST_DAY || days >= DATE_END_DAY) throw outOfRange('date', text)
  return days
}

export function fromUnixMs(unixMs: number): Timestamp {
  const whole = Math.floor(unixMs)
  return plus(times(whole + UNIX_EPOCH_MS, 1000), Math.round((unixMs - whole) * 1000))
}

export function toUnixMs(timestamp: Timestamp): number {
  return floorQuotient(timestamp, 1000) - UNIX_EPOCH_MS
}
