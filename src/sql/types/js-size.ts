/** What values will take on the heap once they are the caller's: a document as objects, a timestamp as a `Date`. */
import { SqlArray } from './array/sql-array.ts'
import { holdsPlainFloats } from './array.ts'
import { Jsonb } from './json/jsonb.ts'
import { QUOTE, SPACE } from './json/scanner.ts'
import {
  COLON,
  COMMA,
  endOfString,
  endOfValue,
  isClosing,
  isOpening,
  OPEN_ARRAY,
  skipSpace,
} from './json/valid-text.ts'
import { jsonType } from './json.ts'
import { ARRAY_BYTES, bytesPerCharacter, fixedSizeOf, NUMBER_BYTES, SLOT_BYTES, STRING_BYTES, sizeOf } from './size.ts'
import type { SqlType, Value } from './type.ts'

const DATE_BYTES = 112
/** A number, a date or the like, as text. */
const PRINTED_BYTES = STRING_BYTES + 20
const OBJECT_BYTES = 24
/** An empty object is made with room for four properties. */
const EMPTY_OBJECT_BYTES = 56
/** A key that V8 has not seen needs a string, and a hidden class or an entry in a dictionary. */
const NEW_KEY_BYTES = 120
const KNOWN_KEYS = 512
/** An integer with no more digits fits in its slot. */
const SMALL_INTEGER_DIGITS = 9
/** Of the documents up to this length, only some are measured, and the others are taken to be like them. */
const SHORT_DOCUMENT_LENGTH = 1024
const MEASURED_EVERY = 13

/** Undefined unless all the values of the type take about the same. */
export function fixedJsSizeOf(type: SqlType): number | undefined {
  return type.category === 'datetime' ? SLOT_BYTES + DATE_BYTES : fixedSizeOf(type)
}

/** Serves one result, since rows that repeat the keys of earlier ones take less. */
export class JsScales {
  /** Hashes, each in the place that its low bits give. */
  #knownKeys: number[] | undefined
  #shortDocuments = 0
  #measuredLength = 0
  #measuredBytes = 0

  sizeOf(value: Value, type: SqlType): number {
    if (value === null) return SLOT_BYTES
    if (typeof value === 'string') return type.oid === jsonType.oid ? this.#sizeOfJson(value) : sizeOf(value)
    if (typeof value !== 'object') return type.category === 'datetime' ? SLOT_BYTES + DATE_BYTES : sizeOf(value)
    if (value instanceof Jsonb) return this.#sizeOfJson(value.text)
    return value instanceof SqlArray && type.element ? this.#sizeOfArray(value, type.element) : sizeOf(value)
  }

  /** As the `raw` option gives it. */
  sizeOfText(value: Value): number {
    if (value instanceof Uint8Array) return SLOT_BYTES + STRING_BYTES + 2 * value.length
    return typeof value === 'string' || typeof value === 'object' ? sizeOf(value) : SLOT_BYTES + PRINTED_BYTES
  }

  #sizeOfArray(array: SqlArray, element: SqlType): number {
    const { elements, dimensions } = array
    const innermostCount = elements.length / (dimensions.at(-1)?.length ?? 1)
    let bytes = (SLOT_BYTES + ARRAY_BYTES) * Math.max(1, (dimensions.length - 1) * innermostCount)
    if (holdsPlainFloats(array, element)) return bytes + SLOT_BYTES * elements.length
    for (const value of elements) bytes += this.sizeOf(value, element)
    return bytes
  }

  #sizeOfJson(text: string): number {
    if (text.length > SHORT_DOCUMENT_LENGTH) return this.#measure(text)
    const count = this.#shortDocuments++
    if (count > MEASURED_EVERY && count % MEASURED_EVERY !== 0)
      return Math.ceil((text.length * this.#measuredBytes) / this.#measuredLength)
    const bytes = this.#measure(text)
    this.#measuredLength += text.length
    this.#measuredBytes += bytes
    return bytes
  }

  #measure(text: string): number {
    const width = bytesPerCharacter(text)
    let bytes = 0
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at)
      if (code <= SPACE || code === COMMA || code === COLON || isClosing(code)) continue
      if (code === QUOTE) {
        const end = endOfString(text, at)
        const isKey = text.charCodeAt(skipSpace(text, end)) === COLON
        if (!isKey) bytes += SLOT_BYTES + STRING_BYTES + (end - at) * width
        else if (this.#isNewKey(text, at, end)) bytes += NEW_KEY_BYTES + (end - at) * width
        at = end - 1
      } else if (isOpening(code)) {
        const objectBytes = isClosing(text.charCodeAt(skipSpace(text, at + 1))) ? EMPTY_OBJECT_BYTES : OBJECT_BYTES
        bytes += SLOT_BYTES + (code === OPEN_ARRAY ? ARRAY_BYTES : objectBytes)
      } else {
        const end = endOfValue(text, at)
        bytes += fitsInSlot(text, at, end) ? SLOT_BYTES : SLOT_BYTES + NUMBER_BYTES
        at = end - 1
      }
    }
    return bytes
  }

  /** A key that is a number goes into a table of its object's own, so it is new each time. */
  #isNewKey(text: string, start: number, end: number): boolean {
    const first = text.charAt(start + 1)
    if (first >= '0' && first <= '9') return true
    let hash = 0
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0
    this.#knownKeys ??= new Array<number>(KNOWN_KEYS).fill(0)
    const place = (hash >>> 0) % KNOWN_KEYS
    const isNew = this.#knownKeys[place] !== hash
    this.#knownKeys[place] = hash
    return isNew
  }
}

/** For a number, `true`, `false` or `null`. */
function fitsInSlot(text: string, start: number, end: number): boolean {
  if (text.charAt(start) > '9') return true
  for (let at = start; at < end; at++) if (text[at] === '.' || text.charAt(at) > '9') return false
  return end - start <= SMALL_INTEGER_DIGITS
}
