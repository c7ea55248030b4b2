/** One aggregate call over the rows of one group or frame. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Column } from '../../bind/expression.ts'
import type { SessionServices } from '../../catalog/session-services.ts'
import type { Accumulator, AggregateFunction } from '../../functions/routine.ts'
import type { Layout, PlannedAggregate } from '../../plan/plan.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS } from '../operator.ts'
import { ascending, type Comparator, rowComparator } from '../rows/comparator.ts'
import { positionOf } from '../rows/layout.ts'

interface Call {
  readonly column: Column
  readonly routine: AggregateFunction<SessionServices>
  readonly args: readonly Column[]
  readonly filter: Column | undefined
}

/** Knows where a call's arguments are in a row, and which rows it skips. */
export class Aggregator {
  readonly start: (session: SessionServices) => Accumulator
  readonly #args: readonly number[]
  readonly #first: number
  readonly #filter: number
  readonly #skipsNulls: boolean

  constructor({ column, routine, args, filter }: Call, layout: Layout) {
    this.start = routine.implement({ args: args.map(({ type }) => type), returns: column.type })
    this.#args = args.map((argument) => positionOf(layout, argument))
    this.#first = this.#args[0] ?? -1
    this.#filter = filter === undefined ? -1 : positionOf(layout, filter)
    this.#skipsNulls = routine.strict && args.length > 0
  }

  accepts(row: Row): boolean {
    return (this.#filter < 0 || row[this.#filter] === true) && !(this.#skipsNulls && row[this.#first] === null)
  }

  add(accumulator: Accumulator, row: Row): void {
    if (!this.accepts(row)) return
    if (this.#args.length === 1) accumulator.add(row[this.#first] ?? null)
    else if (this.#args.length === 0) accumulator.add()
    else accumulator.add(...this.#argumentsIn(row))
  }

  remove(accumulator: Accumulator, row: Row): void {
    if (this.accepts(row)) accumulator.remove?.(...this.#argumentsIn(row))
  }

  #argumentsIn(row: Row): Value[] {
    return this.#args.map((position) => row[position] ?? null)
  }
}

/** A call with DISTINCT or ORDER BY, which takes its group's rows in an order of its own. */
export class OrderedAggregator {
  readonly aggregator: Aggregator
  readonly compare: Comparator
  readonly #distinct: boolean

  constructor(call: PlannedAggregate, layout: Layout) {
    this.aggregator = new Aggregator(call, layout)
    this.compare = rowComparator(layout, call.distinct ? [...call.order, ...ascending(call.args)] : call.order)
    this.#distinct = call.distinct
  }

  /** From the accepted rows, in the order of `compare`. */
  *result(read: () => Row | undefined, execution: Execution): Task<Value> {
    const accumulator = this.aggregator.start(execution)
    let previous: Row | undefined
    let steps = 0
    for (let row = read(); row !== undefined; row = read()) {
      const isRepeat = this.#distinct && previous !== undefined && this.compare(previous, row) === 0
      if (!isRepeat) this.aggregator.add(accumulator, row)
      previous = row
      if (++steps % BATCH_ROWS === 0 && execution.shouldPause()) yield PAUSE
    }
    return accumulator.result()
  }
}
