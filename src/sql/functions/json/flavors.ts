/** What differs between json and jsonb when a value is taken apart, so that each function is written once for both. */

import { checkLength } from '../../types/input.ts'
import { Jsonb } from '../../types/json/jsonb.ts'
import { type JsonKind, JsonScanner } from '../../types/json/scanner.ts'
import { endOfString } from '../../types/json/valid-text.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import type { Datum, SqlType } from '../../types/type.ts'

export interface Flavor<T extends Datum> {
  readonly type: SqlType<T>
  kindOf(value: T): JsonKind
  /** Of an array. */
  length(array: T): number
  elements(array: T): Iterable<T>
  /** Empty unless it is an object. */
  members(value: T): Iterable<readonly [string, T]>
  /** Counts from the end when negative. */
  element(array: T, index: number): T | undefined
  member(value: T, key: string): T | undefined
  /** A string loses its quotes, and JSON's null is SQL's. */
  asText(value: T): string | null
  fromValidText(text: string): T
}

/** A json value may hold escapes that text cannot. As in PostgreSQL, one with a lone surrogate cannot be taken apart. */
function withUsableStrings(text: string): string {
  if (!/\\ud[89a-f]/i.test(text)) return text
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', endOfString(text, at)))
    new JsonScanner(text.slice(at, endOfString(text, at))).readString()
  return text
}

export const JSON_FLAVOR: Flavor<string> = {
  type: jsonType,
  kindOf: (text) => new JsonScanner(text).peekKind(),
  length(text: string): number {
    let count = 0
    for (const _ of JSON_FLAVOR.elements(text)) count++
    return count
  },
  *elements(text: string): Iterable<string> {
    const scanner = new JsonScanner(withUsableStrings(text))
    for (let first = true; scanner.nextElement(first); first = false) yield scanner.readRaw()
  },
  *members(text: string): Iterable<readonly [string, string]> {
    const scanner = new JsonScanner(withUsableStrings(text))
    if (scanner.peekKind() !== 'object') return
    for (let key = scanner.nextKey(true); key !== undefined; key = scanner.nextKey(false))
      yield [key, scanner.readRaw()]
  },
  element(text: string, index: number): string | undefined {
    let left = index < 0 ? index + JSON_FLAVOR.length(text) : index
    for (const element of JSON_FLAVOR.elements(text)) if (left-- === 0) return element
    return undefined
  },
  member(text: string, key: string): string | undefined {
    let last: string | undefined
    for (const [name, value] of JSON_FLAVOR.members(text)) if (name === key) last = value
    return last
  },
  asText(text: string): string | null {
    const scanner = new JsonScanner(text)
    const kind = scanner.peekKind()
    return kind === 'null' ? null : kind === 'string' ? scanner.readString() : text.trim()
  },
  fromValidText(text: string): string {
    checkLength(text.length)
    return text
  },
}

export const JSONB_FLAVOR: Flavor<Jsonb> = {
  type: jsonbType,
  kindOf: ({ kind }) => kind,
  length: ({ size }) => size,
  elements: (array) => array.children(),
  members: (value) => value.members(),
  element: (array, index) => array.element(index),
  member: (value, key) => value.member(key),
  asText: (value) => (value.kind === 'null' ? null : (value.string ?? value.text)),
  fromValidText: Jsonb.parse,
}
