/**
 * The hashed side of a join. A probe is bound by cache misses, so rows lie end to end in one array
 * and are known by number, and integer keys that lie close together index an array instead of a map.
 */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import type { HashKey } from '../rows/hash-key.ts'
import type { RowReader } from '../rows/sources.ts'

export const NO_MATCH = -1
const SLOTS_PER_KEY = 4
const ROWS_PER_CHECK = 1024
const MAX_SHARED_STRINGS = 4096
const MAX_SHARED_LENGTH = 64

export class JoinTable {
  /** Row `n` starts at `n * width`. */
  readonly values: Value[] = []
  readonly width: number
  /** Rows of one key cannot be split into partitions. */
  hasSeveralKeys = false
  heaviestBytes = 0
  readonly #keys: HashKey[] = []
  #firstKey: HashKey = null
  #least = Number.POSITIVE_INFINITY
  #greatest = Number.NEGATIVE_INFINITY
  #areIntegers = true
  #dense: Int32Array | undefined
  readonly #sparse = new Map<HashKey, number>()
  /** Left out while no two rows have the same key. */
  #next: Int32Array | undefined
  #strings: Map<string, string> | undefined = new Map()

  constructor(width: number) {
    this.width = width
  }

  get size(): number {
    return this.#keys.length
  }

  /** Whether no two rows have the same key. It is known once `index` has run. */
  get isUnique(): boolean {
    return this.#next === undefined
  }

  add(key: HashKey, row: Row, bytes: number): void {
    this.heaviestBytes = Math.max(this.heaviestBytes, bytes)
    this.#keys.push(key)
    for (const value of row) this.values.push(typeof value === 'string' ? this.#shared(value) : value)
    if (key === null) return
    this.#firstKey ??= key
    this.hasSeveralKeys ||= key !== this.#firstKey && !Object.is(key, this.#firstKey)
    if (typeof key === 'number' && Number.isSafeInteger(key)) {
      this.#least = Math.min(this.#least, key)
      this.#greatest = Math.max(this.#greatest, key)
    } else this.#areIntegers = false
  }

  /** Call it after the last `add`. Going backwards leaves each key's rows chained in their order of arrival. */
  *index(execution: Execution): Task<void> {
    const span = this.#greatest - this.#least + 1
    const isDense = this.#areIntegers && span > 0 && span <= SLOTS_PER_KEY * this.size
    this.#dense = isDense ? new Int32Array(span).fill(NO_MATCH) : undefined
    this.#strings = undefined
    for (let end = this.size; end > 0; end -= ROWS_PER_CHECK) {
      for (let row = end - 1; row >= 0 && row >= end - ROWS_PER_CHECK; row--) this.#link(row)
      if (execution.shouldPause()) yield PAUSE
    }
  }

  first(key: HashKey): number {
    if (this.#dense === undefined) return this.#sparse.get(key) ?? NO_MATCH
    const isInside = typeof key === 'number' && key >= this.#least && key <= this.#greatest && Number.isInteger(key)
    return isInside ? (this.#dense[key - this.#least] ?? NO_MATCH) : NO_MATCH
  }

  next(row: number): number {
    return this.#next?.[row] ?? NO_MATCH
  }

  /** Gives the rows back, and lets go of them after the last. */
  drain(): RowReader {
    let row = 0
    return () => {
      if (row < this.size) return this.values.slice(row * this.width, ++row * this.width)
      this.values.length = 0
      this.#keys.length = 0
      return undefined
    }
  }

  /** Names and codes repeat. One copy of each stays in the processor's cache, and is compared by its address. */
  #shared(text: string): string {
    if (this.#strings === undefined || text.length > MAX_SHARED_LENGTH) return text
    const known = this.#strings.get(text)
    if (known === undefined && this.#strings.set(text, text).size > MAX_SHARED_STRINGS) this.#strings = undefined
    return known ?? text
  }

  #link(row: number): void {
    const key = this.#keys[row] ?? null
    if (key === null) return
    const next = this.first(key)
    if (next !== NO_MATCH) {
      this.#next ??= new Int32Array(this.size).fill(NO_MATCH)
      this.#next[row] = next
    }
    if (this.#dense === undefined) this.#sparse.set(key, row)
    else this.#dense[Number(key) - this.#least] = row
  }
}
