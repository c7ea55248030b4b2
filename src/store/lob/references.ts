/** The references to large objects that a write set adds and removes, in the order it made them. */
import type { Task } from '../../context/task.ts'
import type { Space } from '../contract.ts'
import type { LobStore } from './lob-store.ts'
import type { Block } from './node.ts'

export interface Reference {
  readonly position: number
  readonly space: Space
  readonly root: Block
  readonly change: 1 | -1
}

export class References {
  readonly list: Reference[] = []
  readonly #store: LobStore
  #syncMark = 0

  constructor(store: LobStore) {
    this.#store = store
  }

  /** About the most entries of the ledger that their commit could change. */
  get keyCount(): number {
    const { smallChunkBytes } = this.#store.sizes
    return this.list.reduce((count, { root }) => count + 2 + Math.floor(root.sizeBytes / smallChunkBytes), 0)
  }

  /** An added one is held, since every other row that has the value may be deleted before this one commits. */
  add(reference: Reference): void {
    this.list.push(reference)
    if (reference.change < 0) return
    this.#store.hold(reference.root)
    this.#syncMark = this.#store.file.writtenBytes
  }

  rollbackTo(position: number): void {
    const undone = this.list.splice(this.list.findLastIndex((reference) => reference.position < position) + 1)
    this.#store.release(undone.flatMap(({ root, change }) => (change > 0 ? root : [])))
  }

  sync(): Task<void> {
    return this.#store.file.syncThrough(this.#syncMark)
  }
}
