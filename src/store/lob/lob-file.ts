/**
 * The file of large objects: blocks, each written once and never through the log or the page cache.
 * It says nothing about itself. Whatever the ledger does not list is free, so a crash leaks nothing.
 *
 * A block's address is its name for life, and is also its place in the file unless VACUUM FULL has
 * moved it, or had moved the block that has the address of that place.
 */
import { dirname } from 'node:path'
import { crc32 } from 'node:zlib'
import { copyOf, type SqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task, waitFor } from '../../context/task.ts'
import { isShortage } from '../../host/disk.ts'
import type { Host } from '../../host/host.ts'
import { runTask } from '../../host/task-runner.ts'
import type { Health } from '../durability/health.ts'
import { damagedFile, fileError, ioError, StoreFile } from '../store-file.ts'
import { type Extent, FreeSpace } from './free-space.ts'
import { Block, type Lob } from './node.ts'

/** Places count these. */
const UNIT_BYTES = 4096
/** Syncing as it goes keeps the last sync short, for an upload's own commit and for any other that needs one. */
const SYNC_INTERVAL_BYTES = 16 * 1024 * 1024
const MAX_UNSYNCED_BYTES = 4 * SYNC_INTERVAL_BYTES
const SHRINK_STEP_BYTES = 4 * 1024 * 1024

/** Addresses from here on are no block's place. */
const FIRST_SPARE_ADDRESS = 2 ** 40

export function unitsOf({ blockBytes }: Pick<Block, 'blockBytes'>): number {
  return Math.ceil(blockBytes / UNIT_BYTES)
}

export function offsetOf(place: number): number {
  return place * UNIT_BYTES
}

/** The file is made by the first write. Whoever made the slot closes what is in it. */
export interface FileSlot {
  readonly path: string
  file: StoreFile | undefined
}

export class LobFile {
  readonly path: string
  readonly space = new FreeSpace()
  /** The parts that hold copies of blocks which are being moved. */
  readonly copies = new Set<Extent>()
  /** Counts all that was ever written, so that it can mark a point for `syncThrough`. */
  writtenBytes = 0
  readonly #host: Host
  readonly #health: Health
  readonly #slot: FileSlot
  /** By address, the places of the blocks that are not at their address. */
  readonly #places = new Map<number, number>()
  #spareAddress = FIRST_SPARE_ADDRESS
  #isLinkDurable: boolean
  #syncedBytes = 0
  #sync: Promise<SqlError | undefined> | undefined
  #isShrinking = false

  constructor(host: Host, health: Health, slot: FileSlot) {
    this.path = slot.path
    this.#host = host
    this.#health = health
    this.#slot = slot
    this.#isLinkDurable = slot.file !== undefined
  }

  get sizeBytes(): number {
    return this.#slot.file?.sizeBytes() ?? 0
  }

  placeOf(address: number): number {
    return this.#places.get(address) ?? address
  }

  extentOf(block: Block): Extent {
    const start = this.placeOf(block.address)
    return { start, end: start + unitsOf(block) }
  }

  setPlace(address: number, place: number): void {
    if (place === address) this.#places.delete(address)
    else this.#places.set(address, place)
    this.#spareAddress = Math.max(this.#spareAddress, address + 1)
  }

  free(block: Block): void {
    this.space.giveBack(this.extentOf(block))
    this.#places.delete(block.address)
  }

  /** Reads go to the copy from now on, those of older snapshots too. */
  relocate(block: Block, place: number): void {
    this.free(block)
    this.setPlace(block.address, place)
  }

  /** Into a buffer that is the caller's to keep. */
  read(block: Block): Buffer {
    this.#requireWorking()
    const bytes = Buffer.allocUnsafeSlow(block.blockBytes)
    if (!this.#slot.file?.read(offsetOf(this.placeOf(block.address)), bytes))
      throw this.damaged(block, 'lies beyond the end of the file')
    if (crc32(bytes) !== block.checksum) throw this.damaged(block, 'fails its checksum')
    return bytes
  }

  write(bytes: Buffer, node: Lob): Block {
    const place = this.space.take(unitsOf({ blockBytes: bytes.length }))
    const block = new Block(this.#places.has(place) ? this.#spareAddress : place, bytes.length, crc32(bytes), node)
    this.setPlace(block.address, place)
    try {
      this.writeAt(place, bytes)
    } catch (error) {
      this.free(block)
      this.shrinkSoon()
      throw error
    }
    return block
  }

  /** The caller has taken the space. */
  writeAt(place: number, bytes: Buffer): void {
    this.#requireWorking()
    this.#slot.file ??= new StoreFile(this.#host.disk, this.path, 'create')
    this.#slot.file.write(offsetOf(place), bytes)
    this.writtenBytes += bytes.length
    if (this.writtenBytes - this.#syncedBytes >= SYNC_INTERVAL_BYTES) void this.#startSync()
  }

  /** Holds a writer back while the device is far behind. */
  keepUp(): Task<void> {
    return this.syncThrough(this.writtenBytes - MAX_UNSYNCED_BYTES)
  }

  *syncThrough(mark: number): Task<void> {
    while (this.#syncedBytes < mark) {
      this.#requireWorking()
      const shortage = yield* waitFor(this.#startSync(), 'a large object to be synced', true)
      if (shortage !== undefined) throw copyOf(shortage)
    }
  }

  /** Resolves once no sync is under way. One whose statement was cancelled has nobody else to wait for it. */
  async idle(): Promise<void> {
    await this.#sync
  }

  /** Gives the free end of the file back to the system. */
  shrinkSoon(): void {
    if (this.#isShrinking) return
    this.#isShrinking = true
    runTask(this.shrink(), this.#host.scheduler).catch((error: unknown) => this.#health.fail(error))
  }

  /** After a failure nobody knows whether the last commit is on disk, so its blocks must stay. */
  *shrink(): Task<void> {
    while (this.#health.failure === undefined) {
      const { sizeBytes } = this
      const usedBytes = this.space.end * UNIT_BYTES
      if (sizeBytes <= usedBytes) break
      this.#slot.file?.truncate(Math.max(usedBytes, sizeBytes - SHRINK_STEP_BYTES))
      if (sizeBytes - SHRINK_STEP_BYTES > usedBytes && this.#host.scheduler.sliceExpired()) yield PAUSE
    }
    this.#isShrinking = false
  }

  damaged({ address }: Pick<Block, 'address'>, problem: string): Error {
    return damagedFile(this.path, `block ${address} ${problem}`)
  }

  /** Those who need a sync share one. It gives an error only if another try is safe. */
  #startSync(): Promise<SqlError | undefined> {
    this.#sync ??= this.#syncAll()
      .catch((error: unknown) => void this.#health.fail(error))
      .finally(() => {
        this.#sync = undefined
      })
    return this.#sync
  }

  async #syncAll(): Promise<SqlError | undefined> {
    const mark = this.writtenBytes
    const directory = dirname(this.path)
    await this.#slot.file?.sync()
    try {
      if (!this.#isLinkDurable) await this.#host.disk.syncDirectory(directory)
    } catch (error) {
      if (isShortage(error)) return fileError('open directory', directory, error)
      throw ioError('sync directory', directory, error)
    }
    this.#isLinkDurable = true
    this.#syncedBytes = mark
    return undefined
  }

  #requireWorking(): void {
    if (this.#health.failure !== undefined) throw copyOf(this.#health.failure)
  }
}
