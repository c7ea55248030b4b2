/** Finds time zones by name, and converts between instants and the time on a zone's clocks. */

import { sqlError } from '../../context/sql-error.ts'
import { floorQuotient, plus, SECOND, SECONDS_PER_DAY, type Timestamp } from './datetime/micros.ts'
import { formatOffset } from './datetime/output.ts'
import { fixedZone, ianaZone, posixZone, type TimeZone } from './datetime/zone-rules.ts'
import type { Presentation } from './type.ts'

export const UTC: TimeZone = fixedZone(0, 'UTC')

const MAX_NAME_LENGTH = 255
const MAX_CACHED_ZONES = 1000
const MAX_OFFSET_HOURS = 168

/** By hours east of Greenwich, with the meanings that PostgreSQL gives them by default. */
const ABBREVIATIONS: readonly (readonly [number, string])[] = [
  [-10, 'hst'],
  [-9, 'akst'],
  [-8, 'pst akdt'],
  [-7, 'mst pdt'],
  [-6, 'cst mdt'],
  [-5, 'est cdt cot pet act'],
  [-4, 'ast edt bot'],
  [-3.5, 'nst'],
  [-3, 'adt art brt clst uyt'],
  [-2.5, 'ndt'],
  [-2, 'brst'],
  [0, 'z zulu ut utc uct gmt wet'],
  [1, 'cet met mez bst wat wetdst'],
  [2, 'cest cetdst mest mesz metdst eet ist sast'],
  [3, 'eest eetdst eat idt msk'],
  [4, 'msd'],
  [5, 'pkt'],
  [5.75, 'npt'],
  [6.5, 'mmt'],
  [7, 'ict'],
  [8, 'awst hkt myt pht sgt cct'],
  [9, 'jst kst'],
  [9.5, 'acst'],
  [10, 'aest'],
  [10.5, 'acdt'],
  [11, 'aedt'],
  [12, 'nzst nzt'],
  [13, 'nzdt'],
]

const ZONE_BY_ABBREVIATION: ReadonlyMap<string, TimeZone> = new Map(
  ABBREVIATIONS.flatMap(([hours, names]) => names.split(' ').map((name) => [name, fixedZone(hours * 3600)] as const)),
)

const zonesByName = new Map<string, TimeZone>()

export function zoneOfAbbreviation(abbreviation: string): TimeZone | undefined {
  return ZONE_BY_ABBREVIATION.get(abbreviation.toLowerCase())
}

/** An IANA name or a POSIX rule. */
export function findZone(name: string): TimeZone | undefined {
  const known = zonesByName.get(name)
  if (known !== undefined || name.length > MAX_NAME_LENGTH) return known
  const zone = name.toUpperCase() === 'UTC' ? UTC : (ianaZone(name) ?? posixZone(name))
  if (zonesByName.size >= MAX_CACHED_ZONES) zonesByName.clear()
  if (zone !== undefined) zonesByName.set(name, zone)
  return zone
}

/** A zone as AT TIME ZONE reads it: abbreviations come first. */
export function namedZone(name: string): TimeZone {
  const zone = zoneOfAbbreviation(name) ?? findZone(name)
  if (zone === undefined) throw sqlError('invalid_parameter_value', `time zone "${name}" not recognized`)
  return zone
}

export function sessionZone({ timeZone }: Presentation): TimeZone {
  return timeZone === 'UTC' ? UTC : (findZone(timeZone) ?? namedZone(timeZone))
}

function nameOfOffset(offset: number): string {
  const east = formatOffset(offset)
  return `<${east}>${offset < 0 ? '+' : '-'}${east.slice(1)}`
}

/** The name that `SHOW timezone` gives after `SET timezone`. A plain number or an interval lies east of Greenwich. */
export function canonicalTimeZone(name: string): string {
  const match = /^([+-]?)(\d+\.?\d*|\.\d+)$/.exec(name) ?? /^interval\s*'([+-]?)(\d+):(\d\d)(?::00)?'$/i.exec(name)
  if (match !== null) {
    const seconds = Math.trunc(Number(match[2]) * 3600) + Number(match[3] ?? 0) * 60
    if (seconds < MAX_OFFSET_HOURS * 3600) return nameOfOffset(match[1] === '-' ? -seconds : seconds)
  }
  const zone = match === null ? findZone(name) : undefined
  if (zone !== undefined) return zone.name
  throw sqlError('invalid_parameter_value', `invalid value for parameter "TimeZone": "${name}"`)
}

export function offsetOf(instant: Timestamp, zone: TimeZone): number {
  return zone.offsetAt(floorQuotient(instant, SECOND))
}

export function toLocal(instant: Timestamp, zone: TimeZone): Timestamp {
  return zone === UTC ? instant : plus(instant, offsetOf(instant, zone) * SECOND)
}

/** A time that the clocks skipped takes the offset from before the change; one they showed twice, that from after. */
export function toInstant(local: Timestamp, zone: TimeZone): Timestamp {
  if (zone === UTC) return local
  const seconds = floorQuotient(local, SECOND)
  const before = zone.offsetAt(seconds - SECONDS_PER_DAY)
  const after = zone.offsetAt(seconds + SECONDS_PER_DAY)
  const offset = before === after || zone.offsetAt(seconds - after) === after ? after : before
  return plus(local, -offset * SECOND)
}
