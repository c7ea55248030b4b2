/** `date`: days since 2000-01-01, or plus or minus `Infinity`. */
import { countOrdering, readCount, skipCount, timestampFromJs, writeCount } from './datetime/common.ts'
import { readDateTime } from './datetime/input.ts'
import { checkedDate, dayOf, isInfinite } from './datetime/micros.ts'
import { formatDays, formatInfinity } from './datetime/output.ts'
import type { Environment, SqlType } from './type.ts'

function parse(text: string, environment: Environment): number {
  const { days } = readDateTime(text, 'date', environment)
  return Number.isFinite(days) ? checkedDate(days, text) : days
}

function format(days: number): string {
  return Number.isFinite(days) ? formatDays(days) : formatInfinity(days)
}

export const dateType: SqlType<number> = {
  name: 'date',
  internalName: 'date',
  oid: 1082,
  category: 'datetime',
  preferred: false,
  ordering: countOrdering(),
  dependsOnEnvironment: true,
  parse,
  format,
  fromJs(value: unknown, environment: Environment): number {
    if (typeof value === 'string') return parse(value, environment)
    const timestamp = timestampFromJs(value, 'date')
    return isInfinite(timestamp) ? timestamp : dayOf(timestamp)
  },
  toJs: format,
  write: writeCount,
  read: (reader) => Number(readCount(reader)),
  skip: skipCount,
}
