import type { Page } from './page.ts'
import type { PageCache } from './page-cache.ts'

/** Where a writer of trees gets its pages and leaves those that it has replaced: the pager, or a fork of it. */
export abstract class PageSource {
  readonly cache: PageCache
  /** The version that is being written. No earlier one includes the pages made now. */
  birth = 0

  constructor(cache: PageCache) {
    this.cache = cache
  }

  /** Whether the page may change in place. */
  abstract isWritable(page: Page): boolean

  /** The page's frame may be reused at once. */
  abstract retire(page: Page): void

  protected abstract create(): Page

  allocate(kind: number): Page {
    const page = this.create()
    page.bytes.fill(0)
    page.label(kind, this.birth)
    return page
  }

  /** Retires the page, and returns a writable copy for its parent to point to. */
  replace(page: Page): Page {
    const copy = this.create()
    copy.bytes.set(page.bytes)
    copy.label(page.kind, this.birth)
    this.retire(page)
    return copy
  }
}
