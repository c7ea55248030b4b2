/**
 * The defence behind the directory lock, which fails if its socket is removed or cannot be reached. Whoever opens the
 * database writes a random token into the data file before it reads anything else, and so the newest opener wins.
 *
 *     4096 token, 12 bytes, all zeros after a close | 4108 checksum u32
 *
 * An owner reads the token back before it acknowledges a commit. If the token is still its own after the commit was
 * written, the next owner's recovery comes later and will find that commit. It also checks before each use of a
 * file, but there a recent reading will do, since the next owner waits far longer than that before it starts.
 */
import { crc32 } from 'node:zlib'
import { hasCondition, sqlError } from '../../context/sql-error.ts'
import type { Disk, DiskFile } from '../../host/disk.ts'
import type { Clock, Host } from '../../host/host.ts'
import type { StoreFile } from '../store-file.ts'

/** In a sector of its own, between the header's slots. */
const OFFSET = 4096
const TOKEN_BYTES = 12
const MARK_BYTES = TOKEN_BYTES + 4
const LEASE_MS = 2
/** How long a new owner waits, for the old one's lease to end and its last write to land. */
const GRACE_MS = 20
const MAX_READS = 3

export class Fence {
  readonly #file: StoreFile
  readonly #clock: Clock
  #leaseEndMs = Number.NEGATIVE_INFINITY
  readonly #found = Buffer.alloc(MARK_BYTES)
  readonly #expected = Buffer.alloc(MARK_BYTES)
  /** Its own mark, until the disk has accepted it. */
  #unwritten: Buffer | undefined

  /** `file` is the data file, opened on a disk that is not guarded. */
  static async raise(host: Host, file: StoreFile): Promise<Fence> {
    const fence = new Fence(file, host.clock, markOf(host.random.bytes(TOKEN_BYTES)))
    const mayHaveOwner = fence.#expected.subarray(0, TOKEN_BYTES).some((byte) => byte !== 0)
    fence.#writeMarkUnlessFull()
    if (mayHaveOwner) await new Promise<void>((elapsed) => host.clock.setTimer(GRACE_MS, elapsed))
    return fence
  }

  private constructor(file: StoreFile, clock: Clock, mark: Buffer) {
    this.#clock = clock
    this.#file = file
    this.#unwritten = mark
    file.read(OFFSET, this.#expected)
  }

  /** Throws an error that stops the database, if it has been opened again. */
  check(): void {
    const found = this.#found
    const startMs = this.#clock.monotonicMs()
    // One read may have met another owner's write half way, or have been garbled.
    for (let reads = 0; reads < MAX_READS; reads++) {
      if (!this.#file.read(OFFSET, found)) throw this.#file.damaged('it has been cut short')
      if (!found.equals(this.#expected)) continue
      this.#leaseEndMs = startMs + LEASE_MS
      return
    }
    this.#leaseEndMs = Number.NEGATIVE_INFINITY
    if (!found.equals(markOf(found.subarray(0, TOKEN_BYTES))))
      throw this.#file.damaged("its owner's mark is not intact")
    throw sqlError('io_error', `file "${this.#file.path}" has been opened by another process, which now owns it`, {
      detail: 'The directory lock did not keep it out. Every commit that was acknowledged here is safe.',
      hint: 'Do not remove furlong.lock-* files, or open one directory from both sides of a virtual machine.',
    })
  }

  /** The same, but it trusts a recent check. That is safe unless the clock stops, as it may in a suspended machine. */
  checkLease(): void {
    if (this.#clock.monotonicMs() >= this.#leaseEndMs) this.check()
  }

  /** Spares the next opener its wait. Nothing may be written afterwards. */
  lower(): void {
    this.check()
    this.#unwritten = markOf(Buffer.alloc(TOKEN_BYTES))
    this.#writeMarkUnlessFull()
  }

  /** A disk that refuses all use of its files once the database has another owner. */
  guard(disk: Disk): Disk {
    const owned = (): Disk => {
      this.#admitChange()
      return disk
    }
    return {
      list: (directory) => disk.list(directory),
      createDirectory: (directory) => disk.createDirectory(directory),
      syncDirectory: (directory) => disk.syncDirectory(directory),
      lock: (directory) => disk.lock(directory),
      open: (path, mode) => this.#guardFile((mode === 'create' ? owned() : disk).open(path, mode)),
      rename: async (from, to) => owned().rename(from, to),
      remove: async (path) => owned().remove(path),
    }
  }

  #guardFile(file: DiskFile): DiskFile {
    return {
      sizeBytes: () => file.sizeBytes(),
      read: (offset, target) => {
        // What the new owner has written would look like damage.
        this.checkLease()
        return file.read(offset, target)
      },
      write: (offset, bytes) => {
        this.#admitChange()
        return file.write(offset, bytes)
      },
      truncate: (sizeBytes) => {
        this.#admitChange()
        file.truncate(sizeBytes)
      },
      sync: (mayBlock) => file.sync(mayBlock),
      close: () => file.close(),
    }
  }

  #admitChange(): void {
    this.checkLease()
    this.#writeMark()
  }

  /** A database on a full disk still opens and closes. Nothing else is written before the mark is. */
  #writeMarkUnlessFull(): void {
    try {
      this.#writeMark()
    } catch (error) {
      if (!hasCondition(error, 'disk_full')) throw error
    }
  }

  #writeMark(): void {
    if (this.#unwritten === undefined) return
    try {
      this.#file.write(OFFSET, this.#unwritten)
    } catch (error) {
      // A part of it may have been written.
      this.#file.read(OFFSET, this.#expected)
      throw error
    }
    this.#expected.set(this.#unwritten)
    this.#unwritten = undefined
  }
}

function markOf(token: Uint8Array): Buffer {
  const mark = Buffer.concat([token], MARK_BYTES)
  mark.writeUInt32LE(crc32(token), TOKEN_BYTES)
  return mark
}
