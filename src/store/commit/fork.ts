/**
 * The next state of the database, built in private while other commits go on. It is how a large commit avoids
 * holding up small ones.
 *
 *     published   S0 ── S1 ── S2 ── S3 ────────── next
 *                  \           \     \           /
 *     fork          apply ───── catch up ─ catch up, checkpoint
 *
 * Most of the work needs no turn in the storage actor. The fork applies its changes to the trees of S0 and writes
 * the new pages. It then catches up: it finds what others have changed in the same spaces by comparing the published
 * trees, and makes those changes too. Only the last, short round takes a turn, and a checkpoint commits the result.
 * That is the same as if the fork's changes had been applied to S3.
 */
import { invariant } from '../../context/invariant.ts'
import { copyOf } from '../../context/sql-error.ts'
import { PAUSE, type Task, waitFor } from '../../context/task.ts'
import type { Key, Slice, Space } from '../contract.ts'
import type { StoreParts } from '../durability/recovery.ts'
import { ForkPages } from '../pages/fork-pages.ts'
import { State } from '../tree/state.ts'
import { TreeDiff } from '../tree/tree-diff.ts'
import { TreeWriter } from '../tree/tree-writer.ts'
import { NO_LIMIT } from '../writes/overlay.ts'
import { replaySpace, weigh } from '../writes/replay.ts'
import type { PrivateWriteSet, Staging } from '../writes/write-set.ts'

/** Writing and syncing as it goes keeps the device's queue short, and the log's syncs wait in that queue. */
const PAGES_BETWEEN_SYNCS = 256
/** Each round of catching up has only the commits of the round before to do, so they soon get this short. */
const SHORT_ROUND_LEAVES = 64
const MAX_ROUNDS = 8

export class Fork implements Staging {
  readonly pages: ForkPages
  /** Called in its turn. It may add changes that depend on the newest state to the write set. */
  amend: (() => void) | undefined
  /** Set by VACUUM, which may draw on the reserve. */
  isCompaction = false
  /** Whether the log gives its space back after the fork's checkpoint. */
  shrinksLog = false
  readonly #parts: StoreParts
  readonly #writes: PrivateWriteSet
  readonly #writer: TreeWriter
  readonly #onEnd: () => void
  readonly #base: State
  /** The published state that it has caught up with. */
  #seen: State
  /** The spaces in which it has trees of its own. */
  readonly #forked = new Set<Space>()
  /** Those of them that have all the write set's changes. */
  readonly #applied = new Set<Space>()
  #unsyncedPages = 0
  #sync: Promise<unknown> = Promise.resolve()
  #hasEnded = false

