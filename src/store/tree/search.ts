/** Finding a key in a node, by comparing bytes where they lie. */

import { sliceOf, writeKey } from '../bytes.ts'
import type { HeadTest, Key, Slice } from '../contract.ts'
import { readChain, readChainPointer } from '../pages/chain.ts'
import { BRANCH, type Page } from '../pages/page.ts'
import type { PageCache } from '../pages/page-cache.ts'
import {
  CELL_HEADER_BYTES,
  cellAt,
  childOf,
  countOf,
  keyFieldOf,
  keyOf,
  LONG,
  MAX_LOCAL_KEY_BYTES,
  valueFieldOf,
  valueStartOf,
} from './node.ts'
import type { Tree } from './spaces.ts'

/** A key made ready for comparison. There is one, so it is good until the next call of `probeFor`. */
export interface Probe {
  key: Key
  /** How much of the key is in `bytes`. */
  length: number
  readonly bytes: Buffer
  readonly view: DataView
}

const MIN_KEYS_TO_GUESS = 32
/** A second look this far past a wrong guess usually leaves few keys to bisect. */
const GUESS_ERROR = 8
const MAX_FANOUT = 512

const probeBytes = Buffer.alloc(MAX_LOCAL_KEY_BYTES)
const sharedProbe: Probe = { key: '', length: 0, bytes: probeBytes, view: new DataView(probeBytes.buffer) }

export function probeFor(key: Key): Probe {
  sharedProbe.key = key
  sharedProbe.length = Math.min(key.length, MAX_LOCAL_KEY_BYTES)
  writeKey(key, sharedProbe.length, probeBytes, 0)
  return sharedProbe
}

/** Negative if the probe comes before the node's key at `index`, and positive if after. */
export function compareAt(cache: PageCache, node: Page, index: number, probe: Probe): number {
  const { view } = node
  const cell = cellAt(node, index)
  const start = cell + CELL_HEADER_BYTES
  const keyField = keyFieldOf(node, cell)
  const shared = Math.min(keyField, probe.length)
  let at = 0
  for (; at + 4 <= shared; at += 4) {
    const sought = probe.view.getUint32(at)
    const found = view.getUint32(start + at)
    if (sought !== found) return sought < found ? -1 : 1
  }
  for (; at < shared; at++) {
    const difference = probe.view.getUint8(at) - view.getUint8(start + at)
    if (difference !== 0) return difference
  }
  return keyField < LONG ? probe.key.length - keyField : compareKeys(probe.key, keyOf(cache, node, index))
}

function compareKeys(a: Key, b: Key): number {
  if (a === b) return 0
  return a < b ? -1 : 1
}

/** The index of the key, or else the complement (`~`) of the index where it would go. */
export function search(cache: PageCache, node: Page, probe: Probe): number {
  let low = 0
  let high = countOf(node)
  let guesses = high >= MIN_KEYS_TO_GUESS && node.kind !== BRANCH ? 2 : 0
  let middle = guesses > 0 ? interpolate(node, high, probe) : high >>> 1
  while (low < high) {
    const order = compareAt(cache, node, middle, probe)
    if (order === 0) return middle
    if (order > 0) low = middle + 1
    else high = middle
    const beyond = order > 0 ? middle + GUESS_ERROR : middle - GUESS_ERROR
    middle = --guesses > 0 && beyond >= low && beyond < high ? beyond : (low + high) >>> 1
  }
  return ~low
}

/**
 * Where the probe would be if the leaf's keys were evenly spaced, as serial numbers, times and random
 * identifiers nearly are. A leaf is seldom in the processor's cache, and each step of a bisection misses it.
 */
function interpolate(leaf: Page, count: number, probe: Probe): number {
  if (leaf.spreadCount !== count) measureSpread(leaf, count)
  const offset = leadingBits(probe.view, leaf.spreadOffset, probe.length) - leaf.spreadLeast
  if (offset <= 0) return 0
  return offset >= leaf.spreadSpan ? count - 1 : ((offset / leaf.spreadSpan) * (count - 1) + 0.5) | 0
}

/** Notes where the first and last keys part, and their bytes from there on. */
function measureSpread(leaf: Page, count: number): void {
  const { view } = leaf
  const first = cellAt(leaf, 0) + CELL_HEADER_BYTES
  const last = cellAt(leaf, count - 1) + CELL_HEADER_BYTES
  const firstEnd = valueStartOf(leaf, first - CELL_HEADER_BYTES)
  const lastEnd = valueStartOf(leaf, last - CELL_HEADER_BYTES)
  const comparable = Math.min(firstEnd - first, lastEnd - last)
  let shared = 0
  while (shared < comparable && view.getUint8(first + shared) === view.getUint8(last + shared)) shared++
  leaf.spreadCount = count
  leaf.spreadOffset = shared
  leaf.spreadLeast = leadingBits(view, first + shared, firstEnd)
  leaf.spreadSpan = leadingBits(view, last + shared, lastEnd) - leaf.spreadLeast
}

/** Three bytes as a number, with zeros from `end` on. */
function leadingBits(view: DataView, start: number, end: number): number {
  let bits = 0
  for (let at = start; at < start + 3; at++) bits = (bits << 8) | (at < end ? view.getUint8(at) : 0)
  return bits
}

/** How many of the node's keys come before the probe. */
export function countBefore(cache: PageCache, node: Page, probe: Probe): number {
  const found = search(cache, node, probe)
  return found < 0 ? ~found : found
}

export function childIndexFor(cache: PageCache, branch: Page, probe: Probe): number {
  const found = search(cache, branch, probe)
  return found < 0 ? ~found - 1 : found
}

export function findInTree(cache: PageCache, tree: Tree, key: Key, suffices?: HeadTest): Slice | undefined {
  cache.trim()
  const probe = probeFor(key)
  let node = cache.get(tree.number, tree.stamp)
  while (node.kind === BRANCH) node = childOf(cache, node, childIndexFor(cache, node, probe))
  const index = search(cache, node, probe)
  if (index < 0) return undefined
  const cell = cellAt(node, index)
  const start = valueStartOf(node, cell)
  const valueField = valueFieldOf(node, cell)
  if (valueField < LONG) return { bytes: node.bytes, start, end: start + valueField }
  return sliceOf(readChain(cache, readChainPointer(node.view, start), suffices))
}

/** About the most leaves that hold the keys from `first` to `last`. It takes the branches that it does not read to be full. */
export function leavesBetween(cache: PageCache, tree: Tree, first: Key, last: Key): number {
  cache.trim()
  let count = 1
  for (let node = cache.get(tree.number, tree.stamp); node.kind === BRANCH; ) {
    const index = childIndexFor(cache, node, probeFor(first))
    count = count > 1 ? count * MAX_FANOUT : childIndexFor(cache, node, probeFor(last)) - index + 1
    node = childOf(cache, node, index)
  }
  return count
}

/** Takes the subtrees of each branch to be of one size. */
export function keyAtFraction(cache: PageCache, tree: Tree, fraction: number): Key {
  cache.trim()
  let node = cache.get(tree.number, tree.stamp)
  let rest = Math.max(0, fraction)
  for (;;) {
    const place = rest * countOf(node)
    const index = Math.min(Math.floor(place), countOf(node) - 1)
    if (node.kind !== BRANCH) return keyOf(cache, node, index)
    node = childOf(cache, node, index)
    rest = place - index
  }
}
