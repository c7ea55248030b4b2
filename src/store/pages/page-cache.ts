/**
 * The pages in memory, evicted by the clock algorithm. Eviction happens only in `trim`, which an
 * operation calls before it starts, so the pages that it then touches need no pinning.
 */
import { required } from '../../context/invariant.ts'
import { copyOf, hasCondition, type SqlError } from '../../context/sql-error.ts'
import { ChainedTable } from '../chained-table.ts'
import type { StoreFile } from '../store-file.ts'
import { PAGE_BYTES, Page } from './page.ts'

const MIN_CAPACITY_PAGES = 8
/** Frames kept beyond the capacity, for the pages that an operation adds before the next `trim`. */
const SLACK_FRAMES = 32
/** How far one `trim` looks for clean pages while dirty ones cannot be written. */
const STARVED_SEARCH_STEPS = 64
const ZEROS = Buffer.alloc(8 * PAGE_BYTES)

export class PageCache {
  readonly file: StoreFile
  readonly capacityPages: number
  /** The length of the file. It is given no holes, since filling one could meet a full disk. */
  filePages: number
  /** Set while a full disk keeps dirty pages in memory, beyond the capacity if need be. */
  starvation: SqlError | undefined
  /** Set once the pages can no longer be trusted, or the file is closed. */
  refusal: SqlError | undefined
  readonly #byNumber = new ChainedTable<Page>()
  readonly #ring: Page[] = []
  readonly #spare: Page[] = []
  #hand = 0

  constructor(file: StoreFile, sizeBytes: number) {
    this.file = file
    this.filePages = Math.floor(file.sizeBytes() / PAGE_BYTES)
    this.capacityPages = Math.max(MIN_CAPACITY_PAGES, Math.floor(sizeBytes / PAGE_BYTES))
  }

  get(number: number, stamp: number): Page {
    const page = this.#find(number)
    if (page === undefined) return this.#admit(this.#read(number, stamp, this.#takeFrame()))
    if (page.stamp !== stamp) throw this.file.damaged(`page ${number} is not the version that its parent expects`)
    page.wasUsed = true
    return page
  }

  /** For a page that will not be wanted again: if it is not cached, it is read into `frame` and stays out. */
  peek(number: number, stamp: number, frame: Page): Page {
    return this.#find(number) !== undefined ? this.get(number, stamp) : this.#read(number, stamp, frame)
  }

  /** Like `peek`, but from the file whenever the page has been written. */
  peekStored(number: number, stamp: number, frame: Page): Page {
    return this.#find(number)?.isDirty ? this.get(number, stamp) : this.#read(number, stamp, frame)
  }

  /** A dirty page, whose bytes are whatever its frame held before. */
  create(number: number, stamp: number): Page {
    const page = this.#takeFrame()
    page.number = number
    page.stamp = stamp
    page.isDirty = true
    page.wasUsed = true
    return this.#admit(page)
  }

  forget(number: number): void {
    const page = this.#find(number)
    if (page === undefined) return
    this.#byNumber.remove(page)
    const last = required(this.#ring.pop(), 'cached page')
    if (last !== page) {
      last.cacheIndex = page.cacheIndex
      this.#ring[page.cacheIndex] = last
    }
    page.number = 0
    page.isDirty = false
    page.wasUsed = false
    page.spreadCount = 0
    if (this.#ring.length + this.#spare.length < this.capacityPages + SLACK_FRAMES) this.#spare.push(page)
  }

  dirtyPageNumbers(): number[] {
    return this.#ring.filter((page) => page.isDirty).map((page) => page.number)
  }

  /** Writes the page if it is still dirty. */
  flush(number: number): void {
    const page = this.#find(number)
    if (!page?.isDirty) return
    page.seal()
    this.extendFile(number)
    this.file.write(number * PAGE_BYTES, page.bytes)
    this.filePages = Math.max(this.filePages, number + 1)
    page.isDirty = false
  }

  extendFile(pageCount: number): void {
    while (this.filePages < pageCount) {
      const zeros = ZEROS.subarray(0, (pageCount - this.filePages) * PAGE_BYTES)
      this.file.write(this.filePages * PAGE_BYTES, zeros)
      this.filePages += zeros.length / PAGE_BYTES
    }
  }

  truncateFile(pageCount: number): void {
    this.file.truncate(pageCount * PAGE_BYTES)
    this.filePages = pageCount
  }

  trim(): void {
    if (this.refusal !== undefined) throw copyOf(this.refusal)
    if (this.#ring.length > this.capacityPages) this.#evict()
  }

  #evict(): void {
    for (let steps = 0; this.#ring.length > this.capacityPages; steps++) {
      if (this.starvation !== undefined && steps >= STARVED_SEARCH_STEPS) return
      this.#hand = (this.#hand + 1) % this.#ring.length
      const page = required(this.#ring[this.#hand], 'cached page')
      if (page.wasUsed) page.wasUsed = false
      else if (!page.isDirty || this.#tryFlush(page)) this.forget(page.number)
    }
  }

  #tryFlush(page: Page): boolean {
    try {
      if (this.starvation === undefined) this.flush(page.number)
    } catch (error) {
      if (!hasCondition(error, 'disk_full')) throw error
      this.starvation = error
    }
    return !page.isDirty
  }

  #find(number: number): Page | undefined {
    let page = this.#byNumber.chainOf(number)
    while (page !== undefined && page.number !== number) page = page.nextInBucket
    return page
  }

  #takeFrame(): Page {
    return this.#spare.pop() ?? new Page()
  }

  #admit(page: Page): Page {
    page.cacheIndex = this.#ring.push(page) - 1
    this.#byNumber.add(page)
    return page
  }

  #read(number: number, stamp: number, frame: Page): Page {
    const isWhole = this.file.read(number * PAGE_BYTES, frame.bytes)
    const problem = isWhole ? frame.problemAs(number, stamp) : 'lies beyond the end of the file'
    if (problem !== undefined) throw this.file.damaged(`page ${number} ${problem}`)
    frame.number = number
    frame.stamp = stamp
    return frame
  }
}
