/**
 * A stable sort of any number of rows. Slices short enough not to hold the event loop are sorted
 * as they fill, and merged as they are read. When memory is spent, they are merged into a run on disk.
 */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Layout } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import type { Comparator } from './comparator.ts'
import { MemoryBudget } from './memory-budget.ts'
import { type RowReader, readArray } from './sources.ts'
import { SpillFile, Spool } from './spill.ts'

const SLICE_ROWS = 2048

export class Sorter {
  readonly #execution: Execution
  readonly #compare: Comparator
  readonly #bound: number
  readonly #budget: MemoryBudget
  readonly #file: SpillFile
  readonly #runs: Spool[] = []
  #slices: Row[][] = []
  #filling: Row[] = []
  /** A row that `bound` others do not come after, so that nothing after it can be wanted. */
  #threshold: Row | undefined

  /** Only the first `bound` rows need be right. */
  constructor(execution: Execution, layout: Layout, compare: Comparator, bound: number = Number.POSITIVE_INFINITY) {
    this.#execution = execution
    this.#compare = compare
    this.#bound = bound
    this.#budget = new MemoryBudget(execution.workMemoryBytes)
    this.#file = new SpillFile(execution, layout)
  }

  *add(rows: readonly Row[]): Task<void> {
    const isBounded = this.#bound <= SLICE_ROWS
    for (const row of rows) {
      if (this.#threshold !== undefined && this.#compare(row, this.#threshold) >= 0) continue
      this.#filling.push(row)
      if (!isBounded) this.#budget.charge(row, 8)
    }
    if (isBounded) {
      if (this.#filling.length > 2 * this.#bound) this.#keepFirst()
    } else if (this.#budget.isSpent) yield* this.#spill()
    else if (this.#filling.length >= SLICE_ROWS) this.#closeSlice()
  }

  finish(): RowReader {
    const read = merge([...this.#runs.map((run) => run.reader()), ...this.#takeSlices()], this.#compare)
    if (this.#runs.length === 0) return read
    return () => {
      const row = read()
      if (row === undefined) this.#file.release()
      return row
    }
  }

  #keepFirst(): void {
    this.#filling.sort(this.#compare)
    this.#filling.length = this.#bound
    this.#threshold = this.#filling.at(-1)
  }

  #closeSlice(): void {
    this.#slices.push(this.#filling.sort(this.#compare))
    this.#filling = []
  }

  #takeSlices(): RowReader[] {
    this.#closeSlice()
    const slices = this.#slices
    this.#slices = []
    return slices.map(readArray)
  }

  *#spill(): Task<void> {
    const read = merge(this.#takeSlices(), this.#compare)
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

/** A balanced tree of two-way merges. Of equal rows, the earlier reader's comes first. */
function merge(readers: readonly RowReader[], compare: Comparator): RowReader {
  if (readers.length <= 1) return readers[0] ?? readArray([])
  const middle = readers.length >> 1
  const readLeft = merge(readers.slice(0, middle), compare)
  const readRight = merge(readers.slice(middle), compare)
  let left = readLeft()
  let right = readRight()
  return () => {
    if (left !== undefined && (right === undefined || compare(left, right) <= 0)) {
      const row = left
      left = readLeft()
      return row
    }
    const row = right
    if (row !== undefined) right = readRight()
    return row
  }
}
