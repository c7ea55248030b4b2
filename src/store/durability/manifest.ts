/**
 * What a checkpoint records besides the trees themselves, in a chain of its own:
 *
 *     page count u32 | tree count u32 | (space u32, root u32, stamp u32, entry count f64)… | a bit for each page in use
 */
import { type Chain, readChain } from '../pages/chain.ts'
import { FIRST_PAGE } from '../pages/page.ts'
import type { PageCache } from '../pages/page-cache.ts'
import { PageSet } from '../pages/page-set.ts'
import type { Allocation } from '../pages/pager.ts'
import { Spaces } from '../tree/spaces.ts'

const COUNTS_BYTES = 8
const TREE_BYTES = 20

/** It leaves out its own pages, which are allocated after it is made. */
export interface Manifest extends Allocation {
  readonly spaces: Spaces
}

export function encodeManifest({ spaces, pageCount, live }: Manifest): Buffer {
  const trees = spaces.trees()
  const bytes = Buffer.alloc(COUNTS_BYTES + trees.length * TREE_BYTES)
  let offset = bytes.writeUInt32LE(trees.length, bytes.writeUInt32LE(pageCount))
  for (const tree of trees) {
    offset = bytes.writeUInt32LE(tree.space, offset)
    offset = bytes.writeInt32LE(tree.number, offset)
    offset = bytes.writeInt32LE(tree.stamp, offset)
    offset = bytes.writeDoubleLE(tree.entryCount, offset)
  }
  return Buffer.concat([bytes, live.toBytes(pageCount)])
}

export function readManifest(cache: PageCache, chain: Chain): Manifest {
  if (chain.number === 0) return { spaces: Spaces.EMPTY, pageCount: FIRST_PAGE, live: new PageSet() }
  const bytes = readChain(cache, chain)
  const end = COUNTS_BYTES + bytes.readUInt32LE(4) * TREE_BYTES
  let spaces = Spaces.EMPTY
  for (let offset = COUNTS_BYTES; offset < end; offset += TREE_BYTES) {
    const space = bytes.readUInt32LE(offset)
    const number = bytes.readInt32LE(offset + 4)
    const stamp = bytes.readInt32LE(offset + 8)
    spaces = spaces.with(space, { number, stamp, space, entryCount: bytes.readDoubleLE(offset + 12) })
  }
  return { spaces, pageCount: bytes.readInt32LE(0), live: new PageSet(new Uint8Array(bytes.subarray(end))) }
}
