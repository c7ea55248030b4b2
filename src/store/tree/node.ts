/**
 * The layout of a tree's node. Two-byte slots in key order follow the header, and point to cells
 * that grow down from the end of the page:
 *
 *     key size u16 | value size u16 | key | value
 *
 * A size with the LONG bit means that the part ends with a pointer to a chain: a long key keeps
 * its first bytes before the pointer, and a long value nothing. A branch's values point to its
 * children; each key is a lower bound for its child, and the first is empty.
 */
import { copyBytes, readKey } from '../bytes.ts'
import type { Key } from '../contract.ts'
import { CHAIN_POINTER_BYTES, type Chain, readChain, readChainPointer } from '../pages/chain.ts'
import { PAGE_BYTES, PAGE_HEADER_BYTES, Page, type PagePointer } from '../pages/page.ts'
import type { PageCache } from '../pages/page-cache.ts'

const COUNT = 22
/** From the lowest cell to the end of the page. */
const AREA_BYTES = 24
/** The part of the area that removed cells have left unused. */
const GARBAGE_BYTES = 26
/** One past the latest insertion, which tells an ascending run from scattered keys. */
const NEXT_IN_RUN = 28

export const SLOT_BYTES = 2
export const CELL_HEADER_BYTES = 4
export const CHILD_BYTES = 8
export const LONG = 0x8000
export const SIZE_MASK = LONG - 1
export const MAX_LOCAL_KEY_BYTES = 512
export const NODE_CAPACITY_BYTES = PAGE_BYTES - PAGE_HEADER_BYTES
/** Two fit in a node, so a split always makes room. */
export const MAX_CELL_BYTES = NODE_CAPACITY_BYTES / 2 - SLOT_BYTES

const compactionFrame = new Page()

export function countOf(node: Page): number {
  return node.view.getUint16(COUNT, true)
}

export function cellAt(node: Page, index: number): number {
  return node.view.getUint16(PAGE_HEADER_BYTES + index * SLOT_BYTES, true)
}

export function keyFieldOf(node: Page, cell: number): number {
  return node.view.getUint16(cell, true)
}

export function valueFieldOf(node: Page, cell: number): number {
  return node.view.getUint16(cell + 2, true)
}

export function valueStartOf(node: Page, cell: number): number {
  return cell + CELL_HEADER_BYTES + (keyFieldOf(node, cell) & SIZE_MASK)
}

export function cellBytesOf(node: Page, cell: number): number {
  return valueStartOf(node, cell) + (valueFieldOf(node, cell) & SIZE_MASK) - cell
}

export function keyChainOf(node: Page, cell: number): Chain | undefined {
  if (keyFieldOf(node, cell) < LONG) return undefined
  return readChainPointer(node.view, valueStartOf(node, cell) - CHAIN_POINTER_BYTES)
}

export function valueChainOf(node: Page, cell: number): Chain | undefined {
  return valueFieldOf(node, cell) < LONG ? undefined : readChainPointer(node.view, valueStartOf(node, cell))
}

export function keyOf(cache: PageCache, node: Page, index: number): Key {
  const cell = cellAt(node, index)
  const chain = keyChainOf(node, cell)
  if (chain !== undefined) return readChain(cache, chain).toString('latin1')
  return readKey(node.bytes, cell + CELL_HEADER_BYTES, valueStartOf(node, cell))
}

export function childPointerOf(branch: Page, index: number): PagePointer {
  const start = valueStartOf(branch, cellAt(branch, index))
  return { number: branch.view.getInt32(start, true), stamp: branch.view.getInt32(start + 4, true) }
}

export function childOf(cache: PageCache, branch: Page, index: number): Page {
  const start = valueStartOf(branch, cellAt(branch, index))
  return cache.get(branch.view.getInt32(start, true), branch.view.getInt32(start + 4, true))
}

export function setChild(branch: Page, index: number, child: PagePointer): void {
  const start = valueStartOf(branch, cellAt(branch, index))
  branch.view.setInt32(start, child.number, true)
  branch.view.setInt32(start + 4, child.stamp, true)
}

export function usedBytesOf(node: Page): number {
  const { view } = node
  return countOf(node) * SLOT_BYTES + view.getUint16(AREA_BYTES, true) - view.getUint16(GARBAGE_BYTES, true)
}

export function hasRoom(node: Page, cellBytes: number): boolean {
  return usedBytesOf(node) + cellBytes + SLOT_BYTES <= NODE_CAPACITY_BYTES
}

export function continuesRun(node: Page, index: number): boolean {
  return index > 0 && node.view.getUint16(NEXT_IN_RUN, true) === index
}

/** Adds a cell for the caller to fill, in a node that has room, and returns where it is. */
export function insertCell(node: Page, index: number, keyField: number, valueField: number): number {
  const { view } = node
  const count = countOf(node)
  const cellBytes = CELL_HEADER_BYTES + (keyField & SIZE_MASK) + (valueField & SIZE_MASK)
  if ((count + 1) * SLOT_BYTES + view.getUint16(AREA_BYTES, true) + cellBytes > NODE_CAPACITY_BYTES) compact(node)
  const areaBytes = view.getUint16(AREA_BYTES, true) + cellBytes
  const cell = PAGE_BYTES - areaBytes
  const slot = PAGE_HEADER_BYTES + index * SLOT_BYTES
  if (index < count) node.bytes.copyWithin(slot + SLOT_BYTES, slot, PAGE_HEADER_BYTES + count * SLOT_BYTES)
  view.setUint16(slot, cell, true)
  view.setUint16(COUNT, count + 1, true)
  view.setUint16(AREA_BYTES, areaBytes, true)
  view.setUint16(NEXT_IN_RUN, index + 1, true)
  view.setUint16(cell, keyField, true)
  view.setUint16(cell + 2, valueField, true)
  return cell
}

/** Removes the cells from `start` up to `end`. Their chains are the caller's business. */
export function removeCells(node: Page, start: number, end: number): void {
  const { view } = node
  const count = countOf(node)
  let garbageBytes = view.getUint16(GARBAGE_BYTES, true)
  for (let index = start; index < end; index++) garbageBytes += cellBytesOf(node, cellAt(node, index))
  node.bytes.copyWithin(
    PAGE_HEADER_BYTES + start * SLOT_BYTES,
    PAGE_HEADER_BYTES + end * SLOT_BYTES,
    PAGE_HEADER_BYTES + count * SLOT_BYTES,
  )
  view.setUint16(GARBAGE_BYTES, garbageBytes, true)
  view.setUint16(COUNT, count - (end - start), true)
}

/** Copies the cells of `source` from `start` up to `end` to the end of `target`. */
export function appendCells(target: Page, source: Page, start: number, end: number = countOf(source)): void {
  for (let index = start; index < end; index++) {
    const from = cellAt(source, index)
    const to = insertCell(target, countOf(target), keyFieldOf(source, from), valueFieldOf(source, from))
    copyBytes(source.bytes, from, from + cellBytesOf(source, from), target.bytes, to)
  }
}

function compact(node: Page): void {
  compactionFrame.bytes.set(node.bytes)
  node.bytes.fill(0, COUNT, NEXT_IN_RUN)
  appendCells(node, compactionFrame, 0)
}
