/** The pieces of ISO output. */
import { dateOf } from './calendar.ts'
import { dayOf, HOUR, MINUTE, type Micros, quotient, remainder, SECOND, type Timestamp, timeOf } from './micros.ts'

export function padded(value: number, width: number): string {
  return String(value).padStart(width, '0')
}

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : `${value}`
}

export function formatInfinity(value: number): string {
  return value > 0 ? 'infinity' : '-infinity'
}

/** `between` goes after the date and before the era. */
export function formatDays(days: number, between = ''): string {
  const { year, month, day } = dateOf(days)
  const rest = `-${twoDigits(month)}-${twoDigits(day)}${between}`
  return year > 0 ? padded(year, 4) + rest : `${padded(1 - year, 4)}${rest} BC`
}

/** For a length of time that is not negative. */
export function formatClock(micros: Micros): string {
  const inHour = remainder(micros, HOUR)
  const minutes = twoDigits(Math.floor(inHour / MINUTE))
  const clock = `${twoDigits(quotient(micros, HOUR))}:${minutes}:${twoDigits(Math.floor((inHour % MINUTE) / SECOND))}`
  const fraction = inHour % SECOND
  return fraction === 0 ? clock : `${clock}.${padded(fraction, 6).replace(/0+$/, '')}`
}

export function formatOffset(offsetSeconds: number, alwaysMinutes = false): string {
  const size = Math.abs(offsetSeconds)
  let text = (offsetSeconds < 0 ? '-' : '+') + twoDigits(Math.floor(size / 3600))
  if (alwaysMinutes || size % 3600 !== 0) text += `:${twoDigits(Math.floor(size / 60) % 60)}`
  return size % 60 === 0 ? text : `${text}:${twoDigits(size % 60)}`
}

export function formatTimestamp(local: Timestamp, separator: string, offset: string): string {
  return formatDays(dayOf(local), separator + formatClock(timeOf(local)) + offset)
}
