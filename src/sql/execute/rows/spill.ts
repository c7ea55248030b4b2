/** Rows on disk, for the operators whose input can outgrow their memory. */

import { crc32 } from 'node:zlib'
import { required } from '../../../context/invariant.ts'
import type { Task } from '../../../context/task.ts'
import type { ScratchFile } from '../../../store/contract.ts'
import { readChecked } from '../../../store/scratch.ts'
import type { Layout } from '../../plan/plan.ts'
import { ByteReader, ByteWriter } from '../../types/bytes.ts'
import { readArray } from '../../types/merge.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type RowSource } from '../operator.ts'
import { type HashKey, hashOf, type KeyReader } from './hash-key.ts'
import { MemoryBudget } from './memory-budget.ts'
import { type RowReader, sourceOf } from './sources.ts'

const BLOCK_BYTES = 64 * 1024
const PARTITION_COUNT = 32

interface Block {
  readonly offset: number
  readonly sizeBytes: number
  readonly rowCount: number
  readonly checksum: number
}

/** Blocks of rows in a scratch file, which is created when the first is written. */
export class SpillFile {
  readonly #execution: Execution
  readonly #layout: Layout
  #file: ScratchFile | undefined

  constructor(execution: Execution, layout: Layout) {
    this.#execution = execution
    this.#layout = layout
  }

  encode(row: Row, writer: ByteWriter): void {
    let position = 0
    for (const { type } of this.#layout) {
      const value = row[position++] ?? null
      writer.byte(value === null ? 0 : 1)
      if (value !== null) type.write(value, writer)
    }
  }

  *write({ bytes, start, end }: ByteWriter, rowCount: number): Task<Block> {
    this.#file ??= this.#execution.createScratchFile()
    const offset = this.#file.sizeBytes
    const block = bytes.subarray(start, end)
    yield* this.#file.append(block)
    return { offset, sizeBytes: block.length, rowCount, checksum: crc32(block) }
  }

  read({ offset, sizeBytes, rowCount, checksum }: Block): RowReader {
    const bytes = Buffer.allocUnsafe(sizeBytes)
    readChecked(required(this.#file, 'a scratch file'), offset, bytes, checksum)
    return this.decode(bytes, rowCount)
  }

  decode(bytes: Buffer, rowCount: number): RowReader {
    const reader = new ByteReader(bytes)
    let remaining = rowCount
    return () =>
      remaining-- > 0 ? this.#layout.map(({ type }) => (reader.byte() === 0 ? null : type.read(reader))) : undefined
  }

  release(): void {
    this.#file?.release()
  }
}

/** A sequence of rows that is written once and then read. Many can share a file. */
export class Spool {
  readonly #file: SpillFile
  readonly #blocks: Block[] = []
  #pending = new ByteWriter()
  #pendingRows = 0

  constructor(file: SpillFile) {
    this.#file = file
  }

  /** True when it is time to `flush`. */
  add(row: Row): boolean {
    this.#file.encode(row, this.#pending)
    this.#pendingRows++
    return this.#pending.end >= BLOCK_BYTES
  }

  *flush(): Task<void> {
    this.#blocks.push(yield* this.#file.write(this.#pending, this.#pendingRows))
    this.#pending = new ByteWriter()
    this.#pendingRows = 0
  }

  reader(): RowReader {
    let next = 0
    let read: RowReader = readArray([])
    return () => {
      let row = read()
      while (row === undefined && next <= this.#blocks.length) {
        const block = this.#blocks[next++]
        read = block ? this.#file.read(block) : this.#file.decode(this.#pending.bytes, this.#pendingRows)
        row = read()
      }
      return row
    }
  }
}

/** Rows split by their keys' hash, so that each part can be dealt with on its own. `depth` counts earlier splits. */
export class Partitions {
  readonly #execution: Execution
  readonly #file: SpillFile
  readonly #depth: number
  readonly #spools = new Map<number, Spool>()
  readonly #full = new Set<Spool>()

  constructor(execution: Execution, layout: Layout, depth: number) {
    this.#execution = execution
    this.#file = new SpillFile(execution, layout)
    this.#depth = depth
  }

  get isEmpty(): boolean {
    return this.#spools.size === 0
  }

  add(key: HashKey, row: Row): void {
    const part = hashOf(key, this.#depth) % PARTITION_COUNT
    let spool = this.#spools.get(part)
    if (spool === undefined) {
      spool = new Spool(this.#file)
      this.#spools.set(part, spool)
    }
    if (spool.add(row)) this.#full.add(spool)
  }

  *addAll(source: RowSource, readKey: KeyReader): Task<void> {
    for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
      for (const row of rows) this.add(readKey(row), row)
      yield* this.flush()
    }
  }

  /** Writes the blocks that are full. */
  *flush(): Task<void> {
    for (const spool of this.#full) yield* spool.flush()
    this.#full.clear()
  }

  used(): Iterable<number> {
    return this.#spools.keys()
  }

  source(part: number): RowSource {
    return sourceOf(this.#spools.get(part)?.reader() ?? readArray([]), this.#execution)
  }

  release(): void {
    this.#file.release()
  }
}

/** Rows that can be read from any position while more are added. The older ones go to disk when memory is spent. */
export class RowStore {
  readonly #file: SpillFile
  readonly #budget: MemoryBudget
  /** Each holds `BATCH_ROWS` rows. */
  readonly #blocks: Block[] = []
  #recent: Row[] = []
  #loaded: { readonly block: Block; readonly rows: Row[] } | undefined

  constructor(execution: Execution, layout: Layout) {
    this.#file = new SpillFile(execution, layout)
    this.#budget = new MemoryBudget(execution.workMemoryBytes)
  }

  get length(): number {
    return this.#blocks.length * BATCH_ROWS + this.#recent.length
  }

  /** Keeps the rows themselves. */
  *add(rows: readonly Row[]): Task<void> {
    for (const row of rows) {
      this.#recent.push(row)
      this.#budget.charge(row, 8)
    }
    if (!this.#budget.isSpent) return
    let start = 0
    for (; start + BATCH_ROWS <= this.#recent.length; start += BATCH_ROWS) {
      const writer = new ByteWriter()
      for (const row of this.#recent.slice(start, start + BATCH_ROWS)) this.#file.encode(row, writer)
      this.#blocks.push(yield* this.#file.write(writer, BATCH_ROWS))
    }
    this.#recent = this.#recent.slice(start)
  }

  /** From one to `count` rows, which are the caller's to change. */
  copy(start: number, count: number): Row[] {
    const block = this.#blocks[Math.floor(start / BATCH_ROWS)]
    const rows = block === undefined ? this.#recent : this.#load(block)
    const first = block === undefined ? start - this.#blocks.length * BATCH_ROWS : start % BATCH_ROWS
    return rows.slice(first, first + count).map((row) => row.slice())
  }

  release(): void {
    this.#file.release()
  }

  #load(block: Block): Row[] {
    if (this.#loaded?.block !== block) {
      const read = this.#file.read(block)
      this.#loaded = { block, rows: Array.from({ length: block.rowCount }, () => read() ?? []) }
    }
    return this.#loaded.rows
  }
}
