/**
 * Finds one large object in another, in linear time and constant memory, by the two-way algorithm
 * of Crochemore and Perrin. It compares bytes: in UTF-8 a match can only begin where a character does.
 */
import { PAUSE, type Task } from '../../context/task.ts'
import { NO_BYTES } from '../bytes.ts'
import type { LobStore } from './lob-store.ts'
import type { Lob } from './node.ts'
import { byteOffsetOf, bytesOf, locate } from './rope.ts'
import { countCharacters } from './utf8.ts'

/** `indexOf` is far faster than a loop, but could be quadratic with a longer needle. */
const MAX_NEEDLE_BYTES = 32
const STEPS_BETWEEN_PAUSES = 16 * 1024

/** The offset of the first match at `start` or later, in units, or -1. */
export function* search(store: LobStore, value: Lob, pattern: Lob, start: number): Task<number> {
  if (pattern.length === 0) return start
  const from = byteOffsetOf(store, value, start)
  if (from + pattern.sizeBytes > value.sizeBytes) return -1
  const text = new Window(store, value)
  const found =
    pattern.sizeBytes <= MAX_NEEDLE_BYTES
      ? yield* text.find(new Window(store, pattern).copy(0, pattern.sizeBytes), from)
      : yield* searchTwoWay(store, text, pattern, from)
  if (found < 0 || value.length === value.sizeBytes) return found
  const { leaf, sizeBytes, length } = locate(store, value, 'sizeBytes', found)
  return length + countCharacters(bytesOf(store, leaf).subarray(0, found - sizeBytes))
}

function* searchTwoWay(store: LobStore, text: Window, value: Lob, from: number): Task<number> {
  const size = value.sizeBytes
  const pattern = new Window(store, value)
  const other = new Window(store, value)
  const rising = yield* greatestSuffix(pattern, other, 1)
  const falling = yield* greatestSuffix(pattern, other, -1)
  const { start: cut, period } = rising.start > falling.start ? rising : falling
  const isPeriodic = (yield* pattern.commonLength(0, other, period, cut)) === cut
  const shift = isPeriodic ? period : Math.max(cut, size - cut) + 1
  const needle = pattern.copy(cut, Math.min(MAX_NEEDLE_BYTES, size - cut))
  // How much of the pattern's start is known to match already.
  let known = 0
  for (let at = from; ; ) {
    if (known === 0) at = (yield* text.find(needle, at + cut)) - cut
    if (at < 0 || at + size > text.sizeBytes) return -1
    const first = Math.max(cut, known)
    const matched = first + (yield* pattern.commonLength(first, text, at + first, size - first))
    if (matched < size) {
      at += matched - cut + 1
      known = 0
    } else if ((yield* other.commonLength(known, text, at + known, cut - known)) >= cut - known) return at
    else {
      at += shift
      known = isPeriodic ? size - shift : 0
    }
  }
}

/** The suffix that sorts last, with bytes in rising or falling order, and its period. */
function* greatestSuffix(best: Window, rival: Window, order: 1 | -1): Task<{ start: number; period: number }> {
  let start = 0
  let period = 1
  for (let rivalStart = 1, same = 0; rivalStart + same < best.sizeBytes; ) {
    const difference = order * (rival.at(rivalStart + same) - best.at(start + same))
    if (difference > 0) {
      start = rivalStart++
      same = 0
      period = 1
    } else if (difference < 0 || ++same === period) {
      rivalStart += difference < 0 ? same + 1 : period
      same = 0
      if (difference < 0) period = rivalStart - start
    }
    if (best.shouldPause(1)) yield PAUSE
  }
  return { start, period }
}

/** A value's bytes, seen through the chunk that was needed last. */
class Window {
  readonly sizeBytes: number
  readonly #store: LobStore
  readonly #value: Lob
  #bytes: Buffer = NO_BYTES
  #start = 0
  #steps = 0

  constructor(store: LobStore, value: Lob) {
    this.sizeBytes = value.sizeBytes
    this.#store = store
    this.#value = value
  }

  shouldPause(steps: number): boolean {
    this.#steps += steps
    if (this.#steps < STEPS_BETWEEN_PAUSES) return false
    this.#steps = 0
    return this.#store.shouldPause()
  }

  at(offset: number): number {
    this.#moveTo(offset)
    return this.#bytes[offset - this.#start] ?? 0
  }

  copy(offset: number, count: number): Buffer {
    return Buffer.from(Array.from({ length: count }, (_, index) => this.at(offset + index)))
  }

  /** How many bytes, up to `limit`, are the same from these two offsets on. */
  *commonLength(offset: number, other: Window, otherOffset: number, limit: number): Task<number> {
    const end = Math.min(limit, other.sizeBytes - otherOffset)
    for (let count = 0; count < end; count++) {
      if (this.shouldPause(1)) yield PAUSE
      if (this.at(offset + count) !== other.at(otherOffset + count)) return count
    }
    return Math.max(0, end)
  }

  *find(needle: Buffer, from: number): Task<number> {
    for (let at = from; at + needle.length <= this.sizeBytes; ) {
      this.#moveTo(at)
      const start = this.#start
      const end = start + this.#bytes.length
      const inside = this.#bytes.indexOf(needle, at - start)
      if (this.shouldPause((inside < 0 ? end : start + inside) - at)) yield PAUSE
      if (inside >= 0) return start + inside
      const seamStart = Math.max(at, end - needle.length + 1)
      const across = this.copy(seamStart, Math.min(end + needle.length - 1, this.sizeBytes) - seamStart).indexOf(needle)
      if (across >= 0) return seamStart + across
      at = end
    }
    return -1
  }

  #moveTo(offset: number): void {
    if (offset >= this.#start && offset < this.#start + this.#bytes.length) return
    const { leaf, sizeBytes } = locate(this.#store, this.#value, 'sizeBytes', offset)
    this.#bytes = bytesOf(this.#store, leaf)
    this.#start = sizeBytes
  }
}
