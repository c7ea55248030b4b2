/**
 * Turns write sets into published states, in order. Small commits share one frame and one sync,
 * and reach the trees only afterwards. A large one never enters the log: it is built as a fork, and
 * a checkpoint of the fork is its commit. So it is written once, needs no more memory than the cache,
 * and adds nothing to recovery. On a disk that is nearly full every commit goes that way, since only
 * a fork shows exactly what it needs while it can still be refused.
 */

import type { Condition } from '../../context/conditions.ts'
import { invariant } from '../../context/invariant.ts'
import type { Resource } from '../../context/resource.ts'
import { copyOf, hasCondition, SqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import { runTask } from '../../host/task-runner.ts'
import type { CommitRequest } from '../contract.ts'
import { FrameBuilder, loggedBytesOf } from '../durability/log-records.ts'
import { type StoreParts, unlessDiskIsFull } from '../durability/recovery.ts'
import { listedRoots } from '../lob/ledger.ts'
import { Tally } from '../lob/tally.ts'
import { PAGE_BYTES } from '../pages/page.ts'
import { State } from '../tree/state.ts'
import { isBrief, replay, replayAtOnce, type Weight, weigh } from '../writes/replay.ts'
import { PrivateWriteSet } from '../writes/write-set.ts'
import { Fork } from './fork.ts'
import type { FrameLimits } from './frame-limits.ts'
import { estimatePages } from './page-estimate.ts'

export type Durability = 'full' | 'relaxed'

const RELAXED_SYNC_DELAY_MS = 20
const HARMLESS: readonly Condition[] = ['disk_full', 'insufficient_resources', 'io_error']

interface Commit {
  readonly request: CommitRequest
  readonly writes: PrivateWriteSet
  weight: Weight
  /** About the most entries that it will change in the ledger of large objects. */
  readonly ledgerKeyCount: number
  /** A large commit is alone in its group. */
  readonly isLarge: boolean
  isSettled: boolean
}

export class Committer {
  readonly #parts: StoreParts
  readonly #durability: Durability
  readonly #limits: FrameLimits
  readonly #frame = new FrameBuilder()
  #syncTimer: Resource | undefined

  constructor(parts: StoreParts, durability: Durability, limits: FrameLimits) {
    this.#parts = parts
    this.#durability = durability
    this.#limits = limits
  }

  /** Settles every request, and never throws. */
  *commit(requests: readonly CommitRequest[]): Task<void> {
    for (const group of this.#groupsOf(requests)) {
      try {
        yield* this.#commitGroup(group)
      } catch (thrown) {
        this.#refuseAll(group, thrown)
      }
      this.#parts.reserve.promisedPages = 0
    }
  }

  /** Leaves everything in the data file, or in the log if the disk is full. */
  *finish(): Task<void> {
    const { checkpointer, log, published, lobs, reserve, fence } = this.#parts
    this.cancelTimer()
    yield* lobs.file.shrink()
    yield* checkpointer.idle()
    yield* log.sync()
    if (!checkpointer.covers(published.state)) yield* unlessDiskIsFull(checkpointer.write(published.state))
    if (!checkpointer.covers(published.state)) return
    yield* reserve.trim(true)
    yield* unlessDiskIsFull(log.shrink())
    fence?.lower()
  }

  cancelTimer(): void {
    this.#syncTimer?.release()
    this.#syncTimer = undefined
  }

  #groupsOf(requests: readonly CommitRequest[]): Commit[][] {
    const groups: Commit[][] = []
    let keyCount = 0
    let sizeBytes = Number.POSITIVE_INFINITY
    let followsLobs = false
    for (const request of requests) {
      const commit = this.#assess(request, followsLobs)
      const ownKeyCount = commit.weight.keyCount + commit.ledgerKeyCount
      const ownBytes = commit.isLarge ? Number.POSITIVE_INFINITY : loggedBytesOf(commit.weight)
      followsLobs ||= commit.ledgerKeyCount > 0
      keyCount += ownKeyCount
      sizeBytes += ownBytes
      if (!this.#limits.fit(keyCount, sizeBytes)) {
        groups.push([])
        keyCount = ownKeyCount
        sizeBytes = ownBytes
      }
      groups.at(-1)?.push(commit)
    }
    return groups
  }

  #assess(request: CommitRequest, followsLobs: boolean): Commit {
    const { writes } = request
    invariant(writes instanceof PrivateWriteSet, 'a write set made by the store')
    const weight = weigh(writes)
    // Nothing tells how many large objects go with a dropped space.
    const mayDropLobs = weight.hasDrop && (followsLobs || this.#dropsLobs(writes))
    const ledgerKeyCount = mayDropLobs ? Number.POSITIVE_INFINITY : (writes.references?.keyCount ?? 0)
    const isLarge = writes.staging !== undefined || !this.#limits.admit(weight, ledgerKeyCount)
    return { request, writes, weight, ledgerKeyCount, isLarge, isSettled: false }
  }

  /** If the ledger cannot be read, the store stops, and the commit is refused in its turn. */
  #dropsLobs(writes: PrivateWriteSet): boolean {
    const { published, health } = this.#parts
    try {
      return writes
        .changedSpaces()
        .some(({ space, dropPosition }) => dropPosition !== undefined && !listedRoots(published, space).next().done)
    } catch (error) {
      health.fail(error)
      return true
    }
  }

  *#commitGroup(commits: readonly Commit[]): Task<void> {
    this.#parts.health.check()
    if (commits.every(isEmpty)) return commits.forEach(acknowledge)
    if (!commits[0]?.isLarge && (this.#hasRoom(commits) || (yield* this.#makeRoom(commits)))) {
      return yield* this.#withTally(commits, this.#commitThroughLog(commits))
    }
    this.#parts.reserve.promisedPages = 0
    for (const commit of commits) {
      try {
        if (isEmpty(commit)) acknowledge(commit)
        else yield* this.#withTally([commit], this.#commitAsFork(commit))
      } catch (thrown) {
        this.#refuseAll([commit], thrown)
      }
    }
  }

  /** A full disk, a shortage of descriptors and a scratch file that fails have put nothing in doubt. */
  #refuseAll(commits: readonly Commit[], thrown: unknown): void {
    const isHarmless = thrown instanceof SqlError && HARMLESS.some((condition) => hasCondition(thrown, condition))
    const error = isHarmless && thrown.severity === 'statement' ? thrown : this.#parts.health.fail(thrown)
    for (const commit of commits) {
      commit.writes.staging?.release()
      refuse(commit, copyOf(error))
    }
  }

  /** Whether the log has room for the commits, and the data file for their pages, which are promised to them. */
  #hasRoom(commits: readonly Commit[]): boolean {
    const { checkpointer, log, pager, published, reserve } = this.#parts
    let pageCount = 0
    let sizeBytes = 0
    for (const { writes, weight, ledgerKeyCount } of commits) {
      pageCount += estimatePages(writes, published) + ledgerKeyCount
      sizeBytes += weight.sizeBytes
    }
    // No page is copied twice, unless a snapshot comes between.
    reserve.promisedPages = Math.ceil(Math.min(pageCount, pager.usedCount + (4 * sizeBytes) / PAGE_BYTES))
    return !checkpointer.isBehind && reserve.isWhole && log.hasRoom(frameBytesOf(commits))
  }

  /** False if the disk is too full. Throws if it does not even take a checkpoint. */
  *#makeRoom(commits: readonly Commit[]): Task<boolean> {
    const { checkpointer, published, reserve } = this.#parts
    if (checkpointer.isBehind) yield* checkpointer.catchUp(published.state)
    if ((yield* unlessDiskIsFull(this.#growFiles(commits))) === undefined) return true
    yield* checkpointer.idle()
    if (!checkpointer.covers(published.state)) {
      // That frees the pages of the checkpoint before.
      yield* checkpointer.write(published.state)
      if ((yield* unlessDiskIsFull(this.#growFiles(commits))) === undefined) return true
    }
    reserve.promisedPages = 0
    yield* reserve.trim()
    return false
  }

  *#growFiles(commits: readonly Commit[]): Task<void> {
    yield* this.#parts.reserve.refill()
    yield* this.#parts.log.makeRoom(frameBytesOf(commits))
  }

  /** Adds the ledger's changes to the commits before `storing` starts. */
  #withTally(commits: readonly Commit[], storing: Task<void>): Task<void> {
    return commits.some(changesLedger) ? this.#storeWithLobs(commits, storing) : storing
  }

  *#storeWithLobs(commits: readonly Commit[], storing: Task<void>): Task<void> {
    const { lobs, log, published } = this.#parts
    const tally = new Tally(lobs, published)
    try {
      for (const commit of commits.filter(changesLedger)) {
        yield* tally.add(commit.writes)
        commit.weight = weigh(commit.writes)
      }
      yield* storing
      // Even when relaxed: a commit that a power failure takes back must find its blocks as they were.
      if (tally.unlistsBlocks) yield* log.sync()
      yield* tally.apply()
    } finally {
      tally.release()
    }
  }

  *#commitThroughLog(commits: readonly Commit[]): Task<void> {
    const { log, pager, published, writer, checkpointer, health, fence } = this.#parts
    this.#frame.begin(frameBytesOf(commits))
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
    // A read would be a tenth of a relaxed commit, which may be lost with its machine in any case.
    if (this.#durability === 'full') fence?.check()
    else fence?.checkLease()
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

  *#commitAsFork(commit: Commit): Task<void> {
    const { checkpointer, health, log, published } = this.#parts
    const { writes, weight } = commit
    health.check()
    if (!checkpointer.canWritePages) yield* checkpointer.catchUp(published.state)
    const fork = writes.staging instanceof Fork ? writes.staging : new Fork(this.#parts, writes)
    const refusal = yield* unlessDiskIsFull(fork.commit())
    if (refusal !== undefined) {
      if (!weight.hasRemoval || fork.isCompaction || log.isShrunk) throw refusal
      // The log's space is a second reserve, for a DELETE that has to copy more pages than the first one holds.
      fork.release()
      yield* checkpointer.write(published.state)
      yield* log.shrink()
      yield* new Fork(this.#parts, writes).commit()
    }
    acknowledge(commit)
    if (fork.shrinksLog) yield* unlessDiskIsFull(log.shrink())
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

function isEmpty({ writes }: Commit): boolean {
  return writes.position === 0 && writes.staging === undefined
}

function changesLedger({ ledgerKeyCount }: Commit): boolean {
  return ledgerKeyCount > 0
}

function frameBytesOf(commits: readonly Commit[]): number {
  return commits.reduce((total, { weight }) => total + loggedBytesOf(weight), 0)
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
