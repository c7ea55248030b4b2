/** Opens the file of large objects and finds its free parts, which include whatever a crash cut short. */
import { PAUSE, type Task, waitFor } from '../../context/task.ts'
import type { Reader } from '../contract.ts'
import { damagedFile, type StoreFile } from '../store-file.ts'
import { listedBlocks } from './ledger.ts'
import { extentOf, offsetOf } from './lob-file.ts'
import type { LobStore } from './lob-store.ts'

/** `unsynced` are the files that `state` may rest on only in the system's cache. An earlier state might need what this frees. */
export function* recoverLobs(store: LobStore, state: Reader, unsynced: readonly StoreFile[]): Task<void> {
  const { file } = store
  const { sizeBytes } = file
  if (sizeBytes > 0) for (const other of unsynced) yield* waitFor(other.sync(), 'the log to be synced', false)
  for (const block of listedBlocks(state)) {
    if (sizeBytes === 0) throw damagedFile(file.path, 'it is missing or empty')
    if (offsetOf(block) + block.blockBytes > sizeBytes) throw file.damaged(block, 'lies beyond the end of the file')
    file.space.reserve(extentOf(block))
    if (store.shouldPause()) yield PAUSE
  }
  yield* file.shrink()
}
