/**
 * What a disk holds, twice over: as the operating system's cache shows it, and as far as syncs have
 * made it durable. When the power fails, each sector of each unsynced write survives or not on its
 * own, which drops, reorders and tears them; and so does each unsynced creation, rename and removal.
 */
import { dirname } from 'node:path'
import type { Dice } from '../dice.ts'

const SECTOR_BYTES = 512
const SURVIVAL_CHANCES: readonly number[] = [0, 0.5, 0.5, 0.9, 1]

export type Edit = { readonly offset: number; readonly bytes: Uint8Array } | { readonly sizeBytes: number }

/** A change of names, which is atomic. */
interface Link {
  readonly remove?: string
  readonly add?: readonly [path: string, inode: Inode]
}

class Contents {
  sizeBytes = 0
  #buffer = Buffer.alloc(0)

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.sizeBytes)
  }

  apply(edit: Edit): void {
    const sizeBytes = 'bytes' in edit ? Math.max(this.sizeBytes, edit.offset + edit.bytes.length) : edit.sizeBytes
    if (sizeBytes > this.#buffer.length) this.#buffer = Buffer.concat([this.bytes], sizeBytes * 2)
    if (sizeBytes < this.sizeBytes) this.#buffer.fill(0, sizeBytes, this.sizeBytes)
    this.sizeBytes = sizeBytes
    if ('bytes' in edit) this.#buffer.set(edit.bytes, edit.offset)
  }
}

export class Inode {
  readonly cached = new Contents()
  readonly #durable = new Contents()
  #unsynced: Edit[] = []

  static holding(bytes: Uint8Array): Inode {
    const inode = new Inode()
    for (const contents of [inode.cached, inode.#durable]) contents.apply({ offset: 0, bytes })
    return inode
  }

  edit(edit: Edit): void {
    this.cached.apply(edit)
    this.#unsynced.push(edit)
  }

  /** Returns how to end the sync. One that fails loses its writes for good, though they can still be read. */
  beginSync(): (succeeded: boolean) => void {
    const covered = new Set(this.#unsynced)
    return (succeeded) => {
      if (succeeded) for (const edit of this.#unsynced) if (covered.has(edit)) this.#durable.apply(edit)
      this.#unsynced = this.#unsynced.filter((edit) => !covered.has(edit))
    }
  }

  afterPowerLoss(survives: () => boolean): Inode {
    const contents = new Contents()
    contents.apply({ offset: 0, bytes: this.#durable.bytes })
    for (const edit of this.#unsynced.flatMap(sectorsOf).filter(survives)) contents.apply(edit)
    return Inode.holding(contents.bytes)
  }
}

export class Media {
  /** By path. */
  readonly files = new Map<string, Inode>()
  /** How many more bytes the files may grow by. */
  freeBytes = Number.POSITIVE_INFINITY
  readonly #durableFiles = new Map<string, Inode>()
  #unsyncedLinks: Link[] = []

  link(link: Link): void {
    applyLink(this.files, link)
    this.#unsyncedLinks.push(link)
  }

  linkDurably(link: Link): void {
    for (const files of [this.files, this.#durableFiles]) applyLink(files, link)
  }

  syncDirectory(directory: string): void {
    const isInside = ({ add, remove }: Link): boolean => dirname(add?.[0] ?? remove ?? '') === directory
    for (const link of this.#unsyncedLinks.filter(isInside)) applyLink(this.#durableFiles, link)
    this.#unsyncedLinks = this.#unsyncedLinks.filter((link) => !isInside(link))
  }

  /** The files as they read now, all of them durable. */
  copy(): Media {
    const media = new Media()
    for (const [path, inode] of this.files) media.linkDurably({ add: [path, Inode.holding(inode.cached.bytes)] })
    return media
  }

  /** What might be found if the power failed now. */
  afterPowerLoss(dice: Dice): Media {
    const chance = dice.pick(SURVIVAL_CHANCES)
    const survives = (): boolean => dice.chance(chance)
    const files = new Map(this.#durableFiles)
    for (const link of this.#unsyncedLinks.filter(survives)) applyLink(files, link)
    const media = new Media()
    for (const [path, inode] of files) media.linkDurably({ add: [path, inode.afterPowerLoss(survives)] })
    return media
  }
}

function applyLink(files: Map<string, Inode>, { remove, add }: Link): void {
  if (remove !== undefined) files.delete(remove)
  if (add !== undefined) files.set(...add)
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
