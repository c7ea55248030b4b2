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
  // Not from getTimezoneOffset, which drops the seconds of the offsets that zones had before standard time.
  const local = new Date(0)
  local.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate())
  local.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds())
  // The engine names the parameter when it refuses an invalid date.
  if (Number.isNaN(local.getTime())) return date
  const year = local.getUTCFullYear()
  const rest = local.toISOString().replace(/^[+-]?\d+|Z$/g, '') + offsetText(local.getTime() - date.getTime())
  return String(year < 1 ? 1 - year : year).padStart(4, '0') + rest + (year < 1 ? ' BC' : '')
}

function offsetText(offsetMs: number): string {
  const clock = new Date(Math.abs(offsetMs)).toISOString().replace(/^.*T|(:00)?\.000Z$/g, '')
  return (offsetMs < 0 ? '-' : '+') + clock
}
