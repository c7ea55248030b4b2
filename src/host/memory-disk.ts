/** A disk that lasts as long as the object does. Files are lists of blocks, so growing one copies nothing. */
import { basename, dirname, normalize } from 'node:path'
import { type DirectoryLock, type Disk, type DiskFile, diskError, type OpenMode } from './disk.ts'

const BLOCK_BYTES = 16 * 1024

export class MemoryDisk implements Disk {
  readonly #directories = new Map<string, Map<string, MemoryFile>>()
  readonly #locked = new Set<Map<string, MemoryFile>>()

  async list(directory: string): Promise<string[]> {
    return [...this.#entriesOf(directory).keys()]
  }

  async createDirectory(directory: string): Promise<void> {
    if (!this.#directories.has(canonical(directory))) this.#directories.set(canonical(directory), new Map())
  }

  async syncDirectory(): Promise<void> {}

  async lock(directory: string): Promise<DirectoryLock | undefined> {
    const entries = this.#entriesOf(directory)
    if (this.#locked.has(entries)) return undefined
    this.#locked.add(entries)
    return { release: async (): Promise<void> => void this.#locked.delete(entries) }
  }

  open(path: string, mode: OpenMode): DiskFile {
    if (mode === 'create') this.#entriesOf(dirname(path)).set(basename(path), new MemoryFile())
    return this.#fileAt(path)
  }

  async rename(from: string, to: string): Promise<void> {
    this.#entriesOf(dirname(to)).set(basename(to), this.#fileAt(from))
    await this.remove(from)
  }

  async remove(path: string): Promise<void> {
    this.#entriesOf(dirname(path)).delete(basename(path))
  }

  #entriesOf(directory: string): Map<string, MemoryFile> {
    const entries = this.#directories.get(canonical(directory))
    if (entries === undefined) throw diskError('ENOENT', `no such directory, '${directory}'`)
    return entries
  }

  #fileAt(path: string): MemoryFile {
    const file = this.#entriesOf(dirname(path)).get(basename(path))
    if (file === undefined) throw diskError('ENOENT', `no such file, '${path}'`)
    return file
  }
}

function canonical(directory: string): string {
  return normalize(`${directory}/`)
}

/** Each read or write stops at the end of a block, as the interface allows. */
class MemoryFile implements DiskFile {
  readonly #blocks: (Uint8Array | undefined)[] = []
  #sizeBytes = 0

  sizeBytes(): number {
    return this.#sizeBytes
  }

  read(offset: number, target: Uint8Array): number {
    const start = offset % BLOCK_BYTES
    const count = Math.max(0, Math.min(target.length, BLOCK_BYTES - start, this.#sizeBytes - offset))
    const block = this.#blocks[Math.floor(offset / BLOCK_BYTES)]
    if (block === undefined) target.fill(0, 0, count)
    else target.set(block.subarray(start, start + count))
    return count
  }

  write(offset: number, bytes: Uint8Array): number {
    const index = Math.floor(offset / BLOCK_BYTES)
    const start = offset % BLOCK_BYTES
    const count = Math.min(bytes.length, BLOCK_BYTES - start)
    const block = this.#blocks[index] ?? new Uint8Array(BLOCK_BYTES)
    block.set(count === bytes.length ? bytes : bytes.subarray(0, count), start)
    this.#blocks[index] = block
    this.#sizeBytes = Math.max(this.#sizeBytes, offset + count)
    return count
  }

  truncate(sizeBytes: number): void {
    this.#blocks.length = Math.ceil(sizeBytes / BLOCK_BYTES)
    this.#blocks[Math.floor(sizeBytes / BLOCK_BYTES)]?.fill(0, sizeBytes % BLOCK_BYTES)
    this.#sizeBytes = sizeBytes
  }

  async sync(): Promise<void> {}

  async close(): Promise<void> {}
}
