/**
 * Spilled changes of one space, sorted by key and then newest first. Every version of a key is
 * kept, since any position may be a savepoint. A run changes only by growing at its end, so a cursor
 * may outlive its place in the write set.
 */
import { lowerBound } from '../bytes.ts'
import type { Key } from '../contract.ts'
import { type Change, type ChangeQuery, type ChangeSource, isInRange } from './change.ts'
import type { KeyFilter } from './key-filter.ts'
import type { Block, Records, SpillFile } from './spill-file.ts'

export interface Run {
  readonly file: SpillFile
  readonly blocks: Block[]
  readonly filters: KeyFilter[]
  /** No key is greater. */
  readonly lastKey: Key
  readonly firstPosition: number
  readonly netCount: number
  /** Whether it has no key twice. */
  readonly isDistinct: boolean
  /** How many merges its changes have been through. */
  readonly tier: number
}

export function runOf(parts: Omit<Run, 'firstPosition' | 'netCount'>): Run {
  let firstPosition = Number.POSITIVE_INFINITY
  let netCount = 0
  for (const block of parts.blocks) {
    firstPosition = Math.min(firstPosition, block.firstPosition)
    netCount += block.netCount
  }
  const { file, blocks, filters, lastKey, isDistinct, tier } = parts
  return { file, blocks, filters, lastKey, firstPosition, netCount, isDistinct, tier }
}

/** Every key of `later` must be after those of `earlier`, whose place the result takes. */
export function extendRun(earlier: Run, later: Run): Run {
  for (const block of later.blocks) earlier.blocks.push(block)
  earlier.filters.push(...later.filters)
  const isDistinct = earlier.isDistinct && later.isDistinct
  return { ...earlier, lastKey: later.lastKey, isDistinct, netCount: earlier.netCount + later.netCount }
}

export function rollBackRun(run: Run, position: number): Run {
  const blocks = run.blocks
    .filter((block) => block.firstPosition < position)
    .map((block) => (block.limit > position ? { ...block, limit: position } : block))
  return runOf({ ...run, blocks })
}

export function mayHold({ filters }: Run, key: Key, hash: number): boolean {
  let low = 0
  let high = filters.length - 1
  while (low < high) {
    const middle = (low + high + 1) >>> 1
    if (key < (filters[middle]?.firstKey ?? '')) high = middle - 1
    else low = middle
  }
  return filters[low]?.mayHold(hash) ?? false
}

export function findInRun(run: Run, key: Key, limit: number): Change | undefined {
  const records = new RecordSource(run, key, false, limit)
  return records.current?.key === key ? records.current : undefined
}

/** Every version before `limit`, from the first at `bound` onwards, or from the last before `bound` backwards. */
export class RecordSource implements ChangeSource {
  current: Change | undefined = undefined
  readonly #run: Run
  readonly #direction: number
  readonly #limit: number
  /** Blocks that are added later repeat what its reader already gets from memory. */
  readonly #blockCount: number
  #blockIndex: number
  #blockLimit = 0
  #records: Records | undefined = undefined
  #index = 0

  constructor(run: Run, bound: Key | undefined, reverse: boolean, limit: number) {
    const { blocks } = run
    this.#run = run
    this.#direction = reverse ? -1 : 1
    this.#limit = limit
    this.#blockCount = blocks.length
    const isBefore = (key: Key | undefined): boolean => bound === undefined || (key ?? '') < bound
    this.#blockIndex = Math.max(0, lowerBound(blocks.length, (index) => isBefore(blocks[index]?.firstKey)) - 1)
    const block = blocks[this.#blockIndex]
    if (block === undefined) return
    const records = run.file.readAndKeep(block)
    this.#records = records
    this.#blockLimit = Math.min(limit, block.limit)
    this.#index = lowerBound(records.count, (index) => isBefore(records.at(index).key)) - (reverse ? 0 : 1)
    this.advance()
  }

  advance(): void {
    this.current = undefined
    while (this.#records !== undefined) {
      this.#index += this.#direction
      if (this.#index < 0 || this.#index >= this.#records.count) {
        this.#enterNextBlock()
        continue
      }
      const change = this.#records.at(this.#index)
      if (change.position < this.#blockLimit) {
        this.current = change
        return
      }
    }
  }

  #enterNextBlock(): void {
    let block: Block | undefined
    do {
      this.#blockIndex += this.#direction
      block = this.#blockIndex < this.#blockCount ? this.#run.blocks[this.#blockIndex] : undefined
    } while (block !== undefined && block.firstPosition >= this.#limit)
    this.#records = block && this.#run.file.read(block)
    this.#blockLimit = Math.min(this.#limit, block?.limit ?? 0)
    this.#index = this.#direction > 0 ? -1 : (this.#records?.count ?? 0)
  }
}

export class RunSource implements ChangeSource {
  current: Change | undefined = undefined
  readonly #records: RecordSource
  readonly #query: ChangeQuery

  constructor(run: Run, query: ChangeQuery) {
    const { range, reverse, limit } = query
    this.#records = new RecordSource(run, reverse ? range.high : range.low, reverse, limit)
    this.#query = query
    this.advance()
  }

  advance(): void {
    const records = this.#records
    const first = records.current
    this.current = first !== undefined && isInRange(first.key, this.#query.range) ? first : undefined
    if (this.current === undefined) return
    for (records.advance(); records.current?.key === this.current.key; records.advance()) {
      if (this.#query.reverse) this.current = records.current
    }
  }
}
