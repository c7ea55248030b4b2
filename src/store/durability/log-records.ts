/**
 * The payload of a frame: records of changes, each commit's ended by COMMIT.
 *
 *     PUT space key-size value-size key value | DELETE space key-size key | DROP space | COMMIT
 *
 * The tags are one byte and the numbers four.
 */
import { invariant } from '../../context/invariant.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import { copyBytes, readKey, writeKey } from '../bytes.ts'
import type { Key, Slice, Space } from '../contract.ts'
import type { ChangeSink, Weight } from '../writes/replay.ts'
import { FRAME_HEADER_BYTES } from './log-format.ts'

const PUT = 1
const DELETE = 2
const DROP = 3
const COMMIT = 4

const MAX_RECORD_OVERHEAD_BYTES = 13
const FIRST_BUFFER_BYTES = 4096
const RECORDS_BETWEEN_PAUSES = 64

/** No less than a commit takes in the log. */
export function loggedBytesOf({ keyCount, sizeBytes }: Weight): number {
  return keyCount * MAX_RECORD_OVERHEAD_BYTES + sizeBytes + 1
}

export class FrameBuilder implements ChangeSink {
  #bytes: Buffer = Buffer.allocUnsafeSlow(FIRST_BUFFER_BYTES)
  #view: DataView = new DataView(this.#bytes.buffer)
  #offset = 0

  /** Starts a frame, in the memory of the one before. */
  begin(maxPayloadBytes: number): void {
    if (FRAME_HEADER_BYTES + maxPayloadBytes > this.#bytes.length) {
      this.#bytes = Buffer.allocUnsafeSlow(Math.max(FRAME_HEADER_BYTES + maxPayloadBytes, this.#bytes.length * 1.5) | 0)
      this.#view = new DataView(this.#bytes.buffer)
    }
    this.#offset = FRAME_HEADER_BYTES
  }

  put(space: Space, key: Key, { bytes, start, end }: Slice): void {
    this.#tag(PUT)
    this.#number(space)
    this.#number(key.length)
    this.#number(end - start)
    this.#key(key)
    copyBytes(bytes, start, end, this.#bytes, this.#offset)
    this.#offset += end - start
  }

  delete(space: Space, key: Key): void {
    this.#tag(DELETE)
    this.#number(space)
    this.#number(key.length)
    this.#key(key)
  }

  *drop(space: Space): Task<void> {
    this.#tag(DROP)
    this.#number(space)
  }

  endCommit(): void {
    this.#tag(COMMIT)
  }

  /** With room for its header at the front. */
  frame(): Buffer {
    return this.#bytes.subarray(0, this.#offset)
  }

  #tag(tag: number): void {
    this.#view.setUint8(this.#offset++, tag)
  }

  #number(number: number): void {
    this.#view.setUint32(this.#offset, number, true)
    this.#offset += 4
  }

  #key(key: Key): void {
    writeKey(key, key.length, this.#bytes, this.#offset)
    this.#offset += key.length
  }
}

/** Returns how many commits the payload holds. */
export function* replayPayload(bytes: Buffer, sink: ChangeSink, shouldPause: () => boolean): Task<number> {
  let commitCount = 0
  for (let offset = 0, records = 1; offset < bytes.length; records++) {
    if (records % RECORDS_BETWEEN_PAUSES === 0 && shouldPause()) yield PAUSE
    const tag = bytes[offset++]
    if (tag === COMMIT) {
      commitCount++
    } else if (tag === PUT) {
      const start = offset + 12 + bytes.readUInt32LE(offset + 4)
      const end = start + bytes.readUInt32LE(offset + 8)
      sink.put(bytes.readUInt32LE(offset), readKey(bytes, offset + 12, start), { bytes, start, end })
      offset = end
    } else if (tag === DELETE) {
      const end = offset + 8 + bytes.readUInt32LE(offset + 4)
      sink.delete(bytes.readUInt32LE(offset), readKey(bytes, offset + 8, end))
      offset = end
    } else {
      invariant(tag === DROP, 'a known kind of log record')
      yield* sink.drop(bytes.readUInt32LE(offset))
      offset += 4
    }
  }
  return commitCount
}
