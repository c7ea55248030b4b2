/** `time`: microseconds since midnight, up to and including 24:00. */
import { countOrdering, precisionRules, readCount, skipCount, timestampFromJs, writeCount } from './datetime/common.ts'
import { readTime } from './datetime/input.ts'
import { roundMicros, timeOf } from './datetime/micros.ts'
import { formatClock } from './datetime/output.ts'
import type { Environment, SqlType } from './type.ts'

const NAME = 'time without time zone'

export const timeType: SqlType<number> = {
  name: NAME,
  internalName: 'time',
  oid: 1083,
  category: 'datetime',
  preferred: false,
  ordering: countOrdering(),
  modifiers: precisionRules(NAME, (time, precision) => Number(roundMicros(time, precision))),
  dependsOnEnvironment: true,
  parse: readTime,
  format: formatClock,
  fromJs(value: unknown, environment: Environment): number {
    const isText = typeof value === 'string' || typeof value === 'number'
    return isText ? readTime(String(value), environment) : timeOf(timestampFromJs(value, 'time'))
  },
  toJs: formatClock,
  write: writeCount,
  read: (reader) => Number(readCount(reader)),
  skip: skipCount,
}
