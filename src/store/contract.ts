/**
 * What the store offers to the layers above: numbered spaces of ordered keys, read through
 * snapshots and changed through private write sets. It knows nothing of SQL.
 */
import type { Resource } from '../context/resource.ts'
import type { SqlError } from '../context/sql-error.ts'
import type { Eventual, Task } from '../context/task.ts'
import type { Key, Slice } from './bytes.ts'
import type { Block } from './lob/node.ts'

export type { Key, Slice }

/** A table, an index or a system area: an unsigned 32-bit number. It exists from its first entry. */
export type Space = number

/** From `low` inclusive to `high` exclusive, or to the end of the space. */
export interface KeyRange {
  readonly low: Key
  readonly high: Key | undefined
}

export const ALL_KEYS: KeyRange = { low: '', high: undefined }

/** Every key that starts with `prefix`. */
export function prefixRange(prefix: Key): KeyRange {
  let end = prefix.length
  while (end > 0 && prefix.charCodeAt(end - 1) === 0xff) end--
  const high = end === 0 ? undefined : prefix.slice(0, end - 1) + String.fromCharCode(prefix.charCodeAt(end - 1) + 1)
  return { low: prefix, high }
}

/**
 * Walks a range; as a `Slice` it is the current value. It holds nothing that needs closing, and
 * survives waits and later writes for as long as its snapshot is held.
 */
export interface Cursor extends Slice {
  /** Moves to the next entry, or to the first. */
  next(): boolean
  key(): Key
}

/** Whether the start of a long value has all that its reader wants. If so it stands for the value, and the rest is not read. */
export type HeadTest = (head: Slice) => boolean

/** Reads are synchronous. A damaged page throws XX001, never a wrong value. */
export interface Reader {
  find(space: Space, key: Key, suffices?: HeadTest): Slice | undefined
  scan(space: Space, range: KeyRange, reverse: boolean, suffices?: HeadTest): Cursor
  /** Roughly how many entries the space has, in constant time. */
  estimateCount(space: Space): number
}

/** The values are good until the visit has ended. */
export type ChangeVisitor = (key: Key, before: Slice | undefined, after: Slice | undefined) => Eventual<void>

/** The database as of one commit. */
export interface Snapshot extends Reader, Resource {
  /** Counts commits. Equal versions are equal contents. */
  readonly version: number
  /** The key about `fraction` (0 to 1) of the way through a space, in logarithmic time, for sampling. */
  keyAt(space: Space, fraction: number): Key | undefined
  /** The bytes of the pages that a space takes, in linear time. */
  sizeOf(space: Space, shouldPause: () => boolean): Task<number>
  /** Visits each key of a space whose entry differs in an older snapshot, in time that follows the size of the change. */
  changesSince(older: Snapshot, space: Space, shouldPause: () => boolean, visit: ChangeVisitor): Task<void>
}

/** Some keys of one space. */
export interface KeySet {
  readonly keys: ReadonlySet<Key>
  /** In order, and apart from one another. */
  readonly ranges: readonly KeyRange[]
}

/** What a transaction has read, or has written. It may hold more than that, but never less. */
export type Footprint = ReadonlyMap<Space, KeySet>

/** A transaction's private changes, in key order. */
export interface WriteSet extends Resource {
  /** Counts changes; 0 while there are none. A savepoint is a position. */
  readonly position: number
  /** Whether it has gathered enough that the writer should `spill`. */
  readonly isFull: boolean
  /** Copies the value. */
  put(space: Space, key: Key, value: Slice): void
  delete(space: Space, key: Key): void
  /** Deletes every entry, at a cost that does not depend on their number. The space is never used again. */
  dropSpace(space: Space): void
  /** Counts one entry more, or one fewer, that refers to a large object. Dropping a space removes all of its references. */
  refer(space: Space, root: Block, change: 1 | -1): void
  /** Whether the key has been put or deleted, at `position` or later. */
  changedSince(position: number, space: Space, key: Key): boolean
  footprint(): Footprint
  rollbackTo(position: number): void
  spill(): Task<void>
  /** `base` with the changes before `position` laid over it, whatever is written later; without one, every change as it is made. */
  over(base: Reader, position?: number): Reader
}

/** What a serializable transaction has read from its snapshot. */
export interface ReadSet {
  /** The snapshot, recording each key looked up and as much of each range as was walked. */
  readonly reader: Reader
  /** Whether the key was looked up, or lies in a part of a range that was walked. Slow. */
  covers(space: Space, key: Key): boolean
  /** Call it when nothing more will be read. */
  footprint(): Footprint
  /** Whether it has read any of the keys. It leaves out the scans that are under way. */
  meets(keys: Footprint): boolean
  /** Whether all that was read is the same in a later snapshot. */
  isCurrent(newer: Snapshot, shouldPause: () => boolean): Task<boolean>
}

/** A temporary file for sorts and hash tables that outgrow memory. */
export interface ScratchFile extends Resource {
  readonly sizeBytes: number
  append(bytes: Uint8Array): Task<void>
  /** Fills `target` from `offset`. */
  read(offset: number, target: Uint8Array): void
}

/** Exactly one of the two callbacks is called. Neither may throw or call back into the store. */
export interface CommitRequest {
  readonly writes: WriteSet
  /** Called in the order of the requests, once durable, in the same synchronous step that makes the changes visible. */
  published(): void
  failed(error: SqlError): void
}
