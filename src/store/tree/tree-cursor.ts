/**
 * Walks a range of one tree. It pins nothing: it remembers the way to its leaf by pointers, and
 * fetches the leaf again if the cache has given the frame to another page.
 */

import { required } from '../../context/invariant.ts'
import { NO_BYTES } from '../bytes.ts'
import type { Cursor, HeadTest, Key, KeyRange } from '../contract.ts'
import { readChain, readChainPointer } from '../pages/chain.ts'
import { BRANCH, type Page, type PagePointer } from '../pages/page.ts'
import type { PageCache } from '../pages/page-cache.ts'
import { cellAt, childOf, countOf, keyOf, LONG, valueFieldOf, valueStartOf } from './node.ts'
import { childIndexFor, countBefore, type Probe, probeFor } from './search.ts'

interface Step extends PagePointer {
  index: number
}

export class TreeCursor implements Cursor {
  bytes: Buffer = NO_BYTES
  start = 0
  end = 0
  readonly #cache: PageCache
  readonly #range: KeyRange
  readonly #direction: number
  readonly #suffices: HeadTest | undefined
  readonly #path: Step[] = []
  /** Cleared by the first descent. */
  #root: PagePointer | undefined
  #leaf: Page | undefined = undefined
  #leafNumber = 0
  #leafStamp = 0
  #index = 0
  /** How many entries of this leaf are in the range and still to come. */
  #remaining = 0
  #isLastLeaf = false

  constructor(cache: PageCache, root: PagePointer | undefined, range: KeyRange, reverse: boolean, suffices?: HeadTest) {
    this.#suffices = suffices
    this.#cache = cache
    this.#root = root
    this.#range = range
    this.#direction = reverse ? -1 : 1
  }

  next(): boolean {
    if (this.#remaining === 0 && !this.#enterNextLeaf()) return false
    this.#remaining--
    this.#index += this.#direction
    this.#borrowValue(this.#currentLeaf())
    return true
  }

  /** Also makes the value good again, if other calls to the store have come between. */
  key(): Key {
    const leaf = this.#currentLeaf()
    const cell = cellAt(leaf, this.#index)
    if (valueFieldOf(leaf, cell) < LONG) this.bytes = leaf.bytes
    return keyOf(this.#cache, leaf, this.#index)
  }

  /** If both cursors are at the same entry of the same page, moves both to the last entry they will share there. */
  skipSharedWith(other: TreeCursor): boolean {
    const isShared =
      this.#leafNumber === other.#leafNumber && this.#leafStamp === other.#leafStamp && this.#index === other.#index
    if (isShared) {
      this.#index = other.#index = this.#index + this.#remaining * this.#direction
      this.#remaining = other.#remaining = 0
    }
    return isShared
  }

  #currentLeaf(): Page {
    const leaf = this.#leaf
    if (leaf?.is(this.#leafNumber, this.#leafStamp)) return leaf
    required(leaf, 'entry under the cursor')
    this.#leaf = this.#cache.get(this.#leafNumber, this.#leafStamp)
    return this.#leaf
  }

  #borrowValue(leaf: Page): void {
    const cell = cellAt(leaf, this.#index)
    const start = valueStartOf(leaf, cell)
    const valueField = valueFieldOf(leaf, cell)
    if (valueField < LONG) {
      if (this.bytes !== leaf.bytes) this.bytes = leaf.bytes
      this.start = start
      this.end = start + valueField
    } else {
      this.#copyLongValue(leaf, start)
    }
  }

  #copyLongValue(leaf: Page, pointerOffset: number): void {
    this.bytes = readChain(this.#cache, readChainPointer(leaf.view, pointerOffset), this.#suffices)
    this.start = 0
    this.end = this.bytes.length
    this.#cache.trim()
  }

  #enterNextLeaf(): boolean {
    while (this.#remaining === 0) {
      if (this.#isLastLeaf) return false
      this.#cache.trim()
      if (this.#root !== undefined) this.#seekFirstLeaf(this.#root)
      else if (!this.#stepToNeighbour()) return false
    }
    return true
  }

  #seekFirstLeaf(root: PagePointer): void {
    const bound = this.#direction > 0 ? this.#range.low : this.#range.high
    this.#descend(this.#cache.get(root.number, root.stamp), bound === undefined ? undefined : probeFor(bound))
    this.#root = undefined
  }

  #stepToNeighbour(): boolean {
    for (let step = this.#path.at(-1); step !== undefined; step = this.#path.at(-1)) {
      const branch = this.#cache.get(step.number, step.stamp)
      step.index += this.#direction
      if (step.index >= 0 && step.index < countOf(branch)) {
        this.#descend(childOf(this.#cache, branch, step.index), undefined)
        return true
      }
      this.#path.pop()
    }
    return false
  }

  /** Goes down to where `from` would be, or else along the near edge. */
  #descend(top: Page, from: Probe | undefined): void {
    const cache = this.#cache
    let node = top
    while (node.kind === BRANCH) {
      const edge = this.#direction > 0 ? 0 : countOf(node) - 1
      const index = from === undefined ? edge : childIndexFor(cache, node, from)
      this.#path.push({ number: node.number, stamp: node.stamp, index })
      node = childOf(cache, node, index)
    }
    this.#leaf = node
    this.#leafNumber = node.number
    this.#leafStamp = node.stamp
    this.#boundLeaf(node, from === undefined ? undefined : countBefore(cache, node, from))
  }

  #boundLeaf(leaf: Page, nearEdge: number | undefined): void {
    const { low, high } = this.#range
    const count = countOf(leaf)
    if (this.#direction > 0) {
      const end = high === undefined ? count : countBefore(this.#cache, leaf, probeFor(high))
      this.#index = (nearEdge ?? 0) - 1
      this.#remaining = Math.max(0, end - (nearEdge ?? 0))
      this.#isLastLeaf = end < count
    } else {
      const start = countBefore(this.#cache, leaf, probeFor(low))
      this.#index = nearEdge ?? count
      this.#remaining = Math.max(0, this.#index - start)
      this.#isLastLeaf = start > 0
    }
  }
}
