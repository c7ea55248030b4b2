/**
 * Makes one state durable in the data file, so that the log before it is needless. The state is
 * held like a snapshot, from the start of its checkpoint to the end of the next. So commits go on
 * meanwhile, and no write ever lands on a page that recovery might read.
 */
import { hasCondition } from '../../context/sql-error.ts'
import { PAUSE, type Task, waitFor } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import { runTask } from '../../host/task-runner.ts'
import { sliceOf } from '../bytes.ts'
import { type Chain, pagesOfChain, writeChain } from '../pages/chain.ts'
import type { PageSet } from '../pages/page-set.ts'
import type { Pager } from '../pages/pager.ts'
import type { State } from '../tree/state.ts'
import type { HeaderSlots } from './header.ts'
import type { Health } from './health.ts'
import type { Log } from './log.ts'
import { encodeManifest } from './manifest.ts'

/** Syncing as it goes keeps the device's queue short, and the log's syncs wait in that queue. */
const PAGES_BETWEEN_SYNCS = 512

export interface CheckpointerParts {
  readonly pager: Pager
  readonly log: Log
  readonly header: HeaderSlots
  readonly health: Health
  readonly scheduler: Scheduler
  readonly intervalBytes: number
}

export class Checkpointer {
  readonly #parts: CheckpointerParts
  #durable: State
  #manifestPages: readonly number[]
  #coveredLogBytes = 0
  /** Set until the first checkpoint, and after one has met a full disk. */
  #isOwed = true
  #background: Promise<void> | undefined

  constructor(parts: CheckpointerParts, durable: State, manifestPages: readonly number[]) {
    this.#parts = parts
    this.#durable = durable
    this.#manifestPages = manifestPages
    parts.pager.hold(durable)
  }

  /** Whether commits must wait for `catchUp`, lest the log or the cache grow without bound. */
  get isBehind(): boolean {
    return !this.canWritePages || this.#uncoveredBytes() >= 2 * this.#parts.intervalBytes
  }

  /** False from the time that a full disk refuses a page until a checkpoint has succeeded. */
  get canWritePages(): boolean {
    return !this.#isOwed && this.#parts.pager.cache.starvation === undefined
  }

  covers(state: State): boolean {
    return !this.#isOwed && state === this.#durable
  }

  /** `state` must be the newest, with nothing in the log that it lacks. */
  startIfDue(state: State): void {
    if (this.#background !== undefined || this.#uncoveredBytes() < this.#parts.intervalBytes) return
    this.#background = runTask(this.write(state), this.#parts.scheduler)
      .catch((error: unknown) => {
        if (hasCondition(error, 'disk_full')) this.#isOwed = true
        else this.#parts.health.fail(error)
      })
      .then(() => {
        this.#background = undefined
      })
  }

  *idle(): Task<void> {
    if (this.#background !== undefined) yield* waitFor(this.#background, 'a checkpoint', false)
    this.#parts.health.check()
  }

  *catchUp(state: State): Task<void> {
    yield* this.idle()
    if (this.isBehind) yield* this.write(state)
  }

  /** Writes the pages that are dirty now, so that a checkpoint which follows soon has little to do. */
  *writeAhead(): Task<void> {
    yield* this.idle()
    yield* this.#flushPages(this.#parts.pager.dirtyPagesOf())
  }

  /** `pages` make up `state`, and are by default the live ones. If this throws for a full disk, nothing has changed. */
  *write(state: State, pages?: PageSet): Task<void> {
    const { pager, log, header } = this.#parts
    if (!header.isSettled) yield* header.settle()
    const logStart = log.cut(header.current.log)
    const logBytes = log.totalBytes
    pager.hold(state)
    const live = pages ?? pager.allocation().live
    const manifest = this.#writeManifest(state, live)
    const manifestPages = pagesOfChain(pager.cache, manifest)
    for (const number of manifestPages) live.add(number)
    try {
      yield* this.#flushPages(pager.dirtyPagesOf(live))
      const checkpointNumber = header.current.checkpointNumber + 1
      yield* header.write({ checkpointNumber, version: state.number, manifest, log: logStart })
    } catch (error) {
      this.#letGo(state, manifestPages)
      throw error
    }
    this.#letGo(this.#durable, this.#manifestPages)
    this.#durable = state
    this.#manifestPages = manifestPages
    this.#coveredLogBytes = logBytes
    this.#isOwed = false
    pager.cache.starvation = undefined
  }

  #letGo(state: State, manifestPages: readonly number[]): void {
    for (const number of manifestPages) this.#parts.pager.discard(number)
    this.#parts.pager.release(state)
  }

  #uncoveredBytes(): number {
    return this.#parts.log.totalBytes - this.#coveredLogBytes
  }

  #writeManifest({ spaces }: State, live: PageSet): Chain {
    const { pager } = this.#parts
    const { pageCount } = pager
    for (const number of this.#manifestPages) live.delete(number)
    return writeChain(pager, sliceOf(encodeManifest({ spaces, pageCount, live })))
  }

  *#flushPages(numbers: Int32Array): Task<void> {
    const { pager, health, scheduler } = this.#parts
    const { cache } = pager
    let count = 0
    for (const number of numbers) {
      health.check()
      cache.flush(number)
      if (++count % PAGES_BETWEEN_SYNCS === 0) yield* waitFor(cache.file.sync(), 'pages to be synced', false)
      else if (scheduler.sliceExpired()) yield PAUSE
    }
    yield* waitFor(cache.file.sync(), 'pages to be synced', false)
    health.check()
  }
}
