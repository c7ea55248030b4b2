/**
 * Decides when a page may change in place and when its place may be used again. Every page of the
 * file is live (part of the newest state), retired (seen only by a held version) or free.
 *
 * A page is seen by the versions from its birth until it is retired, and waits with the newest
 * held one of them. So an old snapshot keeps only the pages that it can see, however much is
 * written meanwhile. A checkpoint is one more held version, which keeps the file's state whole.
 */
import type { Resource } from '../../context/resource.ts'
import { FIRST_PAGE, PAGE_BYTES, type Page, STAMP_MASK } from './page.ts'
import type { PageCache } from './page-cache.ts'
import type { PageSet } from './page-set.ts'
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

export class Pager {
  readonly cache: PageCache
  /** The version that is being written. */
  birth = 0
  #pageCount: number
  #live: PageSet
  #free: number[] = []
  #lastStamp: number
  #newestHeld: Version | undefined

  /** `firstStamp` is random, so that stamps handed out before a crash are not handed out again. */
  constructor(cache: PageCache, allocation: Allocation, firstStamp: number) {
    this.cache = cache
    this.#pageCount = allocation.pageCount
    this.#live = allocation.live
    this.#lastStamp = firstStamp
    for (let number = this.#pageCount - 1; number >= FIRST_PAGE; number--) {
      if (!this.#live.has(number)) this.#free.push(number)
    }
  }

  allocate(kind: number): Page {
    const page = this.#create()
    page.bytes.fill(0)
    page.label(kind, this.birth)
    return page
  }

  isWritable(page: Page): boolean {
    return page.isDirty && page.birth > (this.#newestHeld?.number ?? BEFORE_ANY_VERSION)
  }

  /** Retires the page, and returns a writable copy for its parent to point to. */
  replace(page: Page): Page {
    const copy = this.#create()
    copy.bytes.set(page.bytes)
    copy.label(page.kind, this.birth)
    this.retire(page)
    return copy
  }

  /** The page's frame may be reused at once. */
  retire(page: Page): void {
    const holder = this.#newestHeld
    if (holder === undefined || page.birth > holder.number) {
      this.discard(page.number)
    } else {
      this.#live.delete(page.number)
      holder.retired = mergeRetired(retiredPage(page.number, page.birth), holder.retired)
    }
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

  /** In the order of the file. */
  dirtyLivePages(): Int32Array {
    return Int32Array.from(this.cache.dirtyPageNumbers().filter((number) => this.#live.has(number))).sort()
  }

  allocation(): Allocation {
    return { pageCount: this.#pageCount, live: this.#live.copy() }
  }

  /** Undoes all writing since `saved` was taken, at `version`, which has been held ever since. */
  revert(saved: Allocation, version: Version): void {
    for (let number = this.#pageCount - 1; number >= FIRST_PAGE; number--) {
      if (this.#live.has(number) && !saved.live.has(number)) this.#reclaim(number)
    }
    version.retired = undefined
    this.#live = saved.live
    this.#pageCount = saved.pageCount
    this.#free = this.#free.filter((number) => number < saved.pageCount)
    const { file } = this.cache
    if (file.sizeBytes() > saved.pageCount * PAGE_BYTES) file.truncate(saved.pageCount * PAGE_BYTES)
  }

  /** The free pages and the retired ones, each as often as it is listed. */
  unusedPages(): number[] {
    const numbers = [...this.#free]
    for (let version = this.#newestHeld; version !== undefined; version = version.older) {
      takeBornAfter(version.retired, BEFORE_ANY_VERSION, (number) => numbers.push(number))
    }
    return numbers
  }

  #create(): Page {
    const number = this.#free.pop() ?? this.#pageCount++
    this.#live.add(number)
    this.#lastStamp = (this.#lastStamp + 1) & STAMP_MASK
    return this.cache.create(number, this.#lastStamp)
  }

  readonly #reclaim = (number: number): void => {
    this.cache.forget(number)
    this.#free.push(number)
  }
}
