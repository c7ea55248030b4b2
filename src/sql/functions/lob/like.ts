/** LIKE on a large object: the segments of the pattern are sought in turn, through a window that moves along it. */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { LobStore } from '../../../store/lob/lob-store.ts'
import type { Lob } from '../../../store/lob/node.ts'
import { readRange } from '../../../store/lob/rope.ts'
import { countCodePoints } from '../../types/code-points.ts'
import type { LobKind } from '../../types/lob/kind.ts'
import { cached } from '../pattern/cache.ts'
import { danglingEscape, MAX_NEEDLE_LENGTH, matchAt, nextStart, type Segment, segmentsOf } from '../pattern/like.ts'

const FIRST_WINDOW_LENGTH = 1024
const MAX_WINDOW_LENGTH = 64 * 1024

const parsed = cached(segmentsOf)

type TextReader = (start: number, end: number) => Task<string>

/** A BLOB's pattern has one character for each byte. */
export function* lobLike(store: LobStore, kind: LobKind, value: Lob, pattern: string): Task<boolean> {
  const { segments, dangles } = parsed(pattern)
  if (dangles) throw danglingEscape()
  function* read(start: number, end: number): Task<string> {
    if (store.shouldPause()) yield PAUSE
    return (yield* readRange(store, value, start, end)).toString(kind === 'blob' ? 'latin1' : 'utf8')
  }
  const [first = [], ...middle] = segments
  const last = middle.pop()
  const lastStart = value.length - lengthOf(last ?? [])
  let offset = lengthOf(first)
  if (last === undefined ? offset !== value.length : offset > lastStart) return false
  if (matchAt(first, yield* read(0, offset), 0) < 0) return false
  if (matchAt(last ?? [], yield* read(lastStart, value.length), 0) < 0) return false
  for (const segment of middle)
    if (offset >= 0) offset = yield* endOfFirstMatch(store, segment, read, offset, lastStart)
  return offset >= 0
}

function lengthOf(segment: Segment): number {
  return countCodePoints(segment.map((part) => part ?? '_').join(''))
}

function* endOfFirstMatch(
  store: LobStore,
  segment: Segment,
  read: TextReader,
  from: number,
  limit: number,
): Task<number> {
  const length = lengthOf(segment)
  const needle = segment[0]?.slice(0, MAX_NEEDLE_LENGTH) ?? ''
  let work = 0
  let step = FIRST_WINDOW_LENGTH
  for (let start = from; start + length <= limit; start += step) {
    step = Math.max(length, Math.min(step * 2, MAX_WINDOW_LENGTH))
    const text = yield* read(start, Math.min(limit, start + step + length - 1))
    for (let at = text.indexOf(needle); at >= 0; at = nextStart(text, needle, at)) {
      const end = matchAt(segment, text, at)
      if (end >= 0) return start + countCodePoints(text.slice(0, end))
      work += length
      if (work < MAX_WINDOW_LENGTH) continue
      work = 0
      if (store.shouldPause()) yield PAUSE
    }
  }
  return -1
}
