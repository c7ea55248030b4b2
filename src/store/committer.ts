/**
 * Turns write sets into published states, in order. Small commits share one frame and one sync,
 * and reach the trees only afterwards. A large one never enters the log: it goes into trees that
 * no reader can see yet, and a checkpoint of those trees is its commit. So it is written once,
 * needs no more memory than the cache, and adds nothing to recovery.
 */

import { invariant, required } from '../context/invariant.ts'
import type { Resource } from '../context/resource.ts'
import { copyOf, hasCondition, type SqlError, sqlError } from '../context/sql-error.ts'
import { PAUSE, type Task } from '../context/task.ts'
import { runTask } from '../host/task-runner.ts'
import type { CommitRequest, Space } from './contract.ts'
import { FrameBuilder, loggedBytesOf } from './durability/log-records.ts'
import { type StoreParts, unlessDiskIsFull } from './durability/recovery.ts'
import { LEDGER_SPACE } from './lob/ledger.ts'
import { Tally } from './lob/tally.ts'
import { State } from './tree/state.ts'
import { RecordingReadSet } from './writes/read-set.ts'
import { isBrief, replay, replayAtOnce, type Weight, weigh } from './writes/replay.ts'
import { SpaceChanges } from './writes/space-changes.ts'
import { PrivateWriteSet } from './writes/write-set.ts'

export type Durability = 'full' | 'relaxed'

const MAX_FRAME_BYTES = 4 * 1024 * 1024
const MIN_KEYS_PER_FRAME = 256
const RELAXED_SYNC_DELAY_MS = 20

interface Commit {
  readonly request: CommitRequest
  readonly writes: PrivateWriteSet
  weight: Weight
  /** Whether it may change the ledger of large objects. */
  readonly needsTally: boolean
  isSettled: boolean
}

export class Committer {
  readonly #parts: StoreParts
  readonly #durability: Durability
  readonly #maxFrameBytes: number
  /** A logged commit cannot be refused, so the pages that it dirties must fit in memory even if the disk is full. */
  readonly #maxFrameKeys: number
  readonly #frame = new FrameBuilder()
  #syncTimer: Resource | undefined

  constructor(parts: StoreParts, durability: Durability, checkpointIntervalBytes: number) {
    this.#parts = parts
    this.#durability = durability
    this.#maxFrameBytes = Math.min(MAX_FRAME_BYTES, checkpointIntervalBytes)
    this.#maxFrameKeys = Math.max(MIN_KEYS_PER_FRAME, parts.pager.cache.capacityPages)
  }

  /** Settles every request, and never throws. */
  *commit(requests: readonly CommitRequest[]): Task<void> {
    for (const group of this.#groupsOf(requests)) {
      try {
        yield* this.#commitGroup(group)
      } catch (thrown) {
        const error = hasCondition(thrown, 'disk_full') ? thrown : this.#parts.health.fail(thrown)
        for (const commit of group) refuse(commit, copyOf(error))
      }
    }
  }

  /** Leaves everything in the data file, or in the log if the disk is full. */
  *finish(): Task<void> {
    const { checkpointer, log, published, lobs } = this.#parts
    this.cancelTimer()
    yield* lobs.file.shrink()
    yield* checkpointer.idle()
    yield* log.sync()
    if (!checkpointer.covers(published.state)) yield* unlessDiskIsFull(checkpointer.write(published.state))
    if (checkpointer.covers(published.state)) yield* unlessDiskIsFull(log.shrink())
  }

  cancelTimer(): void {
    this.#syncTimer?.release()
    this.#syncTimer = undefined
  }

