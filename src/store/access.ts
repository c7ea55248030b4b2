import type { Reader, ReadSet, ScratchFile, Snapshot, WriteSet } from './contract.ts'
import type { LobStore } from './lob/lob-store.ts'

/** The part of the store that sessions use directly. Changes reach it only through the storage actor. */
export interface StoreAccess {
  /** The version of the newest published commit. */
  readonly version: number
  /** The newest published state, whenever it is asked. Its cursors do not survive a wait. */
  readonly latest: Reader
  readonly heldSnapshots: number
  readonly tempBytes: number
  readonly lobs: LobStore
  snapshot(): Snapshot
  createWriteSet(): WriteSet
  createReadSet(snapshot: Snapshot): ReadSet
  createScratchFile(): ScratchFile
}
