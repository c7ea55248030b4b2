/** Makes the next version of the trees, one change at a time. It is fastest when each space's keys come in order. */
import type { Task } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import { copyBytes, copyWords } from '../bytes.ts'
import type { Key, Slice, Space } from '../contract.ts'
import { CHAIN_POINTER_BYTES, writeChain, writeChainPointer } from '../pages/chain.ts'
import type { Page } from '../pages/page.ts'
import type { PageSource } from '../pages/page-source.ts'
import {
  CELL_HEADER_BYTES,
  cellAt,
  countOf,
  hasRoom,
  insertCell,
  LONG,
  MAX_CELL_BYTES,
  MAX_LOCAL_KEY_BYTES,
  SIZE_MASK,
  valueFieldOf,
  valueStartOf,
} from './node.ts'
import { compareAt, type Probe, probeFor, search } from './search.ts'
import { Spaces } from './spaces.ts'
import { type CompactionPlan, compactLeaf } from './tree-compaction.ts'
import { keyFieldFor, retireChains, TreePath } from './tree-path.ts'
import { visitNodes } from './tree-walk.ts'

export class TreeWriter {
  readonly #pages: PageSource
  readonly #scheduler: Scheduler
  readonly #path: TreePath
  #spaces = Spaces.EMPTY
  /** The space that `#path` and `#entryCount` describe, ahead of `#spaces`. */
  #space: Space | undefined
  #entryCount = 0
  /** The space's last leaf, if the latest change was there, so that appending needs no descent. */
  #lastLeaf: Page | undefined
  #lastLeafStamp = 0
  /** Whether the latest change added the space's last key. */
  #hasAppended = false

  constructor(pages: PageSource, scheduler: Scheduler) {
    this.#scheduler = scheduler
    this.#pages = pages
    this.#path = new TreePath(pages)
  }

  begin(spaces: Spaces, version: number): void {
    this.#spaces = spaces
    this.#space = undefined
    this.#pages.birth = version
  }

  finish(): Spaces {
    this.#leaveSpace()
    return this.#spaces
  }

  put(space: Space, key: Key, value: Slice): void {
    this.#enterSpace(space)
    const probe = probeFor(key)
    const keyBytes = CELL_HEADER_BYTES + (keyFieldFor(key) & SIZE_MASK)
    const valueBytes = value.end - value.start
    const valueField = keyBytes + valueBytes > MAX_CELL_BYTES ? LONG | CHAIN_POINTER_BYTES : valueBytes
    const cellBytes = keyBytes + (valueField & SIZE_MASK)
    const lastLeaf = this.#leafToAppendTo(probe, cellBytes)
    this.#hasAppended = lastLeaf !== undefined
    if (lastLeaf === undefined) {
      this.#putByDescent(probe, value, valueField, cellBytes)
    } else {
      this.#writeValue(lastLeaf, this.#path.addCell(lastLeaf, countOf(lastLeaf), key, valueField), value, valueField)
      this.#entryCount++
    }
  }

