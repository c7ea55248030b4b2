/** Reads dates and times by a template, for `to_date` and `to_timestamp`. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import {
  dateOf,
  daysOf,
  isoYearStart,
  isValidDate,
  JULIAN_EPOCH,
  MONTH_NAMES,
  nearestYear,
  WEEKDAY_NAMES,
} from '../../types/datetime/calendar.ts'
import { type DateTimeInput, fieldOverflow, offsetOverflow } from '../../types/datetime/input.ts'
import { SECOND, SECONDS_PER_DAY } from '../../types/datetime/micros.ts'
import { fixedZone, type TimeZone } from '../../types/datetime/zone-rules.ts'
import { type Field, isSeparator, ROMAN_MONTHS, type TemplatePart } from './template.ts'

/** Fields that mean the same share a slot, named after one of them. */
type Slots = Partial<Record<string, number>>

/** The slot and width of each numeric field that is not two digits in a slot of its own. */
const NUMBERS: Readonly<Record<string, readonly [string, number]>> = {
  HH12: ['HH', 2],
  HH24: ['HH', 2],
  SSSS: ['SSSS', 4],
  SSSSS: ['SSSS', 5],
  DDD: ['DDD', 3],
  IDDD: ['DDD', 3],
  D: ['D', 1],
  ID: ['D', 1],
  W: ['W', 1],
  IW: ['WW', 2],
  Q: ['Q', 1],
  J: ['J', 1],
  MS: ['US', 3],
  US: ['US', 6],
}

const ISO_FIELD = /^I/
const GREGORIAN_FIELD = /^(?:D|Y|MM|MON|RM|W)/
const INTEGER = /^[+-]?\d+/

function invalid(message: string, detail?: string): SqlError {
  return sqlError('invalid_datetime_format', message, { detail })
}

class TemplateScanner {
  readonly slots: Slots = {}
  calendar: 'iso' | 'gregorian' | undefined
  twelveHours = false
  shortYear = false
  /** In microseconds. FF1 to FF5 round to their number of digits. */
  resolution = 1
  westward = false
  readonly #text: string
  #position = 0
  /** How many characters were skipped that the template has not accounted for. */
  #surplus = 0
  /** Set by `FX`. */
  #exact = false

  constructor(text: string) {
    this.#text = text
  }

