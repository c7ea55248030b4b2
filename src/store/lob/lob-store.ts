/**
 * Decides when a block's place may be used again. A block is either listed in the ledger, because a
 * committed row reaches it, or loose: not yet committed, or no longer. A loose block lasts while
 * anything holds it: a value in use, a write set, a loose parent, or a snapshot that saw it listed.
 */

import type { Resource } from '../../context/resource.ts'
import type { SqlError } from '../../context/sql-error.ts'
import type { Scheduler } from '../../host/host.ts'
import type { Health } from '../durability/health.ts'
import type { LobFile } from './lob-file.ts'
import { type Block, Branch, type Chunk, decodePointers, encodePointers, type Lob } from './node.ts'
import type { LobSizes } from './sizes.ts'

/** Enough that a run of small reads does not fetch its chunk each time. Streams do not pass through it. */
const CACHED_CHUNKS = 8
const CACHED_BRANCHES = 256

interface LooseBlock {
  readonly block: Block
  readonly children: readonly Block[]
  /** Whether no commit has ever claimed it. */
  isTemporary: boolean
}

export class LobStore {
  readonly file: LobFile
  readonly sizes: LobSizes
  tempBytes = 0
  readonly #health: Health
  readonly #scheduler: Scheduler
  readonly #loose = new Map<number, LooseBlock>()
  readonly #holdCounts = new Map<number, number>()
  readonly #chunks = new Map<number, Buffer>()
  readonly #branches = new Map<number, readonly Block[]>()

  constructor(file: LobFile, sizes: LobSizes, health: Health, scheduler: Scheduler) {
    this.file = file
    this.sizes = sizes
    this.#health = health
    this.#scheduler = scheduler
  }

  get looseBlocks(): Block[] {
    return Array.from(this.#loose.values(), ({ block }) => block)
  }

  shouldPause(): boolean {
    return this.#scheduler.sliceExpired()
  }

  /** Stops the database, for damage that was met outside any statement. */
  fail(error: SqlError): void {
    this.#health.fail(error)
  }

  bytesOf(block: Block): Buffer {
    return remember(this.#chunks, block, this.#chunks.get(block.address) ?? this.file.read(block), CACHED_CHUNKS)
  }

  childrenOf(block: Block): readonly Block[] {
    if (block.height === 0) return []
    const children = this.#branches.get(block.address) ?? decodePointers(this.file.read(block))
    return remember(this.#branches, block, children, CACHED_BRANCHES)
  }

  /** The new block is held by `holds` alone. */
  write(content: Chunk | Block[], holds: Holds): Block {
    const children = Array.isArray(content) ? content : []
    const block = Array.isArray(content)
      ? this.file.write(encodePointers(children), new Branch(children))
      : this.file.write(content.bytes, content)
    this.#loosen({ block, children, isTemporary: true })
    this.tempBytes += block.blockBytes
    holds.add(block)
    return block
  }

  hold({ address }: Block): void {
    this.#holdCounts.set(address, (this.#holdCounts.get(address) ?? 0) + 1)
  }

  release(blocks: readonly Block[]): void {
    const { end } = this.file.space
    for (const block of blocks) this.#release(block)
    if (this.file.space.end < end) this.file.shrinkSoon()
  }

  /** A commit is about to list the block, or else is about to fail and free it. */
  claim({ address }: Block): void {
    const loose = this.#loose.get(address)
    if (!loose?.isTemporary) return
    loose.isTemporary = false
    this.tempBytes -= loose.block.blockBytes
  }

  /** Its children must be listed already. */
  noteListed({ address }: Block): void {
    const children = this.#loose.get(address)?.children ?? []
    this.#loose.delete(address)
    this.release(children)
  }

  /** The caller must hold it. */
  noteUnlisted(block: Block, children: readonly Block[]): void {
    this.#loosen({ block, children, isTemporary: false })
  }

  #loosen(loose: LooseBlock): void {
    this.#loose.set(loose.block.address, loose)
    for (const child of loose.children) this.hold(child)
  }

  #release(block: Block): void {
    const { address } = block
    const count = (this.#holdCounts.get(address) ?? 0) - 1
    if (count > 0) {
      this.#holdCounts.set(address, count)
      return
    }
    this.#holdCounts.delete(address)
    const loose = this.#loose.get(address)
    if (loose === undefined) return
    if (loose.isTemporary) this.tempBytes -= block.blockBytes
    this.#loose.delete(address)
    this.#chunks.delete(address)
    this.#branches.delete(address)
    this.file.free(block)
    for (const child of loose.children) this.#release(child)
  }
}

/** Keeps values readable, whatever happens to the rows that they came from. */
export class Holds implements Resource {
  readonly #store: LobStore
  #blocks: Block[] = []

  constructor(store: LobStore) {
    this.#store = store
  }

  add(node: Lob): this {
    if (node.kind === 'branch') for (const child of node.children) this.add(child)
    else if (node.kind === 'block') {
      this.#store.hold(node)
      this.#blocks.push(node)
    }
    return this
  }

  release(): void {
    const blocks = this.#blocks
    this.#blocks = []
    this.#store.release(blocks)
  }
}

/** Makes it the newest entry, and forgets the oldest if there are too many. */
function remember<T>(cache: Map<number, T>, { address }: Block, content: T, capacity: number): T {
  cache.delete(address)
  cache.set(address, content)
  if (cache.size > capacity) cache.delete(cache.keys().next().value ?? address)
  return content
}
