/** To node-postgres, a date or a timestamp without a zone is in the host's local time, both ways. */

const MS_PER_MINUTE = 60_000
const DATE_TIME = /^(\d+)-(\d\d)-(\d\d)(?: (\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:([+-])([\d:]+))?)?( BC)?$/

/** A `Date` cannot be infinite, so that comes as a number. */
export function parseDate(text: string): Date | number {
  const match = DATE_TIME.exec(text)
  if (match === null) return text.startsWith('-') ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = '', sign, offset, era] = match
  const calendar = [era ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day)] as const
  const clock = [Number(hour), Number(minute), Number(second), Number(fraction.padEnd(3, '0').slice(0, 3))] as const
  // The constructor would take the years 0 to 99 for 1900 to 1999.
  const date = new Date(0)
  if (offset === undefined) {
    date.setHours(12)
    date.setFullYear(...calendar)
    date.setHours(...clock)
    return date
  }
  date.setUTCFullYear(...calendar)
  const [hours = 0, minutes = 0, seconds = 0] = offset.split(':').map(Number)
  const offsetMs = (hours * 60 + minutes) * MS_PER_MINUTE + seconds * 1000
  return new Date(date.setUTCHours(...clock) + (sign === '-' ? offsetMs : -offsetMs))
}

/** The local time with its offset, so that every type takes the part that it needs. */
export function localText(date: Date): string | Date {
  const offsetMinutes = -Math.round(date.getTimezoneOffset())
  const local = new Date(date.getTime() + offsetMinutes * MS_PER_MINUTE)
  // The engine names the parameter when it refuses an invalid date.
  if (Number.isNaN(local.getTime())) return date
  const year = local.getUTCFullYear()
  const afterYear = local.toISOString().replace(/^[+-]?\d+|Z$/g, '')
  const distance = Math.abs(offsetMinutes)
  const offset = `${offsetMinutes < 0 ? '-' : '+'}${padded(Math.floor(distance / 60), 2)}:${padded(distance % 60, 2)}`
  return year < 1 ? `${padded(1 - year, 4)}${afterYear}${offset} BC` : `${padded(year, 4)}${afterYear}${offset}`
}

function padded(number: number, digits: number): string {
  return String(number).padStart(digits, '0')
}
