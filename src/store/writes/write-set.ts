/**
 * A transaction's changes, as a small log-structured tree: sorted tables in memory spill into
 * sorted runs, and runs merge in tiers. Every change keeps its position, which gives both views of
 * the past and rollback.
 */

import { invariant } from '../../context/invariant.ts'
import { type Grant, SMALL_BYTES } from '../../context/memory.ts'
import type { Resource } from '../../context/resource.ts'
import type { Task } from '../../context/task.ts'
import { NO_BYTES } from '../bytes.ts'
import type { Footprint, Key, Reader, ScratchFile, Slice, Space, WriteSet } from '../contract.ts'
import type { LobStore } from '../lob/lob-store.ts'
import type { Block } from '../lob/node.ts'
import { References } from '../lob/references.ts'
import type { ScratchArea } from '../scratch.ts'
import { Change, putOf } from './change.ts'
import { footprintOf } from './footprint.ts'
import { OverflowFile } from './overflow-file.ts'
import { type ChangedSpaces, NO_LIMIT, Overlay } from './overlay.ts'
import type { Run } from './run.ts'
import { mergeRuns, writeTable } from './run-writer.ts'
import { memoryBytesOf, SpaceChanges } from './space-changes.ts'
import { SpillFile } from './spill-file.ts'

/**
 * Keys that come in order lose nothing by spilling early, and then die young, which spares the garbage collector.
 * They first do so at this share of the capacity, and from then on at the second.
 */
const FIRST_STREAM_SHARE = 1 / 4
const STREAM_SHARE = 1 / 32
/** Up to this many spaces are found faster in a list than in a map. */
const MAX_LISTED_SPACES = 8
const RUNS_PER_TIER = 8
/** On a full disk, one that mostly deletes may keep this many times its capacity in memory. */
const OVERFLOW_SHARE = 4

/** What a large commit has built from its write set, ahead of its turn. */
export interface Staging extends Resource {
  noteChange(space: Space): void
}

export class PrivateWriteSet implements WriteSet, ChangedSpaces {
  position = 0
  revision = 0
  references: References | undefined = undefined
  staging: Staging | undefined = undefined
  readonly #scratch: ScratchArea
  readonly #lobs: LobStore
  readonly #capacityBytes: number
  #spaces: SpaceChanges[] = []
  #spaceIndex: Map<Space, SpaceChanges> | undefined = undefined
  #memoryBytes = 0
  /** Follows `#memoryBytes` in steps, so that a small transaction needs none. */
  #grant: Grant | undefined = undefined
  /** Those that were rolled back are among them. */
  #deletionCount = 0
  #hasFullStream = false
  #spillFile: SpillFile | undefined = undefined
  /** No run holds a change at this position or later. */
  #spilledPosition = 0

  constructor(scratch: ScratchArea, lobs: LobStore, capacityBytes: number) {
    this.#lobs = lobs
    this.#scratch = scratch
    this.#capacityBytes = capacityBytes
  }

  get isFull(): boolean {
    return this.#hasFullStream || this.#isOutOfMemory
  }

