/** The values of jsonb: exact numbers, and objects whose keys are unique and sorted, shortest first. */
import type { Key } from '../../../store/contract.ts'
import { compareText } from '../code-points.ts'
import { encodeIntegerKey } from '../integer.ts'
import { orderingOf } from '../members.ts'
import { Decimal } from '../numeric/decimal.ts'
import { numericType } from '../numeric.ts'
import { textOrdering } from '../text.ts'
import { type JsonKind, JsonScanner } from './scanner.ts'

export type JsonObject = ReadonlyMap<string, Json>
export type Json = null | boolean | string | JsonNumber | readonly Json[] | JsonObject

/** Short enough to be within numeric's limits, and with no exponent or minus zero to rewrite. */
const PLAIN_NUMBER = /^(?!-0(?:\.0*)?$)[-\d.]{1,100}$/

export class JsonNumber {
  /** As numeric prints it. */
  readonly text: string

  constructor(literal: string) {
    this.text = PLAIN_NUMBER.test(literal) ? literal : Decimal.parse(literal).toString()
  }

  get key(): Key {
    return orderingOf(numericType).encodeKey(Decimal.parse(this.text))
  }

  equals(other: JsonNumber): boolean {
    return this.text === other.text || ((this.text.includes('.') || other.text.includes('.')) && this.key === other.key)
  }
}

export function isJsonArray(tree: Json): tree is readonly Json[] {
  return Array.isArray(tree)
}

export function isJsonObject(tree: Json): tree is JsonObject {
  return tree instanceof Map
}

export function isContainer(tree: Json): tree is readonly Json[] | JsonObject {
  return isJsonArray(tree) || isJsonObject(tree)
}

export function kindOf(tree: Json): JsonKind {
  if (tree === null) return 'null'
  if (typeof tree === 'string') return 'string'
  if (typeof tree === 'boolean') return 'boolean'
  return tree instanceof JsonNumber ? 'number' : isJsonArray(tree) ? 'array' : 'object'
}

function compareMembers([left]: readonly [string, Json], [right]: readonly [string, Json]): number {
  return Buffer.byteLength(left) - Buffer.byteLength(right) || compareText(left, right)
}

/** Sorts `members` in place. Of those with one key, the last wins. */
export function objectOf(members: (readonly [string, Json])[]): JsonObject {
  return new Map(members.sort(compareMembers))
}

function readTree(scanner: JsonScanner, sorted: boolean): Json {
  const kind = scanner.peekKind()
  if (kind === 'string') return scanner.readString()
  if (kind === 'array') {
    const elements: Json[] = []
    while (scanner.nextElement(elements.length === 0)) elements.push(readTree(scanner, sorted))
    return elements
  }
  if (kind === 'object') {
    const members: (readonly [string, Json])[] = []
    for (let key = scanner.nextKey(true); key !== undefined; key = scanner.nextKey(false)) {
      members.push([key, readTree(scanner, sorted)])
    }
    return sorted ? new Map(members) : objectOf(members)
  }
  const literal = scanner.readLiteral()
  return kind === 'number' ? new JsonNumber(literal) : kind === 'null' ? null : literal === 'true'
}

export function parseTree(text: string): Json {
  const scanner = new JsonScanner(text)
  const tree = readTree(scanner, false)
  scanner.finish()
  return tree
}

export function formatTree(tree: Json): string {
  if (tree instanceof JsonNumber) return tree.text
  if (isJsonArray(tree)) return `[${tree.map(formatTree).join(', ')}]`
  if (!isJsonObject(tree)) return JSON.stringify(tree)
  let text = ''
  for (const [key, value] of tree) text += `${text === '' ? '' : ', '}${JSON.stringify(key)}: ${formatTree(value)}`
  return `{${text}}`
}

/** Null < string < number < boolean < array < object, and shorter containers come first. */
export function keyOf(tree: Json): Key {
  if (tree === null) return '\x01'
  if (typeof tree === 'string') return `\x02${textOrdering.encodeKey(tree)}`
  if (tree instanceof JsonNumber) return `\x03${tree.key}`
  if (typeof tree === 'boolean') return tree ? '\x05' : '\x04'
  if (isJsonArray(tree)) return `\x06${encodeIntegerKey(tree.length)}${tree.map(keyOf).join('')}`
  return `\x07${encodeIntegerKey(tree.size)}${Array.from(tree, ([key, value]) => textOrdering.encodeKey(key) + keyOf(value)).join('')}`
}

/** A jsonb value. It is stored as its text and parsed only when something looks inside it. */
export class Jsonb {
  #tree: Json | undefined
  #text: string | undefined
  #key: Key | undefined

  private constructor(tree: Json | undefined, text: string | undefined) {
    this.#tree = tree
    this.#text = text
  }

  static of(tree: Json): Jsonb {
    return new Jsonb(tree, undefined)
  }

  /** From what `text` gave. */
  static stored(text: string): Jsonb {
    return new Jsonb(undefined, text)
  }

  get tree(): Json {
    if (this.#tree === undefined) this.#tree = readTree(new JsonScanner(this.text), true)
    return this.#tree
  }

  get kind(): JsonKind {
    return this.#tree === undefined ? new JsonScanner(this.text).peekKind() : kindOf(this.#tree)
  }

  /** Any part of the stored text is itself in stored form, so one member can be had without parsing the others. */
  member(key: string): Jsonb | undefined {
    if (this.#tree !== undefined) {
      const found = isJsonObject(this.#tree) ? this.#tree.get(key) : undefined
      return found === undefined ? undefined : Jsonb.of(found)
    }
    const scanner = new JsonScanner(this.text)
    if (scanner.peekKind() !== 'object') return undefined
    for (let name = scanner.nextKey(true); name !== undefined; name = scanner.nextKey(false)) {
      const text = scanner.readRaw()
      if (name === key) return Jsonb.stored(text)
    }
    return undefined
  }

  get text(): string {
    this.#text ??= formatTree(this.tree)
    return this.#text
  }

  /** As in PostgreSQL, an empty array at the top level sorts before everything else. */
  get key(): Key {
    const { tree } = this
    this.#key ??= isJsonArray(tree) && tree.length === 0 ? '\x00' : keyOf(tree)
    return this.#key
  }
}
