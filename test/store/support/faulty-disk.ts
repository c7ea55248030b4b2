/**
 * A disk that promises no more than a real one. When the power fails, each sector of each unsynced
 * write survives or not on its own, and each unsynced creation, rename and removal likewise.
 */
import { basename } from 'node:path'
import { type Disk, type DiskFile, diskError, type OpenMode } from '../../../src/host/disk.ts'

const SECTOR_BYTES = 512

type Edit = { offset: number; bytes: Buffer } | { sizeBytes: number }
type Link = { remove?: string; add?: [string, Inode] }

export type Operation = 'read' | 'write' | 'truncate' | 'sync' | 'create' | 'rename' | 'remove' | 'syncDirectory'

class Contents {
  buffer = Buffer.alloc(0)
  size = 0

  get bytes() {
    return this.buffer.subarray(0, this.size)
  }

  apply(edit: Edit) {
    const size = 'bytes' in edit ? Math.max(this.size, edit.offset + edit.bytes.length) : edit.sizeBytes
    if (size > this.buffer.length) this.buffer = Buffer.concat([this.bytes], size * 2)
    if (size < this.size) this.buffer.fill(0, size, this.size)
    this.size = size
    if ('bytes' in edit) edit.bytes.copy(this.buffer, edit.offset)
  }
}

class Inode {
  cached = new Contents()
  durable = new Contents()
  unsynced: Edit[] = []

  static holding(bytes: Buffer) {
    const inode = new Inode()
    for (const contents of [inode.cached, inode.durable]) contents.apply({ offset: 0, bytes })
    return inode
  }

  edit(edit: Edit) {
    this.cached.apply(edit)
    this.unsynced.push(edit)
  }
}

export class FaultyDisk implements Disk {
  /** Called before each operation, which fails if this throws. */
  intercept: (operation: Operation, name: string) => void = () => {}
  /** How many more bytes the files may grow by. */
  freeBytes = Number.POSITIVE_INFINITY
  openFiles = 0
  isLocked = false
  #random: () => number
  #entries = new Map<string, Inode>()
  #durableEntries = new Map<string, Inode>()
  #unsyncedLinks: Link[] = []

  constructor(random: () => number) {
    this.#random = random
  }

  /** The bytes of a file, to read or to damage. */
  bytesOf(name: string) {
    return this.#inode(name).cached.bytes
  }

  replace(name: string, bytes: Buffer | undefined) {
    for (const entries of [this.#entries, this.#durableEntries]) entries.delete(name)
    if (bytes === undefined) return
    const inode = Inode.holding(bytes)
    for (const entries of [this.#entries, this.#durableEntries]) entries.set(name, inode)
  }

  /** What a process that is killed now leaves, once the system has written it all. */
  copy() {
    const disk = new FaultyDisk(this.#random)
    for (const [name, inode] of this.#entries) disk.replace(name, inode.cached.bytes)
    return disk
  }

  /** What might be found if the power failed now. */
  afterPowerLoss() {
    const survival = [0, 0.5, 0.5, 0.9, 1][Math.floor(this.#random() * 5)] ?? 0
    const survives = () => this.#random() < survival
    const entries = new Map(this.#durableEntries)
    for (const link of this.#unsyncedLinks.filter(survives)) applyLink(entries, link)
    const disk = new FaultyDisk(this.#random)
    for (const [name, inode] of entries) {
      const contents = new Contents()
      contents.apply({ offset: 0, bytes: inode.durable.bytes })
      for (const edit of inode.unsynced.flatMap(sectorsOf).filter(survives)) contents.apply(edit)
      disk.replace(name, contents.bytes)
    }
    return disk
  }

  async list() {
    return [...this.#entries.keys()]
  }

  async createDirectory() {}

  async syncDirectory() {
    await this.#delay()
    this.intercept('syncDirectory', '')
    for (const link of this.#unsyncedLinks.splice(0)) applyLink(this.#durableEntries, link)
  }

  async lock() {
    if (this.isLocked) return undefined
    this.isLocked = true
    return {
      release: async () => {
        this.isLocked = false
      },
    }
  }

  open(path: string, mode: OpenMode): DiskFile {
    const name = basename(path)
    if (mode === 'create') {
      this.intercept('create', name)
      if (this.#entries.has(name)) this.#inode(name).edit({ sizeBytes: 0 })
      else this.#link({ add: [name, new Inode()] })
    }
    const inode = this.#inode(name)
    this.openFiles++
    return {
      sizeBytes: () => inode.cached.size,
      read: (offset, target) => {
        this.intercept('read', name)
        return offset >= inode.cached.size ? 0 : inode.cached.bytes.copy(target, 0, offset)
      },
      write: (offset, bytes) => this.#write(name, inode, offset, bytes),
      truncate: (sizeBytes) => {
        this.intercept('truncate', name)
        this.freeBytes += inode.cached.size - sizeBytes
        inode.edit({ sizeBytes })
      },
      sync: () => this.#sync(name, inode),
      close: async () => {
        this.openFiles--
      },
    }
  }

  async rename(from: string, to: string) {
    this.intercept('rename', basename(from))
    this.#link({ remove: basename(from), add: [basename(to), this.#inode(basename(from))] })
  }

  async remove(path: string) {
    this.intercept('remove', basename(path))
    this.freeBytes += this.#inode(basename(path)).cached.size
    this.#link({ remove: basename(path) })
  }

  #write(name: string, inode: Inode, offset: number, bytes: Uint8Array) {
    this.intercept('write', name)
    const wanted = this.#random() < 0.02 ? Math.ceil(bytes.length * this.#random()) || 1 : bytes.length
    const count = Math.min(wanted, inode.cached.size + this.freeBytes - offset)
    if (count <= 0) throw diskError('ENOSPC', 'no space left on device')
    this.freeBytes -= Math.max(0, offset + count - inode.cached.size)
    inode.edit({ offset, bytes: Buffer.from(bytes.subarray(0, count)) })
    return count
  }

  /** A sync that fails loses its writes for good, though they can still be read. */
  async #sync(name: string, inode: Inode) {
    const edits = new Set(inode.unsynced)
    await this.#delay()
    try {
      this.intercept('sync', name)
      for (const edit of inode.unsynced) if (edits.has(edit)) inode.durable.apply(edit)
    } finally {
      inode.unsynced = inode.unsynced.filter((edit) => !edits.has(edit))
    }
  }

  async #delay() {
    for (let turns = this.#random() ** 3 * 200; turns > 0; turns--) await undefined
  }

  #link(link: Link) {
    applyLink(this.#entries, link)
    this.#unsyncedLinks.push(link)
  }

  #inode(name: string) {
    const inode = this.#entries.get(name)
    if (inode === undefined) throw diskError('ENOENT', `no such file, '${name}'`)
    return inode
  }
}

function applyLink(entries: Map<string, Inode>, { remove, add }: Link) {
  if (remove !== undefined) entries.delete(remove)
  if (add !== undefined) entries.set(...add)
}

function sectorsOf(edit: Edit): Edit[] {
  if (!('bytes' in edit)) return [edit]
  const sectors: Edit[] = []
  for (let start = 0; start < edit.bytes.length; ) {
    const end = start + SECTOR_BYTES - ((edit.offset + start) % SECTOR_BYTES)
    sectors.push({ offset: edit.offset + start, bytes: edit.bytes.subarray(start, end) })
    start = end
  }
  return sectors
}
