import type { Task } from '../context/task.ts'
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
  /**
   * Does the long part of a commit, if it has one, while other commits go on. The storage actor would do it too, but
   * others wait meanwhile. Large commits wait for each other here, so the caller must go on to commit or release.
   */
  prepare(writes: WriteSet): Task<void> | undefined
}
