/** Rows on disk, for the operators whose input can outgrow their memory. */

import { crc32 } from 'node:zlib'
import { required } from '../../../context/invariant.ts'
import type { Grant } from '../../../context/memory.ts'
import type { Task } from '../../../context/task.ts'
import type { ScratchFile } from '../../../store/contract.ts'
import { readChecked } from '../../../store/scratch.ts'
import type { Layout } from '../../plan/plan.ts'
import { ByteReader, ByteWriter } from '../../types/bytes.ts'
import { readArray } from '../../types/merge.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type RowSource } from '../operator.ts'
import { bulkOf } from './batch.ts'
import { type HashKey, hashOf, type KeyReader } from './hash-key.ts'
import { type RowReader, sourceOf } from './sources.ts'

export const BLOCK_BYTES = 64 * 1024
const PARTITION_COUNT = 32

/** Blocks are smaller when memory is short, so that `count` of them fit. */
export function blockBytesWithin(grant: Grant, count: number): number {
  return Math.min(BLOCK_BYTES, Math.ceil(grant.bufferBytes / count))
}

export interface Block {
  readonly offset: number
  readonly sizeBytes: number
  readonly rowCount: number
  readonly checksum: number
}

/** Blocks of rows in a scratch file, which is created when the first is written. */
export class SpillFile {
  largestBlockBytes = 1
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
    this.largestBlockBytes = Math.max(this.largestBlockBytes, block.length)
    yield* this.#file.append(block)
    return { offset, sizeBytes: block.length, rowCount, checksum: crc32(block) }
  }

  read({ offset, sizeBytes, rowCount, checksum }: Block): RowReader {
    const bytes = Buffer.allocUnsafe(sizeBytes)
    readChecked(required(this.#file, 'a scratch file'), offset, bytes, checksum)
    const reader = new ByteReader(bytes)
    let remaining = rowCount
    return () =>
      remaining-- > 0 ? this.#layout.map(({ type }) => (reader.byte() === 0 ? null : type.read(reader))) : undefined
  }

  release(): void {
    this.#file?.release()
  }
}

/** A sequence of rows that is written once, flushed, and then read. Many can share a file. */
export class Spool {
  readonly #file: SpillFile
  readonly #blockBytes: number
  readonly #blocks: Block[] = []
  #pending = new ByteWriter()
  #pendingRows = 0

  constructor(file: SpillFile, blockBytes: number) {
    this.#file = file
    this.#blockBytes = blockBytes
  }

  /** True when it is time to `flush`. */
  add(row: Row): boolean {
    this.#file.encode(row, this.#pending)
    this.#pendingRows++
    return this.#pending.end >= this.#blockBytes
  }

  *flush(): Task<void> {
    if (this.#pendingRows === 0) return
    this.#blocks.push(yield* this.#file.write(this.#pending, this.#pendingRows))
    this.#pending = new ByteWriter()
    this.#pendingRows = 0
  }

  reader(): RowReader {
    let next = 0
    let read: RowReader = readArray([])
    return () => {
      let row = read()
      while (row === undefined && next < this.#blocks.length) {
        read = this.#file.read(required(this.#blocks[next++], 'a block'))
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
  readonly #layout: Layout
  readonly #depth: number
  /** For the blocks that are filling. */
  #buffers: Grant | undefined
  readonly #spools = new Map<number, Spool>()
  readonly #full = new Set<Spool>()

  constructor(execution: Execution, layout: Layout, depth: number) {
    this.#execution = execution
    this.#file = new SpillFile(execution, layout)
    this.#layout = layout
    this.#depth = depth
  }

  get isEmpty(): boolean {
    return this.#spools.size === 0
  }

  add(key: HashKey, row: Row): void {
    const part = hashOf(key, this.#depth) % PARTITION_COUNT
    let spool = this.#spools.get(part)
    if (spool === undefined) {
      this.#buffers ??= this.#execution.memory.part('a spill')
      const blockBytes = blockBytesWithin(this.#buffers, PARTITION_COUNT)
      this.#buffers.add(blockBytes)
      spool = new Spool(this.#file, blockBytes)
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

  /** Call it after the last row, and before any is read. */
  *seal(): Task<void> {
    for (const spool of this.#spools.values()) yield* spool.flush()
    this.#buffers?.release()
  }

  used(): Iterable<number> {
    return this.#spools.keys()
  }

  source(part: number): RowSource {
    return sourceOf(this.#spools.get(part)?.reader() ?? readArray([]), bulkOf(this.#layout), this.#execution)
  }

  release(): void {
    this.#file.release()
  }
}
