/**
 * The ledger is the space that says which blocks are in use, and by whom. It commits and recovers
 * like any other, together with the rows that it counts.
 *
 *     'b' address u48            users u48 | birth u48 | block size u32 | place u48, if that is not the address
 *     'r' space u32 address u48  rows u48 | the root's pointer
 *
 * A block's users are its listed parents, and the spaces whose rows have it as a root. So copying a
 * value changes one entry, whatever its size. Keys are big-endian.
 */
import { PAUSE, type Task } from '../../context/task.ts'
import { type Key, prefixRange, type Reader, type Slice, type Space } from '../contract.ts'
import { type Block, encodePointers, readPointer } from './node.ts'

export const LEDGER_SPACE: Space = 3

export interface BlockEntry extends Pick<Block, 'address' | 'blockBytes'> {
  readonly place: number
  readonly users: number
  /** No earlier version lists the block. */
  readonly birth: number
}

const BLOCK_ENTRY_BYTES = 16

interface RootEntry {
  readonly space: Space
  readonly rows: number
  readonly root: Block
}

function keyPart(number: number, sizeBytes: number): Key {
  const bytes = Buffer.allocUnsafe(sizeBytes)
  bytes.writeUIntBE(number, 0, sizeBytes)
  return bytes.toString('latin1')
}

export function blockKey(address: number): Key {
  return `b${keyPart(address, 6)}`
}

export function rootKey(space: Space, address: number): Key {
  return `r${keyPart(space, 4)}${keyPart(address, 6)}`
}

/** The users of a block's entry, or the rows of a root's. */
export function countIn(entry: Slice | undefined): number {
  return entry?.bytes.readUIntLE(entry.start, 6) ?? 0
}

export function birthIn({ bytes, start }: Slice): number {
  return bytes.readUIntLE(start + 6, 6)
}

export function placeIn({ bytes, start, end }: Slice, address: number): number {
  return end - start > BLOCK_ENTRY_BYTES ? bytes.readUIntLE(start + BLOCK_ENTRY_BYTES, 6) : address
}

export function encodeBlockEntry(users: number, birth: number, { address, blockBytes }: Block, place: number): Buffer {
  const bytes = Buffer.allocUnsafe(BLOCK_ENTRY_BYTES + (place === address ? 0 : 6))
  bytes.writeUInt32LE(blockBytes, bytes.writeUIntLE(birth, bytes.writeUIntLE(users, 0, 6), 6))
  if (place !== address) bytes.writeUIntLE(place, BLOCK_ENTRY_BYTES, 6)
  return bytes
}

export function encodeRootEntry(rows: number, root: Block): Buffer {
  const count = Buffer.allocUnsafe(6)
  count.writeUIntLE(rows, 0, 6)
  return Buffer.concat([count, encodePointers([root])])
}

/** In the order of the file. Only the blocks that have moved are kept in memory meanwhile. */
export function* visitBlocks(
  reader: Reader,
  shouldPause: () => boolean,
  visit: (block: BlockEntry) => void,
): Task<void> {
  const moved: BlockEntry[] = []
  for (const block of listedBlocks(reader)) {
    if (block.place !== block.address) moved.push(block)
    if (shouldPause()) yield PAUSE
  }
  moved.sort((a, b) => b.place - a.place)
  const visitMovedBefore = function* (place: number): Task<void> {
    for (let last = moved.at(-1); last !== undefined && last.place < place; last = moved.at(-1)) {
      visit(last)
      moved.pop()
      if (shouldPause()) yield PAUSE
    }
  }
  for (const block of listedBlocks(reader)) {
    if (block.place === block.address) {
      if (moved.length > 0) yield* visitMovedBefore(block.place)
      visit(block)
    }
    if (shouldPause()) yield PAUSE
  }
  yield* visitMovedBefore(Number.POSITIVE_INFINITY)
}

/** In the order of their addresses. */
export function* listedBlocks(reader: Reader): Generator<BlockEntry> {
  for (const cursor = reader.scan(LEDGER_SPACE, prefixRange('b'), false); cursor.next(); ) {
    const address = Buffer.from(cursor.key(), 'latin1').readUIntBE(1, 6)
    const blockBytes = cursor.bytes.readUInt32LE(cursor.start + 12)
    yield { address, blockBytes, place: placeIn(cursor, address), users: countIn(cursor), birth: birthIn(cursor) }
  }
}

/** Those of one space, or of all. */
export function* listedRoots(reader: Reader, space: Space | undefined): Generator<RootEntry> {
  const range = prefixRange(space === undefined ? 'r' : `r${keyPart(space, 4)}`)
  for (const cursor = reader.scan(LEDGER_SPACE, range, false); cursor.next(); ) {
    const owner = Buffer.from(cursor.key(), 'latin1').readUInt32BE(1)
    yield { space: owner, rows: countIn(cursor), root: readPointer(cursor.bytes, cursor.start + 6) }
  }
}