  /** It belongs to the write set from here on. */
  constructor(parts: StoreParts, writes: PrivateWriteSet, onEnd: () => void = () => {}) {
    const { pager, published, host } = parts
    this.pages = new ForkPages(pager)
    this.#parts = parts
    this.#writes = writes
    this.#writer = new TreeWriter(this.pages, host.scheduler)
    this.#onEnd = onEnd
    this.#base = this.#seen = published.state
    pager.hold(this.#base)
    pager.hold(this.#seen)
    this.#writer.begin(this.#base.spaces, this.#base.number + 1)
    writes.staging = this
  }

  noteChange(space: Space): void {
    this.#applied.delete(space)
  }

  /** Changes the tree of a space. The first time must come before it catches up, or after it has for the last time. */
  *edit(space: Space, change: (writer: TreeWriter, shouldPause: () => boolean) => Task<void>): Task<void> {
    this.#forked.add(space)
    for (const wait of change(this.#writer, this.#shouldBreak)) {
      if (this.#isWriteDue) yield* this.#writePages()
      if (this.#takesPromisedRoom) yield* this.#parts.reserve.refill()
      yield wait
    }
  }

  /** Does all that can be done before its turn. */
  *prepare(): Task<void> {
    // Only a checkpoint can tell whether a disk that was full still is, so the work is then left for the turn.
    if (!this.#parts.checkpointer.canWritePages) return
    yield* this.#applyWrites()
    for (let round = 0, leafCount = Number.POSITIVE_INFINITY; round < MAX_ROUNDS; round++) {
      if (leafCount <= SHORT_ROUND_LEAVES) break
      yield* this.#writePages()
      yield* this.#keepReserve()
      yield* this.#parts.checkpointer.writeAhead()
      this.#unsyncedPages = 0
      leafCount = yield* this.#catchUp()
    }
  }

  /** Makes it durable and publishes it. Nothing else may commit meanwhile. If this throws for a full disk, nothing has changed. */
  *commit(): Task<void> {
    const { checkpointer, published, fence } = this.#parts
    yield* checkpointer.idle()
    yield* this.#catchUp()
    this.amend?.()
    yield* this.#applyWrites()
    yield* this.#keepReserve()
    invariant(this.#seen === published.state, 'no other commit during the turn of a fork')
    const next = new State(this.#seen.number + 1, this.#writer.finish())
    yield* checkpointer.write(next, this.pages.livePages())
    fence?.check()
    this.pages.publish(this.#seen)
    published.state = next
    this.#end()
  }

  release(): void {
    if (this.#hasEnded) return
    this.pages.abandon()
    this.#end()
    if (this.pages.ownCount > 0) this.#parts.reserve.trimSoon()
  }

  #end(): void {
    this.#hasEnded = true
    this.#writes.staging = undefined
    this.pages.close()
    this.#parts.pager.release(this.#seen)
    this.#parts.pager.release(this.#base)
    this.#onEnd()
  }

  *#applyWrites(): Task<void> {
    for (const changes of this.#writes.changedSpaces()) {
      if (this.#applied.has(changes.space)) continue
      yield* this.edit(changes.space, (writer, shouldPause) => replaySpace(changes, writer, shouldPause))
      this.#applied.add(changes.space)
      if (this.#shouldPause()) yield PAUSE
    }
  }

  /** Returns in how many leaves others had made changes. */
  *#catchUp(): Task<number> {
    const { pager, published } = this.#parts
    const [before, after] = [this.#seen, published.state]
    if (before === after) return 0
    pager.hold(after)
    this.#seen = after
    let leafCount = 0
    try {
      for (const space of this.#forked) {
        const [old, current] = [before.spaces.get(space), after.spaces.get(space)]
        if (old === current) continue
        const diff = yield* TreeDiff.between(pager.cache, old, current, this.#shouldPause)
        leafCount += diff.leafCount
        yield* diff.eachPage(
          ({ number }) => this.pages.noteUnpublished(number),
          ({ number, birth }) => this.pages.notePublished(number, birth),
        )
        yield* diff.eachChange((key, _, value) => this.#follow(space, key, value))
      }
    } finally {
      pager.release(before)
    }
    const own = this.#writer.finish()
    let { spaces } = after
    for (const space of this.#forked) spaces = spaces.with(space, own.get(space))
    this.#writer.begin(spaces, after.number + 1)
    return leafCount
  }

  /** The fork commits later, so its own change to a key wins. */
  #follow(space: Space, key: Key, value: Slice | undefined): undefined {
    const own = this.#writes.changesOf(space)
    if (own?.isDroppedBefore(NO_LIMIT) || own?.find(key, 0, NO_LIMIT) !== undefined) return
    if (value === undefined) this.#writer.delete(space, key)
    else this.#writer.put(space, key, value)
  }

  /** A commit that adds pages must leave the reserve whole, or half of it if it also removes something. */
  *#keepReserve(): Task<void> {
    const { reserve } = this.#parts
    if (this.pages.growth <= 0) return
    const keptPages = this.isCompaction || weigh(this.#writes).hasRemoval ? reserve.pages >>> 1 : reserve.pages
    // In order, so that the end of the file is not filled with zeros first.
    yield* this.#writePages()
    yield* reserve.provide(keptPages - this.pages.lostCount)
  }

  get #isWriteDue(): boolean {
    return this.pages.recentCount >= PAGES_BETWEEN_SYNCS
  }

  /** Whether it is using up the room in the file that a commit which is being logged was admitted on. */
  get #takesPromisedRoom(): boolean {
    const { reserve } = this.#parts
    return reserve.promisedPages > 0 && !reserve.isWhole
  }

  *#writePages(): Task<void> {
    const { pager, health } = this.#parts
    for (const number of this.pages.takeRecent()) {
      if (this.#shouldPause()) yield PAUSE
      health.check()
      pager.cache.flush(number)
      this.#unsyncedPages++
    }
    if (this.#unsyncedPages < PAGES_BETWEEN_SYNCS) return
    this.#unsyncedPages = 0
    yield* waitFor(this.#sync, 'pages to be synced', false)
    this.#sync = pager.cache.file.sync().catch((error: unknown) => health.fail(error))
  }

  /** Pages that cannot be written would pile up in memory. */
  readonly #shouldPause = (): boolean => {
    const { pager, host } = this.#parts
    if (pager.cache.starvation !== undefined) throw copyOf(pager.cache.starvation)
    return host.scheduler.sliceExpired()
  }

  readonly #shouldBreak = (): boolean => this.#shouldPause() || this.#isWriteDue || this.#takesPromisedRoom
}
