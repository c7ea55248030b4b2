/** One aggregate call over the rows of one group or frame. */
import type { Grant, Holder } from '../../../context/memory.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Column } from '../../bind/algebra.ts'
import type { Accumulator, AggregateFunction } from '../../functions/routine.ts'
import type { Layout, PlannedAggregate } from '../../plan/plan.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { canBeLarge, sizeOf } from '../../types/size.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { ascending, type RowOrder, rowOrder } from '../rows/comparator.ts'
import { positionOf } from '../rows/layout.ts'
import { Pacer } from '../rows/pacer.ts'

export const AGGREGATE_STATE = 'the state of an aggregate'
/** What a state spends on each row that it keeps, beside the values. */
const KEPT_ROW_BYTES = 24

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
  /** Whether its state is one of its inputs, as that of `max` is, and may be large. */
  readonly keepsLargeValue: boolean
  readonly #args: readonly number[]
  readonly #first: number
  readonly #filter: number
  readonly #skipsNulls: boolean

  constructor({ column, routine, args, filter }: Call, layout: Layout) {
    this.start = routine.implement({ args: args.map(({ type }) => type), returns: column.type })
    this.keepsInput = routine.keepsInput ?? false
    this.keepsLargeValue = !this.keepsInput && canBeLarge(column.type)
    this.#args = args.map((argument) => positionOf(layout, argument))
    this.#first = this.#args[0] ?? -1
    this.#filter = filter === undefined ? -1 : positionOf(layout, filter)
    this.#skipsNulls = routine.strict && args.length > 0
  }

  accepts(row: Row): boolean {
    return (this.#filter < 0 || row[this.#filter] === true) && !(this.#skipsNulls && row[this.#first] === null)
  }

  /** How much its state grows with the row. Values count twice, since the result is a copy that is made while they are held. */
  growthBy(row: Row): number {
    return this.keepsInput && this.accepts(row) ? KEPT_ROW_BYTES + 2 * this.sizeOfArguments(row) : 0
  }

  sizeOfArguments(row: Row): number {
    let bytes = 0
    for (const position of this.#args) bytes += sizeOf(row[position] ?? null)
    return bytes
  }

  addAll(accumulator: Accumulator, rows: readonly Row[], grant: Grant): void {
    if (this.keepsInput) grant.require(rows.reduce((bytes, row) => bytes + this.growthBy(row), 0))
    for (const row of rows) this.add(accumulator, row)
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
  readonly holder: Holder = { name: 'a sort' }
  readonly #distinct: boolean

  constructor(call: PlannedAggregate, layout: Layout) {
    this.aggregator = new Aggregator(call, layout)
    this.order = rowOrder(layout, call.distinct ? [...call.order, ...ascending(call.args)] : call.order)
    this.#distinct = call.distinct
  }

  /** From the accepted rows, sorted by `order`. */
  *result(read: () => Row | undefined, grant: Grant, execution: Execution): Task<Value> {
    const accumulator = this.aggregator.start(execution)
    let previous: Row | undefined
    const pacer = new Pacer(execution)
    for (let row = read(); row !== undefined; row = read()) {
      const isRepeat = this.#distinct && previous !== undefined && this.order.compare(previous, row) === 0
      if (!isRepeat) {
        if (this.aggregator.keepsInput) grant.require(this.aggregator.growthBy(row))
        this.aggregator.add(accumulator, row)
      }
      previous = row
      if (pacer.isDue()) yield PAUSE
    }
    return yield* resultOf(accumulator)
  }
}

export function* resultOf(accumulator: Accumulator): Task<Value> {
  const steps = accumulator.resultInSteps?.()
  return steps === undefined ? accumulator.result() : yield* steps
}
