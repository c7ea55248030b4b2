/** Reads intervals: `1 day 2 hours ago`, the standard's `1-2 3 4:05:06`, and ISO 8601's `P1Y2M3DT4H`. */

import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { quoteInput } from '../input.ts'
import { narrowInteger } from '../integer.ts'
import type { Modifier } from '../type.ts'
import { invalidDateTime, isDateKeyword } from './input.ts'
import { DAYS_PER_MONTH, fieldsOf, fitsInterval, type Interval, makeInterval } from './interval-value.ts'
import { DAY, HOUR, MINUTE, roundHalfEven, SECOND } from './micros.ts'
import { readClock, type Token, tokenize } from './tokens.ts'
import { findUnit, MICROS_PER_UNIT, type Unit, YEARS_PER_UNIT } from './units.ts'

const SECOND_UNITS: readonly Unit[] = ['second', 'millisecond', 'microsecond']

/** Sums quantities. The fraction of a unit spills into the smaller ones. */
class IntervalSum {
  readonly #text: string
  readonly #seen = new Set<Unit>()
  #years = 0
  #months = 0
  #days = 0
  #micros = 0n

  constructor(text: string) {
    this.#text = text
  }

  add(unit: Unit, whole: bigint, fraction: number): void {
    const micros = MICROS_PER_UNIT[unit]
    const years = YEARS_PER_UNIT[unit]
    if (micros !== undefined) {
      this.#micros += whole * BigInt(micros)
      this.#addMicros(fraction * micros)
    } else if (years !== undefined) {
      this.#years += Number(whole) * years
      this.#months += roundHalfEven(fraction * years * 12)
    } else if (unit === 'month') {
      this.#months += Number(whole)
      this.#addDays(fraction * DAYS_PER_MONTH)
    } else if (unit === 'week' || unit === 'day') {
      const days = unit === 'week' ? 7 : 1
      this.#days += Number(whole) * days
      this.#addDays(fraction * days)
    } else throw this.malformed()
    const fits = fitsInterval(this.#months, this.#days, this.#micros) && fitsInterval(this.#years, 0, 0)
    if (!fits) throw this.overflow()
  }

  /** Outside ISO 8601, each unit may appear once. */
  claim(units: readonly Unit[]): void {
    for (const unit of units) {
      if (this.#seen.has(unit)) throw this.malformed()
      this.#seen.add(unit)
    }
  }

  get isEmpty(): boolean {
    return this.#seen.size === 0
  }

  total(sign: number): Interval {
    return makeInterval(
      sign * (this.#years * 12 + this.#months),
      sign * this.#days,
      narrowInteger(BigInt(sign) * this.#micros),
    )
  }

  malformed(): SqlError {
    return invalidDateTime('interval', this.#text)
  }

  overflow(): SqlError {
    return sqlError('interval_field_overflow', `interval field value out of range: ${quoteInput(this.#text)}`)
  }

  #addDays(days: number): void {
    this.#days += Math.trunc(days)
    this.#addMicros((days % 1) * DAY)
  }

  #addMicros(micros: number): void {
    this.#micros += BigInt(Math.trunc(micros) + (Math.abs(micros % 1) > 0.5 ? Math.sign(micros) : 0))
  }
}

function addClock(sum: IntervalSum, text: string, minutesFirst: boolean): void {
  const clock = readClock(text.replace(/^[+-]/, ''))
  if (clock === undefined) throw sum.malformed()
  const shifted = minutesFirst && /^[^:]*:\d*$/.test(text)
  const { hours, minutes, seconds } = shifted ? { hours: 0, minutes: clock.hours, seconds: clock.minutes } : clock
  if (minutes > 59 || seconds > 60 || !Number.isSafeInteger(hours)) {
    throw /^\d/.test(text) ? sum.overflow() : sum.malformed()
  }
  const inHour = minutes * MINUTE + seconds * SECOND + roundHalfEven(clock.fraction * SECOND)
  const micros = BigInt(hours) * BigInt(HOUR) + BigInt(inHour)
  sum.add('microsecond', text.startsWith('-') ? -micros : micros, 0)
  sum.claim(['hour', 'minute', ...SECOND_UNITS])
}

/** Returns the unit that the number took. */
function addQuantity(sum: IntervalSum, text: string, unit: Unit): Unit {
  // The months of `years-months` are checked before whatever follows them.
  if (Number(/^[+-]?\d+-(\d+)/.exec(text)?.[1]) > 11) throw sum.overflow()
  const match = /^([+-]?)(\d*)(?:(\.\d*)|-(\d*))?$/.exec(text)
  if (match === null) throw sum.malformed()
  const [, sign, digits = '', decimals = '', months] = match
  const negative = sign === '-'
  const whole = months === undefined ? BigInt(digits) : BigInt(digits) * 12n + BigInt(months)
  const fraction = Number(`0${decimals}`)
  const taken = months === undefined ? unit : 'month'
  sum.add(taken, negative ? -whole : whole, negative ? -fraction : fraction)
  sum.claim(taken === 'second' && fraction !== 0 ? SECOND_UNITS : [taken])
  return taken
}

/** Reads from the right, since a unit follows its number. */
function readQuantities(text: string, tokens: readonly Token[], modifier: Modifier): Interval {
  const sum = new IntervalSum(text)
  const fields = fieldsOf(modifier)
  let unit: Unit | undefined = fields.at(-1) ?? 'second'
  let sign = 1
  for (const token of tokens.toReversed()) {
    if (token.text === 'ago') {
      sign = -1
      unit = undefined
    } else if (token.kind === 'word') {
      unit = findUnit(token.text)
      if (unit === undefined) throw sum.malformed()
    } else if (token.text.includes(':')) {
      addClock(sum, token.text, fields.join() === 'minute,second')
      unit = 'day'
    } else if (unit === undefined) throw sum.malformed()
    else {
      unit = addQuantity(sum, token.text, unit)
      if (unit === 'hour') unit = 'day'
    }
  }
  if (sum.isEmpty) throw sum.malformed()
  return sum.total(sign)
}

const ISO_QUANTITY = /(-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)([A-Z])/gy
const ISO_DATE_UNITS: Readonly<Record<string, Unit>> = { Y: 'year', M: 'month', W: 'week', D: 'day' }
const ISO_TIME_UNITS: Readonly<Record<string, Unit>> = { H: 'hour', M: 'minute', S: 'second' }

/** Rewrites `0001-02-03` or `040506` with the designators of its three parts. */
function withDesignators(part: string, pattern: RegExp, designators: string): string {
  const numbers = pattern.exec(part)?.slice(1).filter(Boolean)
  return numbers === undefined ? part : numbers.map((number, index) => number + designators.charAt(index)).join('')
}

function addIsoPart(sum: IntervalSum, part: string, units: Readonly<Record<string, Unit>>): void {
  let length = 0
  for (const [quantity, number, designator = ''] of part.matchAll(ISO_QUANTITY)) {
    const unit = units[designator]
    const value = Number(number)
    if (unit === undefined || !Number.isFinite(value)) throw sum.malformed()
    if (Math.abs(value) > 1e15) throw sum.overflow()
    sum.add(unit, BigInt(Math.trunc(value)), value % 1)
    length += quantity.length
  }
  if (length !== part.length) throw sum.malformed()
}

function readIso(text: string): Interval {
  const sum = new IntervalSum(text)
  const [date = '', ...times] = text.slice(1).split('T')
  const datePattern = /^(\d{4})(\d\d)(\d\d)$|^(-?[\d.]+)(?:-(-?[\d.]+)(?:-(-?[\d.]+))?)?$/
  const timePattern = /^(\d\d)(\d\d)(\d\d)$|^(-?[\d.]+)(?::(-?[\d.]+)(?::(-?[\d.]+))?)?$/
  addIsoPart(sum, withDesignators(date, datePattern, 'YMD'), ISO_DATE_UNITS)
  for (const time of times) addIsoPart(sum, withDesignators(time, timePattern, 'HMS'), ISO_TIME_UNITS)
  return sum.total(1)
}

/** The modifier's last field is the unit of a bare number, as in `interval '3' day`. */
export function readInterval(text: string, modifier: Modifier): Interval {
  const tokens = tokenize(text, isDateKeyword)
  if (tokens === undefined) throw invalidDateTime('interval', text)
  return text.length > 1 && text.startsWith('P') ? readIso(text) : readQuantities(text, tokens, modifier)
}
