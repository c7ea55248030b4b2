import { PAUSE, type Task } from '../../context/task.ts'
import { pageCountOf } from '../pages/chain.ts'
import { BRANCH, PAGE_BYTES, Page, type PagePointer } from '../pages/page.ts'
import type { PageCache } from '../pages/page-cache.ts'
import { cellAt, childPointerOf, countOf, keyChainOf, valueChainOf } from './node.ts'

/** Visits every node without bringing it into the cache. A node is good only for its visit, which may retire it. */
export function* visitNodes(
  cache: PageCache,
  root: PagePointer,
  shouldPause: () => boolean,
  visit: (node: Page) => void,
): Task<void> {
  const frame = new Page()
  const pending = [root]
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (shouldPause()) yield PAUSE
    cache.trim()
    const node = cache.peek(next.number, next.stamp, frame)
    if (node.kind === BRANCH)
      for (let index = 0; index < countOf(node); index++) pending.push(childPointerOf(node, index))
    visit(node)
  }
}

/** What a tree and its chains take in the file. */
export function* sizeOfTree(cache: PageCache, root: PagePointer, shouldPause: () => boolean): Task<number> {
  let pageCount = 0
  yield* visitNodes(cache, root, shouldPause, (node) => {
    pageCount++
    for (let index = 0; index < countOf(node); index++) {
      const cell = cellAt(node, index)
      pageCount += pageCountOf(keyChainOf(node, cell)) + pageCountOf(valueChainOf(node, cell))
    }
  })
  return pageCount * PAGE_BYTES
}
