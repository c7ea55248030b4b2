/** `to_char`, `to_date`, `to_timestamp` and `timeofday`. */

import { dateType } from '../../types/date.ts'
import type { Interval } from '../../types/datetime/interval-value.ts'
import {
  checkedDate,
  floorQuotient,
  fromUnixMs,
  isInfinite,
  SECOND,
  type Timestamp,
  timestampOf,
} from '../../types/datetime/micros.ts'
import { fixedZone, type TimeZone } from '../../types/datetime/zone-rules.ts'
import { intervalType } from '../../types/interval.ts'
import { textType } from '../../types/text.ts'
import { sessionZone, toLocal } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import type { Datum, Environment, SqlType, Value } from '../../types/type.ts'
import { contextual } from '../define.ts'
import { genericStable } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import { instantOf } from './arithmetic.ts'
import { scanDateTime } from './from-char.ts'
import { type TemplatePart, templateReader } from './template.ts'
import { printInterval, printTimestamp } from './to-char.ts'

const NO_ZONE = fixedZone(0)

function templated<T extends Datum>(
  name: string,
  type: SqlType<T>,
  returns: SqlType,
  call: (value: T, template: readonly TemplatePart[], environment: Environment) => Value,
): Routine {
  return genericStable(name, [type, textType], returns, () => {
    const read = templateReader()
    return (environment: Environment, value: T, template: string): Value =>
      template === '' && returns === textType ? null : call(value, read(template), environment)
  })
}

function printInZone(instant: Timestamp, template: readonly TemplatePart[], zone: TimeZone): string | null {
  if (isInfinite(instant)) return null
  const seconds = floorQuotient(instant, SECOND)
  return printTimestamp(template, toLocal(instant, zone), zone.offsetAt(seconds), () => zone.abbreviationAt(seconds))
}

function timeOfDay(environment: Environment): string | null {
  const template = templateReader()('Dy Mon DD HH24:MI:SS.US YYYY TZ')
  return printInZone(fromUnixMs(environment.nowMs()), template, sessionZone(environment))
}

export const FORMATTING_ROUTINES: readonly Routine[] = [
  contextual('timeofday', [], textType, 'volatile', timeOfDay),
  templated('to_char', timestampType, textType, (value, template) => printInZone(value, template, NO_ZONE)),
  templated('to_char', timestamptzType, textType, (value, template, environment) =>
    printInZone(value, template, sessionZone(environment)),
  ),
  templated('to_char', intervalType, textType, (value: Interval, template) => printInterval(template, value)),
  templated('to_date', textType, dateType, (text, template) => checkedDate(scanDateTime(template, text).days, text)),
  templated('to_timestamp', textType, timestamptzType, (text, template, environment) => {
    const { days, time, zone } = scanDateTime(template, text)
    return instantOf(timestampOf(days, time), zone ?? sessionZone(environment))
  }),
]
