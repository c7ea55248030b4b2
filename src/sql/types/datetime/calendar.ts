/** The proleptic Gregorian calendar. Days count from 2000-01-01, and the year before 1 is 0, which SQL calls 1 BC. */

export interface CalendarDate {
  readonly year: number
  readonly month: number
  readonly day: number
}

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(' ')
export const WEEKDAY_NAMES: readonly string[] = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')

/** The Julian day number of day 0. */
export const JULIAN_EPOCH = 2_451_545
export const UNIX_EPOCH_DAYS = -10_957
/** The calendar, weekdays included, repeats after this many days: 400 years. */
export const DAYS_PER_CYCLE = 146_097

/** 2000-03-01. Counting years from March puts the leap day last. */
const FIRST_MARCH = 60

export function floorMod(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31
}

export function isValidDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month)
}

function marchFirst(yearsFrom2000: number): number {
  const leapDays = Math.floor(yearsFrom2000 / 4) - Math.floor(yearsFrom2000 / 100) + Math.floor(yearsFrom2000 / 400)
  return FIRST_MARCH + yearsFrom2000 * 365 + leapDays
}

/** From March, every five months have 153 days. */
function daysBeforeMonth(monthsFromMarch: number): number {
  return Math.floor((153 * monthsFromMarch + 2) / 5)
}

export function daysOf(year: number, month: number, day: number): number {
  return month > 2
    ? marchFirst(year - 2000) + daysBeforeMonth(month - 3) + day - 1
    : marchFirst(year - 2001) + daysBeforeMonth(month + 9) + day - 1
}

export function dateOf(days: number): CalendarDate {
  let years = Math.floor((days - FIRST_MARCH + 2) / 365.2425)
  if (marchFirst(years) > days) years--
  const dayOfYear = days - marchFirst(years)
  const months = Math.floor((5 * dayOfYear + 2) / 153)
  const day = dayOfYear - daysBeforeMonth(months) + 1
  return months < 10 ? { year: years + 2000, month: months + 3, day } : { year: years + 2001, month: months - 9, day }
}

/** The same day of another month, or that month's last. */
export function addMonths(days: number, months: number): number {
  const date = dateOf(days)
  const total = date.year * 12 + date.month - 1 + months
  const year = Math.floor(total / 12)
  const month = total - year * 12 + 1
  return daysOf(year, month, Math.min(date.day, daysInMonth(year, month)))
}

/** Sunday is 0. */
export function weekdayOf(days: number): number {
  return floorMod(days + 6, 7)
}

export function mondayOf(days: number): number {
  return days - floorMod(days + 5, 7)
}

/** A week belongs to the year that holds its Thursday. */
export function isoWeekOf(days: number): { readonly year: number; readonly week: number } {
  const thursday = mondayOf(days) + 3
  const { year } = dateOf(thursday)
  return { year, week: Math.floor((thursday - daysOf(year, 1, 1)) / 7) + 1 }
}

export function isoYearStart(year: number): number {
  return mondayOf(daysOf(year, 1, 4))
}

/** Completes a year of one to three digits to the one nearest 2020. */
export function nearestYear(year: number): number {
  if (year < 70) return year + 2000
  if (year < 100) return year + 1900
  if (year < 520) return year + 2000
  return year < 1000 ? year + 1000 : year
}
