/** A disk that lasts as long as the object does. Files are lists of blocks, so growing one copies nothing. */
import { basename, dirname, normalize } from 'node:path'
import { type DirectoryLock, type Disk, type DiskFile, diskError, type OpenMode } from './disk.ts'

const BLOCK_BYTES = 16 * 1024

export class MemoryDisk implements Disk {
  readonly isMemory = true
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

  /** An independent disk with the same contents. The two share each block until one of them writes to it. */
  clone(): MemoryDisk {
    const copy = new MemoryDisk()
    for (const [directory, entries] of this.#directories) {
      copy.#directories.set(directory, new Map([...entries].map(([name, file]) => [name, file.clone()])))
    }
    return copy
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
  #blocks: (Uint8Array | undefined)[] = []
  /** The blocks as they were at the last clone, which other files may be reading. */
  #shared: readonly (Uint8Array | undefined)[] = []
  #sizeBytes = 0

  clone(): MemoryFile {
    const copy = new MemoryFile()
    this.#shared = copy.#shared = this.#blocks.slice()
    copy.#blocks = this.#blocks.slice()
    copy.#sizeBytes = this.#sizeBytes
    return copy
  }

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
    const block = this.#ownBlock(index) ?? new Uint8Array(BLOCK_BYTES)
    block.set(count === bytes.length ? bytes : bytes.subarray(0, count), start)
    this.#blocks[index] = block
    this.#sizeBytes = Math.max(this.#sizeBytes, offset + count)
    return count
  }

  truncate(sizeBytes: number): void {
    this.#blocks.length = Math.ceil(sizeBytes / BLOCK_BYTES)
    this.#ownBlock(Math.floor(sizeBytes / BLOCK_BYTES))?.fill(0, sizeBytes % BLOCK_BYTES)
    this.#sizeBytes = sizeBytes
  }

  async sync(): Promise<void> {}

  async close(): Promise<void> {}

  #ownBlock(index: number): Uint8Array | undefined {
    const block = this.#blocks[index]
    if (block !== undefined && block === this.#shared[index]) this.#blocks[index] = block.slice()
    return this.#blocks[index]
  }
}
