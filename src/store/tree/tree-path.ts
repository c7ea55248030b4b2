/**
 * The way from a tree's root to one leaf, and the changes of shape that travel back up it: copying
 * on write, splitting and merging. It is good until the cache is next trimmed.
 */
import { required } from '../../context/invariant.ts'
import { sliceOf, writeKey } from '../bytes.ts'
import type { Key } from '../contract.ts'
import { CHAIN_POINTER_BYTES, retireChain, writeChain, writeChainPointer } from '../pages/chain.ts'
import { BRANCH, LEAF, type Page, type PagePointer } from '../pages/page.ts'
import type { PageSource } from '../pages/page-source.ts'
import {
  appendCells,
  CELL_HEADER_BYTES,
  CHILD_BYTES,
  cellAt,
  cellBytesOf,
  childOf,
  childPointerOf,
  continuesRun,
  countOf,
  hasRoom,
  insertCell,
  keyChainOf,
  keyOf,
  LONG,
  MAX_LOCAL_KEY_BYTES,
  NODE_CAPACITY_BYTES,
  removeCells,
  SIZE_MASK,
  SLOT_BYTES,
  setChild,
  usedBytesOf,
  valueChainOf,
  valueStartOf,
} from './node.ts'
import { childIndexFor, type Probe } from './search.ts'

const UNDERFULL_BYTES = NODE_CAPACITY_BYTES / 3
/** A merged node keeps some room, or the next insertion would split it again. */
const MAX_MERGED_BYTES = NODE_CAPACITY_BYTES * 0.9

/** Fills in the value of a cell that has just been made. */
export type ValueWriter = (node: Page, offset: number) => void

export function keyFieldFor(key: Key): number {
  return key.length > MAX_LOCAL_KEY_BYTES ? LONG | (MAX_LOCAL_KEY_BYTES + CHAIN_POINTER_BYTES) : key.length
}

export class TreePath {
  root: PagePointer | undefined
  /** The level of the leaf; the root's is 0. */
  leafLevel = 0
  isRightmost = false
  readonly #pages: PageSource
  readonly #nodes: Page[] = []
  /** Which child the path takes at each branch. */
  readonly #indexes: number[] = []

  constructor(pages: PageSource) {
    this.#pages = pages
  }

