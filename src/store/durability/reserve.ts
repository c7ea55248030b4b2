/**
 * Keeps the data file longer than its pages need, and really written, so that the file system cannot refuse them later.
 *
 * A logged commit cannot be taken back, and its pages are written long after it. So it is admitted only if the file
 * already has room for them, and for a reserve beyond. A checkpoint can therefore finish on a full disk, and the
 * reserve is there for the pages that a DELETE, a DROP or a VACUUM must write before it can free any.
 */
import { PAUSE, type Task } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import { runTask } from '../../host/task-runner.ts'
import type { Pager } from '../pages/pager.ts'
import type { Health } from './health.ts'

const MIN_PAGES = 32
const MAX_PAGES = 4096
const USED_PAGES_PER_RESERVED = 32
const GROWTH_STEP_PAGES = 8
const SHRINK_STEP_PAGES = 512

export class Reserve {
  /** The pages that the commits now being logged may need. */
  promisedPages = 0
  readonly #pager: Pager
  readonly #health: Health
  readonly #scheduler: Scheduler
  readonly #canFill: boolean

  constructor(pager: Pager, health: Health, scheduler: Scheduler, canFill: boolean) {
    this.#pager = pager
    this.#health = health
    this.#scheduler = scheduler
    this.#canFill = canFill
  }

  get pages(): number {
    return Math.min(MAX_PAGES, MIN_PAGES + Math.floor(this.#pager.usedCount / USED_PAGES_PER_RESERVED))
  }

  /** Whether the file has room for the reserve and what is promised. */
  get isWhole(): boolean {
    return this.#pager.cache.filePages >= this.#filePagesFor(this.#wantedSpare)
  }

  refill(): Task<void> {
    return this.provide(this.#wantedSpare)
  }

  /** Lengthens the file until it has so many pages beyond those in use. Throws if the disk is full. */
  *provide(sparePages: number): Task<void> {
    const { cache } = this.#pager
    while (cache.filePages < this.#filePagesFor(sparePages)) {
      this.#health.check()
      cache.extendFile(Math.min(cache.filePages + GROWTH_STEP_PAGES, this.#filePagesFor(sparePages)))
      if (this.#scheduler.sliceExpired()) yield PAUSE
    }
  }

  /** Gives the rest of the file's free end back to the system. After a failure nobody knows which pages are free. */
  *trim(isClosing = false): Task<void> {
    const pager = this.#pager
    const { cache } = pager
    pager.forgetFreeEnd()
    while (this.#health.failure === undefined) {
      // A database that is smaller than the least reserve has no space to win back, and stays small at rest.
      const sparePages = isClosing && pager.usedCount < MIN_PAGES ? 0 : this.#wantedSpare
      const wanted = Math.max(pager.pageCount, this.#filePagesFor(sparePages))
      if (cache.filePages <= wanted) return
      cache.truncateFile(Math.max(wanted, cache.filePages - SHRINK_STEP_PAGES))
      if (cache.filePages > wanted && this.#scheduler.sliceExpired()) yield PAUSE
    }
  }

  trimSoon(): void {
    runTask(this.trim(), this.#scheduler).catch((error: unknown) => this.#health.fail(error))
  }

  /** A fork's pages count towards the reserve, since it either gives them back or provides a reserve beyond them. */
  get #wantedSpare(): number {
    return this.promisedPages + Math.max(MIN_PAGES, this.pages - this.#pager.lentCount)
  }

  #filePagesFor(sparePages: number): number {
    return this.#canFill ? Math.max(this.#pager.pageCount, this.#pager.usedCount + sparePages) : 0
  }
}
