/** Rows that can be read from any position while more are added. The older ones go to disk when memory is spent. */
import { required } from '../../../context/invariant.ts'
import type { Grant } from '../../../context/memory.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Layout } from '../../plan/plan.ts'
import { ByteWriter } from '../../types/bytes.ts'
import { sizeOfAll } from '../../types/size.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS } from '../operator.ts'
import { Batch, bulkOf } from './batch.ts'
import { BLOCK_BYTES, type Block, SpillFile } from './spill.ts'

interface Stretch {
  /** The position of its first row. */
  readonly start: number
  readonly rows: readonly Row[]
}

export class RowStore {
  length = 0
  readonly #execution: Execution
  readonly #file: SpillFile
  readonly #grant: Grant
  readonly #batch: Batch
  readonly #blocks: (Block & Pick<Stretch, 'start'>)[] = []
  #recent: Row[] = []
  #loaded: Stretch | undefined

  constructor(execution: Execution, layout: Layout, grant: Grant) {
    this.#execution = execution
    this.#file = new SpillFile(execution, layout)
    this.#grant = grant
    this.#batch = new Batch(bulkOf(layout), execution)
  }

  /** Keeps the rows themselves. */
  *add(rows: readonly Row[]): Task<void> {
    for (const row of rows) {
      this.#recent.push(row)
      this.#grant.add(sizeOfAll(row))
    }
    this.length += rows.length
    if (this.#grant.isFull(this.#execution.workMemoryBytes)) yield* this.#spill()
  }

  /** A batch of one to `count` rows, which are the caller's to change. */
  copy(position: number, count: number): Row[] {
    const { start, rows } = this.#stretchAt(position)
    for (let index = position - start; index < rows.length; index++) {
      if (this.#batch.add(required(rows[index], 'a kept row').slice(), count)) break
    }
    return this.#batch.take()
  }

  release(): void {
    this.#file.release()
    this.#grant.release()
    this.#recent = []
    this.#loaded = undefined
  }

  *#spill(): Task<void> {
    const rows = this.#recent
    const writer = new ByteWriter()
    let start = this.length - rows.length
    let count = 0
    for (const row of rows) {
      this.#file.encode(row, writer)
      if (++count < BATCH_ROWS && writer.end < BLOCK_BYTES && start + count < this.length) continue
      this.#blocks.push({ ...(yield* this.#file.write(writer, count)), start })
      start += count
      count = writer.end = 0
      if (this.#execution.shouldPause()) yield PAUSE
    }
    this.#recent = []
    this.#grant.release()
  }

  #stretchAt(position: number): Stretch {
    const start = this.length - this.#recent.length
    if (position >= start) return { start, rows: this.#recent }
    const loaded = this.#loaded
    if (loaded !== undefined && position >= loaded.start && position < loaded.start + loaded.rows.length) return loaded
    const block = this.#blockAt(position)
    const read = this.#file.read(block)
    this.#loaded = { start: block.start, rows: Array.from({ length: block.rowCount }, () => read() ?? []) }
    return this.#loaded
  }

  #blockAt(position: number): Block & Pick<Stretch, 'start'> {
    let [low, high] = [0, this.#blocks.length - 1]
    while (low < high) {
      const middle = (low + high + 1) >>> 1
      if ((this.#blocks[middle]?.start ?? 0) <= position) low = middle
      else high = middle - 1
    }
    return required(this.#blocks[low], 'a block of rows')
  }
}
