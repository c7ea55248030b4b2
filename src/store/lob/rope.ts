/** Reading, cutting and joining large objects, in time logarithmic in their size. Offsets count units, from 0. */
import { required } from '../../context/invariant.ts'
import { MAX_LOB_BYTES } from '../../context/limits.ts'
import { sqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import type { LobStore } from './lob-store.ts'
import { type Block, Branch, Chunk, EMPTY_LOB, type Lob } from './node.ts'
import { skipCharacters } from './utf8.ts'

type Leaf = Chunk | Block

/** A chunk, and how much of the value comes before it. */
interface Place {
  readonly leaf: Leaf
  readonly sizeBytes: number
  readonly length: number
}

function childrenOf(store: LobStore, node: Lob): readonly Lob[] {
  return node.kind === 'branch' ? node.children : node.kind === 'block' ? store.childrenOf(node) : []
}

/** Shared, so they must not be changed. */
export function bytesOf(store: LobStore, leaf: Leaf): Buffer {
  return leaf.kind === 'chunk' ? leaf.bytes : store.bytesOf(leaf)
}

function isLeaf(node: Lob): node is Leaf {
  return node.height === 0
}

/** Finds the chunk that holds a byte or a unit, which must exist. */
export function locate(store: LobStore, root: Lob, measure: 'sizeBytes' | 'length', offset: number): Place {
  const before = { sizeBytes: 0, length: 0 }
  for (let node = root; ; ) {
    if (isLeaf(node)) return { leaf: node, sizeBytes: before.sizeBytes, length: before.length }
    for (node of childrenOf(store, node)) {
      if (offset < before[measure] + node[measure]) break
      before.sizeBytes += node.sizeBytes
      before.length += node.length
    }
  }
}

function partOf(store: LobStore, leaf: Leaf, start: number, end: number): Buffer {
  const bytes = bytesOf(store, leaf)
  if (leaf.length === leaf.sizeBytes) return bytes.subarray(start, end)
  const first = skipCharacters(bytes, 0, start)
  return bytes.subarray(first, end === leaf.length ? bytes.length : skipCharacters(bytes, first, end - start))
}

/** From `start` to the end of its chunk, or to `end` if that comes first. The bytes are the caller's to keep. */
export function pieceAt(store: LobStore, root: Lob, start: number, end: number): Chunk {
  const { leaf, length: before } = locate(store, root, 'length', start)
  const stop = Math.min(end - before, leaf.length)
  const length = stop - (start - before)
  if (leaf.kind === 'block' && length === leaf.length) return new Chunk(store.file.read(leaf), length)
  return new Chunk(Buffer.from(partOf(store, leaf, start - before, stop)), length)
}

export function* piecesOf(store: LobStore, root: Lob, start = 0, end: number = root.length): Generator<Buffer> {
  for (let at = start; at < end; ) {
    const piece = pieceAt(store, root, at, end)
    yield piece.bytes
    at += piece.length
  }
}

export function byteOffsetOf(store: LobStore, root: Lob, offset: number): number {
  if (root.length === root.sizeBytes) return offset
  if (offset === root.length) return root.sizeBytes
  const { leaf, sizeBytes, length } = locate(store, root, 'length', offset)
  return offset === length ? sizeBytes : sizeBytes + partOf(store, leaf, 0, offset - length).length
}

/** The bytes have memory of their own, which is no part of a pool. */
export function* readRange(store: LobStore, root: Lob, start: number, end: number): Task<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(byteOffsetOf(store, root, end) - byteOffsetOf(store, root, start))
  let filled = 0
  for (const piece of piecesOf(store, root, start, end)) {
    filled += piece.copy(bytes, filled)
    if (filled < bytes.length && store.shouldPause()) yield PAUSE
  }
  return bytes
}

/** The same value, with no part in the file. */
export function* loadWhole(store: LobStore, node: Lob): Task<Lob> {
  if (store.shouldPause()) yield PAUSE
  if (isLeaf(node)) return node.kind === 'chunk' ? node : new Chunk(store.file.read(node), node.length)
  const children: Lob[] = []
  for (const child of childrenOf(store, node)) children.push(yield* loadWhole(store, child))
  return new Branch(children)
}

export function slice(store: LobStore, node: Lob, start: number, end: number): Lob {
  if (start <= 0 && end >= node.length) return node
  const from = Math.max(start, 0)
  const to = Math.min(end, node.length)
  if (from >= to) return EMPTY_LOB
  if (isLeaf(node)) return new Chunk(Buffer.from(partOf(store, node, from, to)), to - from)
  let head = EMPTY_LOB
  let tail = EMPTY_LOB
  const whole: Lob[] = []
  let offset = 0
  for (const child of childrenOf(store, node)) {
    const part = slice(store, child, from - offset, to - offset)
    if (part === child) whole.push(child)
    else if (part.length > 0 && offset < from) head = part
    else if (part.length > 0) tail = part
    offset += child.length
  }
  return join(store, join(store, head, rootOver(store, whole)), tail)
}

export function join(store: LobStore, left: Lob, right: Lob): Lob {
  if (left.length === 0 || right.length === 0) return left.length === 0 ? right : left
  if (left.sizeBytes + right.sizeBytes > MAX_LOB_BYTES) {
    throw sqlError('program_limit_exceeded', `a large object cannot exceed ${MAX_LOB_BYTES / 2 ** 40} TiB`)
  }
  return rootOver(store, stitch(store, left, right))
}

/** `root` with `part` in place of as many units from `start` on. */
export function overwrite(store: LobStore, root: Lob, start: number, part: Lob): Lob {
  if (part.length === 0) return root
  const rest = slice(store, root, start + part.length, root.length)
  return join(store, join(store, slice(store, root, 0, start), part), rest)
}

/** For nodes of one height, however many. */
export function rootOver(store: LobStore, nodes: readonly Lob[]): Lob {
  if (nodes.length > 1) return rootOver(store, parentsOf(store, nodes))
  const [root = EMPTY_LOB] = nodes
  return root.kind === 'branch' && root.children.length === 1 ? rootOver(store, root.children) : root
}

/** Joins two trees along the edges that face each other, into one or two that are as high as the higher. */
function stitch(store: LobStore, left: Lob, right: Lob): readonly Lob[] {
  if (isLeaf(left) && isLeaf(right)) {
    if (left.sizeBytes + right.sizeBytes > store.sizes.smallChunkBytes) return [left, right]
    return [new Chunk(Buffer.concat([bytesOf(store, left), bytesOf(store, right)]), left.length + right.length)]
  }
  const before = left.height >= right.height ? childrenOf(store, left) : [left]
  const after = right.height >= left.height ? childrenOf(store, right) : [right]
  const seam = stitch(store, required(before.at(-1), 'a child'), required(after[0], 'a child'))
  return parentsOf(store, [...before.slice(0, -1), ...seam, ...after.slice(1)])
}

/** As few as can hold them, evenly filled. */
function parentsOf(store: LobStore, nodes: readonly Lob[]): Branch[] {
  const count = Math.ceil(nodes.length / store.sizes.fanout)
  const border = (index: number): number => Math.floor((index * nodes.length) / count)
  return Array.from({ length: count }, (_, index) => new Branch(nodes.slice(border(index), border(index + 1))))
}
