/** Reads the frames that follow a checkpoint, and decides whether what ends them is a torn tail or damage. */
import { crc32 } from 'node:zlib'
import { required } from '../../context/invariant.ts'
import type { SqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import type { Scheduler } from '../../host/host.ts'
import { NO_BYTES } from '../bytes.ts'
import type { StoreFile } from '../store-file.ts'
import {
  FIRST_FRAME_OFFSET,
  FRAME_HEADER_BYTES,
  frameHeaderAt,
  isFrameHeader,
  type LogPosition,
  SALT_BYTES,
} from './log-format.ts'

const WINDOW_BYTES = 256 * 1024

export class LogReader {
  /** Of the next frame. */
  sequence: number
  readonly #files: readonly StoreFile[]
  readonly #start: LogPosition
  #fileIndex: number
  #offset: number
  #lastHead: Buffer = NO_BYTES
  #window: Buffer = NO_BYTES
  #windowFileIndex = 0
  #windowOffset = 0

  constructor(files: readonly StoreFile[], start: LogPosition) {
    this.sequence = start.sequence
    this.#files = files
    this.#start = start
    this.#fileIndex = start.fileIndex
    this.#offset = start.offset
  }

  /** A checkpoint that was begun but not finished has moved the log on to the other file. */
  nextPayload(): Buffer | undefined {
    const payload = this.#takeFrameAt(this.#fileIndex, this.#offset)
    if (payload !== undefined || this.#fileIndex !== this.#start.fileIndex) return payload
    return this.#takeFrameAt(1 - this.#fileIndex, FIRST_FRAME_OFFSET)
  }

  /** Writes the remaining frames over themselves. After a failed sync, only that makes the next sync cover them. */
  *rewriteFrames(scheduler: Scheduler): Task<void> {
    for (let payload = this.nextPayload(); payload !== undefined; payload = this.nextPayload()) {
      const frame = Buffer.concat([this.#lastHead, payload])
      this.#fileAt(this.#fileIndex).write(this.#offset - frame.length, frame)
      if (scheduler.sliceExpired()) yield PAUSE
    }
  }

  /** Throws if any later frame or seal says that the frame which could not be read had been synced. */
  *checkTail(scheduler: Scheduler): Task<void> {
    yield* this.#searchForWitness(this.#fileIndex, this.#offset, scheduler)
    if (this.#fileIndex !== this.#start.fileIndex) return
    yield* this.#searchForWitness(1 - this.#fileIndex, FIRST_FRAME_OFFSET, scheduler)
  }

  lostFrameError(): SqlError {
    const [file, other] = [this.#fileAt(this.#fileIndex), this.#fileAt(1 - this.#fileIndex)]
    const error = file.damaged(`committed changes at byte ${this.#offset} cannot be read`)
    if (this.#fileIndex === this.#start.fileIndex) error.detail = `They may instead be at the start of "${other.path}".`
    return error
  }

  *#searchForWitness(fileIndex: number, from: number, scheduler: Scheduler): Task<void> {
    const { salt } = this.#start
    const pattern = Buffer.alloc(SALT_BYTES)
    pattern.writeUIntLE(salt, 0, SALT_BYTES)
    for (let offset = from; offset < this.#fileAt(fileIndex).sizeBytes(); offset += WINDOW_BYTES) {
      const bytes = this.#read(fileIndex, offset, WINDOW_BYTES + FRAME_HEADER_BYTES)
      for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + 1)) {
        const isWitness =
          at + FRAME_HEADER_BYTES <= bytes.length && frameHeaderAt(bytes, at).syncedBelow > this.sequence
        if (isWitness && isFrameHeader(bytes, at, salt)) throw this.lostFrameError()
      }
      if (scheduler.sliceExpired()) yield PAUSE
    }
  }

  #takeFrameAt(fileIndex: number, offset: number): Buffer | undefined {
    const head = this.#read(fileIndex, offset, FRAME_HEADER_BYTES)
    if (!isFrameHeader(head, 0, this.#start.salt)) return undefined
    const { sequence, payloadBytes, payloadChecksum } = frameHeaderAt(head, 0)
    if (sequence !== this.sequence || payloadBytes === 0) return undefined
    const payload = this.#read(fileIndex, offset + FRAME_HEADER_BYTES, payloadBytes)
    if (payload.length < payloadBytes || crc32(payload) !== payloadChecksum) return undefined
    this.sequence++
    this.#lastHead = head
    this.#fileIndex = fileIndex
    this.#offset = offset + FRAME_HEADER_BYTES + payloadBytes
    return payload
  }

  /** Fewer bytes at the end of the file. */
  #read(fileIndex: number, offset: number, sizeBytes: number): Buffer {
    const isInWindow =
      fileIndex === this.#windowFileIndex &&
      offset >= this.#windowOffset &&
      offset + sizeBytes <= this.#windowOffset + this.#window.length
    if (!isInWindow) {
      const file = this.#fileAt(fileIndex)
      const availableBytes = Math.max(0, file.sizeBytes() - offset)
      this.#window = Buffer.alloc(Math.min(availableBytes, Math.max(sizeBytes, WINDOW_BYTES)))
      this.#windowFileIndex = fileIndex
      this.#windowOffset = offset
      file.read(offset, this.#window)
    }
    return this.#window.subarray(offset - this.#windowOffset, offset - this.#windowOffset + sizeBytes)
  }

  #fileAt(index: number): StoreFile {
    return required(this.#files[index], 'log file')
  }
}
