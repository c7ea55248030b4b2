/** The three kinds of time zone: a fixed offset, a POSIX rule, and an IANA zone as `Intl` knows it. */
import { DAYS_PER_CYCLE, dateOf, daysInMonth, daysOf, floorMod, UNIX_EPOCH_DAYS, weekdayOf } from './calendar.ts'
import { SECONDS_PER_DAY } from './micros.ts'
import { formatOffset } from './output.ts'

/** Instants are seconds since 2000, and offsets are seconds east of Greenwich. */
export interface TimeZone {
  readonly name: string
  offsetAt(instant: number): number
  abbreviationAt(instant: number): string
}

export function fixedZone(offset: number, abbreviation = '', name = abbreviation): TimeZone {
  return { name, offsetAt: () => offset, abbreviationAt: () => abbreviation }
}

/** The seconds in `-5`, `+05:30` or `4:56:02`. */
function clockSeconds(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.replace(/^[+-]/, '').split(':').map(Number)
  return (text.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) + 0
}

const LABEL = '<[^>]*>|[^<\\d,+-]'
const CLOCK = '[+-]?0{0,3}(?:1[0-5]\\d|16[0-7]|\\d?\\d)(?::[0-5]?\\d){0,2}'
const CHANGE = `M(?:1[0-2]|[1-9])\\.[1-5]\\.[0-6](?:/${CLOCK})?`
const POSIX_ZONE = new RegExp(`^(${LABEL}*)(${CLOCK})(?:(${LABEL}+)(${CLOCK})?(?:,(${CHANGE}),(${CHANGE}))?)?$`)

/** The local second of a change such as `M3.2.0/2`: March's second Sunday, at two. */
function changeIn(year: number, rule: string): number {
  const [date = '', time = '2'] = rule.slice(1).split('/')
  const [month = 1, week = 1, weekday = 0] = date.split('.').map(Number)
  const first = daysOf(year, month, 1)
  let day = floorMod(weekday - weekdayOf(first), 7) + (week - 1) * 7
  if (day >= daysInMonth(year, month)) day -= 7
  return (first + day) * SECONDS_PER_DAY + clockSeconds(time)
}

/** As in `UTC+3` or `CET-1CEST,M3.5.0,M10.5.0/3`, where positive offsets lie west. */
export function posixZone(spelling: string): TimeZone | undefined {
  const name = spelling.toUpperCase()
  const match = POSIX_ZONE.exec(name)
  if (match === null) return undefined
  const [, winterLabel = '', winterClock = '', summerLabel, summerClock, start = 'M3.2.0', end = 'M11.1.0'] = match
  const unquoted = (label: string): string => label.replace(/[<>]/g, '')
  const winter = 0 - clockSeconds(winterClock)
  if (summerLabel === undefined) return fixedZone(winter, unquoted(winterLabel), name)
  const summer = summerClock === undefined ? winter + 3600 : 0 - clockSeconds(summerClock)
  const isSummer = (instant: number): boolean => {
    const { year } = dateOf(Math.floor(instant / SECONDS_PER_DAY))
    const from = changeIn(year, start) - winter
    const to = changeIn(year, end) - summer
    return from < to ? instant >= from && instant < to : instant >= from || instant < to
  }
  return {
    name,
    offsetAt: (instant) => (isSummer(instant) ? summer : winter),
    abbreviationAt: (instant) => unquoted(isSummer(instant) ? summerLabel : winterLabel),
  }
}

/** A stretch of time short enough to hold at most one change of offset. */
interface Span {
  readonly before: number
  readonly changeAt: number
  readonly after: number
}

const SPAN_SECONDS = 4 * SECONDS_PER_DAY
const MAX_CACHED_SPANS = 20_000
const CYCLE_SECONDS = DAYS_PER_CYCLE * SECONDS_PER_DAY
/** No zone changed before the first of these instants, and after the second every zone repeats with the calendar. */
const RULES_BEGIN = daysOf(1800, 1, 1) * SECONDS_PER_DAY
const RULES_REPEAT = daysOf(2100, 1, 1) * SECONDS_PER_DAY

