/**
 * Where a write set keeps the changes that have left memory, as blocks of records:
 *
 *     key size u32 | value size i32 (-1 for a deletion) | position u48 | key | value
 */
import { copyBytes, NO_BYTES, readKey, writeKey } from '../bytes.ts'
import type { Key, ScratchFile } from '../contract.ts'
import { readChecked } from '../scratch.ts'
import { Change } from './change.ts'

const RECORD_HEADER_BYTES = 14

export interface Block {
  readonly firstKey: Key
  readonly offset: number
  readonly sizeBytes: number
  readonly checksum: number
  /** Puts less deletions. */
  readonly netCount: number
  readonly firstPosition: number
  /** Records at this position or later have been rolled back. */
  readonly limit: number
}

export function recordBytesOf(change: Change): number {
  return RECORD_HEADER_BYTES + change.key.length + change.end - change.start
}

export function writeRecord(change: Change, target: Buffer, view: DataView, offset: number): void {
  const { key, start, end } = change
  view.setUint32(offset, key.length, true)
  view.setInt32(offset + 4, change.isDeletion ? -1 : end - start, true)
  view.setUint16(offset + 8, change.position / 2 ** 32, true)
  view.setUint32(offset + 10, change.position, true)
  writeKey(key, key.length, target, offset + RECORD_HEADER_BYTES)
  copyBytes(change.bytes, start, end, target, offset + RECORD_HEADER_BYTES + key.length)
}

/** A block that has been read. Records are decoded only when they are asked for. */
export class Records {
  readonly bytes: Buffer
  readonly view: DataView
  readonly #offsets: number[] = []

  constructor(bytes: Buffer) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
    this.bytes = bytes
    this.view = view
    for (let offset = 0; offset < bytes.length; ) {
      this.#offsets.push(offset)
      offset += RECORD_HEADER_BYTES + view.getUint32(offset, true) + Math.max(0, view.getInt32(offset + 4, true))
    }
  }

  get count(): number {
    return this.#offsets.length
  }

  at(index: number): Change {
    const keyStart = this.keyStartAt(index)
    const start = keyStart + this.keyBytesAt(index)
    const valueBytes = this.valueBytesAt(index)
    const key = readKey(this.bytes, keyStart, start)
    return new Change(key, this.positionAt(index), valueBytes < 0, this.bytes, start, start + Math.max(0, valueBytes))
  }

  keyStartAt(index: number): number {
    return this.#offsetOf(index) + RECORD_HEADER_BYTES
  }

  keyBytesAt(index: number): number {
    return this.view.getUint32(this.#offsetOf(index), true)
  }

  /** Negative for a deletion. */
  valueBytesAt(index: number): number {
    return this.view.getInt32(this.#offsetOf(index) + 4, true)
  }

  positionAt(index: number): number {
    const offset = this.#offsetOf(index)
    return this.view.getUint16(offset + 8, true) * 2 ** 32 + this.view.getUint32(offset + 10, true)
  }

  #offsetOf(index: number): number {
    return this.#offsets[index] ?? this.bytes.length
  }
}

export class SpillFile {
  readonly scratch: ScratchFile
  readonly #capacityBytes: number
  /** Blocks that lookups have read, by offset, oldest first. */
  readonly #cached = new Map<number, Records>()
  #cachedBytes = 0
  #passing = NO_BYTES

  constructor(scratch: ScratchFile, capacityBytes: number) {
    this.scratch = scratch
    this.#capacityBytes = capacityBytes
  }

  /** For a scan, which will not come back. */
  read(block: Block): Records {
    const cached = this.#cached.get(block.offset)
    if (cached !== undefined) return cached
    return this.#readInto(Buffer.allocUnsafeSlow(block.sizeBytes), block)
  }

  /** For a caller that is done with one block before it asks for the next. Fresh memory costs more than the read. */
  readInPassing(block: Block): Records {
    if (this.#passing.length < block.sizeBytes) this.#passing = Buffer.allocUnsafeSlow(block.sizeBytes * 2)
    return this.#readInto(this.#passing.subarray(0, block.sizeBytes), block)
  }

  readAndKeep(block: Block): Records {
    const records = this.read(block)
    if (this.#cached.has(block.offset)) return records
    this.#cached.set(block.offset, records)
    this.#cachedBytes += block.sizeBytes
    if (this.#cachedBytes > this.#capacityBytes) this.#forgetOldest()
    return records
  }

  #readInto(bytes: Buffer, block: Block): Records {
    readChecked(this.scratch, block.offset, bytes, block.checksum)
    return new Records(bytes)
  }

  #forgetOldest(): void {
    for (const [offset, records] of this.#cached) {
      if (this.#cachedBytes <= this.#capacityBytes * 0.75) return
      this.#cached.delete(offset)
      this.#cachedBytes -= records.bytes.length
    }
  }
}
