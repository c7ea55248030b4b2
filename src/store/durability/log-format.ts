/**
 * A log file is a preamble that gives its size, and then frames, one for each group of commits:
 *
 *     salt u48 | sequence u48 | synced below u48 | payload size u32 | payload checksum u32 | checksum u32 | payload
 *
 * Files are overwritten in place. The sequence tells a frame from what an earlier round left
 * there, and the salt, which is new at each open, from what an earlier process did. Each frame
 * also says which frames had been synced when it was written, which tells damage from a torn tail.
 * A frame with no payload is a seal: it says only that, and the next frame takes its place.
 */
import { crc32 } from 'node:zlib'
import type { StoreFile } from '../store-file.ts'

export const FRAME_HEADER_BYTES = 30
export const FIRST_FRAME_OFFSET = 512
export const MIN_LOG_BYTES = 4096
export const SALT_BYTES = 6

const HEADER_CHECKSUM = 26
const PREAMBLE_BYTES = 12

export interface LogPosition {
  readonly salt: number
  readonly fileIndex: number
  readonly offset: number
  readonly sequence: number
}

export interface FrameHeader {
  readonly sequence: number
  readonly syncedBelow: number
  readonly payloadBytes: number
  readonly payloadChecksum: number
}

/** Fills in the header of a frame whose payload is in place. */
export function completeFrame(frame: Buffer, salt: number, sequence: number, syncedBelow: number): void {
  frame.writeUIntLE(salt, 0, SALT_BYTES)
  frame.writeUIntLE(sequence, 6, 6)
  frame.writeUIntLE(syncedBelow, 12, 6)
  frame.writeUInt32LE(frame.length - FRAME_HEADER_BYTES, 18)
  frame.writeUInt32LE(frame.length > FRAME_HEADER_BYTES ? crc32(frame.subarray(FRAME_HEADER_BYTES)) : 0, 22)
  frame.writeUInt32LE(crc32(frame.subarray(0, HEADER_CHECKSUM)), HEADER_CHECKSUM)
}

export function isFrameHeader(bytes: Buffer, offset: number, salt: number): boolean {
  if (offset + FRAME_HEADER_BYTES > bytes.length || bytes.readUIntLE(offset, SALT_BYTES) !== salt) return false
  return bytes.readUInt32LE(offset + HEADER_CHECKSUM) === crc32(bytes.subarray(offset, offset + HEADER_CHECKSUM))
}

export function frameHeaderAt(bytes: Buffer, offset: number): FrameHeader {
  return {
    sequence: bytes.readUIntLE(offset + 6, 6),
    syncedBelow: bytes.readUIntLE(offset + 12, 6),
    payloadBytes: bytes.readUInt32LE(offset + 18),
    payloadChecksum: bytes.readUInt32LE(offset + 22),
  }
}

/** The file must already be durable at that size, so that a shorter one can only have been cut. */
export function writePreamble(file: StoreFile, sizeBytes: number): void {
  file.write(0, preambleFor(sizeBytes))
}

export function emptyLog(): Buffer {
  return Buffer.concat([preambleFor(MIN_LOG_BYTES)], MIN_LOG_BYTES)
}

function preambleFor(sizeBytes: number): Buffer {
  const preamble = Buffer.alloc(PREAMBLE_BYTES)
  preamble.writeDoubleLE(sizeBytes)
  preamble.writeUInt32LE(crc32(preamble.subarray(0, 8)), 8)
  return preamble
}

function readPreamble(file: StoreFile): Buffer {
  const preamble = Buffer.alloc(PREAMBLE_BYTES)
  file.read(0, preamble)
  return preamble
}

export function isBlank(file: StoreFile): boolean {
  return isAllZeros(readPreamble(file))
}

function isAllZeros(bytes: Buffer): boolean {
  return bytes.every((byte) => byte === 0)
}

/** The size that the file is known to have. A torn preamble promises only the least. */
export function checkLogSize(file: StoreFile): number {
  const preamble = readPreamble(file)
  // A wiped log would pass for one with no commits. The format lets only a log that has never grown be blank.
  if (file.sizeBytes() > MIN_LOG_BYTES && isAllZeros(preamble)) throw file.damaged('it has been overwritten with zeros')
  const isIntact = preamble.readUInt32LE(8) === crc32(preamble.subarray(0, 8))
  const sizeBytes = isIntact ? preamble.readDoubleLE() : MIN_LOG_BYTES
  if (file.sizeBytes() < sizeBytes) throw file.damaged(`it is shorter than its ${sizeBytes} bytes`)
  return sizeBytes
}
