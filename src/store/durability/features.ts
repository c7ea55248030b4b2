/**
 * The features that a database needs of the release that opens it. Each is a key in a space of the store's own, so it
 * commits with the change that needs it. They are read before anything is written, and so before recovery.
 */

import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { PAUSE } from '../../context/task.ts'
import type { Slice } from '../bytes.ts'
import type { Space, WriteSet } from '../contract.ts'
import { ALL_KEYS } from '../contract.ts'
import { PageCache } from '../pages/page-cache.ts'
import { Pager } from '../pages/pager.ts'
import type { StoreFile } from '../store-file.ts'
import { Published, State } from '../tree/state.ts'
import type { ChangeSink } from '../writes/replay.ts'
import { HeaderSlots } from './header.ts'
import { LogReader } from './log-reader.ts'
import { replayPayload } from './log-records.ts'
import { loadCheckpoint } from './recovery.ts'

const FEATURE_SPACE: Space = 4
const NO_VALUE: Slice = { bytes: Buffer.alloc(0), start: 0, end: 0 }

/** The name is in ASCII. It stays for good, even when nothing needs the feature any more. */
export function requireFeature(writes: WriteSet, name: string): void {
  writes.put(FEATURE_SPACE, name, NO_VALUE)
}

/** Reads the last checkpoint and the commits since. A damaged header is refused here too. */
export function* refuseUnknownFeatures(
  known: readonly string[],
  data: StoreFile,
  logs: readonly StoreFile[],
  shouldPause: () => boolean,
): Task<void> {
  const header = new HeaderSlots(data).current
  const cache = new PageCache(data, 0)
  const { spaces, ...allocation } = loadCheckpoint(cache, header.manifest)
  const checkpoint = new Published(new Pager(cache, allocation, 0), new State(header.version, spaces))
  const log = new LogReader(logs, header.log)
  const needed = new Set<string>()
  for (const cursor = checkpoint.scan(FEATURE_SPACE, ALL_KEYS, false); cursor.next(); ) needed.add(cursor.key())
  const sink: ChangeSink = {
    put: (space, key) => void (space === FEATURE_SPACE && needed.add(key)),
    delete(): void {},
    *drop(): Task<void> {},
  }
  for (let payload = log.nextPayload(); payload !== undefined; payload = log.nextPayload()) {
    yield* replayPayload(payload, sink, shouldPause)
    if (shouldPause()) yield PAUSE
  }
  const unknown = [...needed].filter((name) => !known.includes(name))
  if (unknown.length === 0) return
  throw sqlError(
    'feature_not_supported',
    `the database needs features that this release lacks: ${unknown.join(', ')}`,
    {
      hint: 'Open it with a newer release.',
    },
  )
}
