/**
 * A transaction's changes, as a small log-structured tree: sorted tables in memory spill into
 * sorted runs, and runs merge in tiers. Every change keeps its position, which gives both views of
 * the past and rollback.
 */

import { invariant } from '../../context/invariant.ts'
import type { Task } from '../../context/task.ts'
import { NO_BYTES } from '../bytes.ts'
import type { Key, Reader, Slice, Space, WriteSet } from '../contract.ts'
import type { LobStore } from '../lob/lob-store.ts'
import type { Block } from '../lob/node.ts'
import { References } from '../lob/references.ts'
import type { ScratchArea } from '../scratch.ts'
import { type Change, changeOf, putOf } from './change.ts'
import { type ChangedSpaces, NO_LIMIT, Overlay } from './overlay.ts'
import type { Run } from './run.ts'
import { mergeRuns, writeTable } from './run-writer.ts'
import { SpaceChanges } from './space-changes.ts'
import { SpillFile } from './spill-file.ts'

/** What a change costs on the heap, besides its key and value. */
const CHANGE_OVERHEAD_BYTES = 128
/** Up to this many spaces are found faster in a list than in a map. */
const MAX_LISTED_SPACES = 8
const RUNS_PER_TIER = 8

export class PrivateWriteSet implements WriteSet, ChangedSpaces {
  position = 0
  revision = 0
  references: References | undefined = undefined
  readonly #scratch: ScratchArea
  readonly #lobs: LobStore
  readonly #capacityBytes: number
  #spaces: SpaceChanges[] = []
  #spaceIndex: Map<Space, SpaceChanges> | undefined = undefined
  #memoryBytes = 0
  #spillFile: SpillFile | undefined = undefined
  /** No run holds a change at this position or later. */
  #spilledPosition = 0

  constructor(scratch: ScratchArea, lobs: LobStore, capacityBytes: number) {
    this.#lobs = lobs
    this.#scratch = scratch
    this.#capacityBytes = capacityBytes
  }

  get isFull(): boolean {
    return this.#memoryBytes > this.#capacityBytes
  }

  get refersToLobs(): boolean {
    return this.references !== undefined
  }

  changesOf(space: Space): SpaceChanges | undefined {
    if (this.#spaceIndex !== undefined) return this.#spaceIndex.get(space)
    for (const changes of this.#spaces) if (changes.space === space) return changes
    return undefined
  }

  changedSpaces(): readonly SpaceChanges[] {
    return this.#spaces
  }

  put(space: Space, key: Key, value: Slice): void {
    this.#add(space, putOf(key, this.position, value))
  }

  delete(space: Space, key: Key): void {
    this.#add(space, changeOf(key, this.position, true, NO_BYTES, 0, 0))
  }

  dropSpace(space: Space): void {
    this.#enter(space).drop(this.position++)
    this.revision++
  }

  refer(space: Space, root: Block, change: 1 | -1): void {
    this.references ??= new References(this.#lobs)
    this.references.add({ position: this.position++, space, root, change })
  }

  *syncLobs(): Task<void> {
    if (this.references !== undefined) yield* this.references.sync()
  }

  changedSince(position: number, space: Space, key: Key): boolean {
    const changes = this.changesOf(space)
    if (changes === undefined || position >= this.position) return false
    const change = position >= this.#spilledPosition ? changes.table.newest(key) : changes.find(key, position, NO_LIMIT)
    return Math.max(change?.position ?? -1, changes.dropPosition ?? -1) >= position
  }

  rollbackTo(position: number): void {
    if (position >= this.position) return
    if (position === 0) {
      this.release()
      return
    }
    for (const changes of this.#spaces) {
      for (let last = changes.undoFrom(position); last !== undefined; last = changes.undoFrom(position)) {
        this.#memoryBytes -= memoryBytesOf(last)
      }
      changes.forgetFrom(position, position < this.#spilledPosition)
    }
    this.references?.rollbackTo(position)
    this.#spilledPosition = Math.min(this.#spilledPosition, position)
    this.position = position
    this.revision++
  }

  /** Nothing is replaced until its replacement is written, so a failure or an interruption loses nothing. */
  *spill(): Task<void> {
    const { revision } = this
    const { scheduler } = this.#scratch.host
    this.#spillFile ??= new SpillFile(this.#scratch.create(), this.#capacityBytes / 2)
    const file = this.#spillFile
    const written = new Map<SpaceChanges, Run>()
    for (const changes of this.#spaces) {
      if (changes.keyCount > 0) written.set(changes, yield* writeTable(changes.table, file, scheduler))
    }
    invariant(revision === this.revision, 'no change to a write set while it spills')
    for (const [changes, run] of written) changes.replaceTable(run)
    this.#memoryBytes = 0
    this.#spilledPosition = this.position
    for (const changes of written.keys()) yield* this.#mergeFullTiers(changes, file)
  }

  over(base: Reader, position: number = NO_LIMIT): Reader {
    return position === 0 ? base : new Overlay(this, base, position)
  }

  /** Leaves it empty. */
  release(): void {
    if (this.#spaces.length > 0) this.#spaces = []
    this.#spaceIndex = undefined
    this.references?.rollbackTo(0)
    this.#spillFile?.scratch.release()
    this.#spillFile = undefined
    this.position = this.#spilledPosition = this.#memoryBytes = 0
    this.revision++
  }

  *#mergeFullTiers(changes: SpaceChanges, file: SpillFile): Task<void> {
    for (;;) {
      const { runs } = changes
      const tier = runs[0]?.tier ?? 0
      const peers = runs.filter((run) => run.tier === tier)
      if (peers.length < RUNS_PER_TIER) return
      const merged = yield* mergeRuns(peers, tier + 1, file, this.#scratch.host.scheduler)
      invariant(runs === changes.runs, 'no rollback of a write set while it spills')
      changes.runs = [merged, ...runs.slice(peers.length)]
    }
  }

  #add(space: Space, change: Change): void {
    this.#enter(space).add(change)
    this.#memoryBytes += memoryBytesOf(change)
    this.position++
    this.revision++
  }

  #enter(space: Space): SpaceChanges {
    const known = this.changesOf(space)
    if (known !== undefined) return known
    const changes = new SpaceChanges(space)
    if (this.#spaces.push(changes) > MAX_LISTED_SPACES) {
      this.#spaceIndex ??= new Map(this.#spaces.map((listed) => [listed.space, listed]))
      this.#spaceIndex.set(space, changes)
    }
    return changes
  }
}

function memoryBytesOf(change: Change): number {
  return CHANGE_OVERHEAD_BYTES + change.key.length + change.end - change.start
}
