/** Finding a key in a node, by comparing bytes where they lie. */
import { sliceOf, writeKey } from '../bytes.ts'
import type { Key, Slice } from '../contract.ts'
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
  while (low < high) {
    const middle = (low + high) >>> 1
    const order = compareAt(cache, node, middle, probe)
    if (order === 0) return middle
    if (order > 0) low = middle + 1
    else high = middle
  }
  return ~low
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

export function findInTree(cache: PageCache, tree: Tree, key: Key): Slice | undefined {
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
  return sliceOf(readChain(cache, readChainPointer(node.view, start)))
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
