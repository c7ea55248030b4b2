/** Reads every listed block, and checks the ledger's counts and that each part of the file has exactly one use. */
import { PAUSE, type Task } from '../../context/task.ts'
import type { Reader } from '../contract.ts'
import type { Extent } from './free-space.ts'
import { blockKey, LEDGER_SPACE, listedRoots, visitBlocks } from './ledger.ts'
import { unitsOf } from './lob-file.ts'
import type { LobStore } from './lob-store.ts'
import { type Block, decodePointers } from './node.ts'

/** Must be made between commits. Its checks throw at the first damage, and may overlap commits. */
export class LobAudit {
  readonly #store: LobStore
  readonly #state: Reader
  /** The parts that are free, loose or being moved to, last first. */
  readonly #unlisted: Extent[]
  readonly #users = new Map<number, number>()

  constructor(store: LobStore, state: Reader) {
    const { gaps, end } = store.file.space
    this.#store = store
    this.#state = state
    this.#unlisted = [
      ...gaps.map((gap) => ({ ...gap })),
      ...store.looseBlocks.map((block) => store.file.extentOf(block)),
      ...store.file.copies,
      { start: end, end: Infinity },
    ]
    this.#unlisted.sort((left, right) => right.start - left.start)
  }

  /** One for each value, so that damage to one does not hide damage to the next. */
  *valueChecks(): Generator<Task<void>> {
    for (const { space, root } of listedRoots(this.#state, undefined)) {
      yield this.#reach(root, this.#state.estimateCount(space) > 0)
    }
  }

  /** Comes after all the values have been checked. */
  *checkAllocation(): Task<void> {
    const { file } = this.#store
    let covered = 0
    const cover = ({ start, end }: Extent): void => {
      if (start > covered) throw file.damaged({ address: covered }, 'is lost')
      if (start < covered) throw file.damaged({ address: start }, 'has two uses')
      covered = end
    }
    const coverUnlisted = (limit: number): void => {
      for (let next = this.#unlisted.at(-1); next !== undefined && next.start <= limit; next = this.#unlisted.at(-1)) {
        cover(next)
        this.#unlisted.pop()
      }
    }
    yield* visitBlocks(
      this.#state,
      () => this.#store.shouldPause(),
      (block) => {
        const users = this.#users.get(block.address) ?? 0
        if (users !== block.users) throw file.damaged(block, `has ${users} users, not ${block.users}`)
        coverUnlisted(block.place)
        cover({ start: block.place, end: block.place + unitsOf(block) })
      },
    )
    coverUnlisted(Infinity)
  }

  *#reach(block: Block, hasOwner: boolean): Task<void> {
    const { file } = this.#store
    if (this.#store.shouldPause()) yield PAUSE
    if (!hasOwner) throw file.damaged(block, 'is kept for a space that has no entries')
    const users = this.#users.get(block.address) ?? 0
    this.#users.set(block.address, users + 1)
    if (users > 0) return
    if (!this.#state.find(LEDGER_SPACE, blockKey(block.address))) throw file.damaged(block, 'is in use but not listed')
    const bytes = file.read(block)
    if (block.height > 0) for (const child of decodePointers(bytes)) yield* this.#reach(child, true)
  }
}
