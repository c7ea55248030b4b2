/** Dates as people write them. The time of day, if there is one, is left for its SQL type to read. */
import type { Readings } from './convention.ts'

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const
export type DateOrder = (typeof DATE_ORDERS)[number]

export interface WrittenDate {
  readonly readings: Readings<DateOrder>
  /** Undefined if what follows the date is not plainly a time. */
  readonly type: 'date' | 'timestamp' | 'timestamptz' | undefined
  readonly lacksCentury: boolean
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ')
/** As in PostgreSQL. */
const FIRST_YEAR_OF_1900S = 70

const ISO_DATE = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])$/
const REST = '(?:(?:T|,? +(?:at )?)(.+))?$'
const YEAR_FIRST = new RegExp(`^(\\d{4})([-/.])(\\d\\d?)\\2(\\d\\d?)${REST}`)
const YEAR_LAST = new RegExp(`^(\\d\\d?)([-/]|\\. ?)(\\d\\d?)\\2(\\d{4}|\\d\\d)${REST}`)
const WEEKDAY = '^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? )?'
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th|\\.)?'
const MONTH = '(?<month>[a-z]{3,9})\\.?'
const NAMED = [`${DAY}[-/ ]?${MONTH}`, `${MONTH}[-/ ]${DAY}(?!\\d)`].map(
  (dayAndMonth) => new RegExp(`${WEEKDAY}${dayAndMonth},?[-/ ]?(?<year>\\d{4}|\\d\\d)${REST}`, 'i'),
)
const TIME = /^\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?( ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d){0,2}))?$/i

export function readDate(text: string): WrittenDate | undefined {
  if (ISO_DATE.test(text)) return { readings: { dmy: text, mdy: text, ymd: text }, type: 'date', lacksCentury: false }
  const yearFirst = YEAR_FIRST.exec(text)
  if (yearFirst) {
    const [, year = '', , month, day, rest] = yearFirst
    return unambiguous(year, Number(month), Number(day), rest)
  }
  const yearLast = YEAR_LAST.exec(text)
  if (yearLast) return readYearLast(yearLast)
  for (const pattern of NAMED) {
    const match = pattern.exec(text)
    if (!match?.groups) continue
    const { year = '', month = '', day } = match.groups
    return unambiguous(
      year,
      MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1,
      Number(day),
      match[4],
    )
  }
  return undefined
}

function readYearLast([, first = '', separator = '', second = '', year = '', rest]: string[]): WrittenDate | undefined {
  const lacksCentury = year.length === 2
  const isDotted = separator.startsWith('.')
  // 1.2.10 is a version.
  if (isDotted && lacksCentury && first.length + second.length < 4) return undefined
  const dmy = spell(year, Number(second), Number(first), rest)
  const mdy = spell(year, Number(first), Number(second), rest)
  const ymd = lacksCentury && first.length === 2 ? spell(first, Number(second), Number(year), rest) : undefined
  return (dmy ?? mdy ?? ymd) === undefined
    ? undefined
    : { readings: { dmy, mdy, ymd }, type: typeOf(rest), lacksCentury }
}

function unambiguous(year: string, month: number, day: number, rest: string | undefined): WrittenDate | undefined {
  const date = spell(year, month, day, rest)
  if (date === undefined) return undefined
  return { readings: { dmy: date, mdy: date, ymd: date }, type: typeOf(rest), lacksCentury: year.length === 2 }
}

function spell(year: string, month: number, day: number, rest: string | undefined): string | undefined {
  if (month < 1 || month > 12 || day < 1 || day > 31) return undefined
  const century = year.length === 4 ? '' : Number(year) < FIRST_YEAR_OF_1900S ? '20' : '19'
  const date = `${century}${year}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}`
  return rest === undefined ? date : `${date} ${rest.replace(/[\u00a0\u202f]/g, ' ')}`
}

function typeOf(rest: string | undefined): WrittenDate['type'] {
  if (rest === undefined) return 'date'
  const time = TIME.exec(rest.replace(/[\u00a0\u202f]/g, ' '))
  return time === null ? undefined : time[1] === undefined ? 'timestamp' : 'timestamptz'
}
