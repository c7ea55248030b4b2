/**
 * The header says where the last checkpoint is. It has two slots, which are written and synced one
 * after the other with the same contents. A crash can tear only one, and afterwards each is a
 * spare for the other, so damage to one never sends recovery back to an older state.
 */
import { crc32 } from 'node:zlib'
import { hasCondition, sqlError } from '../../context/sql-error.ts'
import { type Task, waitFor } from '../../context/task.ts'
import { type Chain, readChainPointer, writeChainPointer } from '../pages/chain.ts'
import { FIRST_PAGE, PAGE_BYTES } from '../pages/page.ts'
import type { StoreFile } from '../store-file.ts'
import { FIRST_FRAME_OFFSET, type LogPosition } from './log-format.ts'

export const FORMAT_VERSION = 2
/** Every format keeps the magic, the version and the checksum where they are. */
const MAGIC = Buffer.from('Furlong\0', 'latin1')
const FORMAT_OFFSET = 8
const CHECKSUM_OFFSET = 124
const SLOT_BYTES = 128
const SLOTS: readonly number[] = [0, 1]

export interface Header {
  readonly checkpointNumber: number
  readonly version: number
  readonly manifest: Chain
  /** Where the commits after this checkpoint begin. */
  readonly log: LogPosition
}

export function writeFirstHeader(file: StoreFile): void {
  const bytes = Buffer.alloc(FIRST_PAGE * PAGE_BYTES)
  const slot = encode({
    checkpointNumber: 0,
    version: 0,
    manifest: { number: 0, stamp: 0, lengthBytes: 0 },
    log: { salt: 1, fileIndex: 0, offset: FIRST_FRAME_OFFSET, sequence: 0 },
  })
  for (const index of SLOTS) slot.copy(bytes, index * PAGE_BYTES)
  file.write(0, bytes)
}

export function hasMagic(file: StoreFile): boolean {
  return readSlots(file).some(startsWithMagic)
}

export function refuseNewerFormat(file: StoreFile): void {
  const marked = readSlots(file).filter(startsWithMagic)
  const intact = marked.filter(isIntact)
  // A flipped bit can raise one slot's version, but not both.
  const believed = intact.length === 0 && marked.length === SLOTS.length ? marked : intact
  const versions = believed.map((slot) => slot.readUInt32LE(FORMAT_OFFSET))
  const format = intact.length > 0 ? Math.max(...versions) : Math.min(...versions)
  if (believed.length === 0 || format <= FORMAT_VERSION) return
  throw sqlError('feature_not_supported', `file "${file.path}" has format version ${format}, which is not supported`, {
    detail: `This release of Furlong reads format versions up to ${FORMAT_VERSION}.`,
    hint: 'Open it with a newer release.',
  })
}

export class HeaderSlots {
  current: Header
  /** Whether `current` is known to be on the disk, and not merely in the operating system's cache. */
  isSettled = false
  readonly #file: StoreFile
  /** A slot that holds `current`. It is overwritten only once the other holds something as new. */
  #anchor: number
  #areBothCurrent = false

  constructor(file: StoreFile) {
    refuseNewerFormat(file)
    const [first, second] = readSlots(file).map((slot) => (isIntact(slot) ? decode(slot) : undefined))
    this.#anchor = (second?.checkpointNumber ?? -1) > (first?.checkpointNumber ?? -1) ? 1 : 0
    const newest = this.#anchor === 0 ? first : second
    if (newest === undefined) throw file.damaged('neither copy of its header is intact')
    this.#file = file
    this.current = newest
  }

  /** Must come before any page is overwritten: the process that wrote the header may have died before its sync. */
  *settle(): Task<void> {
    yield* this.#writeSlot(this.#anchor, this.current)
    this.isSettled = true
  }

  /** If this throws for a full disk, the old header still stands. */
  *write(header: Header): Task<void> {
    this.#areBothCurrent = false
    yield* this.#writeSlot(1 - this.#anchor, header)
    this.#anchor = 1 - this.#anchor
    this.current = header
    try {
      yield* this.#writeSlot(1 - this.#anchor, header)
      this.#areBothCurrent = true
    } catch (error) {
      if (!hasCondition(error, 'disk_full')) throw error
    }
  }

  check(): void {
    const expected = encode(this.current)
    for (const [index, slot] of readSlots(this.#file).entries()) {
      // A full disk may have kept the slot at an earlier format.
      const isCurrent = isIntact(slot) && encode(decode(slot)).equals(expected)
      const isWrong = (this.#areBothCurrent || index === this.#anchor) && !isCurrent
      if (isWrong) throw this.#file.damaged(`header slot ${index} is not what was written`)
    }
  }

  *#writeSlot(index: number, header: Header): Task<void> {
    this.#file.write(index * PAGE_BYTES, encode(header))
    yield* waitFor(this.#file.sync(), 'the header to be synced', false)
  }
}

function readSlots(file: StoreFile): Buffer[] {
  return SLOTS.map((index) => {
    const slot = Buffer.alloc(SLOT_BYTES)
    file.read(index * PAGE_BYTES, slot)
    return slot
  })
}

function startsWithMagic(slot: Buffer): boolean {
  return slot.subarray(0, MAGIC.length).equals(MAGIC)
}

function isIntact(slot: Buffer): boolean {
  return startsWithMagic(slot) && slot.readUInt32LE(CHECKSUM_OFFSET) === crc32(slot.subarray(0, CHECKSUM_OFFSET))
}

function encode({ checkpointNumber, version, manifest, log }: Header): Buffer {
  const slot = Buffer.alloc(SLOT_BYTES)
  MAGIC.copy(slot)
  slot.writeUInt32LE(FORMAT_VERSION, FORMAT_OFFSET)
  writeChainPointer(new DataView(slot.buffer), 12, manifest)
  const numbers = [checkpointNumber, version, log.salt, log.fileIndex, log.offset, log.sequence]
  for (const [index, number] of numbers.entries()) slot.writeDoubleLE(number, 24 + index * 8)
  slot.writeUInt32LE(crc32(slot.subarray(0, CHECKSUM_OFFSET)), CHECKSUM_OFFSET)
  return slot
}

function decode(slot: Buffer): Header {
  const at = (index: number): number => slot.readDoubleLE(24 + index * 8)
  return {
    checkpointNumber: at(0),
    version: at(1),
    manifest: readChainPointer(new DataView(slot.buffer), 12),
    log: { salt: at(2), fileIndex: at(3), offset: at(4), sequence: at(5) },
  }
}
