/** `date_trunc` and `date_bin`. */

import { sqlError } from '../../../context/sql-error.ts'
import { dateOf, daysOf, mondayOf } from '../../types/datetime/calendar.ts'
import { type Interval, makeInterval, spanOf } from '../../types/datetime/interval-value.ts'
import {
  checkedTimestamp,
  dayOf,
  isInfinite,
  minus,
  outOfRange,
  remainder,
  type Timestamp,
  timeOf,
  timestampOf,
} from '../../types/datetime/micros.ts'
import { MICROS_PER_UNIT, type Unit, YEARS_PER_UNIT } from '../../types/datetime/units.ts'
import type { TimeZone } from '../../types/datetime/zone-rules.ts'
import { narrowInteger } from '../../types/integer.ts'
import { intervalType } from '../../types/interval.ts'
import { textType } from '../../types/text.ts'
import { namedZone, sessionZone, toLocal, UTC } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import type { Environment, SqlType } from '../../types/type.ts'
import { contextual, pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { instantOf } from './arithmetic.ts'
import { unitNamed, unsupportedPart } from './fields.ts'

function firstDayOf(unit: Unit, days: number): number {
  if (unit === 'day') return days
  if (unit === 'week') return mondayOf(days)
  const { year, month } = dateOf(days)
  const years = YEARS_PER_UNIT[unit]
  if (years === undefined) return daysOf(year, unit === 'quarter' ? month - ((month - 1) % 3) : month, 1)
  // Decades begin with a year that ends in 0, but centuries and millennia with one that ends in 1.
  const first = unit === 'decade' ? 0 : 1
  return daysOf(Math.floor((year - first) / years) * years + first, 1, 1)
}

/** Units below a day keep the offset, so that a repeated hour stays the one it was. */
function truncate(name: string, instant: Timestamp, type: SqlType, zone: TimeZone): Timestamp {
  if (isInfinite(instant)) return instant
  const unit = unitNamed(name, type)
  const local = toLocal(instant, zone)
  const micros = MICROS_PER_UNIT[unit]
  if (micros !== undefined) return checkedTimestamp(minus(instant, timeOf(local) % micros))
  return instantOf(timestampOf(firstDayOf(unit, dayOf(local)), 0), zone)
}

function truncateInterval(name: string, { months, days, micros }: Interval): Interval {
  const unit = unitNamed(name, intervalType)
  const unitMicros = MICROS_PER_UNIT[unit]
  if (unitMicros !== undefined) return makeInterval(months, days, minus(micros, remainder(micros, unitMicros)))
  if (unit === 'day') return makeInterval(months, days, 0)
  if (unit === 'week') throw unsupportedPart(name, intervalType)
  const unitMonths = unit === 'month' ? 1 : unit === 'quarter' ? 3 : 12 * (YEARS_PER_UNIT[unit] ?? 1)
  return makeInterval(months - (months % unitMonths), 0, 0)
}

function bin(stride: Interval, value: Timestamp, origin: Timestamp): Timestamp {
  if (isInfinite(value)) return value
  if (isInfinite(origin)) throw outOfRange('origin')
  if (stride.months !== 0) {
    throw sqlError('feature_not_supported', 'timestamps cannot be binned into intervals containing months or years')
  }
  const width = BigInt(spanOf(stride))
  if (width <= 0n) throw sqlError('datetime_field_overflow', 'stride must be greater than zero')
  const { micros: distance } = makeInterval(0, 0, minus(value, origin))
  const past = ((BigInt(distance) % width) + width) % width
  return checkedTimestamp(minus(value, narrowInteger(past)))
}

export const TRUNCATE_ROUTINES: readonly Routine[] = [
  pure('date_trunc', [textType, timestampType], timestampType, (unit, value) =>
    truncate(unit, value, timestampType, UTC),
  ),
  contextual(
    'date_trunc',
    [textType, timestamptzType],
    timestamptzType,
    'stable',
    (environment: Environment, unit, value) => truncate(unit, value, timestamptzType, sessionZone(environment)),
  ),
  pure('date_trunc', [textType, timestamptzType, textType], timestamptzType, (unit, value, zone) =>
    truncate(unit, value, timestamptzType, namedZone(zone)),
  ),
  pure('date_trunc', [textType, intervalType], intervalType, truncateInterval),
  ...[timestampType, timestamptzType].map((type) => pure('date_bin', [intervalType, type, type], type, bin)),
]
