/**
 * VACUUM FULL. It works in place and in rounds, each of which is a fork that changes no entry. So it takes no lock,
 * needs little free space, and a crash or a cancellation loses only the round in progress.
 */
import { PAUSE, type Task } from '../../context/task.ts'
import type { CompactionRequest } from '../access.ts'
import type { Fork } from '../commit/fork.ts'
import { commitAlone } from '../commit/request.ts'
import type { Stage } from '../commit/stage.ts'
import type { Key, Space } from '../contract.ts'
import type { StoreParts } from '../durability/recovery.ts'
import type { CompactionPlan } from '../tree/tree-compaction.ts'
import type { TreeWriter } from '../tree/tree-writer.ts'
import type { PrivateWriteSet } from '../writes/write-set.ts'
import { type BlockMoves, compactLobs } from './lob-compaction.ts'

/** Other large commits wait for a round, so it writes and reads no more than this. */
const MAX_ROUND_PAGES = 4096
/** A pass moves pages below what the file needs at the time, and filling leaves lowers that. */
const MAX_MOVING_PASSES = 3
const READER_PATIENCE_MS = 2000
const READER_POLL_MS = 5

export class Compaction {
  readonly #parts: StoreParts
  readonly #stage: Stage
  readonly #request: CompactionRequest
  readonly #createWriteSet: () => PrivateWriteSet

  constructor(parts: StoreParts, stage: Stage, request: CompactionRequest, createWriteSet: () => PrivateWriteSet) {
    this.#parts = parts
    this.#stage = stage
    this.#request = request
    this.#createWriteSet = createWriteSet
  }

  /** False if it stopped early, since a snapshot would have kept every page that it replaced. */
  *run(): Task<boolean> {
    const { lobs, published, pager, reserve } = this.#parts
    yield* this.#giveBack()
    if (!(yield* this.#outlastReaders())) return false
    yield* compactLobs(lobs, published, this.#request.resources, (moves) => this.#commitMoves(moves))
    const allSpaces = (): Space[] => published.state.spaces.trees().map(({ space }) => space)
    let isWhole = yield* this.#compactTrees([...(this.#request.spaces ?? allSpaces())], true)
    for (let pass = 0; isWhole && pass < MAX_MOVING_PASSES; pass++) {
      pager.forgetFreeEnd()
      if (pager.pageCount > pager.usedCount + reserve.pages) isWhole = yield* this.#compactTrees(allSpaces(), false)
    }
    yield* this.#giveBack()
    return isWhole
  }

  /** A checkpoint frees the pages of the one before it, and makes all of the log needless. */
  *#giveBack(): Task<void> {
    const { fork, writes } = yield* this.#beginRound()
    fork.shrinksLog = true
    yield* this.#commit(fork, writes)
    yield* this.#parts.reserve.trim()
    yield* this.#parts.lobs.file.shrink()
  }

  *#compactTrees(spaces: Space[], fillsLeaves: boolean): Task<boolean> {
    const { pager, reserve } = this.#parts
    let from: Key | undefined = ''
    while (spaces.length > 0) {
      const { fork, writes } = yield* this.#beginRound()
      const limit = pager.usedCount + reserve.pages
      const maxPages = Math.min(MAX_ROUND_PAGES, Math.max(pager.freeCount, reserve.pages) / 2)
      const plan: CompactionPlan = {
        fillsLeaves,
        shouldMove: (number, pageCount) => number >= limit && pager.nextNumber < limit && pageCount <= pager.freeCount,
      }
      let steps = 0
      const isRoundOver = (): boolean => steps >= MAX_ROUND_PAGES || fork.pages.ownCount >= maxPages
      for (let space = spaces.at(-1); space !== undefined && !isRoundOver(); space = spaces.at(-1)) {
        const current = space
        yield* fork.edit(space, function* (writer: TreeWriter, shouldPause: () => boolean): Task<void> {
          for (; from !== undefined && !isRoundOver(); steps++) {
            from = writer.compact(current, from, plan)
            if (shouldPause()) yield PAUSE
          }
        })
        if (from === undefined) spaces.pop()
        from ??= ''
      }
      if (fork.pages.ownCount === 0) {
        this.#request.resources.releaseEarly(writes)
        continue
      }
      yield* this.#commit(fork, writes)
      if (!(yield* this.#outlastReaders())) return false
    }
    return true
  }

  *#commitMoves(moves: BlockMoves): Task<void> {
    const { fork, writes } = yield* this.#beginRound()
    fork.amend = (): void => moves.record(this.#parts.published, writes)
    yield* this.#commit(fork, writes, () => moves.complete())
  }

  *#beginRound(): Task<{ fork: Fork; writes: PrivateWriteSet }> {
    const writes = this.#request.resources.own(this.#createWriteSet())
    return { fork: yield* this.#stage.fork(writes), writes }
  }

  *#commit(fork: Fork, writes: PrivateWriteSet, onPublished: () => void = () => {}): Task<void> {
    fork.isCompaction = true
    yield* fork.prepare()
    yield* commitAlone(this.#request.send, writes, onPublished)
    this.#request.resources.releaseEarly(writes)
  }

  *#outlastReaders(): Task<boolean> {
    const { pager, published } = this.#parts
    const { number } = published.state
    for (let waitedMs = 0; pager.hasReaderBefore(number); waitedMs += READER_POLL_MS) {
      if (waitedMs >= READER_PATIENCE_MS) return false
      yield* this.#request.sleep(READER_POLL_MS)
    }
    return true
  }
}
