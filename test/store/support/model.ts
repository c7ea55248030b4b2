/** What the store should hold, as plain maps, and random changes to both. */
import { deepStrictEqual, strictEqual } from 'node:assert'
import { ALL_KEYS, type KeyRange, type Reader, type WriteSet } from '../../../src/store/contract.ts'
import { bytesOf, entriesOf, numberKey, textOf } from './test-store.ts'

export type Edit = { space: number; key: string; value: string | undefined } | { drop: number }

export class Model {
  readonly spaces = new Map<number, Map<string, string>>()

  copy() {
    const copy = new Model()
    for (const [space, entries] of this.spaces) copy.spaces.set(space, new Map(entries))
    return copy
  }

  apply(edits: readonly Edit[]) {
    for (const edit of edits) {
      const space = 'drop' in edit ? edit.drop : edit.space
      const entries = this.spaces.get(space) ?? new Map()
      this.spaces.set(space, entries)
      if ('drop' in edit) entries.clear()
      else if (edit.value === undefined) entries.delete(edit.key)
      else entries.set(edit.key, edit.value)
    }
    return this
  }

  entries(space: number, { low, high }: KeyRange = ALL_KEYS, reverse = false) {
    const inRange = [...(this.spaces.get(space) ?? [])].filter(
      ([key]) => key >= low && (high === undefined || key < high),
    )
    return inRange.sort(([a], [b]) => (a < b !== reverse ? -1 : 1))
  }

  expectAllOf(reader: Reader, spaces: Iterable<number> = this.spaces.keys()) {
    for (const space of spaces) deepStrictEqual(entriesOf(reader, space), this.entries(space))
  }

  expectSamplesOf(reader: Reader, workload: Workload) {
    const space = workload.space()
    for (let count = 0; count < 10; count++) {
      const key = workload.key()
      strictEqual(textOf(reader.find(space, key)), this.spaces.get(space)?.get(key))
    }
    const range = workload.range()
    const reverse = workload.chance(0.5)
    deepStrictEqual(entriesOf(reader, space, range, reverse), this.entries(space, range, reverse))
  }
}

export function applyEdits(writes: WriteSet, edits: readonly Edit[]) {
  for (const edit of edits) {
    if ('drop' in edit) writes.dropSpace(edit.drop)
    else if (edit.value === undefined) writes.delete(edit.space, edit.key)
    else writes.put(edit.space, edit.key, bytesOf(edit.value))
  }
}

/** Keys and values of every awkward size. Long shared prefixes make long separators, and so deep trees. */
export class Workload {
  readonly spaces = [0, 7, 0xffff_ffff]
  readonly #random: () => number
  readonly #keyCount: number
  readonly #prefixLengths: number[]
  #serial = 0

  constructor(random: () => number, keyCount: number) {
    this.#random = random
    this.#keyCount = keyCount
    this.#prefixLengths = this.pick([[0], [0, 1, 9], [500], [507, 508, 509, 600], [0, 500, 500, 500, 500, 500, 9000]])
  }

  chance(probability: number) {
    return this.#random() < probability
  }

  below(limit: number) {
    return Math.floor(this.#random() * limit)
  }

  pick<T>(choices: readonly T[]) {
    return choices[this.below(choices.length)] as T
  }

  space() {
    return this.pick(this.spaces)
  }

  key(number = this.below(this.#keyCount)) {
    const prefix = '\xff'.repeat(this.#prefixLengths[number % this.#prefixLengths.length] ?? 0)
    return number === 0 ? '' : prefix + numberKey(number >>> 1) + '\0'.repeat(number & 1)
  }

  range(): KeyRange {
    return { low: this.chance(0.3) ? '' : this.key(), high: this.chance(0.3) ? undefined : this.key() }
  }

  value() {
    const length = this.chance(0.9) ? this.pick([0, 8, 8, 60, 300]) : this.pick([1500, 3540, 4060, 8160, 20_000])
    return `${this.#serial++}.`.repeat(length).slice(0, length && length + this.below(20))
  }

  /** Scattered or consecutive, and mostly puts or mostly deletions. */
  edits(count: number): Edit[] {
    const deletionRate = this.pick([0, 0, 0.3, 1])
    const start = this.chance(0.5) ? this.below(this.#keyCount) : undefined
    const space = this.space()
    return Array.from({ length: count }, (_, index) => ({
      space: start === undefined ? this.space() : space,
      key: start === undefined ? this.key() : this.key((start + index) % this.#keyCount),
      value: this.chance(deletionRate) ? undefined : this.value(),
    }))
  }

  /** Another space takes its place. */
  drop(): Edit {
    const [drop] = this.spaces.splice(this.below(this.spaces.length), 1, 100 + this.#serial++)
    return { drop: drop as number }
  }
}
