/**
 * Decides when a page may change in place and when its place may be used again. Every page of the
 * file is live (part of the newest state), retired (seen only by a held version), lent to a fork, or free.
 *
 * A page is seen by the versions from its birth until it is retired, and waits with the newest
 * held one of them. So an old snapshot keeps only the pages that it can see, however much is
 * written meanwhile. A checkpoint is one more held version, which keeps the file's state whole.
 */
import type { Resource } from '../../context/resource.ts'
import { FreePages } from './free-pages.ts'
import { FIRST_PAGE, type Page, STAMP_MASK } from './page.ts'
import type { PageCache } from './page-cache.ts'
import { PageSet } from './page-set.ts'
import { PageSource } from './page-source.ts'
import { mergeRetired, type RetiredPages, retiredPage, takeBornAfter } from './retired-pages.ts'

const BEFORE_ANY_VERSION = -1

/** While held, it is linked into the list of held versions. Only the newest version can start to be held. */
export class Version {
  readonly number: number
  holders = 0
  /** The holders that are snapshots, and what is kept for them outside the pager. */
  readers = 0
  keptForReaders: (() => void)[] | undefined = undefined
  older: Version | undefined = undefined
  newer: Version | undefined = undefined
  retired: RetiredPages | undefined = undefined

  constructor(number: number) {
    this.number = number
  }
}

export interface Allocation {
  readonly pageCount: number
  readonly live: PageSet
}

export class Pager extends PageSource {
  pageCount: number
  lentCount = 0
  /** The pages that each open fork has been lent. */
  readonly loans = new Set<PageSet>()
  readonly #live: PageSet
  readonly #free = new FreePages()
  /** How often each page has become live again after it was retired. It is free once it has left every list that has it. */
  readonly #revivals = new Map<number, number>()
  #lastStamp: number
  #newestHeld: Version | undefined

  /** `firstStamp` is random, so that stamps handed out before a crash are not handed out again. */
  constructor(cache: PageCache, allocation: Allocation, firstStamp: number) {
    super(cache)
    this.pageCount = allocation.pageCount
    this.#live = allocation.live
    this.#lastStamp = firstStamp
    while (this.pageCount > FIRST_PAGE && !this.#live.has(this.pageCount - 1)) this.pageCount--
    for (let number = FIRST_PAGE; number < this.pageCount; number++) if (!this.#live.has(number)) this.#free.add(number)
  }

  get freeCount(): number {
    return this.#free.numbers.length
  }

  get usedCount(): number {
    return this.pageCount - this.freeCount
  }

  /** Where the next page will go. */
  get nextNumber(): number {
    return this.#free.lowest ?? this.pageCount
  }

  isWritable(page: Page): boolean {
    return page.isDirty && page.birth > (this.#newestHeld?.number ?? BEFORE_ANY_VERSION)
  }

  retire(page: Page): void {
    const holder = this.#newestHeld
    if (holder === undefined || page.birth > holder.number) this.discard(page.number)
    else this.retireAfter(holder, page.number, page.birth)
  }

  /** Retires a page that no version after `holder` sees. */
  retireAfter(holder: Version, number: number, birth: number): void {
    this.#live.delete(number)
    holder.retired = mergeRetired(retiredPage(number, birth), holder.retired)
  }

  /** A new page that is not live, so no checkpoint includes it. */
  lend(): Page {
    this.lentCount++
    return this.#take()
  }

  takeBack(number: number): void {
    this.lentCount--
    this.#reclaim(number)
  }

  /** Makes a lent page live. */
  adopt(number: number): void {
    this.lentCount--
    this.#live.add(number)
  }

  /** Makes a retired page live again. */
  revive(number: number): void {
    this.#live.add(number)
    this.#revivals.set(number, (this.#revivals.get(number) ?? 0) + 1)
  }

  /** Frees a live page that no version sees. */
  discard(number: number): void {
    this.#live.delete(number)
    this.#reclaim(number)
  }

  hold(version: Version): void {
    if (version.holders++ > 0) return
    version.older = this.#newestHeld
    if (this.#newestHeld !== undefined) this.#newestHeld.newer = version
    this.#newestHeld = version
  }

  release(version: Version): void {
    if (--version.holders > 0) return
    const { older, newer, retired } = version
    if (older !== undefined) older.newer = newer
    if (newer !== undefined) newer.older = older
    else this.#newestHeld = older
    version.older = version.newer = version.retired = undefined
    if (retired === undefined) return
    const stillSeen = takeBornAfter(retired, older?.number ?? BEFORE_ANY_VERSION, this.#reclaim)
    if (older !== undefined) older.retired = mergeRetired(older.retired, stillSeen)
  }

  /** Releases `kept` once no snapshot is left of the versions from `birth` up to `death`, which has been published. */
  afterReaders(birth: number, death: number, kept: Resource): void {
    for (let version = this.#newestHeld; version !== undefined && version.number >= birth; version = version.older) {
      if (version.number >= death || version.readers === 0) continue
      version.keptForReaders ??= []
      version.keptForReaders.push(() => this.afterReaders(birth, death, kept))
      return
    }
    kept.release()
  }

  /** Whether a snapshot of an earlier version is open. */
  hasReaderBefore(number: number): boolean {
    for (let version = this.#newestHeld; version !== undefined; version = version.older) {
      if (version.number < number && version.readers > 0) return true
    }
    return false
  }

  /** In the order of the file. */
  dirtyPagesOf(pages: PageSet = this.#live): Int32Array {
    return Int32Array.from(this.cache.dirtyPageNumbers().filter((number) => pages.has(number))).sort()
  }

  allocation(): Allocation {
    return { pageCount: this.pageCount, live: this.#live.copy() }
  }

  forgetFreeEnd(): void {
    const free = new PageSet()
    for (const number of this.#free.numbers) free.add(number)
    if (!free.has(this.pageCount - 1)) return
    while (free.has(this.pageCount - 1)) this.pageCount--
    this.#free.keepBelow(this.pageCount)
  }

  /** The pages that are free, lent or retired, each as often as it is listed. */
  unusedPages(): number[] {
    const numbers = [...this.#free.numbers, ...[...this.loans].flatMap((loan) => loan.numbers())]
    const revivals = new Map(this.#revivals)
    for (let version = this.#newestHeld; version !== undefined; version = version.older) {
      takeBornAfter(
        version.retired,
        BEFORE_ANY_VERSION,
        (number) => countDown(revivals, number) || numbers.push(number),
      )
    }
    return numbers
  }

  protected create(): Page {
    const page = this.#take()
    this.#live.add(page.number)
    return page
  }

  #take(): Page {
    this.#lastStamp = (this.#lastStamp + 1) & STAMP_MASK
    return this.cache.create(this.#free.takeLowest() ?? this.pageCount++, this.#lastStamp)
  }

  readonly #reclaim = (number: number): void => {
    if (this.#revivals.size > 0 && countDown(this.#revivals, number)) return
    this.cache.forget(number)
    this.#free.add(number)
  }
}

/** False if the number had no count. */
function countDown(counts: Map<number, number>, number: number): boolean {
  const count = counts.get(number) ?? 0
  if (count > 1) counts.set(number, count - 1)
  else counts.delete(number)
  return count > 0
}
