/**
 * Opening is always recovery: the last checkpoint, then the log, then a new checkpoint. That last
 * step makes durable whatever was read only from the operating system's cache, and retires the old
 * log whole, so that nothing beyond its torn tail can ever come back.
 */

import { hasCondition, type SqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task, waitFor } from '../../context/task.ts'
import type { Host, Scheduler } from '../../host/host.ts'
import { type FileSlot, LobFile } from '../lob/lob-file.ts'
import { LobStore } from '../lob/lob-store.ts'
import { recoverLobs } from '../lob/recover-lobs.ts'
import type { LobSizes } from '../lob/sizes.ts'
import { type Chain, pagesOfChain } from '../pages/chain.ts'
import { STAMP_MASK } from '../pages/page.ts'
import { PageCache } from '../pages/page-cache.ts'
import { Pager } from '../pages/pager.ts'
import { withoutProvisionalSpaces } from '../provisional.ts'
import type { StoreFile } from '../store-file.ts'
import { Published, State } from '../tree/state.ts'
import { TreeWriter } from '../tree/tree-writer.ts'
import { Checkpointer } from './checkpointer.ts'
import type { Fence } from './fence.ts'
import { HeaderSlots } from './header.ts'
import { Health } from './health.ts'
import { Log } from './log.ts'
import { SALT_BYTES } from './log-format.ts'
import type { LogReader } from './log-reader.ts'
import { replayPayload } from './log-records.ts'
import { type Manifest, readManifest } from './manifest.ts'
import { Reserve } from './reserve.ts'

export interface StoreFiles {
  readonly data: StoreFile
  readonly logs: readonly StoreFile[]
  readonly lobs: FileSlot
  readonly fence: Fence | undefined
}

/** The working parts of an open store. */
export interface StoreParts {
  readonly host: Host
  readonly pager: Pager
  readonly published: Published
  readonly writer: TreeWriter
  readonly log: Log
  readonly header: HeaderSlots
  readonly checkpointer: Checkpointer
  readonly health: Health
  readonly lobs: LobStore
  readonly reserve: Reserve
  /** Absent where no other process can reach the files. */
  readonly fence: Fence | undefined
}

export function* recover(
  host: Host,
  files: StoreFiles,
  cacheBytes: number,
  intervalBytes: number,
  lobSizes: LobSizes,
): Task<StoreParts> {
  const { scheduler } = host
  const random = Buffer.from(host.random.bytes(SALT_BYTES + 4))
  const header = new HeaderSlots(files.data)
  const log = new Log(files.logs, random.readUIntLE(0, SALT_BYTES), scheduler)
  const cache = new PageCache(files.data, cacheBytes)
  const health = new Health(cache)

  const { spaces, manifestPages, ...allocation } = loadCheckpoint(cache, header.current.manifest)
  const pager = new Pager(cache, allocation, random.readInt32LE(SALT_BYTES) & STAMP_MASK)
  const durable = new State(header.current.version, spaces)
  const checkpointer = new Checkpointer(
    { pager, log, header, health, scheduler, intervalBytes },
    durable,
    manifestPages,
  )

  cache.starvation = yield* unlessDiskIsFull(header.settle())
  const writer = new TreeWriter(pager, scheduler)
  const replayed = yield* replayLog(log.readFrom(header.current.log), durable, writer, scheduler)
  const state = yield* withoutProvisionalSpaces(replayed, pager, writer)
  if ((yield* unlessDiskIsFull(checkpointer.write(state))) !== undefined) {
    // Readers are about to see what was replayed, so it must last even without the checkpoint.
    yield* unlessDiskIsFull(log.readFrom(header.current.log).rewriteFrames(scheduler))
    for (const file of [files.data, ...files.logs]) yield* waitFor(file.sync(), 'recovered commits to be synced', false)
  }
  const published = new Published(pager, state)
  const lobs = new LobStore(new LobFile(host, health, files.lobs), lobSizes, health, scheduler)
  yield* recoverLobs(lobs, published)
  const reserve = new Reserve(pager, health, scheduler, !host.disk.isMemory)
  return { host, pager, published, writer, log, header, checkpointer, health, lobs, reserve, fence: files.fence }
}

/** A database on a full disk still opens and closes, and can be read. */
export function* unlessDiskIsFull(task: Task<void>): Task<SqlError | undefined> {
  try {
    yield* task
    return undefined
  } catch (error) {
    if (hasCondition(error, 'disk_full')) return error
    throw error
  }
}

export function loadCheckpoint(
  cache: PageCache,
  chain: Chain,
): Manifest & { readonly manifestPages: readonly number[] } {
  const { spaces, live, ...manifest } = readManifest(cache, chain)
  const manifestPages = pagesOfChain(cache, chain)
  for (const number of manifestPages) live.add(number)
  const pageCount = manifestPages.reduce((count, number) => Math.max(count, number + 1), manifest.pageCount)
  // Free pages at the end may never have been written.
  for (let number = cache.filePages; number < pageCount; number++) {
    if (live.has(number)) throw cache.file.damaged(`page ${number} lies beyond the end of the file`)
  }
  return { spaces, live, pageCount, manifestPages }
}

function* replayLog(reader: LogReader, durable: State, writer: TreeWriter, scheduler: Scheduler): Task<State> {
  const shouldPause = (): boolean => scheduler.sliceExpired()
  let version = durable.number
  writer.begin(durable.spaces, version + 1)
  for (let payload = reader.nextPayload(); payload !== undefined; payload = reader.nextPayload()) {
    version += yield* replayPayload(payload, writer, shouldPause)
    if (shouldPause()) yield PAUSE
  }
  yield* reader.checkTail(scheduler)
  return version === durable.number ? durable : new State(version, writer.finish())
}
