/**
 * Reads dates and times in every spelling that PostgreSQL reads with `DateStyle = ISO, MDY`. Each
 * token fills some fields, none may be filled twice, and what a bare number means depends on
 * which are filled already.
 */

import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { quoteInput } from '../input.ts'
import { findZone, offsetOf, sessionZone, toLocal, UTC, zoneOfAbbreviation } from '../time-zone.ts'
import type { Environment } from '../type.ts'
import {
  daysOf,
  isValidDate,
  JULIAN_EPOCH,
  MONTH_NAMES,
  nearestYear,
  UNIX_EPOCH_DAYS,
  WEEKDAY_NAMES,
} from './calendar.ts'
import { DAY, dayOf, fromUnixMs, HOUR, MINUTE, roundHalfEven, SECOND, timeOf } from './micros.ts'
import { readClock, type Token, tokenize } from './tokens.ts'
import { fixedZone, hasChangingOffset, type TimeZone } from './zone-rules.ts'

export interface DateTimeInput {
  /** Infinite for `infinity` and `-infinity`. */
  readonly days: number
  readonly time: number
  readonly zone: TimeZone | undefined
}

type TimeInput = Omit<DateTimeInput, 'days'> & { readonly days: number | undefined }

const YEAR = 1
const MONTH = 2
const DAY_OF_MONTH = 4
const DATE = YEAR | MONTH | DAY_OF_MONTH
const TIME = 8
const ZONE = 16
const MERIDIEM = 32
const ERA = 64
const WEEKDAY = 128

const MAX_FIELD = 2 ** 31 - 1
const MAX_OFFSET_HOURS = 15

const MONTH_BY_NAME: ReadonlyMap<string, number> = new Map([
  ...MONTH_NAMES.flatMap((name, index) => [name, name.slice(0, 3)].map((n) => [n.toLowerCase(), index + 1] as const)),
  ['sept', 9],
])
const WEEKDAYS: ReadonlySet<string> = new Set([
  ...WEEKDAY_NAMES.flatMap((name) => [name.toLowerCase(), name.slice(0, 3).toLowerCase()]),
  ...['tues', 'weds', 'thur', 'thurs'],
])
const DAYS_FROM_TODAY: ReadonlyMap<string, number> = new Map(Object.entries({ yesterday: -1, today: 0, tomorrow: 1 }))

export function isDateKeyword(word: string): boolean {
  return (
    MONTH_BY_NAME.has(word) ||
    WEEKDAYS.has(word) ||
    /^(?:[dhjmsty]|jd|julian|[ap]m|ad|bc|at|on|today|tomorrow|yesterday|allballs|epoch)$/.test(word)
  )
}

export function fieldOverflow(text: string): SqlError {
  return sqlError('datetime_field_overflow', `date/time field value out of range: "${text}"`)
}

export function offsetOverflow(text: string): SqlError {
  return sqlError('invalid_time_zone_displacement_value', `time zone displacement out of range: "${text}"`)
}

export function invalidDateTime(typeName: string, text: string): SqlError {
  return sqlError('invalid_datetime_format', `invalid input syntax for type ${typeName}: ${quoteInput(text)}`)
}

/** From the start of `+5`, `-0530` or `+05:30:15`; undefined when it is out of range. */
export function readOffset(text: string): TimeZone | undefined {
  const [hours = 0, minutes = 0, seconds = 0] = /^.\d{3,}$/.test(text)
    ? [Number(text.slice(1, -2)), Number(text.slice(-2))]
    : text
        .slice(1)
        .split(':')
        .map((part) => Number.parseInt(part, 10) || 0)
  if (hours > MAX_OFFSET_HOURS || minutes > 59 || seconds > 59) return undefined
  return fixedZone((text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds))
}

class DateTimeReader {
  readonly #text: string
  readonly #typeName: string
  readonly #environment: Environment
  #filled = 0
  #year = 0
  #month = 0
  #day = 0
  #dayOfYear: number | undefined
  /** Set when the text gives the day without its parts. */
  #days: number | undefined
  #time = 0
  #zone: TimeZone | undefined
  /** `epoch` or an infinity, beside which a time and a zone mean nothing. */
  #constant: DateTimeInput | undefined
  #shortYear = false
  #namedMonth = false
  #beforeChrist = false
  #meridiem: string | undefined
  /** What the last word announced: `t` a time, `j` a Julian day. */
  #announced: 'time' | 'julian' | undefined

