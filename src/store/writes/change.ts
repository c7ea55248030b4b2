/** One put or deletion in a write set, and ordered streams of them. */
import { copyBytes, NO_BYTES } from '../bytes.ts'
import type { Key, KeyRange, Slice } from '../contract.ts'

/**
 * As a `Slice` it is the value put, whose bytes never change. It is a class because V8 would make a literal
 * in its old generation from the first large transaction on, and every small one would pay for that.
 */
export class Change implements Slice {
  readonly key: Key
  readonly position: number
  readonly isDeletion: boolean
  readonly bytes: Buffer
  readonly start: number
  readonly end: number
  /** The change to the same key that this one hides, while both are in memory. */
  previous: Change | undefined = undefined
  /** The change to the same space that was made just before, while both are in memory. */
  earlier: Change | undefined = undefined

  constructor(key: Key, position: number, isDeletion: boolean, bytes: Buffer, start: number, end: number) {
    this.key = key
    this.position = position
    this.isDeletion = isDeletion
    this.bytes = bytes
    this.start = start
    this.end = end
  }
}

/** Small values of all write sets share buffers, since making a buffer costs more than the rest of a put. */
const ARENA_BYTES = 16 * 1024
let arena: Buffer = NO_BYTES
let arenaUsedBytes = 0

/** Copies the value. */
export function putOf(key: Key, position: number, { bytes, start, end }: Slice): Change {
  const sizeBytes = end - start
  if (sizeBytes * 8 > ARENA_BYTES)
    return new Change(key, position, false, Buffer.from(bytes.subarray(start, end)), 0, sizeBytes)
  if (arenaUsedBytes + sizeBytes > arena.length) {
    arena = Buffer.allocUnsafeSlow(ARENA_BYTES)
    arenaUsedBytes = 0
  }
  copyBytes(bytes, start, end, arena, arenaUsedBytes)
  arenaUsedBytes += sizeBytes
  return new Change(key, position, false, arena, arenaUsedBytes - sizeBytes, arenaUsedBytes)
}

/** Starts on its first change. */
export interface ChangeSource {
  readonly current: Change | undefined
  advance(): void
}

/** Which changes a source gives: for each key of the range, the newest before `limit`. */
export interface ChangeQuery {
  readonly range: KeyRange
  readonly reverse: boolean
  readonly limit: number
}

export function isInRange(key: Key, { low, high }: KeyRange): boolean {
  return key >= low && (high === undefined || key < high)
}

/** The least key that is greater. */
export function keyAfter(key: Key): Key {
  return `${key}\0`
}

/** Of sources listed newest first, the one whose key comes first; the newest of them if several do. */
export function leadingSource(sources: readonly ChangeSource[], reverse: boolean): ChangeSource | undefined {
  let leader: ChangeSource | undefined
  let leadingKey = ''
  for (const source of sources) {
    const key = source.current?.key
    if (key !== undefined && (leader === undefined || (reverse ? key > leadingKey : key < leadingKey))) {
      leader = source
      leadingKey = key
    }
  }
  return leader
}

/** Sources, newest first, as one in which a newer change hides an older. */
export class MergedSource implements ChangeSource {
  current: Change | undefined
  readonly #sources: readonly ChangeSource[]
  readonly #reverse: boolean

  constructor(sources: readonly ChangeSource[], reverse: boolean) {
    this.#sources = sources
    this.#reverse = reverse
    this.current = leadingSource(sources, reverse)?.current
  }

  advance(): void {
    const key = this.current?.key
    if (key === undefined) return
    for (const source of this.#sources) if (source.current?.key === key) source.advance()
    this.current = leadingSource(this.#sources, this.#reverse)?.current
  }
}
