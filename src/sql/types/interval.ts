/** `interval`. Its modifier holds the fields in the high half and the precision in the low half. */

import { sqlError } from '../../context/sql-error.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import { checkedPrecision } from './datetime/common.ts'
import { readInterval } from './datetime/interval-input.ts'
import { ALL_FIELDS, fieldsOf, type Interval, makeInterval, spanOf } from './datetime/interval-value.ts'
import { dayOf, HOUR, MINUTE, minus, remainder, roundMicros, timeOf } from './datetime/micros.ts'
import { formatClock } from './datetime/output.ts'
import { invalidParameter } from './input.ts'
import { encodeIntegerKey } from './integer.ts'
import { type Modifier, NO_MODIFIER, type SqlType } from './type.ts'

const FULL_PRECISION = 0xffff

function precisionOf(modifier: Modifier): number {
  return modifier & FULL_PRECISION
}

function pack([fields = ALL_FIELDS, precision, ...rest]: readonly number[]): Modifier {
  if (rest.length > 0 || fields > ALL_FIELDS || (fields !== ALL_FIELDS && fieldsOf(fields << 16).length === 0)) {
    throw sqlError('invalid_parameter_value', 'invalid INTERVAL type modifier')
  }
  if (precision !== undefined) return (fields << 16) | checkedPrecision(precision, 'interval')
  return fields === ALL_FIELDS ? NO_MODIFIER : (fields << 16) | FULL_PRECISION
}

function describe(modifier: Modifier): string {
  const fields = fieldsOf(modifier)
  const range = fields.length === 0 ? '' : ` ${fields[0]}${fields.length > 1 ? ` to ${fields.at(-1)}` : ''}`
  return `interval${range}${precisionOf(modifier) === FULL_PRECISION ? '' : `(${precisionOf(modifier)})`}`
}

/** Drops whatever is finer than the last field. Coarser parts stay. */
function restrict({ months, days, micros }: Interval, modifier: Modifier): Interval {
  const last = fieldsOf(modifier).at(-1)
  if (last === 'year' || last === 'month') return makeInterval(last === 'year' ? months - (months % 12) : months, 0, 0)
  if (last === 'day') return makeInterval(months, days, 0)
  if (last === 'hour' || last === 'minute') {
    return makeInterval(months, days, minus(micros, remainder(micros, last === 'hour' ? HOUR : MINUTE)))
  }
  const precision = precisionOf(modifier)
  return makeInterval(months, days, precision === FULL_PRECISION ? micros : roundMicros(micros, precision))
}

/** For a literal with fields, such as `interval '3' day`, where they say what a bare number means. */
export function parseInterval(text: string, modifier: Modifier): Interval {
  return restrict(readInterval(text, modifier), modifier)
}

function format({ months, days, micros }: Interval): string {
  const parts: string[] = []
  let afterNegative = false
  for (const [count, unit] of [
    [Math.trunc(months / 12), 'year'],
    [months % 12, 'mon'],
    [days, 'day'],
  ] as const) {
    if (count === 0) continue
    parts.push(`${afterNegative && count > 0 ? '+' : ''}${count} ${unit}${count === 1 ? '' : 's'}`)
    afterNegative = count < 0
  }
  if (micros < 0) parts.push(`-${formatClock(-micros)}`)
  else if (micros > 0 || parts.length === 0) parts.push((afterNegative ? '+' : '') + formatClock(micros))
  return parts.join(' ')
}

export const intervalType: SqlType<Interval> = {
  name: 'interval',
  internalName: 'interval',
  oid: 1186,
  category: 'timespan',
  preferred: true,
  ordering: {
    compare: (left, right) => Math.sign(Number(minus(spanOf(left), spanOf(right)))),
    encodeKey: (value) => encodeIntegerKey(dayOf(spanOf(value))) + encodeIntegerKey(timeOf(spanOf(value))),
    hashKey: spanOf,
  },
  modifiers: { pack, describe, apply: restrict },
  parse: (text) => readInterval(text, NO_MODIFIER),
  format,
  fromJs(value: unknown): Interval {
    if (typeof value !== 'string' && typeof value !== 'number') throw invalidParameter('interval', value)
    return readInterval(String(value), NO_MODIFIER)
  },
  toJs: format,
  write({ months, days, micros }: Interval, writer: ByteWriter): void {
    writer.integer(months)
    writer.integer(days)
    writer.integer(micros)
  },
  read: (reader) => ({ months: Number(reader.integer()), days: Number(reader.integer()), micros: reader.integer() }),
  skip(reader: ByteReader): void {
    for (let part = 0; part < 3; part++) reader.skipVarint()
  },
}
