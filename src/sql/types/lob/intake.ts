/** Cuts bytes and text, in pieces of any size, into chunks. A CLOB's are checked, counted, and end where a character does. */
import { isUtf8 } from 'node:buffer'
import { types } from 'node:util'
import { NO_BYTES } from '../../../store/bytes.ts'
import type { LobStore } from '../../../store/lob/lob-store.ts'
import { Chunk, type Lob } from '../../../store/lob/node.ts'
import { rootOver } from '../../../store/lob/rope.ts'
import { countCharacters, isContinuation } from '../../../store/lob/utf8.ts'
import { invalidCharacter } from '../input.ts'
import type { LobKind } from './kind.ts'

/** A string stands for its UTF-8. */
export type Piece = Buffer | string

export function asPiece(value: unknown): Piece | undefined {
  if (typeof value === 'string') return value
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength)
  return types.isAnyArrayBuffer(value) ? Buffer.from(value) : undefined
}

/** A copy that is all in memory. */
export function lobOf(store: LobStore, kind: LobKind, piece: Piece): Lob {
  const copy = ({ bytes, length }: Chunk): Chunk => new Chunk(Buffer.from(bytes), length)
  return rootOver(store, Array.from(new Intake(store, kind).end(piece), copy))
}

/** Each chunk that it gives is good until the next is asked for. */
export class Intake {
  readonly #kind: LobKind
  readonly #chunkBytes: number
  #buffer: Buffer = NO_BYTES
  #heldBytes = 0
  #highSurrogate = ''

  constructor(store: LobStore, kind: LobKind) {
    this.#kind = kind
    this.#chunkBytes = store.sizes.chunkBytes
  }

  /** `full` holds back whatever does not fill a chunk, and `all` only a character that is not yet whole. */
  *take(piece: Piece, wanted: 'full' | 'all'): Generator<Chunk> {
    if (typeof piece === 'string') {
      for (let at = 0; at < piece.length; at += this.#chunkBytes) {
        const isAll = wanted === 'all' && piece.length <= this.#chunkBytes
        yield* this.#cut(this.#encode(piece.slice(at, at + this.#chunkBytes)), isAll)
      }
    } else {
      if (piece.length > 0) this.#requireNoSurrogate()
      yield* this.#cut(piece, wanted === 'all')
    }
    if (wanted === 'all') yield* this.#emptyBuffer()
  }

  *end(last: Piece = NO_BYTES): Generator<Chunk> {
    yield* this.take(last, 'all')
    this.#requireNoSurrogate()
    if (this.#heldBytes > 0) throw invalidCharacter('the value ends inside a character')
  }

  #encode(part: string): Buffer {
    const joined = this.#highSurrogate + part
    const isCut = (joined.charCodeAt(joined.length - 1) & 0xfc00) === 0xd800
    const text = isCut ? joined.slice(0, -1) : joined
    this.#highSurrogate = isCut ? joined.slice(-1) : ''
    if (!text.isWellFormed()) throw invalidCharacter('a lone surrogate')
    return Buffer.from(text)
  }

  #requireNoSurrogate(): void {
    if (this.#highSurrogate !== '') throw invalidCharacter('a lone surrogate')
  }

  *#cut(bytes: Buffer, isAll: boolean): Generator<Chunk> {
    for (let at = 0; at < bytes.length; ) {
      const next = bytes.subarray(at, at + this.#chunkBytes - this.#heldBytes)
      const needsNoCopy = this.#heldBytes === 0 && (isAll || next.length === this.#chunkBytes)
      const wholeBytes = needsNoCopy ? this.#wholeBytesOf(next) : 0
      if (wholeBytes > 0) yield this.#chunkOf(next.subarray(0, wholeBytes))
      else this.#hold(next)
      at += wholeBytes || next.length
      if (this.#heldBytes === this.#chunkBytes) yield* this.#emptyBuffer()
    }
  }

  #hold(bytes: Buffer): void {
    const neededBytes = this.#heldBytes + bytes.length
    if (neededBytes > this.#buffer.length) {
      const grown = Buffer.allocUnsafe(Math.min(this.#chunkBytes, neededBytes * 4))
      this.#buffer.copy(grown, 0, 0, this.#heldBytes)
      this.#buffer = grown
    }
    this.#heldBytes += bytes.copy(this.#buffer, this.#heldBytes)
  }

  *#emptyBuffer(): Generator<Chunk> {
    const wholeBytes = this.#wholeBytesOf(this.#buffer.subarray(0, this.#heldBytes))
    if (wholeBytes === 0) return
    yield this.#chunkOf(this.#buffer.subarray(0, wholeBytes))
    this.#buffer.copyWithin(0, wholeBytes, this.#heldBytes)
    this.#heldBytes -= wholeBytes
  }

  /** Leaves out a last character that more bytes could complete. */
  #wholeBytesOf(bytes: Buffer): number {
    if (this.#kind === 'blob') return bytes.length
    let start = bytes.length - 1
    while (start > bytes.length - 3 && isContinuation(bytes[start])) start--
    const lead = bytes[start] ?? 0
    const neededBytes = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4
    return start + neededBytes > bytes.length ? start : bytes.length
  }

  #chunkOf(bytes: Buffer): Chunk {
    if (this.#kind === 'blob') return new Chunk(bytes, bytes.length)
    if (!isUtf8(bytes)) throw invalidCharacter(firstInvalidByte(bytes))
    if (bytes.includes(0)) throw invalidCharacter('0x00')
    return new Chunk(bytes, countCharacters(bytes))
  }
}

function firstInvalidByte(bytes: Buffer): string {
  const repaired = Buffer.from(bytes.toString())
  let at = 0
  while (at < bytes.length && bytes[at] === repaired[at]) at++
  return `0x${bytes.toString('hex', Math.min(at, bytes.length - 1), at + 1)}`
}
