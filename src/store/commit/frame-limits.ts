import { loggedBytesOf } from '../durability/log-records.ts'
import type { Weight } from '../writes/replay.ts'

const MAX_FRAME_BYTES = 4 * 1024 * 1024
const MIN_KEYS_PER_FRAME = 256
const MAX_DROPPED_PAGES = 256

/** How much one frame of the log may hold. A commit that is more than that by itself is a large one. */
export class FrameLimits {
  /** Freeing a dropped space reads all its pages. */
  readonly maxDroppedPages: number
  readonly #maxBytes: number
  /** The pages that a frame dirties should fit in the cache. */
  readonly #maxKeys: number

  constructor(checkpointIntervalBytes: number, cachePages: number) {
    this.maxDroppedPages = Math.min(MAX_DROPPED_PAGES, cachePages >>> 3)
    this.#maxBytes = Math.min(MAX_FRAME_BYTES, checkpointIntervalBytes)
    this.#maxKeys = Math.max(MIN_KEYS_PER_FRAME, cachePages)
  }

  admit(weight: Weight, ledgerKeyCount = 0): boolean {
    return !weight.hasSpilled && this.fit(weight.keyCount + ledgerKeyCount, loggedBytesOf(weight))
  }

  fit(keyCount: number, sizeBytes: number): boolean {
    return keyCount <= this.#maxKeys && sizeBytes <= this.#maxBytes
  }
}
