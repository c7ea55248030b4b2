/**
 * A jsonb value is its text in normal form, in memory as on disk, and never becomes a tree. Any part of that text is in
 * normal form too, so a member is a slice that is found by stepping over those before it, and a change is a splice:
 *
 *     {"id": 7, "tags": ["a", "b"]}
 *      ^        ^                    ^      where the children start, and where one more would
 */
import type { Key } from '../../../store/contract.ts'
import { checkLength } from '../input.ts'
import { keyOfText } from './key.ts'
import { compareKeys, normalize, normalNumber, SEPARATOR } from './normalize.ts'
import { Offsets } from './offsets.ts'
import { type JsonKind, kindAt } from './scanner.ts'
import { endOfString, endOfValue, isOpening, OPEN_ARRAY, OPEN_OBJECT, stringAt } from './valid-text.ts'

/** The length of a comma or a colon, and its space. */
const GAP = SEPARATOR.length
/** A longer container notes where its children start once it has been searched twice. */
const UNINDEXED_LENGTH = 1024
/** The key of a longer value is kept only until the heap is collected, so that whoever holds the value need not count it. */
export const KEEPS_KEY_LENGTH = 512

export class Jsonb {
  static readonly NULL: Jsonb = new Jsonb('null')
  static readonly EMPTY_ARRAY: Jsonb = new Jsonb('[]')
  static readonly EMPTY_OBJECT: Jsonb = new Jsonb('{}')

  readonly text: string
  #key: Key | WeakRef<{ readonly key: Key }> | undefined
  #starts: Offsets | 'searched' | undefined

  /** `text` is in normal form already. */
  constructor(text: string) {
    this.text = text
  }

  static parse(text: string): Jsonb {
    return new Jsonb(normalize(text))
  }

  static of(scalar: string | boolean | null): Jsonb {
    return new Jsonb(JSON.stringify(scalar))
  }

  static ofNumber(literal: string): Jsonb {
    return new Jsonb(normalNumber(literal))
  }

  get kind(): JsonKind {
    return kindAt(this.text, 0)
  }

  get isContainer(): boolean {
    return isOpening(this.text.charCodeAt(0))
  }

  /** Whether it is a container with no children. */
  get isEmpty(): boolean {
    return this.text.length === 2 && this.isContainer
  }

  /** Undefined unless it is a string. */
  get string(): string | undefined {
    return this.kind === 'string' ? stringAt(this.text, 0, this.text.length) : undefined
  }

  /** How many children a container has. */
  get size(): number {
    return this.#indexed().length - 1
  }

  get key(): Key {
    if (typeof this.#key === 'string') return this.#key
    const known = this.#key?.deref()
    if (known !== undefined) return known.key
    const key = keyOfText(this.text)
    this.#key = this.text.length > KEEPS_KEY_LENGTH ? new WeakRef({ key }) : key
    return key
  }

  member(key: string): Jsonb | undefined {
    const { text } = this
    if (text.charCodeAt(0) !== OPEN_OBJECT) return undefined
    if (this.#isWorthIndexing()) {
      const { index, isPresent } = this.placeOf(key)
      return isPresent ? this.child(index) : undefined
    }
    const quoted = JSON.stringify(key)
    for (let at = 1; at < text.length - 1; ) {
      const keyEnd = endOfString(text, at)
      if (keyEnd - at === quoted.length && text.startsWith(quoted, at)) return this.#valueAt(keyEnd + GAP)
      if (keyEnd - at > quoted.length && compareKeys(stringAt(text, at, keyEnd), key) > 0) break
      at = endOfValue(text, keyEnd + GAP) + GAP
    }
    return undefined
  }

  /** Counts from the end when negative. */
  element(index: number): Jsonb | undefined {
    const { text } = this
    if (text.charCodeAt(0) !== OPEN_ARRAY) return undefined
    if (index < 0 || this.#isWorthIndexing()) return this.child(index < 0 ? index + this.size : index)
    let at = 1
    for (let left = index; left > 0 && at < text.length - 1; left--) at = endOfValue(text, at) + GAP
    return at < text.length - 1 ? this.#valueAt(at) : undefined
  }

  /** The elements of an array, or the values of an object. */
  *children(): Generator<Jsonb, void, void> {
    if (!this.isContainer) return
    for (let at = 1; at < this.text.length - 1; ) {
      const start = this.#skipKey(at)
      const child = this.#valueAt(start)
      yield child
      at = start + child.text.length + GAP
    }
  }

  /** None unless it is an object. */
  *members(): Generator<readonly [string, Jsonb], void, void> {
    const { text } = this
    if (text.charCodeAt(0) !== OPEN_OBJECT) return
    for (let at = 1; at < text.length - 1; ) {
      const keyEnd = endOfString(text, at)
      const value = this.#valueAt(keyEnd + GAP)
      yield [stringAt(text, at, keyEnd), value]
      at = keyEnd + GAP + value.text.length + GAP
    }
  }

  /** The element, or the member's value, at a place in a container. */
  child(index: number): Jsonb | undefined {
    if (index < 0 || index >= this.size) return undefined
    const starts = this.#indexed()
    return new Jsonb(this.text.slice(this.#skipKey(starts.at(index)), starts.at(index + 1) - GAP))
  }

  /** Where an object has the key, or would have it. */
  placeOf(key: string): { readonly index: number; readonly isPresent: boolean } {
    const { text } = this
    const starts = this.#indexed()
    let [low, high] = [0, this.size]
    while (low < high) {
      const middle = (low + high) >>> 1
      const order = compareKeys(stringAt(text, starts.at(middle), endOfString(text, starts.at(middle))), key)
      if (order === 0) return { index: middle, isPresent: true }
      if (order < 0) low = middle + 1
      else high = middle
    }
    return { index: low, isPresent: false }
  }

  /** A container with `inserted`, the text of any number of children, in the place of `count` of its own. */
  spliced(index: number, count: number, inserted: string): Jsonb {
    const { text } = this
    const starts = this.#indexed()
    const before = index === 0 ? '' : text.slice(1, starts.at(index) - GAP)
    const after = text.slice(starts.at(index + count), -1)
    checkLength(before.length + inserted.length + after.length + 2 * GAP + 2)
    const children = [before, inserted, after].filter((part) => part !== '')
    return new Jsonb(text.charAt(0) + children.join(SEPARATOR) + text.slice(-1))
  }

  #valueAt(start: number): Jsonb {
    return new Jsonb(this.text.slice(start, endOfValue(this.text, start)))
  }

  /** From the start of a child to the start of its value. */
  #skipKey(start: number): number {
    return this.text.charCodeAt(0) === OPEN_OBJECT ? endOfString(this.text, start) + GAP : start
  }

  #isWorthIndexing(): boolean {
    if (this.#starts !== undefined) return true
    if (this.text.length > UNINDEXED_LENGTH) this.#starts = 'searched'
    return false
  }

  #indexed(): Offsets {
    if (this.#starts instanceof Offsets) return this.#starts
    const { text } = this
    const starts = new Offsets()
    for (let at = 1; at < text.length - 1; at = endOfValue(text, this.#skipKey(at)) + GAP) starts.push(at)
    starts.push(text.length - 1 + GAP)
    // A short one is soon walked again, and its list would outweigh it.
    if (text.length > UNINDEXED_LENGTH) this.#starts = starts
    return starts
  }
}

export function memberText(key: string, value: Jsonb): string {
  return `${JSON.stringify(key)}: ${value.text}`
}
