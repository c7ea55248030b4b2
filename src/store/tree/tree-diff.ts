/**
 * How two versions of a tree differ. They share every page that no change has touched, and a page keeps its height
 * for life, so the walk goes down level by level and drops the pointers that both sides have. Its cost follows the
 * size of the change, not that of the tree. Both versions must be held throughout.
 */
import { isTask, PAUSE, type Task } from '../../context/task.ts'
import { type Key, type Slice, sliceOf } from '../bytes.ts'
import type { ChangeVisitor } from '../contract.ts'
import { type Chain, readChain, visitChain } from '../pages/chain.ts'
import { BRANCH, Page, type PagePointer } from '../pages/page.ts'
import type { PageCache } from '../pages/page-cache.ts'
import {
  cellAt,
  childOf,
  childPointerOf,
  countOf,
  keyChainOf,
  keyOf,
  SIZE_MASK,
  valueChainOf,
  valueFieldOf,
  valueStartOf,
} from './node.ts'

/** The nodes that only one side has. */
interface Unshared {
  readonly branches: PagePointer[]
  /** In the order of their keys. At the end of the walk they are leaves. */
  level: PagePointer[]
  height: number
}

export class TreeDiff {
  readonly #cache: PageCache
  readonly #shouldPause: () => boolean
  readonly #before: Unshared
  readonly #after: Unshared

  static *between(
    cache: PageCache,
    before: PagePointer | undefined,
    after: PagePointer | undefined,
    shouldPause: () => boolean,
  ): Task<TreeDiff> {
    const diff = new TreeDiff(cache, topOf(cache, before), topOf(cache, after), shouldPause)
    yield* diff.#descend()
    return diff
  }

  private constructor(cache: PageCache, before: Unshared, after: Unshared, shouldPause: () => boolean) {
    this.#cache = cache
    this.#before = before
    this.#after = after
    this.#shouldPause = shouldPause
  }

