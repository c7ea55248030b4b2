/** One process's view of some media: a disk that promises no more than a real one. Subclasses choose its faults. */
import { basename, dirname, resolve } from 'node:path'
import { type DirectoryLock, type Disk, type DiskFile, diskError, type OpenMode } from '../../host/disk.ts'
import { Inode, type Media } from './media.ts'

export type Operation = 'read' | 'write' | 'truncate' | 'sync' | 'create' | 'rename' | 'remove' | 'syncDirectory'

export abstract class VolatileDisk implements Disk {
  readonly media: Media
  readonly openHandles = new Set<{ readonly path: string }>()
  readonly lockedDirectories = new Set<string>()

  constructor(media: Media) {
    this.media = media
  }

  /** Waits as long as the device takes. If it rejects, the operation has neither happened nor failed. */
  protected abstract delay(operation: Operation, name: string): Promise<void>

  /** Called just before an operation takes effect, which fails if this throws. */
  protected abstract admit(operation: Operation, name: string): void

  /** How many of these bytes the write takes. */
  protected abstract accept(name: string, bytes: Uint8Array, growthBytes: number): number

  /** Called with what a read is about to return. */
  protected deliver(_name: string, _bytes: Uint8Array): void {}

  /** Called once a sync has taken effect, which its caller never learns if this throws. */
  protected synced(_name: string): void {}

  async list(directory: string): Promise<string[]> {
    return [...this.media.files.keys()]
      .filter((path) => dirname(path) === resolve(directory))
      .map((path) => basename(path))
  }

  async createDirectory(): Promise<void> {}

  async syncDirectory(directory: string): Promise<void> {
    await this.#perform('syncDirectory', directory)
    this.media.syncDirectory(resolve(directory))
  }

  async lock(directory: string): Promise<DirectoryLock | undefined> {
    if (this.lockedDirectories.has(directory)) return undefined
    this.lockedDirectories.add(directory)
    return { release: async (): Promise<void> => void this.lockedDirectories.delete(directory) }
  }

  open(path: string, mode: OpenMode): DiskFile {
    const name = basename(path)
    if (mode === 'create') {
      this.admit('create', name)
      if (this.media.files.has(path)) this.#resize(this.#inodeAt(path), 0)
      else this.media.link({ add: [path, new Inode()] })
    }
    const inode = this.#inodeAt(path)
    const handle = { path }
    this.openHandles.add(handle)
    const admit = (operation: Operation): void => {
      if (!this.openHandles.has(handle)) throw diskError('EBADF', 'the file is closed')
      this.admit(operation, name)
    }
    return {
      sizeBytes: () => inode.cached.sizeBytes,
      read: (offset, target) => {
        admit('read')
        const count = offset >= inode.cached.sizeBytes ? 0 : inode.cached.bytes.copy(target, 0, offset)
        if (count > 0) this.deliver(name, target.subarray(0, count))
        return count
      },
      write: (offset, bytes) => {
        admit('write')
        return this.#write(name, inode, offset, bytes)
      },
      truncate: (sizeBytes) => {
        admit('truncate')
        this.#resize(inode, sizeBytes)
      },
      sync: () => this.#sync(name, inode),
      close: async () => void this.openHandles.delete(handle),
    }
  }

  async rename(from: string, to: string): Promise<void> {
    await this.#perform('rename', from)
    this.media.link({ remove: from, add: [to, this.#inodeAt(from)] })
  }

  async remove(path: string): Promise<void> {
    await this.#perform('remove', path)
    this.media.freeBytes += this.#inodeAt(path).cached.sizeBytes
    this.media.link({ remove: path })
  }

  async #perform(operation: Operation, path: string): Promise<void> {
    await this.delay(operation, basename(path))
    this.admit(operation, basename(path))
  }

  #write(name: string, inode: Inode, offset: number, bytes: Uint8Array): number {
    const { sizeBytes } = inode.cached
    const accepted = this.accept(name, bytes, Math.max(0, offset + bytes.length - sizeBytes))
    const count = Math.min(accepted, sizeBytes + this.media.freeBytes - offset)
    if (count <= 0) throw diskError('ENOSPC', 'no space left on device')
    this.media.freeBytes -= Math.max(0, offset + count - sizeBytes)
    inode.edit({ offset, bytes: Buffer.from(bytes.subarray(0, count)) })
    return count
  }

  #resize(inode: Inode, sizeBytes: number): void {
    this.media.freeBytes += Math.max(0, inode.cached.sizeBytes - sizeBytes)
    inode.edit({ sizeBytes })
  }

  async #sync(name: string, inode: Inode): Promise<void> {
    const end = inode.beginSync()
    await this.delay('sync', name)
    try {
      this.admit('sync', name)
    } catch (error) {
      end(false)
      throw error
    }
    end(true)
    this.synced(name)
  }

  #inodeAt(path: string): Inode {
    const inode = this.media.files.get(path)
    if (inode === undefined) throw diskError('ENOENT', `no such file, '${path}'`)
    return inode
  }
}
