/** An open store. Its scope owns the lock and the files; the storage actor alone commits, verifies and finishes. */

import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Scope } from 'effect/Scope'
import { invariant } from '../context/invariant.ts'
import { type SqlError, sqlError, toSqlError } from '../context/sql-error.ts'
import type { Task } from '../context/task.ts'
import type { DirectoryPlace, Disk } from '../host/disk.ts'
import type { Host } from '../host/host.ts'
import { runTask } from '../host/task-runner.ts'
import type { CompactionRequest, StoreAccess } from './access.ts'
import { Committer, type Durability } from './commit/committer.ts'
import { FrameLimits } from './commit/frame-limits.ts'
import { Stage } from './commit/stage.ts'
import { Compaction } from './compaction/compaction.ts'
import type { CommitRequest, Reader, ReadSet, ScratchFile, Snapshot, WriteSet } from './contract.ts'
import { confine } from './durability/confined-disk.ts'
import { claimDirectory, DATA_FILE, findLobFile, LOG_FILES, prepareDirectory } from './durability/directory.ts'
import { refuseUnknownFeatures } from './durability/features.ts'
import { Fence } from './durability/fence.ts'
import type { Health } from './durability/health.ts'
import { recover, type StoreParts } from './durability/recovery.ts'
import type { LobStore } from './lob/lob-store.ts'
import { type LobTuning, lobSizes } from './lob/sizes.ts'
import { ScratchArea } from './scratch.ts'
import { StoreFile } from './store-file.ts'
import { HeldSnapshot } from './tree/state.ts'
import { beginVerification } from './verify.ts'
import { RecordingReadSet } from './writes/read-set.ts'
import { PrivateWriteSet } from './writes/write-set.ts'

const DEFAULT_CHECKPOINT_INTERVAL_BYTES = 16 * 1024 * 1024
const DEFAULT_WRITE_SET_MEMORY_BYTES = 16 * 1024 * 1024

export interface StoreOptions extends LobTuning {
  readonly cacheSizeBytes: number
  readonly durability: Durability
  /** A database that needs any other is refused. */
  readonly knownFeatures?: readonly string[]
  /** How much log starts a checkpoint. */
  readonly checkpointIntervalBytes?: number | undefined
  /** How large a write set grows before it spills. */
  readonly writeSetMemoryBytes?: number | undefined
}

export function openStore(host: Host, directory: string, options: StoreOptions): Effect.Effect<Store, SqlError, Scope> {
  return Effect.gen(function* () {
    const { place } = yield* own(
      () => claimDirectory(host.disk, directory),
      // A claim that cannot be removed is dead all the same, and the next opener clears it away.
      (lock) => lock.release().catch(() => {}),
    )
    const confined = place === undefined ? host : { ...host, disk: confine(host.disk, place) }
    const path = place?.path ?? directory
    yield* Effect.uninterruptible(
      Effect.tryPromise({ try: () => prepareDirectory(confined.disk, path), catch: toSqlError }),
    )
    yield* Effect.scoped(checkFeatures(confined, path, options.knownFeatures ?? []))
    if (host.disk.isMemory) return yield* openClaimed(host, path, place, undefined, options)
    const fence = yield* raiseFence(confined, path)
    return yield* openClaimed({ ...host, disk: fence.guard(confined.disk) }, path, place, fence, options)
  })
}

function checkFeatures(
  { disk, scheduler }: Host,
  directory: string,
  known: readonly string[],
): Effect.Effect<void, SqlError, Scope> {
  return Effect.gen(function* () {
    const data = yield* openFile(disk, directory, DATA_FILE)
    const logs = yield* Effect.forEach(LOG_FILES, (name) => openFile(disk, directory, name))
    const check = refuseUnknownFeatures(known, data, logs, () => scheduler.sliceExpired())
    yield* Effect.uninterruptible(Effect.tryPromise({ try: () => runTask(check, scheduler), catch: toSqlError }))
  })
}

function raiseFence(host: Host, directory: string): Effect.Effect<Fence, SqlError, Scope> {
  return Effect.flatMap(openFile(host.disk, directory, DATA_FILE), (file) =>
    Effect.uninterruptible(Effect.tryPromise({ try: () => Fence.raise(host, file), catch: toSqlError })),
  )
}

function openFile(disk: Disk, directory: string, name: string): Effect.Effect<StoreFile, SqlError, Scope> {
  return own(
    async () => new StoreFile(disk, join(directory, name), 'update'),
    (file) => file.close(),
  )
}