  get leafCount(): number {
    return Math.max(this.#before.level.length, this.#after.level.length)
  }

  /** Visits each page that only one side has, those of chains included. */
  *eachPage(gone: (page: Page) => void, added: (page: Page) => void): Task<void> {
    const oldChains = yield* this.#visitNodes(this.#before, gone)
    const newChains = yield* this.#visitNodes(this.#after, added)
    for (const number of oldChains.keys()) if (newChains.delete(number)) oldChains.delete(number)
    yield* this.#visitChains(oldChains.values(), gone)
    yield* this.#visitChains(newChains.values(), added)
  }

  /** Visits, in order, each key whose entry differs. A long value that has only moved in the file is among them. */
  *eachChange(visit: ChangeVisitor): Task<void> {
    const before = new LeafReader(this.#cache, this.#before.level)
    const after = new LeafReader(this.#cache, this.#after.level)
    for (let step = 1; ; step++) {
      const key = lesserOf(before.key, after.key)
      if (key === undefined) return
      const old = before.key === key ? before : undefined
      const current = after.key === key ? after : undefined
      const isChanged = old === undefined || current === undefined || !old.storesSameAs(current)
      const visiting = isChanged ? visit(key, old?.value(), current?.value()) : undefined
      if (isTask(visiting)) yield* visiting
      old?.advance()
      current?.advance()
      if ((isChanged || step % 64 === 0) && this.#shouldPause()) yield PAUSE
    }
  }

  *#descend(): Task<void> {
    const sides = [this.#before, this.#after]
    for (let height = Math.max(this.#before.height, this.#after.height); ; height--) {
      dropShared(this.#before, this.#after)
      if (height === 0) return
      for (const side of sides) if (side.height === height) yield* this.#expand(side)
    }
  }

  *#expand(side: Unshared): Task<void> {
    const children: PagePointer[] = []
    for (const pointer of side.level) {
      const branch = nodeAt(this.#cache, pointer)
      for (let index = 0; index < countOf(branch); index++) children.push(childPointerOf(branch, index))
      side.branches.push(pointer)
      if (this.#shouldPause()) yield PAUSE
    }
    side.level = children
    side.height--
  }

  /** Returns the chains that the nodes point to, by their first page. */
  *#visitNodes({ branches, level }: Unshared, visit: (page: Page) => void): Task<Map<number, Chain>> {
    const chains = new Map<number, Chain>()
    for (const pointer of [...branches, ...level]) {
      const node = nodeAt(this.#cache, pointer)
      for (let index = 0; index < countOf(node); index++) {
        const keyChain = keyChainOf(node, cellAt(node, index))
        const valueChain = valueChainOf(node, cellAt(node, index))
        if (keyChain !== undefined) chains.set(keyChain.number, keyChain)
        if (valueChain !== undefined) chains.set(valueChain.number, valueChain)
      }
      visit(node)
      if (this.#shouldPause()) yield PAUSE
    }
    return chains
  }

  *#visitChains(chains: Iterable<Chain>, visit: (page: Page) => void): Task<void> {
    for (const chain of chains) {
      this.#cache.trim()
      visitChain(this.#cache, chain, visit)
      if (this.#shouldPause()) yield PAUSE
    }
  }
}

function nodeAt(cache: PageCache, { number, stamp }: PagePointer): Page {
  cache.trim()
  return cache.get(number, stamp)
}

function topOf(cache: PageCache, root: PagePointer | undefined): Unshared {
  let height = 0
  for (let node = root && nodeAt(cache, root); node?.kind === BRANCH; node = childOf(cache, node, 0)) height++
  return { branches: [], level: root === undefined ? [] : [root], height }
}

/** No page of a held version is reused, so equal numbers are the same page. */
function dropShared(before: Unshared, after: Unshared): void {
  const unmatched = new Set(before.level.map(({ number }) => number))
  after.level = after.level.filter(({ number }) => !unmatched.delete(number))
  before.level = before.level.filter(({ number }) => unmatched.has(number))
}

function lesserOf(a: Key | undefined, b: Key | undefined): Key | undefined {
  return a === undefined || (b !== undefined && b < a) ? b : a
}

/** Walks the entries of some leaves. It copies each leaf, so that its values outlast other calls to the store. */
class LeafReader {
  key: Key | undefined
  readonly #cache: PageCache
  readonly #leaves: Iterator<PagePointer, undefined>
  readonly #leaf = new Page()
  #index = 0

  constructor(cache: PageCache, leaves: readonly PagePointer[]) {
    this.#cache = cache
    this.#leaves = leaves.values()
    this.advance()
  }

  advance(): void {
    this.key = undefined
    if (++this.#index >= countOf(this.#leaf)) {
      const next = this.#leaves.next().value
      if (next === undefined) return
      this.#leaf.bytes.set(nodeAt(this.#cache, next).bytes)
      this.#index = 0
    }
    this.key = keyOf(this.#cache, this.#leaf, this.#index)
  }

  value(): Slice {
    const chain = valueChainOf(this.#leaf, this.#cell)
    return chain === undefined ? this.#stored() : sliceOf(readChain(this.#cache, chain))
  }

  /** Long values are compared by their pointers. */
  storesSameAs(other: LeafReader): boolean {
    if (valueFieldOf(this.#leaf, this.#cell) !== valueFieldOf(other.#leaf, other.#cell)) return false
    const [own, others] = [this.#stored(), other.#stored()]
    return own.bytes.compare(others.bytes, others.start, others.end, own.start, own.end) === 0
  }

  get #cell(): number {
    return cellAt(this.#leaf, this.#index)
  }

  #stored(): Slice {
    const start = valueStartOf(this.#leaf, this.#cell)
    return { bytes: this.#leaf.bytes, start, end: start + (valueFieldOf(this.#leaf, this.#cell) & SIZE_MASK) }
  }
}
