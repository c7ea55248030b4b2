/** A large object that is being made or changed. It stays in memory while it is small, and then spills to the file. */
import type { Resource } from '../../context/resource.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import { Holds, type LobStore } from './lob-store.ts'
import { type Block, Branch, Chunk, EMPTY_LOB, type Lob } from './node.ts'
import { join } from './rope.ts'

export class Draft implements Resource {
  readonly #store: LobStore
  #value: Lob
  #holds: Holds

  constructor(store: LobStore, value: Lob = EMPTY_LOB) {
    this.#store = store
    this.#value = value
    this.#holds = new Holds(store).add(value)
  }

  get value(): Lob {
    return this.#value
  }

  /** Lets go of whatever only the old value needed. */
  set(value: Lob): void {
    const old = this.#holds
    this.#holds = new Holds(this.#store).add(value)
    this.#value = value
    old.release()
  }

  /** The chunk's memory is only borrowed. */
  *append(chunk: Chunk): Task<void> {
    const store = this.#store
    const { spillBytes, smallChunkBytes } = store.sizes
    const goesToFile = this.#value.sizeBytes >= spillBytes && chunk.sizeBytes > smallChunkBytes
    const kept = goesToFile ? yield* this.#write(chunk) : new Chunk(Buffer.from(chunk.bytes), chunk.length)
    this.#value = join(store, this.#value, kept)
    yield* this.spillIfLarge()
  }

  *spillIfLarge(): Task<void> {
    if (this.#value.memoryBytes > this.#store.sizes.spillBytes) this.set(yield* this.#writeAllButEnd(this.#value))
  }

  /** Puts all of it in the file, as a row needs. */
  *settle(): Task<Block> {
    const root = yield* this.#write(this.#value)
    this.set(root)
    return root
  }

  release(): void {
    this.set(EMPTY_LOB)
  }

  /** The next append would only replace the last node of each level. */
  *#writeAllButEnd(node: Lob): Task<Lob> {
    if (node.kind !== 'branch')
      return node.sizeBytes < this.#store.sizes.smallChunkBytes ? node : yield* this.#write(node)
    const children: Lob[] = []
    for (const child of node.children) {
      const isLast = children.length === node.children.length - 1
      children.push(isLast ? yield* this.#writeAllButEnd(child) : yield* this.#write(child))
    }
    return new Branch(children)
  }

  *#write(node: Lob): Task<Block> {
    if (node.kind === 'block') return node
    const store = this.#store
    const children: Block[] = []
    if (node.kind === 'branch') for (const child of node.children) children.push(yield* this.#write(child))
    const block = store.write(node.kind === 'chunk' ? node : children, this.#holds)
    yield* store.file.keepUp()
    if (store.shouldPause()) yield PAUSE
    return block
  }
}
