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
    addChildren(node, pending)
    visit(node)
  }
}

/** What a tree and its chains take in the file. */
export function* sizeOfTree(cache: PageCache, root: PagePointer, shouldPause: () => boolean): Task<number> {
  let pageCount = 0
  yield* visitNodes(cache, root, shouldPause, (node) => {
    pageCount += 1 + chainPagesOf(node)
  })
  return pageCount * PAGE_BYTES
}

/** Whether the trees and their chains have more pages than `limit`. It reads no more than that. */
export function hasMorePages(cache: PageCache, roots: readonly PagePointer[], limit: number): boolean {
  const pending = [...roots]
  let visitedCount = 0
  while (visitedCount + pending.length <= limit) {
    const next = pending.pop()
    if (next === undefined) return false
    cache.trim()
    const node = cache.get(next.number, next.stamp)
    visitedCount += 1 + chainPagesOf(node)
    addChildren(node, pending)
  }
  return true
}

function addChildren(node: Page, pointers: PagePointer[]): void {
  if (node.kind === BRANCH)
    for (let index = 0; index < countOf(node); index++) pointers.push(childPointerOf(node, index))
}

function chainPagesOf(node: Page): number {
  let pageCount = 0
  for (let index = 0; index < countOf(node); index++) {
    const cell = cellAt(node, index)
    pageCount += pageCountOf(keyChainOf(node, cell)) + pageCountOf(valueChainOf(node, cell))
  }
  return pageCount
}