  scan(template: readonly TemplatePart[]): void {
    for (const [index, part] of template.entries()) {
      if (this.#position >= this.#text.length) return
      if (part.kind === 'field' && part.name === 'FX') this.#exact = true
      else {
        if (part.kind === 'field' || index === 0) this.#skipSpaces()
        if (part.kind === 'field') this.#scanField(part, template[index + 1])
        else this.#scanFiller(part.kind)
      }
    }
  }

  #skipSpaces(): void {
    for (; !this.#exact && /\s/.test(this.#text.charAt(this.#position)); this.#position++) this.#surplus++
  }

  #scanFiller(kind: 'separator' | 'literal'): void {
    const present = kind === 'separator' ? isSeparator(this.#text.charAt(this.#position)) : this.#surplus <= 0
    if (this.#exact || present) this.#position += (this.#text.codePointAt(this.#position) ?? 0) > 0xffff ? 2 : 1
    else this.#surplus--
  }

  #scanField(field: Field, next: TemplatePart | undefined): void {
    const { name } = field
    const calendar = ISO_FIELD.test(name) ? 'iso' : GREGORIAN_FIELD.test(name) ? 'gregorian' : undefined
    if (calendar !== undefined && name !== 'DAY' && name !== 'DY') {
      this.calendar ??= calendar
      if (this.calendar !== calendar) throw invalid('invalid combination of date conventions')
    }
    const digitFollows =
      next !== undefined && (next.kind === 'field' ? next.numeric || next.name === 'TZM' : /\d/.test(next.text))
    const fixedWidth = field.pads && field.ordinal === undefined && digitFollows
    if (field.numeric) this.#scanNumber(name, fixedWidth)
    else if (name === 'TZH' || name === 'TZM') this.#scanOffset(name, fixedWidth)
    else this.#scanWord(name)
    if (field.numeric && field.ordinal !== undefined) this.#position += 2
    this.#surplus = 0
    this.#skipSpaces()
  }

  #scanNumber(name: string, fixedWidth: boolean): void {
    if (name === 'Y,YYY') {
      const thousands = this.#readInteger(name, 0)
      if (this.#text.charAt(this.#position++) !== ',') throw invalid('invalid input string for "Y,YYY"')
      this.#set('Y', name, thousands * 1000 + this.#readInteger(name, 3))
      return
    }
    const isYear = /^I?Y*$/.test(name)
    const isFraction = name.startsWith('FF')
    const [slot, width] = isYear
      ? ['Y', name.length]
      : isFraction
        ? ['US', Number(name[2])]
        : (NUMBERS[name] ?? [name, 2])
    const start = this.#position
    let value = this.#readInteger(name, fixedWidth ? width : 0)
    const length = this.#position - start
    if (slot === 'US') value *= 10 ** (name === 'MS' ? 6 - Math.min(length, 3) : Math.max(6 - length, 0))
    if (isFraction) this.resolution = 10 ** (6 - width)
    if (isYear && width < 4 && length < 4) value = nearestYear(value)
    if (isYear) this.shortYear = width <= 2
    if (name === 'HH' || name === 'HH12') this.twelveHours = true
    if (name !== 'Q') this.#set(slot, name, name === 'ID' ? (value % 7) + 1 : value)
  }

  #scanOffset(name: string, fixedWidth: boolean): void {
    if (name === 'TZH') {
      const signed = /[ +-]/.test(this.#text.charAt(this.#position))
      // A separator of the template may have swallowed the sign.
      this.westward = (signed || this.#surplus > 0) && this.#text[this.#position - (signed ? 0 : 1)] === '-'
      if (signed) this.#position++
    }
    this.#set(name, name, this.#readInteger(name, fixedWidth ? 2 : 0))
  }

  #scanWord(name: string): void {
    const dotted = name.includes('.')
    const short = (words: readonly string[]): readonly string[] =>
      name === 'MON' || name === 'DY' ? words.map((word) => word.slice(0, 3)) : words
    if (/^[AP]\.?M/.test(name)) {
      this.twelveHours = true
      this.#set('PM', name, this.#readWord(name, dotted ? ['A.M.', 'P.M.'] : ['AM', 'PM']))
    } else if (/^[AB]/.test(name)) this.#set('BC', name, this.#readWord(name, dotted ? ['A.D.', 'B.C.'] : ['AD', 'BC']))
    else if (name.startsWith('M')) this.#set('MM', name, this.#readWord(name, short(MONTH_NAMES)) + 1)
    else if (name.startsWith('D')) this.#set('D', name, this.#readWord(name, short(WEEKDAY_NAMES)) + 1)
    else if (name === 'RM') this.#set('MM', name, this.#readWord(name, ROMAN_MONTHS) + 1)
    else throw sqlError('feature_not_supported', `formatting field "${name}" is only supported in to_char`)
  }

  /** The index of the longest word that comes next. */
  #readWord(name: string, words: readonly string[]): number {
    const rest = this.#text.slice(this.#position, this.#position + 32)
    const matches = words.filter((word) => rest.toUpperCase().startsWith(word.toUpperCase()))
    const [word] = matches.sort((left, right) => right.length - left.length)
    if (word === undefined) {
      const detail = 'The given value did not match any of the allowed values for this field.'
      throw invalid(`invalid value "${rest.split(/\s/)[0]}" for "${name}"`, detail)
    }
    this.#position += word.length
    return words.indexOf(word)
  }

