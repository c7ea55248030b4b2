/**
 * A stable sort in memory that seldom compares rows. Their first key is abbreviated to a number, and the numbers are dealt
 * into buckets, and those into smaller ones. Rows with equal numbers go on to more of the text, or to the next key.
 */

import { PAUSE, type Task } from '../../../context/task.ts'
import { merge, readArray } from '../../types/merge.ts'
import type { Environment, Row, Value } from '../../types/type.ts'
import { Abbreviator, CHARACTERS_PER_NUMBER } from './abbreviation.ts'
import type { RowOrder } from './comparator.ts'
import { Pacer } from './pacer.ts'
import type { RowReader } from './sources.ts'

const INSERTION_ROWS = 24
const STRETCH_ROWS = 8192
const COMPARED_ROWS = 512
const GATHERED_ROWS = 128
const MAX_BUCKETS = 65_536
const MAX_TEXT_OFFSET = 20 * CHARACTERS_PER_NUMBER

/** Sorts a range whose numbers are all equal. */
type TieBreaker = (start: number, end: number) => Task<void>

export class BucketSort {
  readonly #values: readonly Value[]
  readonly #width: number
  readonly #order: RowOrder
  readonly #environment: Environment
  /** For each place in the result, which row is there, and its number. */
  readonly #indexes: Uint32Array
  readonly #numbers: Float64Array
  readonly #spareIndexes: Uint32Array
  readonly #spareNumbers: Float64Array
  #work = 0

  /** The rows lie end to end in `values`, which spares the collector two objects for each. */
  constructor(values: readonly Value[], width: number, order: RowOrder, environment: Environment) {
    const length = values.length / width
    this.#values = values
    this.#width = width
    this.#order = order
    this.#environment = environment
    this.#indexes = new Uint32Array(length)
    this.#numbers = new Float64Array(length)
    this.#spareIndexes = new Uint32Array(length)
    this.#spareNumbers = new Float64Array(length)
    for (let place = 0; place < length; place++) this.#indexes[place] = place
  }

  *run(): Task<RowReader> {
    const { length } = this.#indexes
    yield* this.#sortByKey(0, length, 0, 0)
    let batch: Row[] = []
    let place = 0
    return () => {
      if (place % GATHERED_ROWS === 0) batch = this.#gather(place, Math.min(place + GATHERED_ROWS, length))
      return batch[place++ % GATHERED_ROWS]
    }
  }

  /** Sorted rows lie all over. Fetching their first values in a tight loop lets the processor wait for the cache misses together. */
  #gather(start: number, end: number): Row[] {
    const [values, width, indexes] = [this.#values, this.#width, this.#indexes]
    const firsts: Value[] = []
    for (let place = start; place < end; place++) firsts.push(values[(indexes[place] ?? 0) * width] ?? null)
    return firsts.map((first, i) => {
      const offset = (indexes[start + i] ?? 0) * width
      const row: Row = new Array(width)
      row[0] = first
      for (let position = 1; position < width; position++) row[position] = values[offset + position] ?? null
      return row
    })
  }

  #isPauseDue(rowsDone: number): boolean {
    this.#work += rowsDone
    if (this.#work < STRETCH_ROWS / 4) return false
    this.#work = 0
    return this.#environment.shouldPause()
  }

