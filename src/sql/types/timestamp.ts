/** `timestamp`, a reading of a clock, and `timestamptz`, an instant. Both count microseconds since 2000-01-01. */
import { countOrdering, precisionRules, readCount, skipCount, timestampFromJs, writeCount } from './datetime/common.ts'
import { readDateTime } from './datetime/input.ts'
import {
  checkedTimestamp,
  isInfinite,
  plus,
  roundMicros,
  SECOND,
  type Timestamp,
  timestampOf,
  toUnixMs,
} from './datetime/micros.ts'
import { formatInfinity, formatOffset, formatTimestamp } from './datetime/output.ts'
import { offsetOf, sessionZone, toInstant } from './time-zone.ts'
import type { Environment, JsForms, SqlType } from './type.ts'

const LOCAL_NAME = 'timestamp without time zone'
const INSTANT_NAME = 'timestamp with time zone'
const LAST_JS_DATE_MS = 8.64e15

function parseLocal(text: string, environment: Environment): Timestamp {
  const { days, time } = readDateTime(text, 'timestamp', environment)
  return Number.isFinite(days) ? checkedTimestamp(timestampOf(days, time), text) : days
}

function parseInstant(text: string, environment: Environment): Timestamp {
  const { days, time, zone } = readDateTime(text, INSTANT_NAME, environment)
  if (!Number.isFinite(days)) return days
  return checkedTimestamp(toInstant(timestampOf(days, time), zone ?? sessionZone(environment)), text)
}

function formatLocal(local: Timestamp): string {
  return isInfinite(local) ? formatInfinity(local) : formatTimestamp(local, ' ', '')
}

function formatInstant(instant: Timestamp, environment: Environment): string {
  if (isInfinite(instant)) return formatInfinity(instant)
  const offset = offsetOf(instant, sessionZone(environment))
  return formatTimestamp(plus(instant, offset * SECOND), ' ', formatOffset(offset))
}

/** Always with six decimals, so that the texts of the years 1 to 9999 sort as their instants do. */
function formatIso(instant: Timestamp): string {
  if (isInfinite(instant)) return formatInfinity(instant)
  return formatTimestamp(instant, 'T', 'Z').replace(/(?:\.(\d+))?Z/, (_, digits = '') => `.${digits.padEnd(6, '0')}Z`)
}

function round(value: Timestamp, precision: number): Timestamp {
  return checkedTimestamp(roundMicros(value, precision))
}

const SHARED = {
  category: 'datetime',
  dependsOnEnvironment: true,
  write: writeCount,
  read: readCount,
  skip: skipCount,
} as const

export const timestampType: SqlType<Timestamp> = {
  ...SHARED,
  name: LOCAL_NAME,
  internalName: 'timestamp',
  oid: 1114,
  preferred: false,
  ordering: countOrdering(),
  modifiers: precisionRules(LOCAL_NAME, round),
  parse: parseLocal,
  format: formatLocal,
  fromJs: (value, environment) =>
    typeof value === 'string' ? parseLocal(value, environment) : timestampFromJs(value, 'timestamp'),
  toJs: formatLocal,
}

export const timestamptzType: SqlType<Timestamp> = {
  ...SHARED,
  name: INSTANT_NAME,
  internalName: 'timestamptz',
  oid: 1184,
  preferred: true,
  ordering: countOrdering(),
  modifiers: precisionRules(INSTANT_NAME, round),
  parse: parseInstant,
  format: formatInstant,
  fromJs: (value, environment) =>
    typeof value === 'string' ? parseInstant(value, environment) : timestampFromJs(value, INSTANT_NAME),
  /** What a `Date` cannot hold comes in a form that a parameter takes back: an infinite number, or text. */
  toJs(instant: Timestamp, environment: Environment, chosen?: JsForms): unknown {
    if ((chosen?.timestamptz ?? environment.forms?.timestamptz) === 'string') return formatIso(instant)
    if (isInfinite(instant)) return instant
    const unixMs = toUnixMs(instant)
    return unixMs <= LAST_JS_DATE_MS ? new Date(unixMs) : formatInstant(instant, environment)
  },
}
