/** Makes runs: from a table that is leaving memory, from runs that have grown too many to search, and from streams. */
import { crc32 } from 'node:zlib'
import { PAUSE, type Task } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import type { Key } from '../contract.ts'
import { type Change, leadingSource } from './change.ts'
import type { ChangeTable } from './change-table.ts'
import { hashKey, KeyFilter } from './key-filter.ts'
import { RecordSource, type Run, runOf } from './run.ts'
import { type Block, Records, recordBytesOf, type SpillFile, writeRecord } from './spill-file.ts'

const BLOCK_BYTES = 8 * 1024
const BATCH_BYTES = 64 * 1024
const KEYS_PER_FILTER = 32 * 1024

export function* writeTable(table: ChangeTable, file: SpillFile, scheduler: Scheduler): Task<Run> {
  const writer = new RunWriter(file)
  for (const chunk of table.chunks) {
    for (const newest of chunk) {
      for (let change: Change | undefined = newest; change !== undefined; change = change.previous) {
        if (writer.add(change)) yield* flushAndPause(writer, scheduler)
      }
    }
  }
  return yield* writer.finish(0)
}

/** `runs` are newest first. */
export function* mergeRuns(runs: readonly Run[], tier: number, file: SpillFile, scheduler: Scheduler): Task<Run> {
  const writer = new RunWriter(file)
  const sources = runs.map((run) => new RecordSource(run, '', false, Number.POSITIVE_INFINITY))
  for (let leader = leadingSource(sources, false); leader?.current; leader = leadingSource(sources, false)) {
    if (writer.add(leader.current)) yield* flushAndPause(writer, scheduler)
    leader.advance()
  }
  return yield* writer.finish(tier)
}

function* flushAndPause(writer: RunWriter, scheduler: Scheduler): Task<void> {
  yield* writer.flush()
  if (scheduler.sliceExpired()) yield PAUSE
}

export class RunWriter {
  lastKey: Key
  readonly #file: SpillFile
  #blocks: Block[] = []
  /** Those in the batch, whose offsets count from its start. */
  #batchBlocks: Block[] = []
  #filters: KeyFilter[] = []
  #batch: Buffer = Buffer.allocUnsafeSlow(BATCH_BYTES + 2 * BLOCK_BYTES)
  #view: DataView = new DataView(this.#batch.buffer)
  #batchBytes = 0
  #isDistinct = true

  #blockStart = 0
  #firstKey: Key = ''
  #firstPosition = 0
  #lastPosition = 0
  #netCount = 0

  #filterKey: Key = ''
  #hashes: number[] = []

  constructor(file: SpillFile, lastKey: Key = '') {
    this.#file = file
    this.lastKey = lastKey
  }

  get isBatchFull(): boolean {
    return this.#batchBytes >= BATCH_BYTES
  }

  /** What has been added since the last flush. It is good until the next call of `add`. */
  get batch(): Records {
    return new Records(this.#batch.subarray(0, this.#batchBytes))
  }

  /** Says whether it is time to `flush`. */
  add(change: Change): boolean {
    const { key, position } = change
    if (this.#batchBytes === this.#blockStart) {
      this.#firstKey = key
      this.#firstPosition = this.#lastPosition = position
      this.#netCount = 0
    }
    this.#firstPosition = Math.min(this.#firstPosition, position)
    this.#lastPosition = Math.max(this.#lastPosition, position)
    if (key !== this.lastKey || this.#hashes.length === 0) this.#addKey(change)
    else this.#isDistinct = false
    this.#append(change)
    if (this.#batchBytes - this.#blockStart < BLOCK_BYTES) return false
    this.#endBlock()
    return this.isBatchFull
  }

  /** If this throws, nothing has changed. */
  *flush(): Task<void> {
    const { scratch } = this.#file
    const start = scratch.sizeBytes
    yield* scratch.append(this.#batch.subarray(0, this.#batchBytes))
    for (const block of this.#batchBlocks) this.#blocks.push({ ...block, offset: start + block.offset })
    this.#batchBlocks = []
    this.#batchBytes = this.#blockStart = 0
  }

  /** Gives the run, and is then ready to make another. */
  *finish(tier: number): Task<Run> {
    if (this.#batchBytes > this.#blockStart) this.#endBlock()
    yield* this.flush()
    this.#endFilter()
    const { lastKey } = this
    const run = runOf({
      file: this.#file,
      blocks: this.#blocks,
      filters: this.#filters,
      lastKey,
      isDistinct: this.#isDistinct,
      tier,
    })
    this.#blocks = []
    this.#filters = []
    return run
  }

  #addKey({ key, isDeletion }: Change): void {
    if (this.#hashes.length === KEYS_PER_FILTER) this.#endFilter()
    if (this.#hashes.length === 0) this.#filterKey = key
    this.#hashes.push(hashKey(key))
    this.lastKey = key
    this.#netCount += isDeletion ? -1 : 1
  }

  #append(change: Change): void {
    const end = this.#batchBytes + recordBytesOf(change)
    if (end > this.#batch.length) {
      const larger = Buffer.allocUnsafeSlow(end + BATCH_BYTES)
      this.#batch.copy(larger, 0, 0, this.#batchBytes)
      this.#batch = larger
      this.#view = new DataView(larger.buffer)
    }
    writeRecord(change, this.#batch, this.#view, this.#batchBytes)
    this.#batchBytes = end
  }

  #endBlock(): void {
    this.#batchBlocks.push({
      firstKey: this.#firstKey,
      offset: this.#blockStart,
      sizeBytes: this.#batchBytes - this.#blockStart,
      checksum: crc32(this.#batch.subarray(this.#blockStart, this.#batchBytes)),
      netCount: this.#netCount,
      firstPosition: this.#firstPosition,
      limit: this.#lastPosition + 1,
    })
    this.#blockStart = this.#batchBytes
  }

  #endFilter(): void {
    this.#filters.push(new KeyFilter(this.#filterKey, this.#hashes))
    this.#hashes = []
  }
}
