/** Opens the file of large objects and finds its free parts, which include whatever a crash cut short. */
import { PAUSE, type Task } from '../../context/task.ts'
import type { Reader } from '../contract.ts'
import { damagedFile } from '../store-file.ts'
import { listedBlocks } from './ledger.ts'
import { extentOf, offsetOf } from './lob-file.ts'
import type { LobStore } from './lob-store.ts'

/** `state` must be durable, since an earlier one might need what this frees. */
export function* recoverLobs(store: LobStore, state: Reader): Task<void> {
  const { file } = store
  const { sizeBytes } = file
  for (const block of listedBlocks(state)) {
    if (sizeBytes === 0) throw damagedFile(file.path, 'it is missing or empty')
    if (offsetOf(block) + block.blockBytes > sizeBytes) throw file.damaged(block, 'lies beyond the end of the file')
    file.space.reserve(extentOf(block))
    if (store.shouldPause()) yield PAUSE
  }
  yield* file.shrink()
}
