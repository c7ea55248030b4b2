/** What differs between json and jsonb when a value is taken apart, so that each function is written once for both. */
import { checkLength } from '../../types/input.ts'
import { type JsonKind, JsonScanner } from '../../types/json/scanner.ts'
import { isJsonArray, isJsonObject, Jsonb, parseTree } from '../../types/json/tree.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import type { Datum, SqlType } from '../../types/type.ts'

export interface Flavor<T extends Datum> {
  readonly type: SqlType<T>
  kindOf(value: T): JsonKind
  /** Empty unless it is an array. */
  elements(value: T): T[]
  /** Empty unless it is an object. */
  members(value: T): (readonly [string, T])[]
  /** Counts from the end when negative. */
  element(value: T, index: number): T | undefined
  member(value: T, key: string): T | undefined
  /** A string loses its quotes, and JSON's null is SQL's. */
  asText(value: T): string | null
  fromValidText(text: string): T
}

export const JSON_FLAVOR: Flavor<string> = {
  type: jsonType,
  kindOf: (text) => new JsonScanner(text).peekKind(),
  elements(text: string): string[] {
    const scanner = new JsonScanner(text)
    const elements: string[] = []
    if (scanner.peekKind() === 'array')
      while (scanner.nextElement(elements.length === 0)) elements.push(scanner.readRaw())
    return elements
  },
  members(text: string): (readonly [string, string])[] {
    const scanner = new JsonScanner(text)
    const members: (readonly [string, string])[] = []
    if (scanner.peekKind() !== 'object') return members
    for (let key = scanner.nextKey(true); key !== undefined; key = scanner.nextKey(false)) {
      members.push([key, scanner.readRaw()])
    }
    return members
  },
  element: (text, index) => JSON_FLAVOR.elements(text).at(index),
  member: (text, key) => JSON_FLAVOR.members(text).findLast(([name]) => name === key)?.[1],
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
  elements: ({ tree }) => (isJsonArray(tree) ? tree.map(Jsonb.of) : []),
  members: ({ tree }) => (isJsonObject(tree) ? Array.from(tree, ([key, value]) => [key, Jsonb.of(value)]) : []),
  element({ tree }: Jsonb, index: number): Jsonb | undefined {
    const found = isJsonArray(tree) ? tree.at(index) : undefined
    return found === undefined ? undefined : Jsonb.of(found)
  },
  member: (value, key) => value.member(key),
  asText: (value) => (value.kind === 'null' ? null : value.kind === 'string' ? String(value.tree) : value.text),
  fromValidText: (text) => Jsonb.of(parseTree(text)),
}