  get #isOutOfMemory(): boolean {
    return this.#memoryBytes > this.#capacityBytes || this.#grant?.isFull(this.#capacityBytes) === true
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
    const changes = this.#enter(space)
    if (changes.continuesTail(key))
      this.#addToTail(changes, new Change(key, this.position, false, value.bytes, value.start, value.end))
    else this.#add(changes, putOf(key, this.position, value))
  }

  delete(space: Space, key: Key): void {
    const changes = this.#enter(space)
    const change = new Change(key, this.position, true, NO_BYTES, 0, 0)
    this.#deletionCount++
    if (changes.continuesTail(key)) this.#addToTail(changes, change)
    else this.#add(changes, change)
  }

  dropSpace(space: Space): void {
    this.#enter(space).drop(this.position++)
    this.revision++
  }

  refer(space: Space, root: Block, change: 1 | -1): void {
    this.references ??= new References(this.#lobs)
    this.references.add({ position: this.position++, space, root, change })
  }

  changedSince(position: number, space: Space, key: Key): boolean {
    const changes = this.changesOf(space)
    if (changes === undefined || position >= this.position) return false
    if (changes.continuesTail(key)) return (changes.dropPosition ?? -1) >= position
    const change = position >= this.#spilledPosition ? changes.table.newest(key) : changes.find(key, position, NO_LIMIT)
    return Math.max(change?.position ?? -1, changes.dropPosition ?? -1) >= position
  }

  footprint(): Footprint {
    return footprintOf(this.#spaces)
  }

  rollbackTo(position: number): void {
    if (position >= this.position) return
    this.staging?.release()
    if (position === 0) {
      this.release()
      return
    }
    for (const changes of this.#spaces) {
      changes.undoFrom(position)
      changes.forgetFrom(position, position < this.#spilledPosition)
    }
    this.#recount()
    if (this.#spillFile !== undefined && this.#spaces.every(({ runs }) => runs.length === 0)) this.#releaseSpillFile()
    this.references?.rollbackTo(position)
    this.#spilledPosition = Math.min(this.#spilledPosition, position)
    this.position = position
    this.revision++
  }

  /** Nothing is replaced until its replacement is written, so a failure or an interruption loses nothing. */
  *spill(): Task<void> {
    const { revision } = this
    const { scheduler } = this.#scratch.host
    this.#spillFile ??= new SpillFile(this.#createScratchFile(), this.#capacityBytes / 2)
    const file = this.#spillFile
    this.#spilledPosition = this.position
    const written = new Map<SpaceChanges, Run>()
    const isPartial = this.#hasFullStream && !this.#isOutOfMemory
    for (const changes of this.#spaces) {
      if (changes.hasFullTail) yield* changes.spillTail()
      const isDue = isPartial ? this.#isFullStream(changes) : changes.keyCount > 0
      if (isDue) written.set(changes, yield* writeTable(changes.table, file, scheduler))
    }
    invariant(revision === this.revision, 'no change to a write set while it spills')
    for (const [changes, run] of written) changes.replaceTable(run, this.#isFullStream(changes))
    this.#recount()
    for (const changes of written.keys()) yield* this.#mergeFullTiers(changes, file)
  }

  over(base: Reader, position: number = NO_LIMIT): Reader {
    return position === 0 ? base : new Overlay(this, base, position)
  }

  /** Leaves it empty. */
  release(): void {
    this.staging?.release()
    if (this.#spaces.length > 0) this.#spaces = []
    this.#spaceIndex = undefined
    this.references?.rollbackTo(0)
    this.#releaseSpillFile()
    this.position = this.#spilledPosition = this.#memoryBytes = 0
    this.#grant?.release()
    this.#hasFullStream = false
    this.revision++
  }

  #createScratchFile(): ScratchFile {
    const allowanceBytes = (): number =>
      2 * this.#deletionCount > this.position ? OVERFLOW_SHARE * this.#capacityBytes : 0
    return new OverflowFile(this.#scratch.create(), allowanceBytes)
  }

  #releaseSpillFile(): void {
    this.#spillFile?.scratch.release()
    this.#spillFile = undefined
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

  #addToTail(changes: SpaceChanges, change: Change): void {
    changes.addToTail(change)
    this.#hasFullStream ||= changes.hasFullTail
    this.position++
    this.revision++
  }

  #add(changes: SpaceChanges, change: Change): void {
    changes.add(change)
    this.#memoryBytes += memoryBytesOf(change)
    this.#updateGrant()
    this.#hasFullStream ||= this.#isFullStream(changes)
    this.position++
    this.revision++
  }

  #isFullStream(changes: SpaceChanges): boolean {
    const share = changes.runs.length === 0 ? FIRST_STREAM_SHARE : STREAM_SHARE
    return changes.memoryBytes > this.#capacityBytes * share && changes.isStream
  }

  #recount(): void {
    this.#memoryBytes = this.#spaces.reduce((total, { memoryBytes }) => total + memoryBytes, 0)
    this.#updateGrant()
    this.#hasFullStream = false
  }

  #updateGrant(): void {
    const bytes = this.#memoryBytes - (this.#memoryBytes % SMALL_BYTES)
    if (bytes === (this.#grant?.bytes ?? 0)) return
    this.#grant ??= this.#scratch.host.memory.part('a write set')
    this.#grant.resize(bytes)
  }

  #enter(space: Space): SpaceChanges {
    this.staging?.noteChange(space)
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
