import { PAUSE, type Task } from '../../context/task.ts'
import { pageCountOf } from '../pages/chain.ts'
import { BRANCH, PAGE_BYTES, Page, type PagePointer } from '../pages/page.ts'
import type { PageCache } from '../pages/page-cache.ts'
import { cellAt, childPointerOf, countOf, keyChainOf, valueChainOf } from './node.ts'

/** What a tree and its chains take in the file. It reads every node, and leaves the cache as it was. */
export function* sizeOfTree(cache: PageCache, root: PagePointer, shouldPause: () => boolean): Task<number> {
  const frame = new Page()
  const pending = [root]
  let pageCount = 0
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (shouldPause()) yield PAUSE
    cache.trim()
    const node = cache.peek(next.number, next.stamp, frame)
    pageCount++
    for (let index = 0; index < countOf(node); index++) {
      const cell = cellAt(node, index)
      pageCount += pageCountOf(keyChainOf(node, cell)) + pageCountOf(valueChainOf(node, cell))
      if (node.kind === BRANCH) pending.push(childPointerOf(node, index))
    }
  }
  return pageCount * PAGE_BYTES
}
