/**
 * What a serializable transaction has read. It is checked by value: if everything that it read is
 * the same in the state that it commits onto, it might as well have run at that moment. So the
 * store keeps no history of commits, however long a transaction stays open.
 */

import { PAUSE, type Task } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import { NO_BYTES } from '../bytes.ts'
import type { Cursor, HeadTest, Key, KeyRange, Reader, ReadSet, Slice, Space } from '../contract.ts'
import type { HeldSnapshot, StateReader } from '../tree/state.ts'
import type { TreeCursor } from '../tree/tree-cursor.ts'
import { isInRange, keyAfter } from './change.ts'
import { NO_LIMIT } from './overlay.ts'
import type { SpaceChanges } from './space-changes.ts'

/** Past this many reads of one space, they are remembered as one range that spans them all. */
const MAX_READS_PER_SPACE = 100_000
const STEPS_BETWEEN_PAUSES = 64

export class RecordingReadSet implements ReadSet, Reader {
  readonly reader: Reader = this
  readonly #snapshot: HeldSnapshot
  readonly #spaces = new Map<Space, SpaceReads>()

  constructor(snapshot: HeldSnapshot) {
    this.#snapshot = snapshot
  }

  find(space: Space, key: Key, suffices?: HeadTest): Slice | undefined {
    this.#readsOf(space).keys.add(key)
    return this.#snapshot.find(space, key, suffices)
  }

  scan(space: Space, range: KeyRange, reverse: boolean, suffices?: HeadTest): Cursor {
    return new RecordingCursor(
      this.#snapshot.scan(space, range, reverse, suffices),
      range,
      reverse,
      this.#readsOf(space),
    )
  }

  estimateCount(space: Space): number {
    return this.#snapshot.estimateCount(space)
  }

  covers(space: Space, key: Key): boolean {
    const reads = this.#spaces.get(space)
    return reads !== undefined && (reads.keys.has(key) || reads.ranges().some((range) => isInRange(key, range)))
  }

  /** Whether all that was read is the same in `newest`, and untouched by the changes about to be laid over it. */
  *isCurrent(newest: StateReader, pending: ReadonlyMap<Space, SpaceChanges>, scheduler: Scheduler): Task<boolean> {
    const snapshot = this.#snapshot
    let steps = 0
    for (const [space, reads] of this.#spaces) {
      const changes = pending.get(space)
      const isSameTree = snapshot.state.spaces.get(space) === newest.state.spaces.get(space)
      if (isSameTree && changes === undefined) continue
      if (changes?.isDroppedBefore(NO_LIMIT)) return false
      for (const key of reads.keys) {
        if (changes?.table.newest(key) !== undefined) return false
        if (!isSameTree && !isSameValue(snapshot, newest, space, key)) return false
        if (++steps % STEPS_BETWEEN_PAUSES === 0 && scheduler.sliceExpired()) yield PAUSE
      }
      for (const range of reads.ranges()) {
        if (changes?.read({ range, reverse: false, limit: NO_LIMIT }).current !== undefined) return false
        if (isSameTree) continue
        const before = snapshot.scan(space, range, false)
        const after = newest.scan(space, range, false)
        for (let hasEntry = true; hasEntry; ) {
          hasEntry = before.next()
          if (hasEntry !== after.next() || (hasEntry && !isSameEntry(before, after))) return false
          if (++steps % STEPS_BETWEEN_PAUSES === 0 && scheduler.sliceExpired()) yield PAUSE
        }
      }
    }
    return true
  }

  #readsOf(space: Space): SpaceReads {
    let reads = this.#spaces.get(space)
    if (reads === undefined) {
      reads = new SpaceReads()
      this.#spaces.set(space, reads)
    }
    reads.limitSize()
    return reads
  }
}

class SpaceReads {
  readonly keys = new Set<Key>()
  /** Ranges that were walked to their end. */
  finished: KeyRange[] = []
  readonly unfinished = new Set<RecordingCursor>()

  /** In order, and merged where they overlap, so that no entry is compared twice. */
  ranges(): KeyRange[] {
    const walked = [...this.finished, ...Array.from(this.unfinished, (cursor) => cursor.walkedRange())]
    const merged: KeyRange[] = []
    for (const range of walked.sort((a, b) => Number(a.low > b.low) - Number(a.low < b.low))) {
      const last = merged.at(-1)
      if (last === undefined || (last.high !== undefined && last.high < range.low)) merged.push(range)
      else merged[merged.length - 1] = spanOf(last, range)
    }
    return merged
  }

  limitSize(): void {
    if (this.keys.size + this.finished.length + this.unfinished.size < MAX_READS_PER_SPACE) return
    const points = Array.from(this.keys, (key): KeyRange => ({ low: key, high: keyAfter(key) }))
    const promised = Array.from(this.unfinished, (cursor) => cursor.range)
    this.finished = [[...this.finished, ...points, ...promised].reduce(spanOf)]
    this.keys.clear()
    this.unfinished.clear()
  }
}

function spanOf(a: KeyRange, b: KeyRange): KeyRange {
  const first = a.low < b.low ? a : b
  const last = b.high !== undefined && (a.high === undefined || a.high > b.high) ? a : b
  return { low: first.low, high: last.high }
}

/** How far it got is asked only at commit, so that a scan pays nothing for each row. */
class RecordingCursor implements Cursor {
  bytes: Buffer = NO_BYTES
  start = 0
  end = 0
  readonly range: KeyRange
  readonly #cursor: TreeCursor
  readonly #reverse: boolean
  readonly #reads: SpaceReads
  #isStarted = false

  constructor(cursor: TreeCursor, range: KeyRange, reverse: boolean, reads: SpaceReads) {
    this.range = range
    this.#cursor = cursor
    this.#reverse = reverse
    this.#reads = reads
  }

  next(): boolean {
    const cursor = this.#cursor
    const hasEntry = cursor.next()
    if (!this.#isStarted) this.#reads.unfinished.add(this)
    this.#isStarted = true
    if (!hasEntry && this.#reads.unfinished.delete(this)) this.#reads.finished.push(this.range)
    this.bytes = cursor.bytes
    this.start = cursor.start
    this.end = cursor.end
    return hasEntry
  }

  key(): Key {
    const key = this.#cursor.key()
    this.bytes = this.#cursor.bytes
    return key
  }

  walkedRange(): KeyRange {
    const { low, high } = this.range
    return this.#reverse ? { low: this.key(), high } : { low, high: keyAfter(this.key()) }
  }
}

function isSameValue(before: Reader, after: Reader, space: Space, key: Key): boolean {
  const borrowed = before.find(space, key)
  const old = borrowed && Buffer.from(borrowed.bytes.subarray(borrowed.start, borrowed.end))
  const current = after.find(space, key)
  if (old === undefined || current === undefined) return old === current
  return old.compare(current.bytes, current.start, current.end) === 0
}

function isSameEntry(before: TreeCursor, after: TreeCursor): boolean {
  if (before.skipSharedWith(after)) return true
  if (before.key() !== after.key()) return false
  return before.bytes.compare(after.bytes, after.start, after.end, before.start, before.end) === 0
}
