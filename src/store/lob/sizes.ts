/** Where large objects change their form. Any value can be read whatever these were when it was written. */
export interface LobTuning {
  /** The largest value that stays in its row. */
  readonly lobInlineBytes?: number | undefined
  /** At least 16. A temporary value spills when it has two chunks' worth in memory. */
  readonly lobChunkBytes?: number | undefined
  /** The most children of one branch; at least 4. */
  readonly lobFanout?: number | undefined
}

export interface LobSizes {
  readonly inlineBytes: number
  readonly chunkBytes: number
  /** Neighbours that together are no larger become one chunk. */
  readonly smallChunkBytes: number
  readonly spillBytes: number
  readonly fanout: number
}

export function lobSizes({ lobInlineBytes = 2048, lobChunkBytes = 256 * 1024, lobFanout = 64 }: LobTuning): LobSizes {
  return {
    inlineBytes: lobInlineBytes,
    chunkBytes: lobChunkBytes,
    smallChunkBytes: lobChunkBytes >> 2,
    spillBytes: lobChunkBytes * 2,
    fanout: lobFanout,
  }
}
