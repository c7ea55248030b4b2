import { PAGE_BYTES } from '../pages/page.ts'
import { leavesBetween } from '../tree/search.ts'
import type { Published } from '../tree/state.ts'
import type { PrivateWriteSet } from '../writes/write-set.ts'

/** Up to this many keys of a space are each taken to lie in a leaf of their own. */
const FEW_KEYS = 16
const CELL_OVERHEAD_BYTES = 6

/** About the most pages that a logged commit could need: a copy of each leaf that it touches, and half-full new ones. */
export function estimatePages(writes: PrivateWriteSet, { pager, state }: Published): number {
  let pageCount = 0
  for (const { space, table, keyCount, sizeBytes, dropPosition } of writes.changedSpaces()) {
    if (dropPosition !== undefined) continue
    pageCount += (2 * (sizeBytes + keyCount * CELL_OVERHEAD_BYTES)) / PAGE_BYTES
    if (keyCount <= FEW_KEYS) {
      pageCount += keyCount
      continue
    }
    const tree = state.spaces.get(space)
    const [first, last] = [table.chunks[0]?.[0]?.key ?? '', table.chunks.at(-1)?.at(-1)?.key ?? '']
    pageCount += tree === undefined ? 1 : Math.min(keyCount, leavesBetween(pager.cache, tree, first, last))
  }
  return pageCount
}
