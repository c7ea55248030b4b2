/** Checks the files against themselves: the header, the log, every tree, and that each page has exactly one use. */

import { hasCondition } from '../context/sql-error.ts'
import { PAUSE, type Task } from '../context/task.ts'
import type { DirectoryPlace } from '../host/disk.ts'
import type { Scheduler } from '../host/host.ts'
import type { Key } from './contract.ts'
import { displacementOf } from './durability/confined-disk.ts'
import type { StoreParts } from './durability/recovery.ts'
import { LobAudit } from './lob/verify-lobs.ts'
import { type Chain, nextInChain } from './pages/chain.ts'
import { BRANCH, CHAIN, FIRST_PAGE, LEAF, Page, type PagePointer } from './pages/page.ts'
import type { PageCache } from './pages/page-cache.ts'
import { PageSet } from './pages/page-set.ts'
import type { Allocation } from './pages/pager.ts'
import { cellAt, childPointerOf, countOf, keyChainOf, keyOf, valueChainOf } from './tree/node.ts'
import type { Tree } from './tree/spaces.ts'
import { HeldSnapshot } from './tree/state.ts'

const MAX_PROBLEMS = 100

/** Must run between commits. It returns the long part of the work, which commits need not wait for. */
export function* beginVerification(parts: StoreParts, place: DirectoryPlace | undefined): Task<Task<string[]>> {
  const { pager, published, header, checkpointer, host } = parts
  yield* checkpointer.idle()
  const verifier = new Verifier(pager.cache, host.scheduler)
  const displacement = displacementOf(place)
  if (displacement !== undefined) verifier.problems.push(displacement)
  yield* verifier.attempt(checkHeaderAndLog(parts))
  yield* verifier.attempt(verifier.checkChain(header.current.manifest))
  const { state } = published
  const allocation = pager.allocation()
  const unused = pager.unusedPages()
  const snapshot = new HeldSnapshot(published)
  const lobAudit = new LobAudit(parts.lobs, snapshot)
  return (function* walk(): Task<string[]> {
    try {
      for (const tree of state.spaces.trees()) yield* verifier.attempt(verifier.checkTree(tree))
      // After damage, the pages beyond it would only be reported as lost.
      if (verifier.problems.length === 0) yield* verifier.checkAllocation(allocation, unused)
      if (verifier.problems.length > 0) return verifier.problems
      for (const check of lobAudit.valueChecks()) yield* verifier.attempt(check)
      if (verifier.problems.length === 0) yield* verifier.attempt(lobAudit.checkAllocation())
      return verifier.problems
    } finally {
      snapshot.release()
    }
  })()
}

function* checkHeaderAndLog({ header, log }: StoreParts): Task<void> {
  header.check()
  yield* log.check(header.current.log)
}

class Verifier {
  readonly problems: string[] = []
  readonly #cache: PageCache
  readonly #scheduler: Scheduler
  readonly #reached = new PageSet()
  readonly #nodeFrame = new Page()
  readonly #chainFrame = new Page()
  #leafDepth: number | undefined

  constructor(cache: PageCache, scheduler: Scheduler) {
    this.#cache = cache
    this.#scheduler = scheduler
  }

  *attempt(check: Task<void>): Task<void> {
    try {
      yield* check
    } catch (error) {
      if (!hasCondition(error, 'data_corrupted')) throw error
      if (this.problems.length < MAX_PROBLEMS) this.problems.push(error.message)
    }
  }

  *checkTree(tree: Tree): Task<void> {
    this.#leafDepth = undefined
    const count = yield* this.#checkNode(tree, 0, '', undefined)
    if (count !== tree.entryCount) this.#report(`space ${tree.space} has ${count} entries, not ${tree.entryCount}`)
  }

  *checkChain(chain: Chain): Task<void> {
    for (let at: PagePointer = chain; at.number !== 0; ) {
      const page = this.#reach(at, this.#chainFrame)
      if (page.kind !== CHAIN) this.#report(`page ${at.number} is not part of a chain`)
      at = nextInChain(page)
      if (this.#scheduler.sliceExpired()) yield PAUSE
    }
  }

  *checkAllocation({ pageCount, live }: Allocation, unusedPages: readonly number[]): Task<void> {
    const unused = new PageSet()
    for (const number of unusedPages) {
      if (unused.has(number) || number >= pageCount) this.#report(`page ${number} is wrongly listed as unused`)
      unused.add(number)
    }
    for (let number = FIRST_PAGE; number < pageCount; number++) {
      const isReached = this.#reached.has(number)
      if (isReached && (unused.has(number) || !live.has(number))) this.#report(`page ${number} is both used and free`)
      if (!isReached && (!unused.has(number) || live.has(number))) this.#report(`page ${number} is lost`)
      if (number % 4096 === 0 && this.#scheduler.sliceExpired()) yield PAUSE
    }
  }

  /** Returns how many entries lie under it. */
  *#checkNode(pointer: PagePointer, depth: number, low: Key, high: Key | undefined): Task<number> {
    if (this.#scheduler.sliceExpired()) yield PAUSE
    const { keys, children, chains } = this.#readNode(pointer)
    const bounds = children === undefined ? keys : [low, ...keys.slice(1)]
    const isOrdered = bounds.every((key, index) => (index === 0 ? key >= low : key > (bounds[index - 1] ?? '')))
    const isBounded = (high === undefined || (bounds.at(-1) ?? '') < high) && (children === undefined || keys[0] === '')
    if (keys.length === 0) this.#report(`page ${pointer.number} is empty`)
    if (!isOrdered || !isBounded) this.#report(`page ${pointer.number} has keys out of order`)
    for (const chain of chains) yield* this.checkChain(chain)
    if (children === undefined) {
      this.#leafDepth ??= depth
      if (depth !== this.#leafDepth) this.#report(`page ${pointer.number} is a leaf at the wrong depth`)
      return keys.length
    }
    let count = 0
    for (const [index, child] of children.entries()) {
      count += yield* this.#checkNode(child, depth + 1, bounds[index] ?? low, bounds[index + 1] ?? high)
    }
    return count
  }

  #readNode(pointer: PagePointer): { keys: Key[]; children: PagePointer[] | undefined; chains: Chain[] } {
    const node = this.#reach(pointer, this.#nodeFrame)
    if (node.kind !== LEAF && node.kind !== BRANCH) throw this.#cache.file.damaged(`page ${node.number} is not a node`)
    const keys: Key[] = []
    const chains: Chain[] = []
    for (let index = 0; index < countOf(node); index++) {
      keys.push(keyOf(this.#cache, node, index))
      const keyChain = keyChainOf(node, cellAt(node, index))
      const valueChain = valueChainOf(node, cellAt(node, index))
      if (keyChain !== undefined) chains.push(keyChain)
      if (valueChain !== undefined) chains.push(valueChain)
    }
    const children = node.kind === BRANCH ? keys.map((_, index) => childPointerOf(node, index)) : undefined
    return { keys, children, chains }
  }

  #reach({ number, stamp }: PagePointer, frame: Page): Page {
    if (this.#reached.has(number)) throw this.#cache.file.damaged(`page ${number} is used twice`)
    this.#reached.add(number)
    this.#cache.trim()
    return this.#cache.peekStored(number, stamp, frame)
  }

  #report(problem: string): void {
    if (this.problems.length < MAX_PROBLEMS) this.problems.push(this.#cache.file.damaged(problem).message)
  }
}
