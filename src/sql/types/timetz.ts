/** `timetz`: a time of day with its offset from UTC. Two are equal only if their offsets are. */
import type { ByteReader, ByteWriter } from './bytes.ts'
import { precisionRules, timestampFromJs } from './datetime/common.ts'
import { readZonedTime } from './datetime/input.ts'
import { dayOf, fromUnixMs, minus, roundMicros, SECOND, timeOf, timestampOf } from './datetime/micros.ts'
import { formatClock, formatOffset } from './datetime/output.ts'
import { encodeIntegerKey } from './integer.ts'
import { sessionZone, toInstant, toLocal } from './time-zone.ts'
import type { Environment, SqlType } from './type.ts'

export interface ZonedTime {
  readonly time: number
  /** Seconds east of Greenwich. */
  readonly offset: number
}

const NAME = 'time with time zone'
const PRECISION = precisionRules<number>(NAME, (time, precision) => Number(roundMicros(time, precision)))

/** Not brought back into one day, so that it may be negative. */
export function utcTimeOf({ time, offset }: ZonedTime): number {
  return time - offset * SECOND
}

/** Without a date, the zone has the offset that it has at that time today. */
export function inZone(
  time: number,
  environment: Environment,
  zone = sessionZone(environment),
  days?: number,
): ZonedTime {
  const local = timestampOf(days ?? dayOf(toLocal(fromUnixMs(environment.transactionStartMs), zone)), time)
  return { time, offset: Number(minus(local, toInstant(local, zone))) / SECOND }
}

function parse(text: string, environment: Environment): ZonedTime {
  const { days, time, zone } = readZonedTime(text, environment)
  return inZone(time, environment, zone, days)
}

function format({ time, offset }: ZonedTime): string {
  return formatClock(time) + formatOffset(offset)
}

function keyOf(value: ZonedTime): string {
  return encodeIntegerKey(utcTimeOf(value)) + encodeIntegerKey(0 - value.offset)
}

export const timetzType: SqlType<ZonedTime> = {
  name: NAME,
  internalName: 'timetz',
  oid: 1266,
  category: 'datetime',
  preferred: false,
  ordering: {
    compare: (left, right) => Math.sign(utcTimeOf(left) - utcTimeOf(right) || right.offset - left.offset),
    encodeKey: keyOf,
    hashKey: keyOf,
  },
  modifiers: {
    ...PRECISION,
    apply: ({ time, offset }, modifier, explicit) => ({ time: PRECISION.apply(time, modifier, explicit), offset }),
  },
  dependsOnEnvironment: true,
  parse,
  format,
  fromJs(value: unknown, environment: Environment): ZonedTime {
    const isText = typeof value === 'string' || typeof value === 'number'
    return isText ? parse(String(value), environment) : { time: timeOf(timestampFromJs(value, NAME)), offset: 0 }
  },
  toJs: format,
  write({ time, offset }: ZonedTime, writer: ByteWriter): void {
    writer.integer(time)
    writer.integer(offset)
  },
  read: (reader) => ({ time: Number(reader.integer()), offset: Number(reader.integer()) }),
  skip(reader: ByteReader): void {
    reader.skipVarint()
    reader.skipVarint()
  },
}
