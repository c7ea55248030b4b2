/**
 * Shortens the file of large objects by moving blocks into its gaps. A block keeps its address, so no row and no
 * branch changes: only its entry in the ledger says where it now is. Each batch is copied and synced, then recorded
 * by a commit, and only then are its old places free.
 */
import type { Resource, ResourceScope } from '../../context/resource.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import { sliceOf } from '../bytes.ts'
import type { Reader, WriteSet } from '../contract.ts'
import { unlessDiskIsFull } from '../durability/recovery.ts'
import type { Extent } from '../lob/free-space.ts'
import { birthIn, blockKey, countIn, encodeBlockEntry, LEDGER_SPACE, listedRoots } from '../lob/ledger.ts'
import { type LobFile, unitsOf } from '../lob/lob-file.ts'
import type { LobStore } from '../lob/lob-store.ts'
import type { Block } from '../lob/node.ts'
import { HeldSnapshot, type Published } from '../tree/state.ts'

const BATCH_CHUNKS = 32
const MAX_BATCH_BLOCKS = 512
/** Gaps that no block fits are left, up to this share of the file. */
const TOLERATED_WASTE = 1 / 16

type CommitMoves = (moves: BlockMoves) => Task<void>

export function* compactLobs(
  store: LobStore,
  published: Published,
  resources: ResourceScope,
  commit: CommitMoves,
): Task<void> {
  const { file } = store
  if (file.space.freeSize === 0) return
  // The snapshot keeps each address from going to another block.
  const snapshot = resources.own(new HeldSnapshot(published))
  const blocks = yield* reachableBlocks(store, snapshot)
  const inOrder = (): Block[] => blocks.sort((a, b) => file.placeOf(a.address) - file.placeOf(b.address))
  const fillGaps = (): Task<void> => {
    const neededSize = file.space.end - file.space.freeSize
    const beyond = inOrder().filter((block) => file.extentOf(block).end > neededSize)
    return moveAll(store, beyond.reverse(), true, resources, commit)
  }
  yield* fillGaps()
  if (file.space.freeSize > file.space.end * TOLERATED_WASTE) {
    // The first batch goes to the end of the file, which opens a gap that each later batch widens and passes on.
    const firstGap = file.space.gaps[0]?.start ?? 0
    const later = inOrder().filter(({ address }) => file.placeOf(address) > firstGap)
    yield* unlessDiskIsFull(moveAll(store, later, false, resources, commit))
    yield* fillGaps()
  }
  resources.releaseEarly(snapshot)
}

function* reachableBlocks(store: LobStore, snapshot: Reader): Task<Block[]> {
  const blocks = new Map<number, Block>()
  for (const { root } of listedRoots(snapshot, undefined)) {
    const pending = [root]
    for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
      if (!blocks.has(block.address)) pending.push(...store.childrenOf(block))
      blocks.set(block.address, block)
      if (store.shouldPause()) yield PAUSE
    }
  }
  return [...blocks.values()]
}

function* moveAll(
  store: LobStore,
  blocks: readonly Block[],
  isOnlyLower: boolean,
  resources: ResourceScope,
  commit: CommitMoves,
): Task<void> {
  const { file, sizes } = store
  const moves = resources.own(new BlockMoves(file))
  try {
    for (const block of blocks) {
      moves.copy(block, isOnlyLower)
      const isFull = moves.sizeBytes >= BATCH_CHUNKS * sizes.chunkBytes || moves.count >= MAX_BATCH_BLOCKS
      if (isFull || (block === blocks.at(-1) && moves.count > 0)) {
        yield* file.syncThrough(file.writtenBytes)
        yield* commit(moves)
      }
      if (store.shouldPause()) yield PAUSE
    }
  } finally {
    resources.releaseEarly(moves)
  }
}

/** Copies of blocks that no commit has recorded yet. */
export class BlockMoves implements Resource {
  sizeBytes = 0
  readonly #file: LobFile
  readonly #copies = new Map<Block, Extent>()
  #recorded: [Block, Extent][] = []

  constructor(file: LobFile) {
    this.#file = file
  }

  get count(): number {
    return this.#copies.size
  }

  copy(block: Block, isOnlyLower: boolean): void {
    const file = this.#file
    const start = file.space.take(unitsOf(block))
    const extent = { start, end: start + unitsOf(block) }
    if (isOnlyLower && start > file.placeOf(block.address)) {
      file.space.giveBack(extent)
      return
    }
    this.#copies.set(block, extent)
    file.copies.add(extent)
    this.sizeBytes += block.blockBytes
    file.writeAt(start, file.read(block))
  }

  /** Must be called in the commit's turn. A block that has left the ledger meanwhile stays where it is. */
  record(newest: Reader, writes: WriteSet): void {
    for (const [block, extent] of this.#copies) {
      const key = blockKey(block.address)
      const entry = newest.find(LEDGER_SPACE, key)
      if (entry === undefined) continue
      writes.put(LEDGER_SPACE, key, sliceOf(encodeBlockEntry(countIn(entry), birthIn(entry), block, extent.start)))
      this.#recorded.push([block, extent])
    }
  }

  /** Must be called in the step that publishes the commit. */
  complete(): void {
    for (const [block, extent] of this.#recorded) {
      this.#copies.delete(block)
      this.#file.copies.delete(extent)
      this.#file.relocate(block, extent.start)
    }
    this.release()
  }

  release(): void {
    for (const extent of this.#copies.values()) {
      this.#file.copies.delete(extent)
      this.#file.space.giveBack(extent)
    }
    this.#copies.clear()
    this.#recorded = []
    this.sizeBytes = 0
    this.#file.shrinkSoon()
  }
}
