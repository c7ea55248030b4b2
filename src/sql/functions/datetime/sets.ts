/** The functions that make or take many rows: `generate_series`, `sum` and `avg`. */
import { sqlError } from '../../../context/sql-error.ts'
import { type Interval, makeInterval, spanOf } from '../../types/datetime/interval-value.ts'
import type { Timestamp } from '../../types/datetime/micros.ts'
import type { TimeZone } from '../../types/datetime/zone-rules.ts'
import { intervalType } from '../../types/interval.ts'
import { sessionZone, UTC } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import type { Environment, Row, SqlType, Value } from '../../types/type.ts'
import { setOf } from '../polymorphic.ts'
import type { Accumulator, Routine } from '../routine.ts'
import { addInterval, addIntervals, divideInterval, subtractIntervals } from './arithmetic.ts'

function series(type: SqlType, zoneOf: (environment: Environment) => TimeZone): Routine {
  function* rows(environment: Environment, start: Timestamp, stop: Timestamp, step: Interval): Iterable<Row> {
    const zone = zoneOf(environment)
    const span = spanOf(step)
    if (span === 0) throw sqlError('invalid_parameter_value', 'step size cannot equal zero')
    for (let next = start; span > 0 ? next <= stop : next >= stop; next = addInterval(next, step, zone)) yield [next]
  }
  return setOf('generate_series', [type, type, intervalType], type, rows)
}

function intervalAggregate(name: string, finish: (sum: Interval, count: number) => Interval): Routine {
  const start = (): Accumulator => {
    let sum = makeInterval(0, 0, 0)
    let count = 0
    return {
      add(value: Interval): void {
        sum = addIntervals(sum, value)
        count++
      },
      remove(value: Interval): void {
        sum = subtractIntervals(sum, value)
        count--
      },
      result: (): Value => (count === 0 ? null : finish(sum, count)),
    }
  }
  return { kind: 'aggregate', name, args: [intervalType], returns: intervalType, strict: true, implement: () => start }
}

export const SET_ROUTINES: readonly Routine[] = [
  series(timestampType, () => UTC),
  series(timestamptzType, sessionZone),
  intervalAggregate('sum', (sum) => sum),
  intervalAggregate('avg', divideInterval),
]
