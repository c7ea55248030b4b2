/** The real file system. */
import { close, fdatasync, fdatasyncSync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs'
import { mkdir, open, readdir, rename, unlink } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { promisify } from 'node:util'
import { lockDirectory } from './directory-lock.ts'
import { type Disk, type DiskFile, diskError, errorCodeOf, type OpenMode } from './disk.ts'
import { nodeClock } from './node-clock.ts'
import { SyncHistory } from './sync-history.ts'

const FLAGS: Readonly<Record<OpenMode, string>> = { read: 'r', update: 'r+', create: 'w+' }

/** How virtiofs and some network file systems say that they have no such operation. No write has been lost then. */
const CANNOT_SYNC_DIRECTORIES: readonly string[] = ['EINVAL', 'ENOTSUP', 'ENOSYS']

export const nodeDisk: Disk = {
  list: (directory: string): Promise<string[]> => readdir(directory),
  createDirectory,
  syncDirectory,
  lock: lockDirectory,
  open: (path: string, mode: OpenMode): DiskFile => new NodeFile(openSync(path, FLAGS[mode])),
  rename,
  remove: unlink,
}

async function createDirectory(directory: string): Promise<void> {
  const firstCreated = await mkdir(resolve(directory), { recursive: true })
  if (firstCreated === undefined) return
  for (let path = resolve(directory); path.length >= firstCreated.length; path = dirname(path)) {
    await syncDirectory(dirname(path))
  }
}

async function syncDirectory(directory: string): Promise<void> {
  // Windows has no way to sync a directory; NTFS journals its entries.
  if (process.platform === 'win32') return
  const handle = await open(directory, 'r')
  try {
    await handle.sync()
  } catch (error) {
    if (!CANNOT_SYNC_DIRECTORIES.includes(errorCodeOf(error) ?? '')) throw error
  } finally {
    await handle.close()
  }
}

let syncsInProcess = 0

class NodeFile implements DiskFile {
  readonly #history = new SyncHistory()
  #descriptor: number | undefined
  #syncsInFlight = 0
  #onIdle: (() => void) | undefined

  constructor(descriptor: number) {
    this.#descriptor = descriptor
  }

  sizeBytes(): number {
    return fstatSync(this.#openDescriptor()).size
  }

  read(offset: number, target: Uint8Array): number {
    return readSync(this.#openDescriptor(), target, 0, target.length, offset)
  }

  write(offset: number, bytes: Uint8Array): number {
    return writeSync(this.#openDescriptor(), bytes, 0, bytes.length, offset)
  }

  truncate(sizeBytes: number): void {
    ftruncateSync(this.#openDescriptor(), sizeBytes)
  }

  async sync(mayBlock = false): Promise<void> {
    const startMs = nodeClock.monotonicMs()
    // Another file's sync, such as a checkpoint's, could be ahead in the device's queue.
    if (mayBlock && this.#history.isBrief && syncsInProcess === 0) fdatasyncSync(this.#openDescriptor())
    else await this.#syncInBackground()
    this.#history.note(nodeClock.monotonicMs() - startMs)
  }

  #syncInBackground(): Promise<void> {
    return new Promise((synced, failed) => {
      fdatasync(this.#openDescriptor(), (error) => {
        syncsInProcess--
        if (--this.#syncsInFlight === 0) this.#onIdle?.()
        if (error === null) synced()
        else failed(error)
      })
      syncsInProcess++
      this.#syncsInFlight++
    })
  }

  /** The descriptor's number will be reused, so nothing may reach it afterwards, not even a queued sync. */
  async close(): Promise<void> {
    const descriptor = this.#descriptor
    if (descriptor === undefined) return
    this.#descriptor = undefined
    if (this.#syncsInFlight > 0) {
      await new Promise<void>((idle) => {
        this.#onIdle = idle
      })
    }
    await promisify(close)(descriptor)
  }

  #openDescriptor(): number {
    if (this.#descriptor === undefined) throw diskError('EBADF', 'the file is closed')
    return this.#descriptor
  }
}
