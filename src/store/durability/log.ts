/**
 * The write-ahead log: two files that take turns, so that one fills while a checkpoint makes the
 * other needless. A file grows ahead of its frames and is then reused, so that syncing a frame
 * has no metadata to write.
 */
import { required } from '../../context/invariant.ts'
import { hasCondition } from '../../context/sql-error.ts'
import { PAUSE, type Task, waitFor } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import type { StoreFile } from '../store-file.ts'
import {
  checkLogSize,
  completeFrame,
  FIRST_FRAME_OFFSET,
  FRAME_HEADER_BYTES,
  isBlank,
  type LogPosition,
  MIN_LOG_BYTES,
  writePreamble,
} from './log-format.ts'
import { LogReader } from './log-reader.ts'

const MAX_GROWTH_BYTES = 1024 * 1024
const ZEROS = Buffer.alloc(32 * 1024)

interface LogFile {
  readonly file: StoreFile
  sizeBytes: number
  hasUnsyncedFrames: boolean
}

export class Log {
  /** How much has been appended since it was opened. */
  totalBytes = 0
  readonly #files: readonly LogFile[]
  readonly #scheduler: Scheduler
  readonly #salt: number
  readonly #seal = Buffer.alloc(FRAME_HEADER_BYTES)
  #fileIndex = 0
  #offset = FIRST_FRAME_OFFSET
  #sequence = 0
  #syncedBelow = 0
  #syncInFlight: Promise<void> | undefined

  /** Nothing may be appended until a checkpoint has recorded the new salt. */
  constructor(files: readonly StoreFile[], salt: number, scheduler: Scheduler) {
    this.#files = files.map((file) => ({ file, sizeBytes: checkLogSize(file), hasUnsyncedFrames: false }))
    this.#salt = salt
    this.#scheduler = scheduler
  }

  readFrom(start: LogPosition): LogReader {
    return new LogReader(
      this.#files.map(({ file }) => file),
      start,
    )
  }

  /** Where the next frame will go, for a new checkpoint. It moves to the other file if recovery has no need of that. */
  cut(recoveryStart: LogPosition): LogPosition {
    if (recoveryStart.salt === this.#salt && recoveryStart.fileIndex === this.#fileIndex) {
      this.#fileIndex = 1 - this.#fileIndex
      this.#offset = FIRST_FRAME_OFFSET
    }
    return { salt: this.#salt, fileIndex: this.#fileIndex, offset: this.#offset, sequence: this.#sequence }
  }

  get isShrunk(): boolean {
    return this.#files.every(({ sizeBytes }) => sizeBytes === MIN_LOG_BYTES)
  }

  hasRoom(payloadBytes: number): boolean {
    return this.#endOf(payloadBytes) <= this.#current().sizeBytes
  }

  *makeRoom(payloadBytes: number): Task<void> {
    if (!this.hasRoom(payloadBytes)) yield* this.#grow(this.#current(), this.#endOf(payloadBytes))
  }

  /** If this throws for a full disk, the frame is not in the log. */
  *append(frame: Buffer): Task<void> {
    const target = this.#current()
    const payloadBytes = frame.length - FRAME_HEADER_BYTES
    if (!this.hasRoom(payloadBytes)) yield* this.makeRoom(payloadBytes)
    completeFrame(frame, this.#salt, this.#sequence, this.#syncedBelow)
    try {
      target.file.write(this.#offset, frame)
    } catch (error) {
      // What was not written might match what was there, so the frame is struck out.
      this.seal()
      yield* this.#syncFile(target)
      throw error
    }
    target.hasUnsyncedFrames = true
    this.#offset += frame.length
    this.#sequence++
    this.totalBytes += frame.length
  }

  /** Makes every frame so far durable. `mayBlock` is as for `DiskFile.sync`. */
  *sync(mayBlock = false): Task<void> {
    const sequence = this.#sequence
    if (this.#syncedBelow === sequence) return
    for (const target of this.#files) if (target.hasUnsyncedFrames) yield* this.#syncFile(target, mayBlock)
    if (this.#syncInFlight !== undefined) yield* this.#awaitSync()
    this.#syncedBelow = Math.max(this.#syncedBelow, sequence)
  }

  /** Records what has been synced, so that damage to the last frame is not taken for a torn tail. */
  seal(): void {
    completeFrame(this.#seal, this.#salt, this.#sequence, this.#syncedBelow)
    try {
      this.#current().file.write(this.#offset, this.#seal)
    } catch (error) {
      if (!hasCondition(error, 'disk_full')) throw error
    }
  }

  /** Throws unless every frame since `start` can be read back. Nothing may be appended meanwhile. */
  *check(start: LogPosition): Task<void> {
    for (const { file } of this.#files) checkLogSize(file)
    if (start.salt !== this.#salt) return
    const reader = this.readFrom(start)
    while (reader.sequence < this.#sequence) {
      if (reader.nextPayload() === undefined) throw reader.lostFrameError()
      if (this.#scheduler.sliceExpired()) yield PAUSE
    }
  }

  /** Gives back the files' space, once a checkpoint has made all of it needless. Nothing may be appended meanwhile. */
  *shrink(): Task<void> {
    for (const target of this.#files) {
      if (target.file.sizeBytes() === MIN_LOG_BYTES) continue
      target.sizeBytes = MIN_LOG_BYTES
      writePreamble(target.file, MIN_LOG_BYTES)
      yield* this.#syncFile(target)
      target.file.truncate(MIN_LOG_BYTES)
    }
  }

  *#grow(target: LogFile, neededBytes: number): Task<void> {
    if (isBlank(target.file)) {
      // Or a crash while it grows would leave what looks like a wiped log.
      writePreamble(target.file, target.sizeBytes)
      yield* this.#syncFile(target)
    }
    const wantedBytes = neededBytes + Math.min(target.sizeBytes, MAX_GROWTH_BYTES)
    let sizeBytes = target.sizeBytes
    try {
      while (sizeBytes < wantedBytes) {
        const zeros = ZEROS.subarray(sizeBytes % ZEROS.length)
        target.file.write(sizeBytes, zeros)
        sizeBytes += zeros.length
        if (this.#scheduler.sliceExpired()) yield PAUSE
      }
    } catch (error) {
      if (sizeBytes < neededBytes || !hasCondition(error, 'disk_full')) throw error
    }
    yield* this.#syncFile(target)
    writePreamble(target.file, sizeBytes)
    target.sizeBytes = sizeBytes
  }

  /** One sync at a time: of two that overlap, the kernel may tell only one about a lost write. */
  *#syncFile(target: LogFile, mayBlock = false): Task<void> {
    while (this.#syncInFlight !== undefined) yield* this.#awaitSync()
    target.hasUnsyncedFrames = false
    this.#syncInFlight = target.file.sync(mayBlock)
    yield* this.#awaitSync()
  }

  /** A sync that failed stays in flight, so that everyone after it fails too. */
  *#awaitSync(): Task<void> {
    const sync = this.#syncInFlight
    if (sync === undefined) return
    yield* waitFor(sync, 'the log to be synced', false)
    if (this.#syncInFlight === sync) this.#syncInFlight = undefined
  }

  /** Where the next frame and the seal after it would end. */
  #endOf(payloadBytes: number): number {
    return this.#offset + payloadBytes + 2 * FRAME_HEADER_BYTES
  }

  #current(): LogFile {
    return required(this.#files[this.#fileIndex], 'log file')
  }
}
