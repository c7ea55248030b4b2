/**
 * Brings the ledger up to date for one group of commits. Transactions record only how many
 * references they add and remove, and the sums are worked out here, in commit order. So those that
 * copy and delete the same value never conflict, and a copy may list again what a delete let go.
 */
import { invariant } from '../../context/invariant.ts'
import type { Resource } from '../../context/resource.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import { sliceOf } from '../bytes.ts'
import type { Key, Slice } from '../contract.ts'
import type { Published } from '../tree/state.ts'
import type { PrivateWriteSet } from '../writes/write-set.ts'
import {
  birthIn,
  blockKey,
  countIn,
  encodeBlockEntry,
  encodeRootEntry,
  LEDGER_SPACE,
  listedRoots,
  rootKey,
} from './ledger.ts'
import { Holds, type LobStore } from './lob-store.ts'
import type { Block } from './node.ts'

type Transition =
  | { readonly kind: 'listed'; readonly block: Block }
  | { readonly kind: 'unlisted'; readonly block: Block; readonly children: readonly Block[]; readonly birth: number }

type NetChanges = Map<Key, { readonly root: Block; change: number }>

export class Tally implements Resource {
  readonly #store: LobStore
  readonly #published: Published
  /** What the group has written to the ledger so far. */
  readonly #pending = new Map<Key, Slice | undefined>()
  readonly #transitions: Transition[] = []
  /** Write sets let go of their values when they are acknowledged, which comes before `apply`. */
  readonly #holds: Holds

  constructor(store: LobStore, published: Published) {
    this.#store = store
    this.#published = published
    this.#holds = new Holds(store)
  }

  get unlistsBlocks(): boolean {
    return this.#transitions.some(({ kind }) => kind === 'unlisted')
  }

  /** Makes the commit's blocks durable, and adds the ledger's changes to it. One that drops a space must come first. */
  *add(writes: PrivateWriteSet): Task<void> {
    if (writes.references !== undefined) yield* writes.references.sync()
    const lost: Block[] = []
    for (const [key, { root, change }] of yield* this.#netChanges(writes)) {
      if (change === 0) continue
      const rows = countIn(this.#find(key)) + change
      invariant(rows >= 0, 'no more references removed than there were')
      this.#put(writes, key, rows === 0 ? undefined : encodeRootEntry(rows, root))
      if (rows === 0) lost.push(root)
      else if (rows === change) {
        this.#holds.add(root)
        yield* this.#addUser(writes, root)
      }
      if (this.#store.shouldPause()) yield PAUSE
    }
    // Last, so that what an edited value shares with the old one is never walked.
    for (const root of lost) yield* this.#removeUser(writes, root)
  }

  /** The commits must be published, and durable if they unlist anything. */
  *apply(): Task<void> {
    const store = this.#store
    const byBirth = new Map<number, Holds>()
    for (const transition of this.#transitions) {
      if (transition.kind === 'listed') store.noteListed(transition.block)
      else {
        const { block, children, birth } = transition
        byBirth.set(birth, (byBirth.get(birth) ?? new Holds(store)).add(block))
        store.noteUnlisted(block, children)
      }
      if (store.shouldPause()) yield PAUSE
    }
    const { pager, state } = this.#published
    for (const [birth, holds] of byBirth) {
      pager.afterReaders(birth, state.number, holds)
      if (store.shouldPause()) yield PAUSE
    }
  }

  release(): void {
    this.#holds.release()
  }

  *#netChanges(writes: PrivateWriteSet): Task<NetChanges> {
    const net: NetChanges = new Map()
    for (const { space, root, change } of writes.references?.list ?? []) {
      if (writes.changesOf(space)?.dropPosition !== undefined) continue
      const key = rootKey(space, root.address)
      net.set(key, { root, change: change + (net.get(key)?.change ?? 0) })
      if (this.#store.shouldPause()) yield PAUSE
    }
    for (const { space, dropPosition } of writes.changedSpaces()) {
      for (const { root, rows } of dropPosition === undefined ? [] : listedRoots(this.#published, space)) {
        net.set(rootKey(space, root.address), { root, change: -rows })
        if (this.#store.shouldPause()) yield PAUSE
      }
    }
    return net
  }

  *#addUser(writes: PrivateWriteSet, block: Block): Task<void> {
    const key = blockKey(block.address)
    const entry = this.#find(key)
    const birth = entry === undefined ? this.#published.state.number + 1 : birthIn(entry)
    this.#put(writes, key, this.#entryOf(block, countIn(entry) + 1, birth))
    if (entry !== undefined) return
    for (const child of this.#store.childrenOf(block)) yield* this.#addUser(writes, child)
    this.#store.claim(block)
    this.#transitions.push({ kind: 'listed', block })
    if (this.#store.shouldPause()) yield PAUSE
  }

  *#removeUser(writes: PrivateWriteSet, block: Block): Task<void> {
    const key = blockKey(block.address)
    const entry = this.#find(key)
    if (entry === undefined) throw this.#store.file.damaged(block, 'is in use but not listed')
    const users = countIn(entry) - 1
    const birth = birthIn(entry)
    this.#put(writes, key, users === 0 ? undefined : this.#entryOf(block, users, birth))
    if (users > 0) return
    const children = this.#store.childrenOf(block)
    this.#transitions.push({ kind: 'unlisted', block, children, birth })
    for (const child of children) yield* this.#removeUser(writes, child)
    if (this.#store.shouldPause()) yield PAUSE
  }

  #entryOf(block: Block, users: number, birth: number): Buffer {
    return encodeBlockEntry(users, birth, block, this.#store.file.placeOf(block.address))
  }

  #find(key: Key): Slice | undefined {
    return this.#pending.has(key) ? this.#pending.get(key) : this.#published.find(LEDGER_SPACE, key)
  }

  #put(writes: PrivateWriteSet, key: Key, bytes: Buffer | undefined): void {
    const entry = bytes && sliceOf(bytes)
    this.#pending.set(key, entry)
    if (entry === undefined) writes.delete(LEDGER_SPACE, key)
    else writes.put(LEDGER_SPACE, key, entry)
  }
}