  /** A width of 0 takes all the digits there are. */
  #readInteger(name: string, width: number): number {
    while (/\s/.test(this.#text.charAt(this.#position))) this.#position++
    const source = this.#text.slice(this.#position, this.#position + (width || 32))
    const digits = INTEGER.exec(source)?.[0]
    if (source.length < width) throw invalid(`source string too short for "${name}" formatting field`)
    if (digits === undefined || digits.length < width) {
      throw invalid(`invalid value "${source.slice(0, name.length)}" for "${name}"`, 'Value must be an integer.')
    }
    const value = Number(digits)
    if ((value | 0) !== value) {
      throw sqlError('datetime_field_overflow', `value for "${name}" in source string is out of range`)
    }
    this.#position += digits.length
    return value
  }

  #set(slot: string, name: string, value: number): void {
    const earlier = this.slots[slot]
    if (earlier && earlier !== value) throw invalid(`conflicting values for "${name}" field in formatting string`)
    this.slots[slot] = value
  }
}

/** Counting 1 BC as 0; undefined when the text gives none. */
function yearOf({ slots: { Y: year, CC: century, BC: beforeChrist }, shortYear }: TemplateScanner): number | undefined {
  let size = year
  if (century && (!year || shortYear)) {
    size = Math.sign(century) * ((Math.abs(century) - 1) * 100 + (year ? year % 100 || 100 : 1))
  }
  if (!size) return undefined
  const signed = beforeChrist ? -size : size
  return signed < 0 ? signed + 1 : signed
}

function daysFrom(scanner: TemplateScanner, text: string): number {
  const { slots } = scanner
  if (slots.J) return slots.J - JULIAN_EPOCH
  const knownYear = yearOf(scanner)
  const year = knownYear ?? 0
  const iso = scanner.calendar === 'iso'
  if (iso && slots.WW) return isoYearStart(year) + (slots.WW - 1) * 7 + (slots.D ? (slots.D + 5) % 7 : 0)
  let month = slots.MM || 1
  let day = slots.W ? (slots.W - 1) * 7 + 1 : slots.DD || 1
  const dayOfYear = slots.WW ? (slots.WW - 1) * 7 + 1 : slots.DDD
  if (dayOfYear && (month <= 1 || day <= 1)) {
    if (knownYear === undefined) throw invalid('cannot calculate day of year without year information')
    if (iso) return isoYearStart(year) + dayOfYear - 1
    const date = dateOf(daysOf(year, 1, dayOfYear))
    if (date.year !== year) throw fieldOverflow(text)
    if (month <= 1) month = date.month
    if (day <= 1) day = date.day
  }
  if (!isValidDate(year, month, day)) throw fieldOverflow(text)
  return daysOf(year, month, day)
}

function timeFrom({ slots, twelveHours, resolution }: TemplateScanner, text: string): number {
  const { SSSS: ofDay = 0, US: micros = 0 } = slots
  let hours = slots.HH || Math.trunc(ofDay / 3600)
  const minutes = slots.MI || Math.trunc((ofDay % 3600) / 60)
  const seconds = slots.SS || ofDay % 60
  if (twelveHours) {
    if (hours < 1 || hours > 12) throw invalid(`hour "${hours}" is invalid for the 12-hour clock`)
    hours = (hours % 12) + (slots.PM ? 12 : 0)
  }
  const total = hours * 3600 + minutes * 60 + seconds
  const negative = Math.min(hours, minutes, seconds, micros) < 0
  if (negative || minutes > 59 || seconds > 59 || total >= SECONDS_PER_DAY || micros >= SECOND)
    throw fieldOverflow(text)
  return total * SECOND + Math.round(micros / resolution) * resolution
}

function zoneFrom(
  { slots: { TZH: hours, TZM: minutes }, westward }: TemplateScanner,
  text: string,
): TimeZone | undefined {
  if (hours === undefined && minutes === undefined) return undefined
  const [wholeHours, extraMinutes] = [hours ?? 0, minutes ?? 0]
  if (wholeHours < 0 || wholeHours > 15 || extraMinutes < 0 || extraMinutes > 59) throw offsetOverflow(text)
  return fixedZone((westward ? -1 : 1) * (wholeHours * 3600 + extraMinutes * 60))
}

export function scanDateTime(template: readonly TemplatePart[], text: string): DateTimeInput {
  const scanner = new TemplateScanner(text)
  scanner.scan(template)
  return { time: timeFrom(scanner, text), days: daysFrom(scanner, text), zone: zoneFrom(scanner, text) }
}
