/** What text and bytea functions share: putting values together within the size limit, and cutting them up. */
import { MAX_VALUE_LENGTH } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { checkLength } from '../../types/input.ts'
import { checkedInt4 } from '../../types/integer.ts'
import { WIDE_CHARACTER } from '../../types/size.ts'

export const PARTS_PER_CHUNK = 4096
const MAX_NATIVE_NEEDLE_LENGTH = 100

/** Fails with 54000 as soon as the text is too long. */
export class TextBuilder {
  #text = ''
  #parts: string[] = []
  #length = 0

  append(part: string): void {
    this.#length += part.length
    checkLength(this.#length)
    if (this.#parts.push(part) < PARTS_PER_CHUNK) return
    this.#text += this.#parts.join('')
    this.#parts = []
  }

  toString(): string {
    return this.#text + this.#parts.join('')
  }
}

/** The size of a text made of the characters of `sample`. One that is too long takes nothing, as it is never made. */
export function textBytes(length: number, sample: string): number {
  return length > MAX_VALUE_LENGTH ? 0 : length * (WIDE_CHARACTER.test(sample) ? 2 : 1)
}

export function concatenate(left: string, right: string): string {
  checkLength(left.length + right.length)
  return left + right
}

export function limited(text: string): string {
  checkLength(text.length)
  return text
}

/** Like `indexOf`, which takes quadratic time on some long needles; those go to Knuth, Morris and Pratt's search. */
export function find(text: string, needle: string, from = 0): number {
  if (needle.length <= MAX_NATIVE_NEEDLE_LENGTH || needle.length > text.length) return text.indexOf(needle, from)
  const borders = new Int32Array(needle.length + 1)
  const extend = (matched: number, code: number): number => {
    let length = matched
    while (length > 0 && needle.charCodeAt(length) !== code) length = borders[length] ?? 0
    return needle.charCodeAt(length) === code ? length + 1 : 0
  }
  for (let index = 1; index < needle.length; index++)
    borders[index + 1] = extend(borders[index] ?? 0, needle.charCodeAt(index))
  for (let index = from, matched = 0; index < text.length; index++) {
    matched = extend(matched, text.charCodeAt(index))
    if (matched === needle.length) return index + 1 - matched
  }
  return -1
}

/** Turns SQL's start and count, which may begin before the value does, into an offset and a length. */
export function spanOf(start: number, count: number | undefined): { offset: number; length: number } {
  if (count !== undefined && count < 0) throw sqlError('substring_error', 'negative substring length not allowed')
  const offset = Math.max(start - 1, 0)
  return { offset, length: count === undefined ? Infinity : Math.max(start - 1 + count - offset, 0) }
}

/** Where the value resumes after an overlay, counting from 1. */
export function overlayEnd(start: number, count: number): number {
  if (start <= 0) throw sqlError('substring_error', 'negative substring length not allowed')
  return checkedInt4(start + count)
}
