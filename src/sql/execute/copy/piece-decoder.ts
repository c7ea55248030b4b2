/**
 * Decodes text that arrives in pieces. It stops at the first byte that is not valid, and leaves a NUL in its place,
 * so that whoever cuts the text into lines finds the fault on the line where it is.
 */
import { isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import { asBuffer } from '../../types/bytea.ts'

const NO_BYTES: Buffer = Buffer.alloc(0)

export class PieceDecoder {
  /** Whether the last NUL given out stands for bytes that are not valid. */
  hasFailed = false
  readonly #encoding: string
  readonly #decoder: TextDecoder | undefined
  /** The start of a UTF-8 character that the last piece cut off. */
  #held: Buffer = NO_BYTES

  constructor(encoding: string) {
    this.#encoding = encoding
    this.#decoder = encoding === 'utf-8' || encoding === 'latin1' ? undefined : new TextDecoder(encoding)
  }

  /** Undefined is the end of the input. */
  decode(piece: Uint8Array | undefined): string {
    if (this.hasFailed) return ''
    const bytes = piece === undefined ? NO_BYTES : asBuffer(piece)
    if (this.#encoding === 'latin1') return bytes.toString('latin1')
    if (this.#decoder === undefined) return this.#decodeUtf8(bytes, piece === undefined)
    const text = this.#decoder.decode(bytes, { stream: piece !== undefined })
    const fault = text.indexOf('\ufffd')
    return fault < 0 ? text : this.#failAfter(text.slice(0, fault))
  }

  #decodeUtf8(piece: Buffer, isLast: boolean): string {
    const bytes = this.#held.length === 0 ? piece : Buffer.concat([this.#held, piece])
    const whole = bytes.subarray(0, isLast ? bytes.length : endOfWholeCharacters(bytes))
    this.#held = Buffer.from(bytes.subarray(whole.length))
    const text = whole.toString()
    if (isUtf8(whole)) return text
    const mended = Buffer.from(text)
    const fault = whole.findIndex((byte, index) => byte !== mended[index])
    return this.#failAfter(whole.toString('utf8', 0, fault < 0 ? whole.length : fault))
  }

  #failAfter(text: string): string {
    this.hasFailed = true
    return `${text}\0`
  }
}

function endOfWholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0
    if (byte < 0x80) break
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length
  }
  return bytes.length
}
