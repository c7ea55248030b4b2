/** Prints timestamps and intervals by a template. */
import { sqlError } from '../../../context/sql-error.ts'
import {
  dateOf,
  daysOf,
  floorMod,
  isoWeekOf,
  isoYearStart,
  JULIAN_EPOCH,
  MONTH_NAMES,
  WEEKDAY_NAMES,
  weekdayOf,
} from '../../types/datetime/calendar.ts'
import { DAYS_PER_MONTH, type Interval } from '../../types/datetime/interval-value.ts'
import {
  dayOf,
  HOUR,
  MINUTE,
  type Micros,
  quotient,
  remainder,
  SECOND,
  type Timestamp,
  timeOf,
} from '../../types/datetime/micros.ts'
import { formatOffset, padded } from '../../types/datetime/output.ts'
import { type Field, ROMAN_MONTHS, type TemplatePart } from './template.ts'

/** What is being printed. An interval has no `days`, since it has no place in the calendar. */
interface Moment {
  readonly year: number
  readonly month: number
  readonly day: number
  readonly time: Micros
  readonly days: number | undefined
  readonly offset: number
  abbreviation(): string
}

const LONGEST_NAME = 9

function calendarDay({ days }: Moment): number {
  if (days !== undefined) return days
  const hint = 'Intervals are not tied to specific calendar dates.'
  throw sqlError('invalid_datetime_format', 'invalid format specification for an interval value', { hint })
}

function dayOfYear({ year, month, day, days }: Moment): number {
  return days === undefined ? (year * 12 + month) * DAYS_PER_MONTH + day : days - daysOf(year, 1, 1) + 1
}

function inEra(year: number, moment: Moment): number {
  return moment.days !== undefined && year <= 0 ? 1 - year : year
}

function centuryOf({ year, days }: Moment): number {
  if (days === undefined) return Math.trunc(year / 100)
  return year > 0 ? Math.ceil(year / 100) : Math.trunc(year / 100) - 1
}

function lastDigits(year: number, count: number): readonly [number, number] {
  return [count === 4 ? year : year % 10 ** count, count]
}

/** The number, and how many digits it is padded to. */
function numberOf(name: string, moment: Moment): readonly [number, number] {
  const { time } = moment
  const days = moment.days ?? daysOf(moment.year, moment.month, moment.day)
  switch (name) {
    case 'HH':
    case 'HH12':
      return [quotient(time, HOUR) % 12 || 12, 2]
    case 'HH24':
      return [quotient(time, HOUR), 2]
    case 'MI':
      return [quotient(remainder(time, HOUR), MINUTE), 2]
    case 'SS':
      return [quotient(remainder(time, MINUTE), SECOND), 2]
    case 'SSSS':
    case 'SSSSS':
      return [quotient(time, SECOND), 1]
    case 'MM':
      return [moment.month, 2]
    case 'DD':
      return [moment.day, 2]
    case 'DDD':
      return [dayOfYear(moment), 3]
    case 'IDDD':
      return [days - isoYearStart(isoWeekOf(days).year) + 1, 3]
    case 'D':
      return [weekdayOf(calendarDay(moment)) + 1, 1]
    case 'ID':
      return [weekdayOf(calendarDay(moment)) || 7, 1]
    case 'W':
      return [Math.trunc((moment.day - 1) / 7) + 1, 1]
    case 'WW':
      return [Math.trunc((dayOfYear(moment) - 1) / 7) + 1, 2]
    case 'IW':
      return [isoWeekOf(days).week, 2]
    case 'Q':
      return [Math.trunc((moment.month - 1) / 3) + 1, 1]
    case 'CC':
      return [centuryOf(moment), 2]
    case 'J':
      return [days + JULIAN_EPOCH, 1]
    default:
      return lastDigits(inEra(name.startsWith('I') ? isoWeekOf(days).year : moment.year, moment), name.length)
  }
}

function digitsOf({ name, pads }: Field, moment: Moment): string {
  if (name === 'Q' && moment.month === 0) return ''
  if (name === 'Y,YYY') {
    const year = inEra(moment.year, moment)
    return `${Math.trunc(year / 1000)},${year < 0 ? `-${padded(-year % 1000, 2)}` : padded(year % 1000, 3)}`
  }
  const places = name === 'MS' ? 3 : name === 'US' ? 6 : name.startsWith('FF') ? Number(name.slice(2)) : 0
  const [value, width] =
    places > 0 ? [quotient(remainder(moment.time, SECOND), 10 ** (6 - places)), places] : numberOf(name, moment)
  const shown = pads || places > 0 ? width : 0
  if (value >= 0) return padded(value, shown)
  return `-${padded(-value, places > 0 || /D|W/.test(name) ? shown - 1 : shown)}`
}

function ordinalSuffix(digits: string): string {
  return /1\d$/.test(digits) ? 'th' : (['th', 'st', 'nd', 'rd'][Number(digits.at(-1))] ?? 'th')
}

function wordOf({ name, pads }: Field, moment: Moment): string {
  if (/^[AP]\.?M/.test(name)) return (quotient(moment.time, HOUR) % 24 >= 12 ? 'P' : 'A') + name.slice(1)
  if (name === 'FX') return ''
  if (name === 'RM') {
    if (moment.month === 0 && moment.year === 0) return ''
    const index = moment.month === 0 ? (moment.year < 0 ? 0 : 11) : moment.month - (moment.month > 0 ? 1 : 0)
    return (ROMAN_MONTHS[floorMod(index, 12)] ?? '').padEnd(pads ? 4 : 0)
  }
  const days = calendarDay(moment)
  if (name === 'TZ') return moment.abbreviation()
  const offset = formatOffset(Math.trunc(moment.offset / 60) * 60, name !== 'OF')
  if (name === 'OF') return pads ? offset : offset.replace(/^(.)0/, '$1')
  if (name === 'TZH' || name === 'TZM') return name === 'TZH' ? offset.slice(0, -3) : offset.slice(-2)
  if (/^[AB]/.test(name)) return (moment.year > 0 ? 'AD' : 'BC').replace(/./g, name.includes('.') ? '$&.' : '$&')
  const word = (name.startsWith('M') ? MONTH_NAMES[moment.month - 1] : WEEKDAY_NAMES[weekdayOf(days)]) ?? ''
  return name === 'MON' || name === 'DY' ? word.slice(0, 3) : word.padEnd(pads ? LONGEST_NAME : 0)
}

function printField(field: Field, moment: Moment): string {
  if (field.numeric) {
    const digits = digitsOf(field, moment)
    if (field.ordinal === undefined || digits === '') return digits
    return digits + (field.ordinal === 'TH' ? ordinalSuffix(digits).toUpperCase() : ordinalSuffix(digits))
  }
  const word = wordOf(field, moment)
  return field.letters === 'upper' ? word.toUpperCase() : field.letters === 'lower' ? word.toLowerCase() : word
}

function print(template: readonly TemplatePart[], moment: Moment): string {
  let text = ''
  for (const part of template) text += part.kind === 'field' ? printField(part, moment) : part.text
  return text
}

export function printTimestamp(
  template: readonly TemplatePart[],
  local: Timestamp,
  offset: number,
  abbreviation: () => string,
): string {
  const days = dayOf(local)
  const { year, month, day } = dateOf(days)
  return print(template, { year, month, day, time: timeOf(local), days, offset, abbreviation })
}

export function printInterval(template: readonly TemplatePart[], { months, days, micros }: Interval): string {
  const date = { year: Math.trunc(months / 12), month: months % 12, day: days }
  return print(template, { ...date, time: micros, days: undefined, offset: 0, abbreviation: () => '' })
}