export function hasChangingOffset(zone: TimeZone): boolean {
  const offsets = [RULES_BEGIN, 0, 182 * SECONDS_PER_DAY].map((instant) => zone.offsetAt(instant))
  return new Set(offsets).size > 1
}

/** Each locale abbreviates only the zones near it. */
const ABBREVIATING_LOCALES = ['en-US', 'en-GB', 'en-CA', 'en-AU', 'en-IN', 'en-ZA', 'en-HK', 'ja-JP']

function withinRules(instant: number): number {
  return instant > RULES_REPEAT
    ? RULES_REPEAT + ((instant - RULES_REPEAT) % CYCLE_SECONDS)
    : Math.max(instant, RULES_BEGIN)
}

function unixMsOf(instant: number): number {
  return (instant - UNIX_EPOCH_DAYS * SECONDS_PER_DAY) * 1000
}

class IanaZone implements TimeZone {
  readonly name: string
  readonly #offsets: Intl.DateTimeFormat
  readonly #spans = new Map<number, Span>()
  #labels: Intl.DateTimeFormat[] | undefined

  constructor(name: string) {
    this.#offsets = new Intl.DateTimeFormat('en-US', { timeZone: name, year: 'numeric', timeZoneName: 'longOffset' })
    // Intl replaces some current names by old ones, such as Asia/Kolkata by Asia/Calcutta.
    const resolved = this.#offsets.resolvedOptions().timeZone
    this.name = resolved.toLowerCase() === name.toLowerCase() ? resolved : name
  }

  offsetAt(instant: number): number {
    const folded = withinRules(instant)
    const index = Math.floor(folded / SPAN_SECONDS)
    const span = this.#spans.get(index) ?? this.#loadSpan(index)
    return folded < span.changeAt ? span.before : span.after
  }

  abbreviationAt(instant: number): string {
    const options = { timeZone: this.name, timeZoneName: 'short' } as const
    this.#labels ??= ABBREVIATING_LOCALES.map((locale) => new Intl.DateTimeFormat(locale, options))
    for (const format of this.#labels) {
      const label = format.formatToParts(unixMsOf(withinRules(instant))).find(({ type }) => type === 'timeZoneName')
      if (label !== undefined && /^[A-Z]+$/.test(label.value)) return label.value
    }
    return formatOffset(this.offsetAt(instant)).replaceAll(':', '')
  }

  #loadSpan(index: number): Span {
    let low = index * SPAN_SECONDS
    let high = low + SPAN_SECONDS
    const before = this.#lookUp(low)
    const after = this.#lookUp(high)
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2)
      if (this.#lookUp(middle) === before) low = middle
      else high = middle
    }
    if (this.#spans.size >= MAX_CACHED_SPANS) this.#spans.clear()
    const span = { before, changeAt: high, after }
    this.#spans.set(index, span)
    return span
  }

  #lookUp(instant: number): number {
    const text = this.#offsets.format(unixMsOf(instant))
    return clockSeconds(text.slice(text.indexOf('GMT') + 3).replace('\u2212', '-'))
  }
}

/** Intl also accepts three-letter names of its own, such as PST and IST, which are not IANA zones. */
const SHORT_IANA_NAME = /^(?:[CEMW]ET|[EHM]ST|GMT|U[CT][CT]|PRC|RO[CK])$/i

export function ianaZone(name: string): TimeZone | undefined {
  if (!/^[a-z][\w/+-]*$/i.test(name) || (name.length === 3 && !SHORT_IANA_NAME.test(name))) return undefined
  try {
    return new IanaZone(name)
  } catch (error) {
    if (error instanceof RangeError) return undefined
    throw error
  }
}
