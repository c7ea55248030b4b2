/** Every function, operator and cast of dates and times. Those that read the clock or change zones are here. */

import { sqlError } from '../../../context/sql-error.ts'
import { boolType } from '../../types/boolean.ts'
import { dateType } from '../../types/date.ts'
import { type Interval, makeInterval } from '../../types/datetime/interval-value.ts'
import {
  dayOf,
  fromUnixMs,
  isInfinite,
  quotient,
  SECOND,
  type Timestamp,
  timeOf,
  timestampOf,
} from '../../types/datetime/micros.ts'
import { fixedZone, type TimeZone } from '../../types/datetime/zone-rules.ts'
import { intervalType } from '../../types/interval.ts'
import { textType } from '../../types/text.ts'
import { timeType } from '../../types/time.ts'
import { namedZone, offsetOf, sessionZone, toLocal } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import { inZone, timetzType, utcTimeOf, type ZonedTime } from '../../types/timetz.ts'
import type { Datum, Environment, SqlType, Value } from '../../types/type.ts'
import { cast, contextual, pure } from '../define.ts'
import { genericStable } from '../polymorphic.ts'
import type { Cast, CastContext, Routine, Volatility } from '../routine.ts'
import { age, instantOf, justifyDays, justifyHours, justifyInterval, localOf, midnightOf } from './arithmetic.ts'
import { EXTRACT_ROUTINES } from './extract.ts'
import { FORMATTING_ROUTINES } from './formatting.ts'
import { MAKE_ROUTINES } from './make.ts'
import { OPERATOR_ROUTINES } from './operators.ts'
import { SET_ROUTINES } from './sets.ts'
import { TRUNCATE_ROUTINES } from './truncate.ts'

function datePart(local: Timestamp): number {
  return isInfinite(local) ? local : dayOf(local)
}

function timePart(local: Timestamp): number | null {
  return isInfinite(local) ? null : timeOf(local)
}

function zonedCast<F extends Datum, T extends Datum>(
  from: SqlType<F>,
  to: SqlType<T>,
  context: CastContext,
  call: (value: F, zone: TimeZone) => NoInfer<T> | null,
): Cast {
  const convert = (environment: Environment, value: F): Value => call(value, sessionZone(environment))
  return { from, to, context, convert: genericStable(to.internalName, [from], to, () => convert) }
}

export const DATETIME_CASTS: readonly Cast[] = [
  cast(dateType, timestampType, 'implicit', midnightOf),
  zonedCast(dateType, timestamptzType, 'implicit', (days, zone) => instantOf(midnightOf(days), zone)),
  cast(timeType, intervalType, 'implicit', (time) => makeInterval(0, 0, time)),
  cast(intervalType, timeType, 'assignment', ({ micros }) => timeOf(micros)),
  cast(timestampType, dateType, 'assignment', datePart),
  cast(timestampType, timeType, 'assignment', timePart),
  zonedCast(timestampType, timestamptzType, 'implicit', instantOf),
  zonedCast(timestamptzType, timestampType, 'assignment', localOf),
  zonedCast(timestamptzType, dateType, 'assignment', (instant, zone) => datePart(localOf(instant, zone))),
  zonedCast(timestamptzType, timeType, 'assignment', (instant, zone) => timePart(localOf(instant, zone))),
  zonedCast(timestamptzType, timetzType, 'assignment', (instant, zone) =>
    isInfinite(instant) ? null : { time: timeOf(localOf(instant, zone)), offset: offsetOf(instant, zone) },
  ),
  cast(timetzType, timeType, 'assignment', ({ time }) => time),
  {
    from: timeType,
    to: timetzType,
    context: 'implicit',
    convert: contextual('timetz', [timeType], timetzType, 'stable', (environment: Environment, time) =>
      inZone(time, environment),
    ),
  },
]

function clock(name: string, volatility: Volatility, readMs: (environment: Environment) => number): Routine {
  return contextual(name, [], timestamptzType, volatility, (environment: Environment) =>
    fromUnixMs(readMs(environment)),
  )
}

function zoneOfInterval({ months, days, micros }: Interval): TimeZone {
  if (months === 0 && days === 0) return fixedZone(quotient(micros, SECOND))
  throw sqlError('invalid_parameter_value', 'interval time zone must not include months or days')
}

/** With the offset that the zone has now. */
function movedTo(zone: TimeZone, value: ZonedTime, environment: Environment): ZonedTime {
  const offset = offsetOf(fromUnixMs(environment.transactionStartMs), zone)
  return { time: timeOf(utcTimeOf(value) + offset * SECOND), offset }
}

function localToday(environment: Environment): Timestamp {
  return timestampOf(dayOf(toLocal(fromUnixMs(environment.transactionStartMs), sessionZone(environment))), 0)
}

export const DATETIME_ROUTINES: readonly Routine[] = [
  ...EXTRACT_ROUTINES,
  ...FORMATTING_ROUTINES,
  ...MAKE_ROUTINES,
  ...OPERATOR_ROUTINES,
  ...SET_ROUTINES,
  ...TRUNCATE_ROUTINES,
  ...DATETIME_CASTS.flatMap(({ convert }) => convert ?? []),

  clock('now', 'stable', (environment: Environment) => environment.transactionStartMs),
  clock('transaction_timestamp', 'stable', (environment: Environment) => environment.transactionStartMs),
  clock('statement_timestamp', 'stable', (environment: Environment) => environment.statementStartMs),
  clock('clock_timestamp', 'volatile', (environment) => environment.nowMs()),

  pure('timezone', [textType, timestamptzType], timestampType, (zone, instant) => localOf(instant, namedZone(zone))),
  pure('timezone', [textType, timestampType], timestamptzType, (zone, local) => instantOf(local, namedZone(zone))),
  pure('timezone', [intervalType, timestamptzType], timestampType, (zone, instant) =>
    localOf(instant, zoneOfInterval(zone)),
  ),
  pure('timezone', [intervalType, timestampType], timestamptzType, (zone, local) =>
    instantOf(local, zoneOfInterval(zone)),
  ),
  contextual('timezone', [textType, timetzType], timetzType, 'stable', (environment: Environment, zone, time) =>
    movedTo(namedZone(zone), time, environment),
  ),
  contextual('timezone', [intervalType, timetzType], timetzType, 'stable', (environment: Environment, zone, time) =>
    movedTo(zoneOfInterval(zone), time, environment),
  ),

  pure('age', [timestampType, timestampType], intervalType, age),
  contextual(
    'age',
    [timestamptzType, timestamptzType],
    intervalType,
    'stable',
    (environment: Environment, later, earlier) =>
      age(localOf(later, sessionZone(environment)), localOf(earlier, sessionZone(environment))),
  ),
  contextual('age', [timestampType], intervalType, 'stable', (environment: Environment, earlier) =>
    age(localToday(environment), earlier),
  ),
  contextual('age', [timestamptzType], intervalType, 'stable', (environment: Environment, earlier) =>
    age(localToday(environment), localOf(earlier, sessionZone(environment))),
  ),

  pure('justify_hours', [intervalType], intervalType, justifyHours),
  pure('justify_days', [intervalType], intervalType, justifyDays),
  pure('justify_interval', [intervalType], intervalType, justifyInterval),

  pure('isfinite', [dateType], boolType, Number.isFinite),
  pure('isfinite', [intervalType], boolType, () => true),
  ...[timestampType, timestamptzType].map((type) => pure('isfinite', [type], boolType, (value) => !isInfinite(value))),
]
