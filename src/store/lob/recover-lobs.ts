/** Opens the file of large objects and finds its free parts, which include whatever a crash cut short. */
import type { Task } from '../../context/task.ts'
import type { Reader } from '../contract.ts'
import { damagedFile } from '../store-file.ts'
import { visitBlocks } from './ledger.ts'
import { offsetOf, unitsOf } from './lob-file.ts'
import type { LobStore } from './lob-store.ts'

/** `state` must be durable, since an earlier one might need what this frees. */
export function* recoverLobs(store: LobStore, state: Reader): Task<void> {
  const { file } = store
  const { sizeBytes } = file
  yield* visitBlocks(
    state,
    () => store.shouldPause(),
    (block) => {
      const { address, place } = block
      if (sizeBytes === 0) throw damagedFile(file.path, 'it is missing or empty')
      if (offsetOf(place) + block.blockBytes > sizeBytes) throw file.damaged(block, 'lies beyond the end of the file')
      file.space.reserve({ start: place, end: place + unitsOf(block) })
      file.setPlace(address, place)
    },
  )
  yield* file.shrink()
}