  descend(probe: Probe): Page {
    const { cache } = this.#pages
    this.root ??= pointerTo(this.#pages.allocate(LEAF))
    let node = cache.get(this.root.number, this.root.stamp)
    let level = 0
    this.isRightmost = true
    for (; node.kind === BRANCH; level++) {
      const index = childIndexFor(cache, node, probe)
      this.isRightmost &&= index === countOf(node) - 1
      this.#nodes[level] = node
      this.#indexes[level] = index
      node = childOf(cache, node, index)
    }
    this.#nodes[level] = node
    this.leafLevel = level
    return node
  }

  writable(level: number): Page {
    const node = this.nodeAt(level)
    return this.#pages.isWritable(node) ? node : this.copy(level)
  }

  /** Replaces the node with a writable copy in a new place. */
  copy(level: number): Page {
    const copy = this.#pages.replace(this.nodeAt(level))
    this.#nodes[level] = copy
    if (level === 0) this.root = pointerTo(copy)
    else setChild(this.writable(level - 1), this.indexAt(level - 1), copy)
    return copy
  }

  /** Adds a cell to a writable node that has room, and returns where its value goes. */
  addCell(node: Page, index: number, key: Key, valueField: number): number {
    const keyField = keyFieldFor(key)
    const cell = insertCell(node, index, keyField, valueField)
    const valueStart = valueStartOf(node, cell)
    writeKey(key, Math.min(key.length, MAX_LOCAL_KEY_BYTES), node.bytes, cell + CELL_HEADER_BYTES)
    if (keyField >= LONG) {
      const chain = writeChain(this.#pages, sliceOf(Buffer.from(key, 'latin1')))
      writeChainPointer(node.view, valueStart - CHAIN_POINTER_BYTES, chain)
    }
    return valueStart
  }

  /** Removes a cell from a writable node, and retires its chains. */
  removeCell(node: Page, index: number): void {
    retireChains(this.#pages, node, index)
    removeCells(node, index, index + 1)
  }

  /** Adds a cell, splitting nodes as far up as it takes. The path is no good afterwards. */
  insert(level: number, index: number, key: Key, valueField: number, writeValue: ValueWriter): void {
    const node = this.writable(level)
    const cellBytes = CELL_HEADER_BYTES + (keyFieldFor(key) & SIZE_MASK) + (valueField & SIZE_MASK)
    if (hasRoom(node, cellBytes)) {
      writeValue(node, this.addCell(node, index, key, valueField))
      return
    }
    const isAscending = continuesRun(node, index) || (this.isRightmost && index === countOf(node))
    const leftCount = chooseSplit(node, index, cellBytes, isAscending)
    const goesLeft = index < leftCount
    const firstMoved = goesLeft ? leftCount - 1 : leftCount
    const right = this.#pages.allocate(node.kind)
    appendCells(right, node, firstMoved)
    removeCells(node, firstMoved, countOf(node))
    const target = goesLeft ? node : right
    writeValue(target, this.addCell(target, goesLeft ? index : index - leftCount, key, valueField))
    this.linkSibling(level, node, right)
  }

  /** After a removal from the writable node at `level`, merges nodes as far up as it takes. The path is no good afterwards. */
  rebalance(level: number): void {
    const node = this.nodeAt(level)
    if (level === 0) {
      this.#shrinkRoot(node)
    } else if (countOf(node) === 0) {
      const parent = this.writable(level - 1)
      const index = this.indexAt(level - 1)
      this.#pages.retire(node)
      this.removeCell(parent, index)
      if (index === 0 && countOf(parent) > 0) this.#clearFirstKey(parent)
      this.rebalance(level - 1)
    } else if (usedBytesOf(node) < UNDERFULL_BYTES) {
      const index = this.indexAt(level - 1)
      if (this.#tryMerge(level - 1, index) || this.#tryMerge(level - 1, index + 1)) this.rebalance(level - 1)
    }
  }

  /** Gives `right` its place after `left`, the node at `level`. The path is no good afterwards. */
  linkSibling(level: number, left: Page, right: Page): void {
    const { cache } = this.#pages
    let separator = keyOf(cache, right, 0)
    if (right.kind === BRANCH) this.#clearFirstKey(right)
    else separator = shortestSeparator(keyOf(cache, left, countOf(left) - 1), separator)
    if (level > 0) {
      this.insert(level - 1, this.indexAt(level - 1) + 1, separator, CHILD_BYTES, (node, offset) => {
        node.view.setInt32(offset, right.number, true)
        node.view.setInt32(offset + 4, right.stamp, true)
      })
    } else {
      const root = this.#pages.allocate(BRANCH)
      this.#addChild(root, 0, '', left)
      this.#addChild(root, 1, separator, right)
      this.root = pointerTo(root)
    }
  }

  /** Merges the child at `rightIndex` into the one before it, if both exist and fit. */
  #tryMerge(parentLevel: number, rightIndex: number): boolean {
    const pages = this.#pages
    let parent = this.nodeAt(parentLevel)
    if (rightIndex === 0 || rightIndex === countOf(parent)) return false
    let left = childOf(pages.cache, parent, rightIndex - 1)
    const right = childOf(pages.cache, parent, rightIndex)
    const isBranch = right.kind === BRANCH
    const separatorBytes = isBranch ? cellBytesOf(parent, cellAt(parent, rightIndex)) : 0
    if (usedBytesOf(left) + usedBytesOf(right) + separatorBytes > MAX_MERGED_BYTES) return false
    parent = this.writable(parentLevel)
    if (!pages.isWritable(left)) left = pages.replace(left)
    setChild(parent, rightIndex - 1, left)
    if (isBranch) this.#addChild(left, countOf(left), keyOf(pages.cache, parent, rightIndex), childPointerOf(right, 0))
    appendCells(left, right, isBranch ? 1 : 0)
    pages.retire(right)
    this.removeCell(parent, rightIndex)
    return true
  }

  #shrinkRoot(root: Page): void {
    let node = root
    while (node.kind === BRANCH && countOf(node) === 1) {
      const child = childOf(this.#pages.cache, node, 0)
      this.#pages.retire(node)
      node = child
    }
    const isEmpty = countOf(node) === 0
    this.root = isEmpty ? undefined : pointerTo(node)
    if (isEmpty) this.#pages.retire(node)
  }

  #clearFirstKey(branch: Page): void {
    const child = childPointerOf(branch, 0)
    this.removeCell(branch, 0)
    this.#addChild(branch, 0, '', child)
  }

  #addChild(branch: Page, index: number, key: Key, child: PagePointer): void {
    this.addCell(branch, index, key, CHILD_BYTES)
    setChild(branch, index, child)
  }

  nodeAt(level: number): Page {
    return required(this.#nodes[level], 'node on the path')
  }

  indexAt(level: number): number {
    return required(this.#indexes[level], 'branch on the path')
  }
}

export function retireChains(pages: PageSource, node: Page, index: number): void {
  const cell = cellAt(node, index)
  const keyChain = keyChainOf(node, cell)
  const valueChain = valueChainOf(node, cell)
  if (keyChain !== undefined) retireChain(pages, keyChain)
  if (valueChain !== undefined) retireChain(pages, valueChain)
}

function pointerTo(page: Page): PagePointer {
  return { number: page.number, stamp: page.stamp }
}

/**
 * How many cells, counting a new one at `index`, stay on the left. Scattered keys split a node in
 * half. An ascending run splits it at the new cell, which leaves full nodes behind the run.
 */
function chooseSplit(node: Page, index: number, newCellBytes: number, isAscending: boolean): number {
  const count = countOf(node)
  if (isAscending && index === count) return count
  const totalBytes = usedBytesOf(node) + newCellBytes + SLOT_BYTES
  let leftBytes = 0
  for (let taken = 0; taken < count; taken++) {
    const bytes = taken === index ? newCellBytes : cellBytesOf(node, cellAt(node, taken < index ? taken : taken - 1))
    const isEnough = leftBytes * 2 >= totalBytes && !(isAscending && taken <= index)
    if (isEnough || leftBytes + bytes + SLOT_BYTES > NODE_CAPACITY_BYTES) return taken
    leftBytes += bytes + SLOT_BYTES
  }
  return count
}

/** The shortest key that is after `left` and not after `right`. */
function shortestSeparator(left: Key, right: Key): Key {
  let shared = 0
  while (shared < left.length && left.charCodeAt(shared) === right.charCodeAt(shared)) shared++
  return right.slice(0, shared + 1)
}
