/** An open store. Its scope owns the lock and the files; the storage actor alone commits, verifies and finishes. */

import { join } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Scope } from 'effect/Scope'
import { invariant } from '../context/invariant.ts'
import { type SqlError, sqlError, toSqlError } from '../context/sql-error.ts'
import type { Task } from '../context/task.ts'
import type { DirectoryPlace } from '../host/disk.ts'
import type { Host } from '../host/host.ts'
import { runTask } from '../host/task-runner.ts'
import type { StoreAccess } from './access.ts'
import { Committer, type Durability } from './committer.ts'
import type { CommitRequest, Reader, ReadSet, ScratchFile, Snapshot, WriteSet } from './contract.ts'
import { confine } from './durability/confined-disk.ts'
import { claimDirectory, DATA_FILE, findLobFile, LOG_FILES, prepareDirectory } from './durability/directory.ts'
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
    return yield* openClaimed(confined, place?.path ?? directory, place, options)
  })
}

function openClaimed(
  host: Host,
  directory: string,
  place: DirectoryPlace | undefined,
  options: StoreOptions,
): Effect.Effect<Store, SqlError, Scope> {
  const { disk, scheduler } = host
  const intervalBytes = options.checkpointIntervalBytes ?? DEFAULT_CHECKPOINT_INTERVAL_BYTES
  const openFile = (name: string): Effect.Effect<StoreFile, SqlError, Scope> =>
    own(
      async () => new StoreFile(disk, join(directory, name), 'update'),
      (file) => file.close(),
    )
  return Effect.gen(function* () {
    yield* Effect.uninterruptible(
      Effect.tryPromise({ try: () => prepareDirectory(disk, directory), catch: toSqlError }),
    )
    const lobs = yield* own(
      () => findLobFile(disk, directory),
      async ({ file }) => file?.close(),
    )
    const files = { data: yield* openFile(DATA_FILE), logs: yield* Effect.forEach(LOG_FILES, openFile), lobs }
    return yield* own(
      async () => {
        const parts = await runTask(
          recover(host, files, options.cacheSizeBytes, intervalBytes, lobSizes(options)),
          scheduler,
        )
        const committer = new Committer(parts, options.durability, intervalBytes)
        const writeSetBytes = options.writeSetMemoryBytes ?? DEFAULT_WRITE_SET_MEMORY_BYTES
        return new Store(parts, committer, new ScratchArea(host, directory), writeSetBytes, place)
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
  readonly #scratch: ScratchArea
  readonly #writeSetBytes: number
  readonly #place: DirectoryPlace | undefined

  constructor(
    parts: StoreParts,
    committer: Committer,
    scratch: ScratchArea,
    writeSetBytes: number,
    place: DirectoryPlace | undefined,
  ) {
    this.latest = parts.published
    this.health = parts.health
    this.lobs = parts.lobs
    this.#parts = parts
    this.#committer = committer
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

  createWriteSet(): WriteSet {
    return new PrivateWriteSet(this.#scratch, this.lobs, this.#writeSetBytes)
  }

  createReadSet(snapshot: Snapshot): ReadSet {
    invariant(snapshot instanceof HeldSnapshot, 'a snapshot made by the store')
    return new RecordingReadSet(snapshot)
  }

  createScratchFile(): ScratchFile {
    return this.#scratch.create()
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
  dispose(): Promise<void> {
    this.health.onFailure = undefined
    this.health.fail(sqlError('admin_shutdown', 'the database is closed'))
    this.#committer.cancelTimer()
    return this.#scratch.close()
  }
}