  *#sortByKey(start: number, end: number, keyIndex: number, offset: number): Task<void> {
    const key = this.#order.keys[keyIndex]
    if (key === undefined) return
    const abbreviator = new Abbreviator(key, offset)
    for (let from = start; from < end; from += STRETCH_ROWS) {
      const to = Math.min(from + STRETCH_ROWS, end)
      this.#abbreviate(from, to, key.position, abbreviator)
      if (this.#isPauseDue(to - from)) yield PAUSE
    }
    yield* this.#sortByNumber(start, end, (from, to) => {
      // What was lost may have been lost elsewhere, so a smaller range is looked at afresh.
      if (abbreviator.isLossy && to - from < end - start) return this.#sortByKey(from, to, keyIndex, offset)
      if (abbreviator.isLossy || offset > MAX_TEXT_OFFSET) return this.#sortByComparing(from, to)
      if (abbreviator.hasLongerText) return this.#sortByKey(from, to, keyIndex, offset + CHARACTERS_PER_NUMBER)
      return this.#sortByKey(from, to, keyIndex + 1, 0)
    })
  }

  #abbreviate(start: number, end: number, position: number, abbreviator: Abbreviator): void {
    const [values, width, indexes, numbers] = [this.#values, this.#width, this.#indexes, this.#numbers]
    for (let place = start; place < end; place++)
      numbers[place] = abbreviator.of(values[(indexes[place] ?? 0) * width + position] ?? null)
  }

  *#sortByNumber(start: number, end: number, breakTies: TieBreaker): Task<void> {
    if (this.#areAllEqual(start, end)) return yield* breakTies(start, end)
    const ends = this.#deal(start, end)
    if (this.#isPauseDue(end - start)) yield PAUSE
    let from = start
    for (let bucket = 0; bucket < ends.length; bucket++) {
      const to = start + (ends[bucket] ?? 0)
      if (to - from === end - start) yield* this.#sortByComparing(from, to)
      else if (to - from > INSERTION_ROWS) yield* this.#sortByNumber(from, to, breakTies)
      else if (to - from > 1 && this.#isPauseDue(this.#insert(from, to))) yield PAUSE
      from = to
    }
  }

  #areAllEqual(start: number, end: number): boolean {
    const numbers = this.#numbers
    for (let place = start + 1; place < end; place++) if (numbers[place] !== numbers[start]) return false
    return true
  }

  /** Gives where each bucket ends, counted from `start`. The first and the last are for the infinities. */
  #deal(start: number, end: number): Uint32Array {
    const [indexes, numbers, spareIndexes, spareNumbers] = [
      this.#indexes,
      this.#numbers,
      this.#spareIndexes,
      this.#spareNumbers,
    ]
    let least = Number.MAX_VALUE
    let greatest = -Number.MAX_VALUE
    for (let place = start; place < end; place++) {
      const number = numbers[place] ?? 0
      if (number < least && number !== Number.NEGATIVE_INFINITY) least = number
      if (number > greatest && number !== Number.POSITIVE_INFINITY) greatest = number
    }
    const last = Math.min(end - start, MAX_BUCKETS) + 2
    const scale = greatest > least ? Math.min((last - 2) / (greatest / 2 - least / 2), Number.MAX_VALUE) : 1
    const ends = new Uint32Array(last + 1)
    for (let place = start; place < end; place++) {
      const bucket = bucketOf(numbers[place] ?? 0, least, scale, last) + 1
      if (bucket <= last) ends[bucket] = (ends[bucket] ?? 0) + 1
    }
    for (let bucket = 1; bucket <= last; bucket++) ends[bucket] = (ends[bucket] ?? 0) + (ends[bucket - 1] ?? 0)
    for (let place = start; place < end; place++) {
      const number = numbers[place] ?? 0
      const bucket = bucketOf(number, least, scale, last)
      const target = ends[bucket] ?? 0
      ends[bucket] = target + 1
      spareNumbers[target] = number
      spareIndexes[target] = indexes[place] ?? 0
    }
    numbers.set(spareNumbers.subarray(0, end - start), start)
    indexes.set(spareIndexes.subarray(0, end - start), start)
    return ends
  }

  /** Gives a measure of the work that it took. */
  #insert(start: number, end: number): number {
    const indexes = this.#indexes
    const numbers = this.#numbers
    let work = end - start
    for (let next = start + 1; next < end; next++) {
      const number = numbers[next] ?? 0
      const index = indexes[next] ?? 0
      let place = next
      for (; place > start; place--) {
        const before = numbers[place - 1] ?? 0
        if (before < number) break
        if (before === number && this.#compare(indexes[place - 1] ?? 0, index) <= 0) break
        numbers[place] = before
        indexes[place] = indexes[place - 1] ?? 0
        work++
      }
      numbers[place] = number
      indexes[place] = index
    }
    return work
  }

  #compare(left: number, right: number): number {
    const values = this.#values
    const width = this.#width
    for (const { position, compare } of this.#order.keys) {
      const order = compare(values[left * width + position] ?? null, values[right * width + position] ?? null)
      if (order !== 0) return order
    }
    return 0
  }

  *#sortByComparing(start: number, end: number): Task<void> {
    const compare = (left: number, right: number): number => this.#compare(left, right)
    const pacer = new Pacer(this.#environment)
    const slices: number[][] = []
    for (let from = start; from < end; from += COMPARED_ROWS) {
      slices.push([...this.#indexes.subarray(from, Math.min(from + COMPARED_ROWS, end))].sort(compare))
      if (this.#environment.shouldPause()) yield PAUSE
    }
    const read = merge(slices.map(readArray), compare)
    for (let place = start; place < end; place++) {
      this.#indexes[place] = read() ?? 0
      if (pacer.isDue()) yield PAUSE
    }
  }
}

function bucketOf(number: number, least: number, scale: number, last: number): number {
  const bucket = (number / 2 - least / 2) * scale + 1
  return bucket < 1 ? 0 : bucket < last ? Math.trunc(bucket) : last
}
