/** The database as of one commit, and the readers of it. */

import { invariant } from '../../context/invariant.ts'
import type { Task } from '../../context/task.ts'
import type { ChangeVisitor, HeadTest, Key, KeyRange, Reader, Slice, Snapshot, Space } from '../contract.ts'
import { type Pager, Version } from '../pages/pager.ts'
import { findInTree, keyAtFraction } from './search.ts'
import type { Spaces } from './spaces.ts'
import { TreeCursor } from './tree-cursor.ts'
import { TreeDiff } from './tree-diff.ts'
import { sizeOfTree } from './tree-walk.ts'

/** Its pages stay as they are only while the pager holds it, or until the next change. */
export class State extends Version {
  readonly spaces: Spaces

  constructor(number: number, spaces: Spaces) {
    super(number)
    this.spaces = spaces
  }
}

export abstract class StateReader implements Reader {
  readonly pager: Pager

  constructor(pager: Pager) {
    this.pager = pager
  }

  abstract readonly state: State

  find(space: Space, key: Key, suffices?: HeadTest): Slice | undefined {
    const tree = this.state.spaces.get(space)
    return tree === undefined ? undefined : findInTree(this.pager.cache, tree, key, suffices)
  }

  scan(space: Space, range: KeyRange, reverse: boolean, suffices?: HeadTest): TreeCursor {
    return new TreeCursor(this.pager.cache, this.state.spaces.get(space), range, reverse, suffices)
  }

  estimateCount(space: Space): number {
    return this.state.spaces.get(space)?.entryCount ?? 0
  }
}

/** The newest state that readers may see. */
export class Published extends StateReader {
  state: State
  heldSnapshots = 0

  constructor(pager: Pager, state: State) {
    super(pager)
    this.state = state
  }
}

export class HeldSnapshot extends StateReader implements Snapshot {
  readonly version: number
  readonly #published: Published
  #state: State | undefined

  constructor(published: Published) {
    super(published.pager)
    this.version = published.state.number
    this.#published = published
    this.#state = published.state
    published.pager.hold(published.state)
    published.state.readers++
    published.heldSnapshots++
  }

  get state(): State {
    invariant(this.#state !== undefined, 'a snapshot that is still held')
    return this.#state
  }

  keyAt(space: Space, fraction: number): Key | undefined {
    const tree = this.state.spaces.get(space)
    return tree === undefined ? undefined : keyAtFraction(this.pager.cache, tree, fraction)
  }

  *sizeOf(space: Space, shouldPause: () => boolean): Task<number> {
    const tree = this.state.spaces.get(space)
    return tree === undefined ? 0 : yield* sizeOfTree(this.pager.cache, tree, shouldPause)
  }

  *changesSince(older: Snapshot, space: Space, shouldPause: () => boolean, visit: ChangeVisitor): Task<void> {
    invariant(older instanceof HeldSnapshot, 'a snapshot made by the store')
    const [before, after] = [older.state.spaces.get(space), this.state.spaces.get(space)]
    const diff = yield* TreeDiff.between(this.pager.cache, before, after, shouldPause)
    yield* diff.eachChange(visit)
  }

  release(): void {
    const state = this.#state
    if (state === undefined) return
    this.pager.release(state)
    this.#published.heldSnapshots--
    this.#state = undefined
    if (--state.readers === 0 && state.keptForReaders) for (const passOn of state.keptForReaders.splice(0)) passOn()
  }
}
