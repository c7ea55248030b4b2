/** One space's changes in memory: a sorted list of short sorted lists. Appending in order costs one comparison. */
import { required } from '../../context/invariant.ts'
import type { Key } from '../contract.ts'
import { type Change, type ChangeQuery, type ChangeSource, isInRange } from './change.ts'

const MAX_CHUNK_LENGTH = 128

export class ChangeTable {
  /** The newest change to each key. No chunk is empty. */
  chunks: Change[][] = []
  /** Whether each change so far has been to a key after all the others. */
  isAscending = true
  #lastKey: Key | undefined = undefined

  newest(key: Key): Change | undefined {
    if (this.#lastKey === undefined || key > this.#lastKey) return undefined
    const chunk = this.#chunkAt(this.chunkIndexFor(key))
    const change = chunk[countBefore(chunk, key)]
    return change?.key === key ? change : undefined
  }

  add(change: Change): void {
    const { chunks } = this
    if (this.#lastKey === undefined || change.key > this.#lastKey) {
      this.#append(change)
      return
    }
    this.isAscending = false
    const chunkIndex = this.chunkIndexFor(change.key)
    const chunk = this.#chunkAt(chunkIndex)
    const index = countBefore(chunk, change.key)
    if (chunk[index]?.key === change.key) {
      change.previous = chunk[index]
      chunk[index] = change
    } else {
      chunk.splice(index, 0, change)
      if (chunk.length > MAX_CHUNK_LENGTH) chunks.splice(chunkIndex + 1, 0, chunk.splice(MAX_CHUNK_LENGTH / 2))
    }
  }

  /** Takes back the newest change to its key. */
  undo(change: Change): void {
    const chunkIndex = this.chunkIndexFor(change.key)
    const chunk = this.#chunkAt(chunkIndex)
    const index = chunk.at(-1) === change ? chunk.length - 1 : countBefore(chunk, change.key)
    if (change.previous !== undefined) chunk[index] = change.previous
    else if (chunk.length > 1) chunk.splice(index, 1)
    else this.chunks.splice(chunkIndex, 1)
    this.#lastKey = this.chunks.at(-1)?.at(-1)?.key
  }

  /** The last chunk that starts at or before the key, or else the first. */
  chunkIndexFor(key: Key): number {
    let low = 0
    let high = this.chunks.length - 1
    while (low < high) {
      const middle = (low + high + 1) >>> 1
      if (key < (this.chunks[middle]?.[0]?.key ?? '')) high = middle - 1
      else low = middle
    }
    return low
  }

  #append(change: Change): void {
    // A literal is made to measure, where the first push would reserve room for many.
    if (this.#lastKey === undefined) this.chunks = [[change]]
    else if (this.#chunkAt(this.chunks.length - 1).length < MAX_CHUNK_LENGTH)
      this.#chunkAt(this.chunks.length - 1).push(change)
    else this.chunks.push([change])
    this.#lastKey = change.key
  }

  #chunkAt(index: number): Change[] {
    return required(this.chunks[index], 'chunk of changes')
  }
}

function countBefore(chunk: readonly Change[], key: Key): number {
  let low = 0
  let high = chunk.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((chunk[middle]?.key ?? '') < key) low = middle + 1
    else high = middle
  }
  return low
}

export function newestBefore(newest: Change | undefined, limit: number): Change | undefined {
  let change = newest
  while (change !== undefined && change.position >= limit) change = change.previous
  return change
}

/** Keeps its place while changes past the query's limit come and go. */
export class TableSource implements ChangeSource {
  current: Change | undefined = undefined
  readonly #table: ChangeTable
  readonly #query: ChangeQuery
  #chunkIndex = 0
  #index = 0

  constructor(table: ChangeTable, query: ChangeQuery) {
    this.#table = table
    this.#query = query
    const { range, reverse } = query
    if (!reverse) this.#seek(range.low)
    else if (range.high !== undefined) this.#seek(range.high)
    else this.#chunkIndex = table.chunks.length
    if (!reverse) this.#index--
    this.#findNext()
  }

  advance(): void {
    if (this.current === undefined) return
    const { key } = this.current
    if (this.#table.chunks[this.#chunkIndex]?.[this.#index]?.key !== key) this.#seek(key)
    this.#findNext()
  }

  #seek(key: Key): void {
    this.#chunkIndex = this.#table.chunkIndexFor(key)
    this.#index = countBefore(this.#table.chunks[this.#chunkIndex] ?? [], key)
  }

  #findNext(): void {
    const { range, limit } = this.#query
    this.current = undefined
    while (this.current === undefined) {
      const newest = this.#step()
      if (newest === undefined || !isInRange(newest.key, range)) return
      this.current = newestBefore(newest, limit)
    }
  }

  #step(): Change | undefined {
    const { chunks } = this.#table
    if (this.#query.reverse) {
      if (--this.#index < 0) {
        if (this.#chunkIndex === 0) return undefined
        this.#index = (chunks[--this.#chunkIndex]?.length ?? 0) - 1
      }
    } else if (++this.#index >= (chunks[this.#chunkIndex]?.length ?? 0)) {
      this.#chunkIndex++
      this.#index = 0
    }
    return chunks[this.#chunkIndex]?.[this.#index]
  }
}
