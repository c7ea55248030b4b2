import type { ResourceScope } from '../context/resource.ts'
import type { Task } from '../context/task.ts'
import type { CommitRequest, Reader, ReadSet, ScratchFile, Snapshot, Space, WriteSet } from './contract.ts'
import type { LobStore } from './lob/lob-store.ts'

export interface CompactionRequest {
  /** Those whose leaves are to be filled; by default, all. */
  readonly spaces: Iterable<Space> | undefined
  /** Owns what the work holds. */
  readonly resources: ResourceScope
  /** Sends a commit to the storage actor. */
  readonly send: (request: CommitRequest) => void
  sleep(durationMs: number): Task<void>
}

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
  /** Shrinks the files while commits go on. False if an older snapshot kept it from finishing. */
  compact(request: CompactionRequest): Task<boolean>
}
