/** Decides which commits are large, and lets them build their forks one at a time, before they are queued. */
import type { Task } from '../../context/task.ts'
import { type StoreParts, unlessDiskIsFull } from '../durability/recovery.ts'
import { hasMorePages } from '../tree/tree-walk.ts'
import { weigh } from '../writes/replay.ts'
import type { PrivateWriteSet } from '../writes/write-set.ts'
import { Fork } from './fork.ts'
import type { FrameLimits } from './frame-limits.ts'

export class Stage {
  readonly #parts: StoreParts
  readonly #limits: FrameLimits
  /** The first has the stage. Two forks at once would each have to catch up with all of the other. */
  readonly #queue = new Set<{ wake(): void }>()

  constructor(parts: StoreParts, limits: FrameLimits) {
    this.#parts = parts
    this.#limits = limits
  }

  /** Undefined for a small commit without large objects, which has nothing to do before its turn. */
  prepare(writes: PrivateWriteSet): Task<void> | undefined {
    const weight = weigh(writes)
    const isLarge = !this.#limits.admit(weight) || (weight.hasDrop && this.#dropsMuch(writes))
    return isLarge ? this.#prepareLarge(writes) : writes.references?.sync()
  }

  /** Waits for the stage. It is kept until the fork is published, or the write set released. */
  *fork(writes: PrivateWriteSet): Task<Fork> {
    const queue = this.#queue
    const place = { wake: (): void => {} }
    const isFirst = (): boolean => queue.values().next().value === place
    const leave = (): void => {
      queue.delete(place)
      queue.values().next().value?.wake()
    }
    let fork: Fork | undefined
    queue.add(place)
    try {
      while (!isFirst()) {
        yield { reason: 'another large commit', interruptible: true, begin: (wake) => Object.assign(place, { wake }) }
      }
      this.#parts.health.check()
      fork = new Fork(this.#parts, writes, leave)
      return fork
    } finally {
      if (fork === undefined) leave()
    }
  }

  *#prepareLarge(writes: PrivateWriteSet): Task<void> {
    if (writes.references !== undefined) yield* writes.references.sync()
    writes.staging?.release()
    const fork = yield* this.fork(writes)
    const refusal = yield* unlessDiskIsFull(fork.prepare())
    if (refusal === undefined) return
    if (!weigh(writes).hasRemoval) throw refusal
    // The committer can make more room for one that removes something, and then starts again.
    fork.release()
  }

  #dropsMuch(writes: PrivateWriteSet): boolean {
    const { pager, published } = this.#parts
    const dropped = writes.changedSpaces().filter(({ dropPosition }) => dropPosition !== undefined)
    const roots = dropped.flatMap(({ space }) => published.state.spaces.get(space) ?? [])
    return hasMorePages(pager.cache, roots, this.#limits.maxDroppedPages)
  }
}
