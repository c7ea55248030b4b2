/**
 * All that a write set has done to one space: a table in memory, over runs that have spilled. Once keys have come in
 * order for long enough to spill, as a bulk load's do, later ones skip the table and are encoded at once, as a tail.
 * Whatever needs the table moves the tail into it first.
 */
import type { Task } from '../../context/task.ts'
import type { Key, Space } from '../contract.ts'
import { type Change, type ChangeQuery, type ChangeSource, MergedSource } from './change.ts'
import { ChangeTable, newestBefore, TableSource } from './change-table.ts'
import { hashKey } from './key-filter.ts'
import { extendRun, findInRun, mayHold, type Run, RunSource, rollBackRun } from './run.ts'
import { RunWriter } from './run-writer.ts'

const NO_RUNS: readonly Run[] = []
/** What a change costs on the heap, besides its key and value. */
const CHANGE_OVERHEAD_BYTES = 128

export class SpaceChanges {
  readonly space: Space
  /** Newest first. */
  runs: readonly Run[] = NO_RUNS
  /** The position of its first change, and of its drop. */
  firstPosition: number | undefined = undefined
  dropPosition: number | undefined = undefined
  /** How many keys the table has, and the size of them with their newest values. */
  keyCount = 0
  sizeBytes = 0
  /** What the table takes on the heap, hidden changes included. */
  memoryBytes = 0
  #table = new ChangeTable()
  /** While it is set, the table is empty and there is one run. */
  #tail: RunWriter | undefined = undefined
  #deletionCount = 0
  #latest: Change | undefined = undefined

  constructor(space: Space) {
    this.space = space
  }

  get table(): ChangeTable {
    if (this.#tail !== undefined) this.#absorb(this.#tail)
    return this.#table
  }

  get hasFullTail(): boolean {
    return this.#tail?.isBatchFull ?? false
  }

  /** Takes every put for an insertion, and leaves out the tail. */
  get netCount(): number {
    return this.runs.reduce((total, run) => total + run.netCount, this.keyCount - 2 * this.#deletionCount)
  }

  /** It may miss one that has spilled beside more puts. */
  get hasDeletion(): boolean {
    return this.#deletionCount > 0 || this.runs.some(({ netCount }) => netCount <= 0)
  }

  /** Whether its keys come in order, as a bulk load's or a scan's do, so that spilling them only lengthens one run. */
  get isStream(): boolean {
    return this.#table.isAscending && (this.runs.length === 0 || this.#followsNewestRun)
  }

  /** What has spilled, if that is one run with each key once, and all of them before those in memory. */
  get stream(): Run | undefined {
    const [run] = this.runs
    const isWhole = this.runs.length === 1 && (this.table.chunks.length === 0 || this.#followsNewestRun)
    return isWhole && run?.isDistinct ? run : undefined
  }

  get #followsNewestRun(): boolean {
    const [newest] = this.runs
    return newest !== undefined && (this.#table.chunks[0]?.[0]?.key ?? '') > newest.lastKey
  }

  isChangedBefore(limit: number): boolean {
    return this.firstPosition !== undefined && this.firstPosition < limit
  }

  isDroppedBefore(limit: number): boolean {
    return this.dropPosition !== undefined && this.dropPosition < limit
  }

  /** Whether the key comes after a tail's, and so after every other. */
  continuesTail(key: Key): boolean {
    return this.#tail !== undefined && key > this.#tail.lastKey
  }

  /** For a key that `continuesTail`. The value is copied. */
  addToTail(change: Change): void {
    this.#tail?.add(change)
  }

  add(change: Change): void {
    if (this.#tail !== undefined) this.#absorb(this.#tail)
    this.firstPosition ??= change.position
    change.earlier = this.#latest
    this.#latest = change
    this.#table.add(change)
    this.memoryBytes += memoryBytesOf(change)
    this.#count(change, 1)
    this.#count(change.previous, -1)
  }

  /** Takes back the changes in memory that were made at `position` or later. */
  undoFrom(position: number): void {
    if (this.#tail !== undefined) this.#absorb(this.#tail)
    for (let change = this.#latest; change !== undefined && change.position >= position; change = this.#latest) {
      this.#latest = change.earlier
      this.#table.undo(change)
      this.memoryBytes -= memoryBytesOf(change)
      this.#count(change, -1)
      this.#count(change.previous, 1)
    }
  }

  drop(position: number): void {
    this.firstPosition ??= position
    this.dropPosition ??= position
  }

  /** Completes a rollback whose changes in memory have been undone. */
  forgetFrom(position: number, reachesRuns: boolean): void {
    if (!this.isChangedBefore(position)) this.firstPosition = undefined
    if (!this.isDroppedBefore(position)) this.dropPosition = undefined
    if (!reachesRuns) return
    this.runs = this.runs.filter((run) => run.firstPosition < position).map((run) => rollBackRun(run, position))
  }

  *spillTail(): Task<void> {
    const [newest, ...older] = this.runs
    if (this.#tail && newest) this.runs = [extendRun(newest, yield* this.#tail.finish(0)), ...older]
  }

  /** Keys that arrive in order make one long run, which never needs merging. */
  replaceTable(run: Run, isStream: boolean): void {
    const [newest, ...older] = this.runs
    this.runs = newest && this.#followsNewestRun ? [extendRun(newest, run), ...older] : [run, ...this.runs]
    if (isStream && this.runs.length === 1) this.#tail = new RunWriter(run.file, run.lastKey)
    this.#table = new ChangeTable()
    this.#latest = undefined
    this.keyCount = this.sizeBytes = this.memoryBytes = this.#deletionCount = 0
  }

  /** The newest change to the key from `floor` up to `limit`; an earlier one may be given if there is none. */
  find(key: Key, floor: number, limit: number): Change | undefined {
    if (this.continuesTail(key)) return undefined
    const inMemory = newestBefore(this.table.newest(key), limit)
    if (inMemory !== undefined) return inMemory
    let hash: number | undefined
    for (const run of this.runs) {
      if (run.firstPosition < limit && key <= run.lastKey) {
        hash ??= hashKey(key)
        const spilled = mayHold(run, key, hash) ? findInRun(run, key, limit) : undefined
        if (spilled !== undefined) return spilled
      }
      if (run.firstPosition <= floor) break
    }
    return undefined
  }

  read(query: ChangeQuery): ChangeSource {
    const inMemory = new TableSource(this.table, query)
    if (this.runs.length === 0) return inMemory
    const spilled = this.runs
      .filter((run) => run.firstPosition < query.limit && run.lastKey >= query.range.low)
      .map((run) => new RunSource(run, query))
    return new MergedSource([inMemory, ...spilled], query.reverse)
  }

  #absorb(tail: RunWriter): void {
    this.#tail = undefined
    const { batch } = tail
    // Nothing writes to the batch again, so the changes may keep its bytes.
    for (let index = 0; index < batch.count; index++) this.add(batch.at(index))
  }

  #count(change: Change | undefined, sign: number): void {
    if (change === undefined) return
    this.keyCount += sign
    this.sizeBytes += sign * (change.key.length + change.end - change.start)
    if (change.isDeletion) this.#deletionCount += sign
  }
}

export function memoryBytesOf(change: Change): number {
  return CHANGE_OVERHEAD_BYTES + change.key.length + change.end - change.start
}
