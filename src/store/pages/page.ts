/**
 * A page, and the header that every kind of page has:
 *
 *     0 checksum u32 | 4 number u32 | 8 stamp u32 | 12 birth f64 | 20 kind u8 | 22 the kind's own fields
 *
 * A page gets a new stamp whenever it is allocated, and is written once under that stamp. Every
 * pointer carries the stamp beside the number, so a lost or misdirected write is noticed even
 * though the bytes found there have a good checksum.
 */
import { crc32 } from 'node:zlib'

export const PAGE_BYTES = 8192
export const PAGE_HEADER_BYTES = 32
/** The pages before it hold the two header slots, which leaves 0 free to mean "no page". */
export const FIRST_PAGE = 2
/** Stamps stay small integers to V8. */
export const STAMP_MASK = 0x7fffffff

export const LEAF = 1
export const BRANCH = 2
export const CHAIN = 3

const NUMBER = 4
const STAMP = 8
const BIRTH = 12
const KIND = 20

export interface PagePointer {
  readonly number: number
  readonly stamp: number
}

/** A frame of memory, which holds one page after another. Whoever keeps one across calls must check `is`. */
export class Page implements PagePointer {
  readonly bytes: Buffer = Buffer.alloc(PAGE_BYTES)
  readonly view: DataView = new DataView(this.bytes.buffer, this.bytes.byteOffset, PAGE_BYTES)
  number = 0
  stamp = 0
  /** Not yet written. */
  isDirty = false
  wasUsed = false
  cacheIndex = 0
  nextInBucket: Page | undefined = undefined
  /** How the keys of a leaf are spread, as `search` last worked it out. It is only ever a hint. */
  spreadCount = 0
  spreadOffset = 0
  spreadLeast = 0
  spreadSpan = 0

  /** Page numbers are dense, so they need no mixing. */
  get hash(): number {
    return this.number
  }

  get kind(): number {
    return this.view.getUint8(KIND)
  }

  /** The first version that includes the page. */
  get birth(): number {
    return this.view.getFloat64(BIRTH, true)
  }

  is(number: number, stamp: number): boolean {
    return this.number === number && this.stamp === stamp
  }

  label(kind: number, birth: number): void {
    this.view.setUint32(NUMBER, this.number, true)
    this.view.setUint32(STAMP, this.stamp, true)
    this.view.setFloat64(BIRTH, birth, true)
    this.view.setUint8(KIND, kind)
  }

  seal(): void {
    this.view.setUint32(0, this.#checksum(), true)
  }

  /** What is wrong with bytes that were just read, if they are not the expected page. */
  problemAs(number: number, stamp: number): string | undefined {
    if (this.view.getUint32(0, true) !== this.#checksum()) return 'fails its checksum'
    if (this.view.getUint32(NUMBER, true) !== number) return 'holds a page that belongs elsewhere'
    if (this.view.getUint32(STAMP, true) !== stamp) return 'is not the version that was written last'
    return undefined
  }

  #checksum(): number {
    return crc32(this.bytes.subarray(NUMBER))
  }
}
