/**
 * A large object is an immutable tree with its bytes in the leaves. Any part of the tree may be in
 * memory or in a block of the file, so an edit or a copy shares all that it leaves alone.
 *
 * A block holds a chunk's bytes and nothing else, or a branch's pointers:
 *
 *     0 address u48 | 6 block size u32 | 10 checksum u32 | 14 bytes u48 | 20 length u48 | 26 height u8
 *
 * The checksum lies with the pointer, so a lost or misdirected write is noticed like any damage.
 */
import { NO_BYTES } from '../bytes.ts'

const POINTER_BYTES = 27
/** More than it takes, since each pointer in memory is also work for whoever holds the value. */
const CHILD_MEMORY_BYTES = 1024

export type Lob = Chunk | Branch | Block

/** `length` counts the value's own units, which are bytes or code points. No chunk ends inside a unit. */
export class Chunk {
  readonly kind = 'chunk'
  readonly height = 0
  readonly bytes: Buffer
  readonly sizeBytes: number
  readonly length: number

  constructor(bytes: Buffer, length: number) {
    this.bytes = bytes
    this.sizeBytes = bytes.length
    this.length = length
  }

  get memoryBytes(): number {
    return this.sizeBytes
  }
}

/** Its children are all of one height. */
export class Branch {
  readonly kind = 'branch'
  readonly children: readonly Lob[]
  readonly height: number
  readonly sizeBytes: number = 0
  readonly length: number = 0
  readonly memoryBytes: number = 0

  constructor(children: readonly Lob[]) {
    this.children = children
    this.height = (children[0]?.height ?? 0) + 1
    for (const child of children) {
      this.sizeBytes += child.sizeBytes
      this.length += child.length
      this.memoryBytes += child.memoryBytes + CHILD_MEMORY_BYTES
    }
  }
}

/** Points to a chunk or a branch in the file. It is good while a snapshot that refers to it, or a hold, lasts. */
export class Block {
  readonly kind = 'block'
  readonly memoryBytes = 0
  readonly address: number
  readonly blockBytes: number
  readonly checksum: number
  readonly sizeBytes: number
  readonly length: number
  readonly height: number

  constructor(
    address: number,
    blockBytes: number,
    checksum: number,
    { sizeBytes, length, height }: Pick<Block, 'sizeBytes' | 'length' | 'height'>,
  ) {
    this.address = address
    this.blockBytes = blockBytes
    this.checksum = checksum
    this.sizeBytes = sizeBytes
    this.length = length
    this.height = height
  }
}

export const EMPTY_LOB: Lob = new Chunk(NO_BYTES, 0)

export function isLob(value: unknown): value is Lob {
  return value instanceof Block || value instanceof Chunk || value instanceof Branch
}

export function readPointer(bytes: Buffer, at: number): Block {
  return new Block(bytes.readUIntLE(at, 6), bytes.readUInt32LE(at + 6), bytes.readUInt32LE(at + 10), {
    sizeBytes: bytes.readUIntLE(at + 14, 6),
    length: bytes.readUIntLE(at + 20, 6),
    height: bytes.readUInt8(at + 26),
  })
}

export function encodePointers(blocks: readonly Block[]): Buffer {
  const bytes = Buffer.allocUnsafe(blocks.length * POINTER_BYTES)
  let at = 0
  for (const block of blocks) {
    at = bytes.writeUIntLE(block.address, at, 6)
    at = bytes.writeUInt32LE(block.blockBytes, at)
    at = bytes.writeUInt32LE(block.checksum, at)
    at = bytes.writeUIntLE(block.sizeBytes, at, 6)
    at = bytes.writeUIntLE(block.length, at, 6)
    at = bytes.writeUInt8(block.height, at)
  }
  return bytes
}

export function decodePointers(bytes: Buffer): Block[] {
  return Array.from({ length: bytes.length / POINTER_BYTES }, (_, index) => readPointer(bytes, index * POINTER_BYTES))
}
