/**
 * In `created > now()`, a date or timestamp column has to be converted, which hides it from its index. So the
 * comparison is joined by a looser one that it implies, on the bare column.
 */
import { contextual, pure } from '../../functions/define.ts'
import type { ScalarFunction } from '../../functions/routine.ts'
import { boolType } from '../../types/boolean.ts'
import { dateType } from '../../types/date.ts'
import { DAY, dayOf, isInfinite, plus, SECOND } from '../../types/datetime/micros.ts'
import { offsetOf, sessionZone } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import type { Comparison, Expression } from '../algebra.ts'
import { call } from '../build.ts'
import { freeColumns } from '../walk.ts'
import { isRepeatable } from './share.ts'

/** The earliest or latest local time that may stand for an instant, whatever the clocks did around it. */
function localBound(name: string, pick: (...offsets: number[]) => number): ScalarFunction {
  return contextual(name, [timestamptzType], timestampType, 'stable', (environment, instant) => {
    if (isInfinite(instant)) return instant
    const zone = sessionZone(environment)
    const offsets = [-2, 0, 2].map((days) => offsetOf(plus(instant, days * DAY), zone))
    return plus(instant, pick(...offsets) * SECOND)
  })
}

const LOCAL_BOUNDS = { '>=': localBound('earliest_local', Math.min), '<=': localBound('latest_local', Math.max) }
const DAY_OF = pure('date', [timestampType], dateType, (local) => (isInfinite(local) ? local : dayOf(local)))

/** What `column operator value` implies. None unless the column is of a narrower type than a value fixed for the run. */
export function impliedRange(column: Expression, operator: Comparison, value: Expression): Expression[] {
  const isZoned = value.type === timestamptzType
  const isDate = column.type === dateType
  const isNarrower = isDate ? isZoned || value.type === timestampType : isZoned && column.type === timestampType
  if (!isNarrower || column.kind !== 'column' || operator === '<>') return []
  if (!isRepeatable(value) || freeColumns(value).size > 0) return []
  return (['>=', '<='] as const)
    .filter((side) => operator === '=' || side[0] === operator[0])
    .map((side) => {
      const local = isZoned ? call(LOCAL_BOUNDS[side], [value], timestampType) : value
      return {
        kind: 'compare',
        type: boolType,
        operator: side,
        left: column,
        right: isDate ? call(DAY_OF, [local], dateType) : local,
      }
    })
}