  constructor(text: string, typeName: string, environment: Environment) {
    this.#text = text
    this.#typeName = typeName
    this.#environment = environment
  }

  readDateTime(): DateTimeInput {
    for (const token of this.#tokens()) this.#read(token)
    const days = this.#finishDate()
    const time = this.#finishTime()
    if (days === undefined) throw this.#malformed()
    return this.#constant ?? { days, time, zone: this.#zone }
  }

  /** A date is allowed in front, and a bare number is a time. */
  readTime(): TimeInput {
    const tokens = this.#tokens()
    const startsWithDate = tokens.length > 1 && (tokens[1]?.kind === 'clock' || tokens.at(-1)?.kind === 'compound')
    for (const [index, token] of tokens.entries()) {
      if (token.kind === 'word' && !this.#isTimeWord(token.text)) throw this.#malformed()
      const isDotted = token.kind === 'number' && token.text.includes('.') && tokens.at(-1)?.kind === 'compound'
      const isDate = index === 0 && startsWithDate && (token.kind === 'compound' || isDotted)
      if (!isDate && (token.kind === 'number' || token.kind === 'compound')) this.#announced ??= 'time'
      this.#read(token)
    }
    const days = this.#finishDate()
    const time = this.#finishTime()
    if (!this.#has(TIME) || (days === undefined && this.#zone !== undefined && hasChangingOffset(this.#zone)))
      throw this.#malformed()
    return { days, time, zone: this.#zone }
  }

  #isTimeWord(word: string): boolean {
    return !(MONTH_BY_NAME.has(word) || WEEKDAYS.has(word) || DAYS_FROM_TODAY.has(word) || /epoch|infinity/.test(word))
  }

  #tokens(): Token[] {
    const tokens = tokenize(this.#text, isDateKeyword)
    if (tokens === undefined) throw this.#malformed()
    return tokens
  }

  #read({ kind, text }: Token): void {
    const announced = this.#announced
    this.#announced = undefined
    if (announced === 'julian') this.#readJulianDay(text)
    else if (kind === 'clock') this.#readClock(text)
    else if (kind === 'signed') this.#readOffset(text)
    else if (kind === 'word') this.#readWord(text)
    else if (kind === 'number' && announced === 'time') this.#readPackedTime(text)
    else if (kind === 'number') this.#readNumber(text)
    else if (announced === 'time' || this.#has(MONTH | DAY_OF_MONTH)) this.#readZoneOrPackedTime(text)
    else this.#readDate(text)
  }

  #readDate(text: string): void {
    const parts = text.match(/\d+|[a-z]+/g) ?? []
    for (const part of parts) {
      if (/\d/.test(part)) continue
      this.#month = MONTH_BY_NAME.get(part) ?? this.#fail()
      this.#namedMonth = true
      this.#fill(MONTH)
    }
    for (const part of parts) if (/\d/.test(part)) this.#readDatePart(part)
    if ((this.#filled & ~ZONE) !== DATE) throw this.#malformed()
  }

  #readNumber(text: string): void {
    const point = text.indexOf('.')
    const hasDate = (this.#filled & DATE) !== 0
    if (point >= 0 && !hasDate) this.#readDate(text)
    else if (point > 2) this.#readPackedTime(text)
    else if (point >= 0) throw this.#malformed()
    else if (text.length >= 6 && !(hasDate && this.#has(TIME))) this.#readPacked(text)
    else this.#readDatePart(text)
  }

  #readDatePart(digits: string): void {
    const value = Number(digits)
    if (value > MAX_FIELD) throw fieldOverflow(this.#text)
    const filled = this.#filled & DATE
    if (filled === DATE) this.#readPackedTime(digits)
    else if (filled === YEAR && digits.length === 3 && value >= 1 && value <= 366) {
      this.#dayOfYear = value
      this.#fill(MONTH | DAY_OF_MONTH)
    } else if (filled === YEAR || filled === DAY_OF_MONTH || (filled === 0 && digits.length < 3)) {
      this.#month = value
      this.#fill(MONTH)
    } else if (filled === (YEAR | MONTH) || (filled === MONTH && !(this.#namedMonth && digits.length >= 3))) {
      this.#day = value
      this.#fill(DAY_OF_MONTH)
    } else this.#setYear(digits)
  }

  #setYear(digits: string): void {
    this.#year = Number(digits)
    this.#shortYear = digits.length <= 2
    this.#fill(YEAR)
  }

  /** `19990108`, or `040506` once the date is known. */
  #readPacked(digits: string): void {
    if (this.#has(DATE)) {
      this.#readPackedTime(digits)
      return
    }
    this.#setYear(digits.slice(0, -4))
    this.#month = Number(digits.slice(-4, -2))
    this.#day = Number(digits.slice(-2))
    this.#fill(MONTH | DAY_OF_MONTH)
  }

  #readPackedTime(text: string): void {
    const [, hours, minutes, seconds = '00', decimals = ''] = /^(\d\d)(\d\d)(\d\d)?(\.\d*)?$/.exec(text) ?? this.#fail()
    this.#readClock(`${hours}:${minutes}:${seconds}${decimals}`)
  }

  #readClock(text: string): void {
    const { hours, minutes, seconds, fraction } = readClock(text) ?? this.#fail()
    this.#time = hours * HOUR + minutes * MINUTE + seconds * SECOND + roundHalfEven(fraction * SECOND)
    if (minutes > 59 || seconds > 60 || this.#time > DAY) throw fieldOverflow(this.#text)
    this.#fill(TIME)
  }

  #readJulianDay(text: string): void {
    const [, day, decimals, offset] = /^(\d+)(\.\d*)?(-.*)?$/.exec(text) ?? this.#fail()
    if (Number(day) > MAX_FIELD) throw fieldOverflow(this.#text)
    this.#setDays(Number(day) - JULIAN_EPOCH)
    if (decimals !== undefined) this.#setTime(Math.trunc(Number(`0${decimals}`) * DAY))
    if (offset !== undefined) this.#readOffset(offset)
  }

  #readZoneOrPackedTime(text: string): void {
    if (/^\d/.test(text)) {
      const [, time = '', offset = ''] = /^([^-]*)(-.*)$/.exec(text) ?? this.#fail()
      if (this.#has(TIME)) throw this.#malformed()
      this.#readOffset(offset)
      this.#readPackedTime(time)
      return
    }
    const zone = findZone(text)
    if (zone === undefined) throw sqlError('invalid_parameter_value', `time zone "${text}" not recognized`)
    this.#setZone(zone)
  }

  #readOffset(text: string): void {
    const zone = readOffset(text)
    if (zone === undefined) throw offsetOverflow(this.#text)
    if (!/^[+-]\d+(?::\d*){0,2}$/.test(text)) throw this.#malformed()
    this.#setZone(zone)
  }

  #readWord(word: string): void {
    const month = MONTH_BY_NAME.get(word)
    if (month !== undefined) this.#readMonthName(month)
    else if (WEEKDAYS.has(word)) this.#fill(WEEKDAY)
    else if (word === 'am' || word === 'pm') {
      this.#meridiem = word
      this.#fill(MERIDIEM)
    } else if (word === 'ad' || word === 'bc') {
      this.#beforeChrist = word === 'bc'
      this.#fill(ERA)
    } else if (word === 't') this.#announced = 'time'
    else if (word === 'j' || word === 'jd' || word === 'julian') this.#announced = 'julian'
    else if (word !== 'at' && word !== 'on' && !this.#readSpecialValue(word)) {
      this.#setZone(zoneOfAbbreviation(word) ?? findZone(word) ?? this.#fail())
    }
  }

  #readMonthName(month: number): void {
    // In `8 January`, the number was first taken for the month.
    const wasDay = this.#has(MONTH) && !this.#namedMonth && !this.#has(DAY_OF_MONTH)
    if (wasDay && this.#month >= 1 && this.#month <= 31) {
      this.#day = this.#month
      this.#fill(DAY_OF_MONTH)
    } else this.#fill(MONTH)
    this.#month = month
    this.#namedMonth = true
  }

  #readSpecialValue(word: string): boolean {
    const fromToday = DAYS_FROM_TODAY.get(word)
    if (word === 'now' || fromToday !== undefined) {
      const now = fromUnixMs(this.#environment.transactionStartMs)
      const zone = fixedZone(offsetOf(now, sessionZone(this.#environment)))
      const local = toLocal(now, zone)
      this.#setDays(dayOf(local) + (fromToday ?? 0))
      if (word === 'now') this.#setTime(timeOf(local), zone)
    } else if (word === 'allballs') this.#setTime(0, UTC)
    else if (word === 'epoch' || /^[+-]?infinity$/.test(word)) {
      const days = word === 'epoch' ? UNIX_EPOCH_DAYS : word.startsWith('-') ? -Infinity : Infinity
      this.#constant = { days, time: 0, zone: UTC }
      this.#setDays(days)
    } else return false
    return true
  }

  #setDays(days: number): void {
    this.#days = days
    this.#fill(DATE)
  }

  #setTime(time: number, zone?: TimeZone): void {
    this.#time = time
    this.#fill(TIME)
    if (zone !== undefined) this.#setZone(zone)
  }

  #setZone(zone: TimeZone): void {
    this.#zone = zone
    this.#fill(ZONE)
  }

  #finishDate(): number | undefined {
    if (this.#days !== undefined) return this.#days
    let year = this.#year
    if (this.#has(YEAR)) {
      if (this.#shortYear && !this.#beforeChrist) year = nearestYear(year)
      if (year === 0 || year > MAX_FIELD) throw fieldOverflow(this.#text)
      if (this.#beforeChrist) year = 1 - year
    }
    if (this.#dayOfYear !== undefined) return daysOf(year, 1, this.#dayOfYear)
    const month = this.#has(MONTH) ? this.#month : 1
    const day = this.#has(DAY_OF_MONTH) ? this.#day : 1
    if (!isValidDate(year, month, 1) || !isValidDate(year, this.#has(DATE) ? month : 1, day)) {
      throw fieldOverflow(this.#text)
    }
    return this.#has(DATE) ? daysOf(year, month, day) : undefined
  }

  #finishTime(): number {
    if (this.#announced !== undefined) throw this.#malformed()
    if (this.#meridiem === undefined) return this.#time
    if (this.#time >= 13 * HOUR) throw fieldOverflow(this.#text)
    return (this.#time % (12 * HOUR)) + (this.#meridiem === 'pm' ? 12 * HOUR : 0)
  }

  #has(fields: number): boolean {
    return (this.#filled & fields) === fields
  }

  #fill(fields: number): void {
    if ((this.#filled & fields) !== 0) throw this.#malformed()
    this.#filled |= fields
  }

  #malformed(): SqlError {
    return invalidDateTime(this.#typeName, this.#text)
  }

  #fail(): never {
    throw this.#malformed()
  }
}

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(\.\d{1,6})?(Z|\+00(?::00)?)?)?$/

/** What programs send, without the cost of tokens. */
function readIso(text: string): DateTimeInput | undefined {
  const match = ISO.exec(text)
  if (match === null) return undefined
  const year = Number(match[1])
  const month = Number(match[2])
  const day = Number(match[3])
  if (year === 0 || !isValidDate(year, month, day)) return undefined
  const seconds = Number(match[4] ?? 0) * 3600 + Number(match[5] ?? 0) * 60 + Number(match[6] ?? 0)
  const time = seconds * SECOND + Math.round(Number(match[7] ?? 0) * SECOND)
  return { days: daysOf(year, month, day), time, zone: match[8] === undefined ? undefined : UTC }
}

export function readDateTime(text: string, typeName: string, environment: Environment): DateTimeInput {
  return readIso(text) ?? new DateTimeReader(text, typeName, environment).readDateTime()
}

export function readTime(text: string, environment: Environment): number {
  return new DateTimeReader(text, 'time', environment).readTime().time
}

export function readZonedTime(text: string, environment: Environment): TimeInput {
  return new DateTimeReader(text, 'time with time zone', environment).readTime()
}
