/** Sets of keys, by which serializable transactions find their conflicts. */
import { ALL_KEYS, type Footprint, type Key, type KeyRange, type KeySet, type Space } from '../contract.ts'
import { isInRange } from './change.ts'
import type { SpaceChanges } from './space-changes.ts'

/** A transaction that writes more keys of one space than this counts as writing all of them. */
const MAX_WRITTEN_KEYS = 10_000

export const WHOLE_SPACE: KeySet = { keys: new Set(), ranges: [ALL_KEYS] }
const NO_RANGES: readonly KeyRange[] = []

export function footprintOf(spaces: readonly SpaceChanges[]): Footprint {
  const footprint = new Map<Space, KeySet>()
  for (const changes of spaces) {
    if (changes.dropPosition !== undefined || changes.runs.length > 0 || changes.keyCount > MAX_WRITTEN_KEYS) {
      footprint.set(changes.space, WHOLE_SPACE)
    } else if (changes.keyCount > 0) {
      const keys = new Set<Key>()
      for (const chunk of changes.table.chunks) for (const { key } of chunk) keys.add(key)
      footprint.set(changes.space, { keys, ranges: NO_RANGES })
    }
  }
  return footprint
}

export function footprintsMeet(first: Footprint, second: Footprint): boolean {
  for (const [space, keys] of first) {
    const others = second.get(space)
    if (others !== undefined && keySetsMeet(keys, others)) return true
  }
  return false
}

export function keySetsMeet(first: KeySet, second: KeySet): boolean {
  const [fewer, more] = first.keys.size < second.keys.size ? [first, second] : [second, first]
  for (const key of fewer.keys) if (hasKey(more, key)) return true
  if (fewer.ranges.length === 0) return false
  for (const key of more.keys) if (isInRanges(key, fewer.ranges)) return true
  return (
    fewer.ranges.some(({ low }) => isInRanges(low, more.ranges)) ||
    more.ranges.some(({ low }) => isInRanges(low, fewer.ranges))
  )
}

export function hasKey({ keys, ranges }: KeySet, key: Key): boolean {
  return keys.has(key) || isInRanges(key, ranges)
}

function isInRanges(key: Key, ranges: readonly KeyRange[]): boolean {
  let [low, high] = [0, ranges.length]
  while (low < high) {
    const middle = (low + high) >>> 1
    if ((ranges[middle]?.low ?? '') <= key) low = middle + 1
    else high = middle
  }
  const range = low > 0 ? ranges[low - 1] : undefined
  return range !== undefined && isInRange(key, range)
}
