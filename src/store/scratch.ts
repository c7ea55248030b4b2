/** Temporary files. They are never synced, and the next open removes any that a crash leaves. */
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import { invariant } from '../context/invariant.ts'
import { sqlError } from '../context/sql-error.ts'
import { PAUSE, type Task } from '../context/task.ts'
import type { Host } from '../host/host.ts'
import type { ScratchFile } from './contract.ts'
import { asHarmless, StoreFile } from './store-file.ts'

export const SCRATCH_PREFIX = 'furlong.scratch-'

const WRITE_STEP_BYTES = 512 * 1024

/** Whoever appends a block keeps its CRC-32, since damage to a temporary file would become wrong rows too. */
export function readChecked(file: ScratchFile, offset: number, target: Uint8Array, checksum: number): void {
  file.read(offset, target)
  if (crc32(target) !== checksum) throw sqlError('data_corrupted', 'a temporary file fails its checksum')
}

export class ScratchArea {
  readonly host: Host
  readonly #directory: string
  readonly #files = new Set<TemporaryFile>()
  readonly #removals = new Set<Promise<void>>()
  #createdCount = 0

  constructor(host: Host, directory: string) {
    this.host = host
    this.#directory = directory
  }

  get sizeBytes(): number {
    let total = 0
    for (const file of this.#files) total += file.sizeBytes
    return total
  }

  create(): ScratchFile {
    const file = new TemporaryFile(this, join(this.#directory, `${SCRATCH_PREFIX}${++this.#createdCount}`))
    this.#files.add(file)
    return file
  }

  /** Removing a large file takes time, so it goes on in the background. */
  discard(owner: TemporaryFile, file: StoreFile | undefined): void {
    this.#files.delete(owner)
    if (file === undefined) return
    const forget = (): void => void this.#removals.delete(removal)
    const removal: Promise<void> = file
      .close()
      .then(() => this.host.disk.remove(file.path))
      .then(forget, forget)
    this.#removals.add(removal)
  }

  async close(): Promise<void> {
    for (const file of this.#files) file.release()
    await Promise.all(this.#removals)
  }
}

/** Reaches the disk only with its first byte. */
class TemporaryFile implements ScratchFile {
  sizeBytes = 0
  readonly #area: ScratchArea
  readonly #path: string
  #file: StoreFile | undefined
  #isReleased = false

  constructor(area: ScratchArea, path: string) {
    this.#area = area
    this.#path = path
  }

  *append(bytes: Uint8Array): Task<void> {
    for (let done = 0; done < bytes.length; done += WRITE_STEP_BYTES) {
      if (done > 0 && this.#area.host.scheduler.sliceExpired()) yield PAUSE
      this.#use((file) => file.write(this.sizeBytes + done, bytes.subarray(done, done + WRITE_STEP_BYTES)))
    }
    this.sizeBytes += bytes.length
  }

  read(offset: number, target: Uint8Array): void {
    invariant(offset + target.length <= this.sizeBytes, 'a read inside the scratch file')
    this.#use((file) => {
      if (!file.read(offset, target)) throw file.damaged('it is shorter than what was written to it')
    })
  }

  release(): void {
    if (this.#isReleased) return
    this.#isReleased = true
    this.#area.discard(this, this.#file)
  }

  #use(action: (file: StoreFile) => void): void {
    invariant(!this.#isReleased, 'a scratch file that is still held')
    this.#file ??= new StoreFile(this.#area.host.disk, this.#path, 'create')
    try {
      action(this.#file)
    } catch (error) {
      throw asHarmless(error)
    }
  }
}
