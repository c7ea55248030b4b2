/**
 * A stable sort of any number of rows. Slices are sorted as they fill, and merged as they are read.
 * When memory is spent, they are merged into a run on disk. Runs too many to read at once are first merged into fewer.
 */

import type { Grant } from '../../../context/memory.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Layout } from '../../plan/plan.ts'
import { Jsonb } from '../../types/json/jsonb.ts'
import { jsonbType } from '../../types/json.ts'
import { merge, readArray } from '../../types/merge.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { LIGHT_ROW_BYTES } from './batch.ts'
import { BucketSort } from './bucket-sort.ts'
import type { RowOrder } from './comparator.ts'
import type { RowReader } from './sources.ts'
import { blockBytesWithin, SpillFile, Spool } from './spill.ts'

/** One pass over this many does not hold the event loop. */
const SLICE_VALUES = 2 ** 20
/** Up to this many, comparing them is quicker than dealing them into buckets. */
const FEW_ROWS = 200
const MAX_BOUND = 2048
/** Blocks are made small enough that a merge has room for this many. */
const MERGED_BLOCKS = 32
/** What a bucket sort takes for each row, in place of the row's own array. */
const PLACE_BYTES = 24

export class Sorter {
  /** While this holds, its sorted rows need not be weighed again, which would cost a cache miss each. */
  hasOnlyLightRows = true
  readonly #execution: Execution
  readonly #order: RowOrder
  #bound: number
  readonly #grant: Grant
  /** The positions of the keys that are jsonb. */
  readonly #documentKeys: readonly number[]
  readonly #file: SpillFile
  #runs: Spool[] = []
  #slices: RowReader[] = []
  readonly #width: number
  /** The slice that is filling: as rows while they are few, and then as their values end to end. */
  #filling: Row[] = []
  #values: Value[] = []
  /** A row that `bound` others do not come after, so that nothing after it can be wanted. */
  #threshold: Row | undefined

  /** Only the first `bound` rows need be right. */
  constructor(
    execution: Execution,
    layout: Layout,
    order: RowOrder,
    grant: Grant,
    bound: number = Number.POSITIVE_INFINITY,
  ) {
    this.#execution = execution
    this.#order = order
    this.#width = layout.length
    this.#bound = bound
    this.#grant = grant
    this.#documentKeys = order.keys
      .filter(({ column: { type } }) => type.oid === jsonbType.oid)
      .map(({ position }) => position)
    this.#file = new SpillFile(execution, layout)
  }

  *add(rows: readonly Row[]): Task<void> {
    const threshold = this.#threshold
    const wanted = threshold === undefined ? rows : rows.filter((row) => this.#order.compare(row, threshold) < 0)
    for (const row of wanted) this.#filling.push(row)
    const isBounded = this.#bound <= MAX_BOUND
    if (isBounded && this.#filling.length > 2 * this.#bound) this.#keepFirst()
    else this.#grant.add(this.#weigh(wanted))
    if (isBounded) {
      if (!this.#isFull) return
      // Even the first rows are too large to keep.
      this.#bound = Number.POSITIVE_INFINITY
    }
    if (this.#values.length > 0 || this.#filling.length > FEW_ROWS) this.#flatten()
    if (this.#isFull) yield* this.#spill()
    else if (this.#values.length >= SLICE_VALUES) yield* this.#closeSlice()
  }

  /** Call `release` once the rows have been read. */
  *finish(): Task<RowReader> {
    yield* this.#closeSlice()
    if (this.#runs.length > 0) yield* this.#reduceRuns()
    const slices = this.#slices
    this.#slices = []
    return merge([...this.#runs.map((run) => run.reader()), ...slices], this.#order.compare)
  }

  release(): void {
    this.#file.release()
    this.#grant.release()
  }

  get #isFull(): boolean {
    return this.#grant.isFull(this.#execution.workMemoryBytes)
  }

  #weigh(rows: readonly Row[]): number {
    const { weigh } = this.#order
    let bytes = PLACE_BYTES * rows.length
    for (const row of rows) {
      const rowBytes = weigh(row)
      if (rowBytes > LIGHT_ROW_BYTES) this.hasOnlyLightRows = false
      bytes += rowBytes
    }
    // Documents compare by their index keys. Making those now spreads the work, which a sort would do in one step.
    for (const position of this.#documentKeys) {
      for (const { [position]: value } of rows) if (value instanceof Jsonb) bytes += value.key.length
    }
    return bytes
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
    this.#grant.resize(this.#weigh(this.#filling))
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
    const slices = this.#slices
    this.#slices = []
    this.#runs.push(yield* this.#writeRun(slices))
    this.#grant.release()
  }

  /** Each run that is being read holds a block, and the row at its head. */
  *#reduceRuns(): Task<void> {
    const grant = this.#grant
    const runBytes = (2 + this.#documentKeys.length) * this.#file.largestBlockBytes
    const width = Math.max(2, Math.floor(grant.bufferBytes / runBytes))
    grant.add(Math.min(width, this.#runs.length) * runBytes)
    while (this.#runs.length > width) {
      const runs = this.#runs
      this.#runs = []
      // Neighbours are merged, which keeps the sort stable, and no more of them than it takes.
      while (runs.length > 1 && runs.length + this.#runs.length > width) {
        const count = Math.min(width, runs.length + this.#runs.length - width + 1)
        this.#runs.push(yield* this.#writeRun(runs.splice(0, count).map((run) => run.reader())))
      }
      this.#runs = this.#runs.concat(runs)
    }
  }

  *#writeRun(readers: readonly RowReader[]): Task<Spool> {
    const read = merge(readers, this.#order.compare)
    const run = new Spool(this.#file, blockBytesWithin(this.#grant, MERGED_BLOCKS))
    for (let row = read(); row !== undefined; row = read()) {
      if (!run.add(row)) continue
      yield* run.flush()
      if (this.#execution.shouldPause()) yield PAUSE
    }
    yield* run.flush()
    return run
  }
}