function openClaimed(
  host: Host,
  directory: string,
  place: DirectoryPlace | undefined,
  fence: Fence | undefined,
  options: StoreOptions,
): Effect.Effect<Store, SqlError, Scope> {
  const { disk, scheduler } = host
  const intervalBytes = options.checkpointIntervalBytes ?? DEFAULT_CHECKPOINT_INTERVAL_BYTES
  return Effect.gen(function* () {
    const lobs = yield* own(
      () => findLobFile(disk, directory),
      async ({ file }) => file?.close(),
    )
    const data = yield* openFile(disk, directory, DATA_FILE)
    const logs = yield* Effect.forEach(LOG_FILES, (name) => openFile(disk, directory, name))
    const files = { data, logs, lobs, fence }
    return yield* own(
      async () => {
        const parts = await runTask(
          recover(host, files, options.cacheSizeBytes, intervalBytes, lobSizes(options)),
          scheduler,
        )
        const limits = new FrameLimits(intervalBytes, parts.pager.cache.capacityPages)
        const committer = new Committer(parts, options.durability, limits)
        const writeSetBytes = options.writeSetMemoryBytes ?? DEFAULT_WRITE_SET_MEMORY_BYTES
        return new Store(
          parts,
          committer,
          new Stage(parts, limits),
          new ScratchArea(host, directory),
          writeSetBytes,
          place,
        )
      },
      (store) => store.dispose(),
    )
  })
}

function own<A>(acquire: () => Promise<A>, release: (value: A) => Promise<void>): Effect.Effect<A, SqlError, Scope> {
  return Effect.acquireRelease(Effect.tryPromise({ try: acquire, catch: toSqlError }), (value) =>
    Effect.promise(() => release(value)),
  )
}

export class Store implements StoreAccess {
  readonly latest: Reader
  readonly health: Health
  readonly lobs: LobStore
  readonly #parts: StoreParts
  readonly #committer: Committer
  readonly #stage: Stage
  readonly #scratch: ScratchArea
  readonly #writeSetBytes: number
  readonly #place: DirectoryPlace | undefined

  constructor(
    parts: StoreParts,
    committer: Committer,
    stage: Stage,
    scratch: ScratchArea,
    writeSetBytes: number,
    place: DirectoryPlace | undefined,
  ) {
    this.latest = parts.published
    this.health = parts.health
    this.lobs = parts.lobs
    this.#parts = parts
    this.#committer = committer
    this.#stage = stage
    this.#scratch = scratch
    this.#writeSetBytes = writeSetBytes
    this.#place = place
  }

  get version(): number {
    return this.#parts.published.state.number
  }

  get heldSnapshots(): number {
    return this.#parts.published.heldSnapshots
  }

  get tempBytes(): number {
    return this.#scratch.sizeBytes + this.lobs.tempBytes
  }

  snapshot(): Snapshot {
    return new HeldSnapshot(this.#parts.published)
  }

  createWriteSet(): PrivateWriteSet {
    return new PrivateWriteSet(this.#scratch, this.lobs, this.#writeSetBytes)
  }

  createReadSet(snapshot: Snapshot): ReadSet {
    invariant(snapshot instanceof HeldSnapshot, 'a snapshot made by the store')
    return new RecordingReadSet(snapshot)
  }

  createScratchFile(): ScratchFile {
    return this.#scratch.create()
  }

  prepare(writes: WriteSet): Task<void> | undefined {
    invariant(writes instanceof PrivateWriteSet, 'a write set made by the store')
    return this.#stage.prepare(writes)
  }

  compact(request: CompactionRequest): Task<boolean> {
    return new Compaction(this.#parts, this.#stage, request, () => this.createWriteSet()).run()
  }

  /** Settles every request, in order. This and the next two tasks must not overlap. */
  commit(requests: readonly CommitRequest[]): Task<void> {
    return this.#committer.commit(requests)
  }

  /** Returns the rest of the work, which may overlap commits, and must be run. */
  beginVerification(): Task<Task<string[]>> {
    return beginVerification(this.#parts, this.#place)
  }

  /** The last checkpoint, after which nothing may be committed. */
  finish(): Task<void> {
    return this.#committer.finish()
  }

  /** Stops whatever is still running at its next step, before the files close under it. */
  async dispose(): Promise<void> {
    this.health.onFailure = undefined
    this.health.fail(sqlError('admin_shutdown', 'the database is closed'))
    this.#committer.cancelTimer()
    await this.#scratch.close()
    await this.lobs.file.idle()
  }
}
