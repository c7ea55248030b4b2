/** One aggregate call over the rows of one group or frame. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Column } from '../../bind/expression.ts'
import type { Accumulator, AggregateFunction } from '../../functions/routine.ts'
import type { Layout, PlannedAggregate } from '../../plan/plan.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS } from '../operator.ts'
import { ascending, type RowOrder, rowOrder } from '../rows/comparator.ts'
import { positionOf } from '../rows/layout.ts'
import { HeapGuard } from '../rows/memory-budget.ts'

export const AGGREGATE_STATE = 'the state of an aggregate'

interface Call {
  readonly column: Column
  readonly routine: AggregateFunction<SessionServices>
  readonly args: readonly Column[]
  readonly filter: Column | undefined
}

/** Knows where a call's arguments are in a row, and which rows it skips. */
export class Aggregator {
  readonly start: (session: SessionServices) => Accumulator
  readonly keepsInput: boolean
  readonly #args: readonly number[]
  readonly #first: number
  readonly #filter: number
  readonly #skipsNulls: boolean

  constructor({ column, routine, args, filter }: Call, layout: Layout) {
    this.start = routine.implement({ args: args.map(({ type }) => type), returns: column.type })
    this.keepsInput = routine.keepsInput ?? false
    this.#args = args.map((argument) => positionOf(layout, argument))
    this.#first = this.#args[0] ?? -1
    this.#filter = filter === undefined ? -1 : positionOf(layout, filter)
    this.#skipsNulls = routine.strict && args.length > 0
  }

  accepts(row: Row): boolean {
    return (this.#filter < 0 || row[this.#filter] === true) && !(this.#skipsNulls && row[this.#first] === null)
  }

  /** Counts the rows that it will keep. */
  charge(rows: readonly Row[], guard: HeapGuard): void {
    if (this.keepsInput) for (const row of rows) if (this.accepts(row)) guard.charge(row)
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
  readonly order: RowOrder
  readonly #distinct: boolean

  constructor(call: PlannedAggregate, layout: Layout) {
    this.aggregator = new Aggregator(call, layout)
    this.order = rowOrder(layout, call.distinct ? [...call.order, ...ascending(call.args)] : call.order)
    this.#distinct = call.distinct
  }

  /** From the accepted rows, sorted by `order`. */
  *result(read: () => Row | undefined, execution: Execution): Task<Value> {
    const accumulator = this.aggregator.start(execution)
    const guard = this.aggregator.keepsInput ? new HeapGuard(AGGREGATE_STATE) : undefined
    let previous: Row | undefined
    let steps = 0
    for (let row = read(); row !== undefined; row = read()) {
      const isRepeat = this.#distinct && previous !== undefined && this.order.compare(previous, row) === 0
      if (!isRepeat) {
        guard?.charge(row)
        this.aggregator.add(accumulator, row)
      }
      previous = row
      if (++steps % BATCH_ROWS === 0 && execution.shouldPause()) yield PAUSE
    }
    return accumulator.result()
  }
}