  append(source: DataView, start: number, keyBytes: number, valueBytes: number): boolean {
    const leaf = this.#lastLeaf
    const cellBytes = CELL_HEADER_BYTES + keyBytes + valueBytes
    const isSmall = keyBytes <= MAX_LOCAL_KEY_BYTES && cellBytes <= MAX_CELL_BYTES
    if (!this.#hasAppended || leaf === undefined || !isSmall || !hasRoom(leaf, cellBytes)) return false
    const cell = insertCell(leaf, countOf(leaf), keyBytes, valueBytes)
    copyWords(source, start, start + keyBytes + valueBytes, leaf.view, cell + CELL_HEADER_BYTES)
    this.#entryCount++
    return true
  }

  delete(space: Space, key: Key): void {
    this.#enterSpace(space)
    const path = this.#path
    if (path.root === undefined) return
    const probe = probeFor(key)
    const index = search(this.#pages.cache, path.descend(probe), probe)
    if (index < 0) return
    this.#lastLeaf = undefined
    this.#entryCount--
    path.removeCell(path.writable(path.leafLevel), index)
    path.rebalance(path.leafLevel)
  }

  *drop(space: Space): Task<void> {
    this.#enterSpace(space)
    const pages = this.#pages
    const { root } = this.#path
    this.#path.root = undefined
    this.#lastLeaf = undefined
    this.#entryCount = 0
    if (root === undefined) return
    const shouldPause = (): boolean => this.#scheduler.sliceExpired()
    yield* visitNodes(pages.cache, root, shouldPause, (node) => {
      for (let index = 0; index < countOf(node); index++) retireChains(pages, node, index)
      pages.retire(node)
    })
  }

  /** Changes no entry. Returns the key to go on from, if the tree has more. */
  compact(space: Space, from: Key, plan: CompactionPlan): Key | undefined {
    this.#enterSpace(space)
    this.#lastLeaf = undefined
    return this.#path.root && compactLeaf(this.#path, this.#pages, from, plan)
  }

  #leafToAppendTo(probe: Probe, cellBytes: number): Page | undefined {
    const leaf = this.#lastLeaf
    if (leaf === undefined || leaf.stamp !== this.#lastLeafStamp || !leaf.isDirty) return undefined
    return hasRoom(leaf, cellBytes) && compareAt(this.#pages.cache, leaf, countOf(leaf) - 1, probe) > 0
      ? leaf
      : undefined
  }

  #putByDescent(probe: Probe, value: Slice, valueField: number, cellBytes: number): void {
    const path = this.#path
    const found = search(this.#pages.cache, path.descend(probe), probe)
    const index = found < 0 ? ~found : found
    const leaf = path.writable(path.leafLevel)
    this.#lastLeaf = undefined
    if (found < 0) {
      this.#entryCount++
    } else if (valueField < LONG && valueFieldOf(leaf, cellAt(leaf, index)) === valueField) {
      this.#writeValue(leaf, valueStartOf(leaf, cellAt(leaf, index)), value, valueField)
      return
    } else {
      path.removeCell(leaf, index)
    }
    if (!hasRoom(leaf, cellBytes)) {
      this.#splitAndPut(index, probe.key, value, valueField)
      return
    }
    this.#writeValue(leaf, path.addCell(leaf, index, probe.key, valueField), value, valueField)
    if (path.isRightmost) {
      this.#lastLeaf = leaf
      this.#lastLeafStamp = leaf.stamp
    } else if (found >= 0) {
      path.rebalance(path.leafLevel)
    }
  }

  #splitAndPut(index: number, key: Key, value: Slice, valueField: number): void {
    this.#path.insert(this.#path.leafLevel, index, key, valueField, (leaf, offset) =>
      this.#writeValue(leaf, offset, value, valueField),
    )
  }

  #writeValue(leaf: Page, offset: number, value: Slice, valueField: number): void {
    if (valueField < LONG) copyBytes(value.bytes, value.start, value.end, leaf.bytes, offset)
    else writeChainPointer(leaf.view, offset, writeChain(this.#pages, value))
  }

  #enterSpace(space: Space): void {
    this.#pages.cache.trim()
    if (space === this.#space) return
    this.#leaveSpace()
    const tree = this.#spaces.get(space)
    this.#space = space
    this.#path.root = tree
    this.#entryCount = tree?.entryCount ?? 0
    this.#lastLeaf = undefined
  }

  #leaveSpace(): void {
    const space = this.#space
    if (space === undefined) return
    this.#space = undefined
    const { root } = this.#path
    const entryCount = this.#entryCount
    const before = this.#spaces.get(space)
    if (root === before && entryCount === (before?.entryCount ?? 0)) return
    this.#spaces = this.#spaces.with(space, root && { number: root.number, stamp: root.stamp, space, entryCount })
  }
}
