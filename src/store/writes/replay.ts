/** Feeds the outcome of a write set, space by space and in key order, to the log or to the trees. */
import { PAUSE, type Task } from '../../context/task.ts'
import { ALL_KEYS, type Key, type Slice, type Space } from '../contract.ts'
import type { Change, ChangeQuery, ChangeSource } from './change.ts'
import { TableSource } from './change-table.ts'
import { NO_LIMIT } from './overlay.ts'
import type { Run } from './run.ts'
import type { SpaceChanges } from './space-changes.ts'
import type { Records } from './spill-file.ts'
import type { PrivateWriteSet } from './write-set.ts'

export interface ChangeSink {
  put(space: Space, key: Key, value: Slice): void
  /**
   * Straight after a put or another of these, takes a later key of the same space as it lies, with its value behind it.
   * False if that is no quicker than `put`, which the caller must then use.
   */
  append?(source: DataView, start: number, keyBytes: number, valueBytes: number): boolean
  delete(space: Space, key: Key): void
  drop(space: Space): Task<void>
}

/** What a commit amounts to. A dropped space counts as one key, whatever was written to it. */
export interface Weight {
  readonly keyCount: number
  readonly sizeBytes: number
  readonly hasSpilled: boolean
  readonly hasDrop: boolean
  /** Whether it drops a space or deletes a key. */
  readonly hasRemoval: boolean
}

/** Work is counted in bytes, and a key costs about as much as this many. */
const KEY_WORK = 1024
const WORK_BETWEEN_PAUSES = 64 * KEY_WORK

const EVERYTHING: ChangeQuery = { range: ALL_KEYS, reverse: false, limit: NO_LIMIT }

export function weigh(writes: PrivateWriteSet): Weight {
  const weight = { keyCount: 0, sizeBytes: 0, hasSpilled: false, hasDrop: false, hasRemoval: false }
  for (const changes of writes.changedSpaces()) {
    if (changes.dropPosition === undefined) {
      weight.keyCount += changes.keyCount
      weight.sizeBytes += changes.sizeBytes
      weight.hasSpilled ||= changes.runs.length > 0
      weight.hasRemoval ||= changes.hasDeletion
    } else {
      weight.keyCount++
      weight.hasDrop = weight.hasRemoval = true
    }
  }
  return weight
}

/** Whether replaying a write set of this weight runs to its end without a pause. */
export function isBrief({ keyCount, sizeBytes, hasSpilled, hasDrop }: Weight): boolean {
  return !hasSpilled && !hasDrop && keyCount * KEY_WORK + sizeBytes < WORK_BETWEEN_PAUSES
}

export function* replay(writes: PrivateWriteSet, sink: ChangeSink, shouldPause: () => boolean): Task<void> {
  for (const changes of writes.changedSpaces()) yield* replaySpace(changes, sink, shouldPause)
}

export function* replaySpace(changes: SpaceChanges, sink: ChangeSink, shouldPause: () => boolean): Task<void> {
  const { space } = changes
  if (changes.dropPosition !== undefined) return yield* sink.drop(space)
  const { stream } = changes
  if (stream !== undefined) yield* replayStream(stream, space, sink, shouldPause)
  const source = stream === undefined ? changes.read(EVERYTHING) : new TableSource(changes.table, EVERYTHING)
  while (source.current !== undefined) {
    feed(source, space, sink)
    if (shouldPause()) yield PAUSE
  }
}

/** For a write set that `isBrief`. */
export function replayAtOnce(writes: PrivateWriteSet, sink: ChangeSink): void {
  for (const { space, table } of writes.changedSpaces()) {
    for (const chunk of table.chunks) for (const change of chunk) send(change, space, sink)
  }
}

function* replayStream({ file, blocks }: Run, space: Space, sink: ChangeSink, shouldPause: () => boolean): Task<void> {
  for (const block of blocks) {
    feedBlock(file.readInPassing(block), block.limit, space, sink)
    if (shouldPause()) yield PAUSE
  }
}

function feedBlock(records: Records, limit: number, space: Space, sink: ChangeSink): void {
  let followsPut = false
  for (let index = 0; index < records.count; index++) {
    if (records.positionAt(index) >= limit) continue
    const valueBytes = records.valueBytesAt(index)
    const isPut = valueBytes >= 0
    const isAppended =
      followsPut &&
      isPut &&
      sink.append?.(records.view, records.keyStartAt(index), records.keyBytesAt(index), valueBytes)
    if (!isAppended) send(records.at(index), space, sink)
    followsPut = isPut
  }
}

/** Goes on until the source ends or a pause is due. */
function feed(source: ChangeSource, space: Space, sink: ChangeSink): void {
  let work = 0
  for (let change = source.current; change !== undefined && work < WORK_BETWEEN_PAUSES; change = source.current) {
    send(change, space, sink)
    work += KEY_WORK + change.key.length + change.end - change.start
    source.advance()
  }
}

function send(change: Change, space: Space, sink: ChangeSink): void {
  if (change.isDeletion) sink.delete(space, change.key)
  else sink.put(space, change.key, change)
}
