/** What a serializable transaction has read: each key that it looked up, and as much of each range as it walked. */
import { invariant } from '../../context/invariant.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import { NO_BYTES } from '../bytes.ts'
import type {
  Cursor,
  Footprint,
  HeadTest,
  Key,
  KeyRange,
  KeySet,
  Reader,
  ReadSet,
  Slice,
  Snapshot,
  Space,
} from '../contract.ts'
import { HeldSnapshot } from '../tree/state.ts'
import type { TreeCursor } from '../tree/tree-cursor.ts'
import { keyAfter } from './change.ts'
import { hasKey, keySetsMeet } from './footprint.ts'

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
    return reads !== undefined && hasKey(reads.keySet('all'), key)
  }

  footprint(): Footprint {
    const footprint = new Map<Space, KeySet>()
    for (const [space, reads] of this.#spaces) footprint.set(space, reads.keySet('all'))
    return footprint
  }

  meets(footprint: Footprint): boolean {
    for (const [space, keys] of footprint) {
      const reads = this.#spaces.get(space)
      if (reads !== undefined && keySetsMeet(keys, reads.keySet('finished'))) return true
    }
    return false
  }

  /** It compares values, and skips the pages that the two snapshots share. */
  *isCurrent(newest: Snapshot, shouldPause: () => boolean): Task<boolean> {
    invariant(newest instanceof HeldSnapshot, 'a snapshot made by the store')
    const snapshot = this.#snapshot
    let steps = 0
    for (const [space, reads] of this.#spaces) {
      if (snapshot.state.spaces.get(space) === newest.state.spaces.get(space)) continue
      for (const key of reads.keys) {
        if (!isSameValue(snapshot, newest, space, key)) return false
        if (++steps % STEPS_BETWEEN_PAUSES === 0 && shouldPause()) yield PAUSE
      }
      for (const range of reads.keySet('all').ranges) {
        const before = snapshot.scan(space, range, false)
        const after = newest.scan(space, range, false)
        for (let hasEntry = true; hasEntry; ) {
          hasEntry = before.next()
          if (hasEntry !== after.next() || (hasEntry && !isSameEntry(before, after))) return false
          if (++steps % STEPS_BETWEEN_PAUSES === 0 && shouldPause()) yield PAUSE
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

  keySet(scans: 'all' | 'finished'): KeySet {
    const walked = this.finished.slice()
    if (scans === 'all') for (const cursor of this.unfinished) walked.push(cursor.walkedRange())
    const merged: KeyRange[] = []
    for (const range of walked.sort((a, b) => Number(a.low > b.low) - Number(a.low < b.low))) {
      const last = merged.at(-1)
      if (last === undefined || (last.high !== undefined && last.high < range.low)) merged.push(range)
      else merged[merged.length - 1] = spanOf(last, range)
    }
    return { keys: this.keys, ranges: merged }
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
