/** A reader with a write set's changes laid over it. */

import { NO_BYTES } from '../bytes.ts'
import type { Cursor, HeadTest, Key, KeyRange, Reader, Slice, Space } from '../contract.ts'
import { type Change, type ChangeSource, keyAfter } from './change.ts'
import type { SpaceChanges } from './space-changes.ts'

export interface ChangedSpaces {
  /** Goes up with every change and rollback. */
  readonly revision: number
  changesOf(space: Space): SpaceChanges | undefined
}

/** The limit of a view that sees every change as it is made. */
export const NO_LIMIT = Number.POSITIVE_INFINITY

export class Overlay implements Reader {
  readonly #writes: ChangedSpaces
  readonly #base: Reader
  readonly #limit: number

  constructor(writes: ChangedSpaces, base: Reader, limit: number) {
    this.#writes = writes
    this.#base = base
    this.#limit = limit
  }

  find(space: Space, key: Key, suffices?: HeadTest): Slice | undefined {
    const changes = this.#writes.changesOf(space)
    if (changes?.isChangedBefore(this.#limit)) {
      if (changes.isDroppedBefore(this.#limit)) return undefined
      const change = changes.find(key, 0, this.#limit)
      if (change !== undefined) return change.isDeletion ? undefined : change
    }
    return this.#base.find(space, key, suffices)
  }

  scan(space: Space, range: KeyRange, reverse: boolean, suffices?: HeadTest): Cursor {
    const base = this.#base.scan(space, range, reverse, suffices)
    const isUntouched = this.#limit !== NO_LIMIT && !this.#writes.changesOf(space)?.isChangedBefore(this.#limit)
    return isUntouched ? base : new OverlayCursor(this.#writes, base, space, range, reverse, this.#limit)
  }

  estimateCount(space: Space): number {
    const changes = this.#writes.changesOf(space)
    if (changes?.isDroppedBefore(this.#limit)) return 0
    return Math.max(0, this.#base.estimateCount(space) + (changes?.netCount ?? 0))
  }
}

/** `given`: its entry has been dealt with. `waiting`: its entry is still to come. */
type BaseState = 'unstarted' | 'given' | 'waiting' | 'ended'

class OverlayCursor implements Cursor {
  bytes: Buffer = NO_BYTES
  start = 0
  end = 0
  readonly #writes: ChangedSpaces
  readonly #base: Cursor
  readonly #space: Space
  readonly #range: KeyRange
  readonly #reverse: boolean
  readonly #limit: number
  #baseState: BaseState = 'unstarted'
  #source: ChangeSource | undefined = undefined
  #revision: number | undefined = undefined
  /** The current entry, unless that is the base's. */
  #change: Change | undefined = undefined
  #isEnded = false

  constructor(writes: ChangedSpaces, base: Cursor, space: Space, range: KeyRange, reverse: boolean, limit: number) {
    this.#writes = writes
    this.#base = base
    this.#space = space
    this.#range = range
    this.#reverse = reverse
    this.#limit = limit
  }

  next(): boolean {
    if (this.#isEnded) return false
    if (this.#revision === undefined || (this.#limit === NO_LIMIT && this.#revision !== this.#writes.revision)) {
      this.#seekChanges()
    }
    const entry = this.#isEnded ? undefined : this.#nextEntry()
    if (entry === undefined) {
      this.#isEnded = true
      return false
    }
    this.bytes = entry.bytes
    this.start = entry.start
    this.end = entry.end
    return true
  }

  key(): Key {
    if (this.#change !== undefined) return this.#change.key
    const key = this.#base.key()
    this.bytes = this.#base.bytes
    return key
  }

  #nextEntry(): Slice | undefined {
    for (;;) {
      const hasWaited = this.#baseState === 'waiting'
      if (!hasWaited && this.#baseState !== 'ended') this.#baseState = this.#base.next() ? 'waiting' : 'ended'
      const change = this.#source?.current
      if (this.#baseState === 'waiting') {
        // Asking for the key also renews a value that was borrowed before other calls to the store.
        const key = change !== undefined || hasWaited ? this.#base.key() : ''
        if (change === undefined || (this.#reverse ? key > change.key : key < change.key)) {
          this.#baseState = 'given'
          this.#change = undefined
          return this.#base
        }
        if (key === change.key) this.#baseState = 'given'
      }
      if (change === undefined) return undefined
      this.#source?.advance()
      this.#change = change
      if (!change.isDeletion) return change
    }
  }

  #seekChanges(): void {
    this.#revision = this.#writes.revision
    const changes = this.#writes.changesOf(this.#space)
    this.#isEnded = changes?.isDroppedBefore(this.#limit) ?? false
    this.#source = changes?.read({ range: this.#restOfRange(), reverse: this.#reverse, limit: this.#limit })
  }

  #restOfRange(): KeyRange {
    if (this.#baseState === 'unstarted') return this.#range
    const { low, high } = this.#range
    return this.#reverse ? { low, high: this.key() } : { low: keyAfter(this.key()), high }
  }
}
