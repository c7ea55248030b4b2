/**
 * A stable sort of any number of rows. Slices are sorted as they fill, and merged as they are read.
 * When memory is spent, they are merged into a run on disk.
 */

import { PAUSE, type Task } from '../../../context/task.ts'
import type { Layout } from '../../plan/plan.ts'
import { merge, readArray } from '../../types/merge.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BucketSort } from './bucket-sort.ts'
import type { RowOrder } from './comparator.ts'
import { MemoryBudget } from './memory-budget.ts'
import type { RowReader } from './sources.ts'
import { SpillFile, Spool } from './spill.ts'

/** One pass over this many does not hold the event loop. */
const SLICE_VALUES = 2 ** 20
/** Up to this many, comparing them is quicker than dealing them into buckets. */
const FEW_ROWS = 200
const MAX_BOUND = 2048

export class Sorter {
  readonly #execution: Execution
  readonly #order: RowOrder
  readonly #bound: number
  readonly #budget: MemoryBudget
  readonly #file: SpillFile
  readonly #runs: Spool[] = []
  #slices: RowReader[] = []
  readonly #width: number
  /** The slice that is filling: as rows while they are few, and then as their values end to end. */
  #filling: Row[] = []
  #values: Value[] = []
  /** A row that `bound` others do not come after, so that nothing after it can be wanted. */
  #threshold: Row | undefined

  /** Only the first `bound` rows need be right. */
  constructor(execution: Execution, layout: Layout, order: RowOrder, bound: number = Number.POSITIVE_INFINITY) {
    this.#execution = execution
    this.#order = order
    this.#width = layout.length
    this.#bound = bound
    this.#budget = new MemoryBudget(execution.workMemoryBytes)
    this.#file = new SpillFile(execution, layout)
  }

  *add(rows: readonly Row[]): Task<void> {
    const isBounded = this.#bound <= MAX_BOUND
    for (const row of rows) {
      if (this.#threshold !== undefined && this.#order.compare(row, this.#threshold) >= 0) continue
      this.#filling.push(row)
      if (!isBounded) this.#budget.charge(row, 0)
    }
    if (isBounded) {
      if (this.#filling.length > 2 * this.#bound) this.#keepFirst()
      return
    }
    if (this.#values.length > 0 || this.#filling.length > FEW_ROWS) this.#flatten()
    if (this.#budget.isSpent) yield* this.#spill()
    else if (this.#values.length >= SLICE_VALUES) yield* this.#closeSlice()
  }

  *finish(): Task<RowReader> {
    yield* this.#closeSlice()
    const read = merge([...this.#runs.map((run) => run.reader()), ...this.#slices], this.#order.compare)
    if (this.#runs.length === 0) return read
    return () => {
      const row = read()
      if (row === undefined) this.#file.release()
      return row
    }
  }

  #flatten(): void {
    const values = this.#values
    const width = this.#width
    for (const row of this.#filling)
      for (let position = 0; position < width; position++) values.push(row[position] ?? null)
    this.#filling = []
  }

  #keepFirst(): void {
    this.#filling.sort(this.#order.compare)
    this.#filling.length = this.#bound
    this.#threshold = this.#filling.at(-1)
  }

  *#closeSlice(): Task<void> {
    const rows = this.#filling
    const values = this.#values
    this.#filling = []
    this.#values = []
    if (values.length === 0) this.#slices.push(readArray(rows.sort(this.#order.compare)))
    else this.#slices.push(yield* new BucketSort(values, this.#width, this.#order, this.#execution).run())
  }

  *#spill(): Task<void> {
    yield* this.#closeSlice()
    const read = merge(this.#slices, this.#order.compare)
    this.#slices = []
    const run = new Spool(this.#file)
    for (let row = read(); row !== undefined; row = read()) {
      if (!run.add(row)) continue
      yield* run.flush()
      if (this.#execution.shouldPause()) yield PAUSE
    }
    yield* run.flush()
    this.#runs.push(run)
    this.#budget.reset()
  }
}
