/**
 * While any run is going on, Node's globals and built-in modules ask who is calling. A party of a run gets virtual
 * time, seeded randomness and the simulated network, and everyone else gets the real ones.
 */
import { AsyncResource } from 'node:async_hooks'
import { syncBuiltinESMExports } from 'node:module'
import { patchNetwork } from '../network/patches.ts'
import { Party } from '../party.ts'
import { CallSite } from './call-site.ts'
import { patchClock } from './clock.ts'
import { followMarks, outside } from './context.ts'
import { patchDatabases } from './databases.ts'
import { ESCAPING_RESOURCES, mayWaitOutside, patchEscapes, reportEscape } from './escapes.ts'
import { Patches } from './patches.ts'
import { patchProcess } from './process.ts'
import { patchRandom } from './random.ts'
import {
  adoptCompressor,
  adoptCryptoJob,
  adoptFileRequest,
  awaitUnseenWork,
  patchLoaderHooks,
  patchThreadPool,
} from './thread-pool.ts'
import { adoptImmediate, adoptTimeout, patchTimers } from './timers.ts'

const PATCHERS = [
  patchTimers,
  patchClock,
  patchRandom,
  patchThreadPool,
  patchLoaderHooks,
  patchProcess,
  patchEscapes,
  patchNetwork,
  patchDatabases,
]
const CRYPTO_JOB = /^(?!HTTP)[A-Z0-9]+REQUEST$/
const RANDOM_JOB = /^(RANDOM|KEYGEN|KEYPAIRGEN)/
/** Node's own types are in capitals, and an addon names its work as it likes. */
const NODE_TYPE = /^[A-Z0-9_]+$/

const patches = new Patches()
let userCount = 0

/** Calls may overlap. The last to end puts everything back. */
export async function withVirtualGlobals<T>(work: () => Promise<T>): Promise<T> {
  if (userCount++ === 0) {
    for (const patch of PATCHERS) patch(patches)
    patches.onUndo(followMarks(adopt))
    syncBuiltinESMExports()
  }
  try {
    return await outside(work)
  } finally {
    if (--userCount === 0) {
      patches.undo()
      syncBuiltinESMExports()
    }
  }
}

/** Sees each asynchronous resource as a party makes it. It must not throw. */
function adopt(party: object, type: string, resource: object, asyncId: number): void {
  if (!(party instanceof Party) || resource instanceof AsyncResource) return
  const deed = ESCAPING_RESOURCES.get(type)
  if (type === 'Timeout') adoptTimeout(party, resource)
  else if (type === 'Immediate') adoptImmediate(party, resource)
  else if (type === 'FSREQCALLBACK') adoptFileRequest(party, resource)
  else if (type === 'ZLIB') adoptCompressor(party, resource)
  else if (type === 'FSREQPROMISE' || type === 'FILEHANDLECLOSEREQ' || !NODE_TYPE.test(type))
    awaitUnseenWork(party, asyncId)
  else if (CRYPTO_JOB.test(type)) {
    if (RANDOM_JOB.test(type)) party.world.unseededCall ??= new CallSite()
    adoptCryptoJob(party, resource)
  } else if (deed !== undefined && !mayWaitOutside(party)) reportEscape(party, deed)
}
