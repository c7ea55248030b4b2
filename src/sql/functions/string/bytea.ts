/** The functions of byte strings, and digests. */
import { createHash } from 'node:crypto'
import { sqlError } from '../../../context/sql-error.ts'
import { byteaType, latin1Of } from '../../types/bytea.ts'
import { checkLength } from '../../types/input.ts'
import { type Integer, int4Type, int8Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import { pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { CRYPTO_ROUTINES } from './crypto.ts'
import { find, overlayEnd, spanOf } from './pieces.ts'

function concatenate(...parts: Uint8Array[]): Uint8Array {
  checkLength(parts.reduce((length, part) => length + part.length, 0))
  return Buffer.concat(parts)
}

function substring(bytes: Uint8Array, start: number, count?: number): Uint8Array {
  const { offset, length } = spanOf(start, count)
  return bytes.subarray(offset, offset + length)
}

function overlay(bytes: Uint8Array, insert: Uint8Array, start: number, count = insert.length): Uint8Array {
  const rest = substring(bytes, overlayEnd(start, count))
  return concatenate(bytes.subarray(0, start - 1), insert, rest)
}

function trim(bytes: Uint8Array, trimmed: Uint8Array, side: string): Uint8Array {
  const set = new Set(trimmed)
  const start = side === 'rtrim' ? 0 : bytes.findIndex((byte) => !set.has(byte))
  const end = side === 'ltrim' ? bytes.length : bytes.findLastIndex((byte) => !set.has(byte)) + 1
  return bytes.subarray(start < 0 ? end : start, end)
}

function checkedIndex(index: Integer, count: number): number {
  if (index >= 0 && index < count) return Number(index)
  throw sqlError('array_subscript_error', `index ${index} out of valid range, 0..${count - 1}`)
}

function getByte(bytes: Uint8Array, index: number): number {
  return bytes[checkedIndex(index, bytes.length)] ?? 0
}

function setByte(bytes: Uint8Array, index: number, byte: number): Uint8Array {
  return new Uint8Array(bytes).with(checkedIndex(index, bytes.length), byte)
}

function getBit(bytes: Uint8Array, index: Integer): number {
  const bit = checkedIndex(index, bytes.length * 8)
  return (getByte(bytes, bit >> 3) >> (bit & 7)) & 1
}

function setBit(bytes: Uint8Array, index: Integer, value: number): Uint8Array {
  const change = getBit(bytes, index) ^ value
  if (value !== 0 && value !== 1) throw sqlError('invalid_parameter_value', 'new bit must be 0 or 1')
  const bit = Number(index)
  return setByte(bytes, bit >> 3, getByte(bytes, bit >> 3) ^ (change << (bit & 7)))
}

function countBits(bytes: Uint8Array): number {
  let count = 0
  for (const byte of bytes) for (let rest = byte; rest !== 0; rest &= rest - 1) count++
  return count
}

function md5(value: string | Uint8Array): string {
  return createHash('md5').update(value).digest('hex')
}

const TWO_BYTEAS = [byteaType, byteaType] as const

export const BYTEA_ROUTINES: readonly Routine[] = [
  pure('||', TWO_BYTEAS, byteaType, concatenate),
  ...['length', 'octet_length'].map((name) => pure(name, [byteaType], int4Type, (bytes) => bytes.length)),
  pure('bit_length', [byteaType], int4Type, (bytes) => bytes.length * 8),
  pure('bit_count', [byteaType], int8Type, countBits),
  ...['substring', 'substr'].flatMap((name) => [
    pure(name, [byteaType, int4Type], byteaType, substring),
    pure(name, [byteaType, int4Type, int4Type], byteaType, substring),
  ]),
  pure('overlay', [byteaType, byteaType, int4Type], byteaType, overlay),
  pure('overlay', [byteaType, byteaType, int4Type, int4Type], byteaType, overlay),
  pure('position', TWO_BYTEAS, int4Type, (bytes, part) => find(latin1Of(bytes), latin1Of(part)) + 1),
  ...['ltrim', 'rtrim', 'btrim'].map((side) =>
    pure(side, TWO_BYTEAS, byteaType, (bytes, trimmed) => trim(bytes, trimmed, side)),
  ),
  pure('get_byte', [byteaType, int4Type], int4Type, getByte),
  pure('set_byte', [byteaType, int4Type, int4Type], byteaType, setByte),
  pure('get_bit', [byteaType, int8Type], int4Type, getBit),
  pure('set_bit', [byteaType, int8Type, int4Type], byteaType, setBit),
  pure('md5', [textType], textType, md5),
  ...CRYPTO_ROUTINES,
  pure('md5', [byteaType], textType, md5),
  ...['sha224', 'sha256', 'sha384', 'sha512'].map((name) =>
    pure(name, [byteaType], byteaType, (bytes) => createHash(name).update(bytes).digest()),
  ),
]