  /** A commit that is too large for a frame is alone in its group. */
  #groupsOf(requests: readonly CommitRequest[]): Commit[][] {
    const groups: Commit[][] = []
    let keyCount = 0
    let sizeBytes = Number.POSITIVE_INFINITY
    let hasLobs = this.#parts.published.estimateCount(LEDGER_SPACE) > 0
    for (const request of requests) {
      const { writes } = request
      invariant(writes instanceof PrivateWriteSet, 'a write set made by the store')
      const weight = weigh(writes)
      const ledgerKeyCount = writes.references?.keyCount ?? 0
      hasLobs ||= ledgerKeyCount > 0
      // Nothing tells how many large objects go with a dropped space.
      const mayDropLobs = weight.hasDrop && hasLobs
      const loggedBytes = weight.hasSpilled || mayDropLobs ? Number.POSITIVE_INFINITY : loggedBytesOf(weight)
      keyCount += weight.keyCount + ledgerKeyCount
      sizeBytes += loggedBytes
      if (!this.#fitsFrame(keyCount, sizeBytes)) {
        groups.push([])
        keyCount = weight.keyCount + ledgerKeyCount
        sizeBytes = loggedBytes
      }
      groups.at(-1)?.push({ request, writes, weight, needsTally: mayDropLobs || ledgerKeyCount > 0, isSettled: false })
    }
    return groups
  }

  #fitsFrame(keyCount: number, sizeBytes: number): boolean {
    return keyCount <= this.#maxFrameKeys && sizeBytes <= this.#maxFrameBytes
  }

  *#commitGroup(group: readonly Commit[]): Task<void> {
    const { checkpointer, health, published } = this.#parts
    health.check()
    const commits = group.some(({ request }) => request.reads !== undefined) ? yield* this.#validate(group) : group
    if (commits.every(({ writes }) => writes.position === 0)) {
      commits.forEach(acknowledge)
      return
    }
    if (checkpointer.isBehind) yield* checkpointer.catchUp(published.state)
    yield* commits.some(({ needsTally }) => needsTally) ? this.#storeWithLobs(commits) : this.#store(commits)
  }

  #store(commits: readonly Commit[]): Task<void> {
    const first = required(commits[0], 'a commit')
    const { weight } = first
    const isLarge = weight.hasSpilled || !this.#fitsFrame(weight.keyCount, loggedBytesOf(weight))
    return isLarge && commits.length === 1 ? this.#commitLarge(first) : this.#commitThroughLog(commits)
  }

  *#storeWithLobs(commits: readonly Commit[]): Task<void> {
    const { lobs, log, published } = this.#parts
    const tally = new Tally(lobs, published)
    try {
      for (const commit of commits.filter(({ needsTally }) => needsTally)) {
        yield* tally.add(commit.writes)
        commit.weight = weigh(commit.writes)
      }
      yield* this.#store(commits)
      // Even when relaxed: a commit that a power failure takes back must find its blocks as they were.
      if (tally.unlistsBlocks) yield* log.sync()
      yield* tally.apply()
    } finally {
      tally.release()
    }
  }

  /** Refuses the commits whose reads are out of date, and returns the others. */
  *#validate(group: readonly Commit[]): Task<Commit[]> {
    const { published, host } = this.#parts
    const accepted: Commit[] = []
    const pending = new Map<Space, SpaceChanges>()
    for (const commit of group) {
      const { reads } = commit.request
      invariant(reads === undefined || reads instanceof RecordingReadSet, 'a read set made by the store')
      if (reads === undefined || (yield* reads.isCurrent(published, pending, host.scheduler))) {
        accepted.push(commit)
        if (commit !== group.at(-1)) noteChanges(commit.writes, pending)
      } else {
        refuse(commit, serializationFailure())
      }
      if (this.#shouldPause()) yield PAUSE
    }
    return accepted
  }

  *#commitThroughLog(commits: readonly Commit[]): Task<void> {
    const { log, pager, published, writer, checkpointer, health } = this.#parts
    this.#frame.begin(commits.reduce((total, { weight }) => total + loggedBytesOf(weight), 0))
    for (const { writes, weight } of commits) {
      if (writes.position === 0) continue
      if (isBrief(weight)) replayAtOnce(writes, this.#frame)
      else yield* replay(writes, this.#frame, this.#shouldPause)
      this.#frame.endCommit()
      if (commits.length > 1 && this.#shouldPause()) yield PAUSE
    }
    health.check()
    yield* log.append(this.#frame.frame())
    if (this.#durability === 'full') yield* log.sync(commits.length === 1)
    else this.#syncSoon()
    for (const commit of commits) {
      if (commit.writes.position > 0) {
        // Readers run during a pause, so the state that they see must be kept from changing in place.
        const { state } = published
        const mayPause = !isBrief(commit.weight)
        if (mayPause) pager.hold(state)
        writer.begin(state.spaces, state.number + 1)
        if (mayPause) yield* replay(commit.writes, writer, this.#shouldPause)
        else replayAtOnce(commit.writes, writer)
        published.state = new State(state.number + 1, writer.finish())
        if (mayPause) pager.release(state)
      }
      acknowledge(commit)
      if (commits.length > 1 && this.#shouldPause()) yield PAUSE
    }
    if (this.#durability === 'full') log.seal()
    checkpointer.startIfDue(published.state)
  }

  *#commitLarge(commit: Commit): Task<void> {
    const { pager, published, writer, checkpointer } = this.#parts
    yield* checkpointer.idle()
    const { state } = published
    const allocation = pager.allocation()
    pager.hold(state)
    try {
      writer.begin(state.spaces, state.number + 1)
      yield* replay(commit.writes, writer, () => {
        if (pager.cache.starvation !== undefined) throw pager.cache.starvation
        return this.#shouldPause()
      })
      const next = new State(state.number + 1, writer.finish())
      yield* checkpointer.write(next)
      published.state = next
    } catch (error) {
      if (hasCondition(error, 'disk_full')) pager.revert(allocation, state)
      throw error
    } finally {
      pager.release(state)
    }
    acknowledge(commit)
  }

  #syncSoon(): void {
    const { host, health } = this.#parts
    this.#syncTimer ??= host.clock.setBackgroundTimer(RELAXED_SYNC_DELAY_MS, () => {
      this.#syncTimer = undefined
      runTask(this.#syncAndSeal(), host.scheduler).catch((error: unknown) => health.fail(error))
    })
  }

  *#syncAndSeal(): Task<void> {
    const { log, health } = this.#parts
    health.check()
    yield* log.sync()
    log.seal()
  }

  readonly #shouldPause = (): boolean => this.#parts.host.scheduler.sliceExpired()
}

function acknowledge(commit: Commit): void {
  commit.isSettled = true
  commit.request.published()
}

function refuse(commit: Commit, error: SqlError): void {
  if (commit.isSettled) return
  commit.isSettled = true
  commit.request.failed(error)
}

function serializationFailure(): SqlError {
  return sqlError(
    'serialization_failure',
    'could not serialize access due to read/write dependencies among transactions',
    {
      detail: 'Another transaction changed what this one had read, and committed first.',
      hint: 'The transaction might succeed if retried.',
    },
  )
}

function noteChanges(writes: PrivateWriteSet, pending: Map<Space, SpaceChanges>): void {
  for (const { space, table, dropPosition } of writes.changedSpaces()) {
    const noted = pending.get(space) ?? new SpaceChanges(space)
    pending.set(space, noted)
    if (dropPosition !== undefined) noted.drop(0)
    else for (const chunk of table.chunks) for (const change of chunk) noted.add({ ...change, previous: undefined })
  }
}
