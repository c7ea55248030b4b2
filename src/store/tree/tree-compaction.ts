/** The two things that VACUUM FULL does to a tree, one leaf at a time: filling leaves, and moving pages lower in the file. */

import { sliceOf } from '../bytes.ts'
import type { Key } from '../contract.ts'
import {
  CHAIN_POINTER_BYTES,
  type Chain,
  pageCountOf,
  pagesOfChain,
  readChain,
  retireChain,
  writeChain,
  writeChainPointer,
} from '../pages/chain.ts'
import type { PageSource } from '../pages/page-source.ts'
import {
  appendCells,
  cellAt,
  cellBytesOf,
  childOf,
  countOf,
  keyChainOf,
  keyOf,
  NODE_CAPACITY_BYTES,
  removeCells,
  SLOT_BYTES,
  usedBytesOf,
  valueChainOf,
  valueStartOf,
} from './node.ts'
import { countBefore, probeFor } from './search.ts'
import type { TreePath } from './tree-path.ts'

const FULL_ENOUGH_BYTES = NODE_CAPACITY_BYTES * 0.9
const CHAIN_PAGES_PER_STEP = 32

export interface CompactionPlan {
  readonly fillsLeaves: boolean
  /** Whether to make a new copy of a node or a chain, of so many pages and with its last one at this place. */
  shouldMove(highestNumber: number, pageCount: number): boolean
}

/** Does a short step of the work on the leaf that has `from`, and returns the key to go on from, if any. */
export function compactLeaf(path: TreePath, pages: PageSource, from: Key, plan: CompactionPlan): Key | undefined {
  path.descend(probeFor(from))
  if (plan.fillsLeaves && fillLeaf(path, pages)) return from
  const { leafLevel } = path
  for (let level = 0; level <= leafLevel; level++) {
    if (plan.shouldMove(path.nodeAt(level).number, 1)) path.copy(level)
    const first = level === leafLevel ? countBefore(pages.cache, path.nodeAt(level), probeFor(from)) : 0
    let chainPages = 0
    for (let index = first; index < countOf(path.nodeAt(level)); index++) {
      if (level === leafLevel && chainPages >= CHAIN_PAGES_PER_STEP)
        return keyOf(pages.cache, path.nodeAt(level), index)
      chainPages += moveChains(path, pages, level, index, plan)
    }
  }
  for (let level = leafLevel - 1; level >= 0; level--) {
    const [branch, next] = [path.nodeAt(level), path.indexAt(level) + 1]
    if (next < countOf(branch)) return keyOf(pages.cache, branch, next)
  }
  return undefined
}

/** Takes cells from the next leaf under the same branch. If it takes any, the path is no good afterwards. */
function fillLeaf(path: TreePath, pages: PageSource): boolean {
  const level = path.leafLevel
  let usedBytes = usedBytesOf(path.nodeAt(level))
  if (level === 0 || usedBytes >= FULL_ENOUGH_BYTES) return false
  const nextIndex = path.indexAt(level - 1) + 1
  if (nextIndex === countOf(path.nodeAt(level - 1))) return false
  let next = childOf(pages.cache, path.nodeAt(level - 1), nextIndex)
  let takenCount = 0
  for (; takenCount < countOf(next); takenCount++) {
    usedBytes += cellBytesOf(next, cellAt(next, takenCount)) + SLOT_BYTES
    if (usedBytes > NODE_CAPACITY_BYTES) break
  }
  if (takenCount === 0) return false
  const leaf = path.writable(level)
  appendCells(leaf, next, 0, takenCount)
  path.removeCell(path.writable(level - 1), nextIndex)
  if (takenCount === countOf(next)) {
    pages.retire(next)
    path.rebalance(level - 1)
  } else {
    if (!pages.isWritable(next)) next = pages.replace(next)
    removeCells(next, 0, takenCount)
    path.linkSibling(level, leaf, next)
  }
  return true
}

/** Returns how many pages the cell's chains have. */
function moveChains(path: TreePath, pages: PageSource, level: number, index: number, plan: CompactionPlan): number {
  const node = path.nodeAt(level)
  const cell = cellAt(node, index)
  const [keyChain, valueChain, valueStart] = [
    keyChainOf(node, cell),
    valueChainOf(node, cell),
    valueStartOf(node, cell),
  ]
  const move = (chain: Chain, pointerOffset: number): void => {
    const numbers = pagesOfChain(pages.cache, chain)
    if (
      !plan.shouldMove(
        numbers.reduce((a, b) => Math.max(a, b)),
        numbers.length,
      )
    )
      return
    const copy = writeChain(pages, sliceOf(readChain(pages.cache, chain)))
    writeChainPointer(path.writable(level).view, pointerOffset, copy)
    retireChain(pages, chain)
  }
  if (keyChain !== undefined) move(keyChain, valueStart - CHAIN_POINTER_BYTES)
  if (valueChain !== undefined) move(valueChain, valueStart)
  return pageCountOf(keyChain) + pageCountOf(valueChain)
}
