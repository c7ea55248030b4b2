/** The real file system. */
import { close, fdatasync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs'
import { mkdir, open, readdir, rename, unlink } from 'node:fs/promises'
import { dirname, resolve } from 'node:path'
import { promisify } from 'node:util'
import { lockDirectory } from './directory-lock.ts'
import { type Disk, type DiskFile, diskError, type OpenMode } from './disk.ts'

const FLAGS: Readonly<Record<OpenMode, string>> = { read: 'r', update: 'r+', create: 'w+' }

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
  } finally {
    await handle.close()
  }
}

class NodeFile implements DiskFile {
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

  sync(): Promise<void> {
    return new Promise((synced, failed) => {
      fdatasync(this.#openDescriptor(), (error) => {
        if (--this.#syncsInFlight === 0) this.#onIdle?.()
        if (error === null) synced()
        else failed(error)
      })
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
