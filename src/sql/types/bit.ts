/** `bit` and `bit varying`. A value is a string of 0 and 1. It is stored as a varint of its length, and then eight bits to a byte. */

import { sqlError } from '../../context/sql-error.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import { checkedText, checkLength, invalidParameter } from './input.ts'
import type { Modifier, ModifierRules, Ordering, SqlType } from './type.ts'

/** PostgreSQL's limit on a declared length. */
const MAX_DECLARED_BITS = 83_886_080

const BIT_ORDERING: Ordering<string> = {
  compare: (left, right) => (left < right ? -1 : left > right ? 1 : 0),
  encodeKey: (bits) => `${bits}\x00`,
  hashKey: (bits) => bits,
}

/** The first bit is the highest of the first byte, and the last byte is padded with zeros. */
export function packBits(bits: string): Buffer {
  const bytes = Buffer.alloc(Math.ceil(bits.length / 8))
  for (let at = 0; at < bytes.length; at++)
    bytes[at] = Number.parseInt(bits.slice(8 * at, 8 * at + 8).padEnd(8, '0'), 2)
  return bytes
}

export function unpackBits(bytes: Uint8Array, length: number): string {
  const digits = Buffer.allocUnsafe(length)
  for (let at = 0; at < length; at++) digits[at] = 0x30 + (((bytes[at >> 3] ?? 0) >> (7 - (at & 7))) & 1)
  return digits.toString('latin1')
}

function parse(text: string): string {
  const isHex = /^x/i.test(text)
  const digits = text.replace(/^[bx]/i, '')
  const bad = (isHex ? /[^\da-f]/iu : /[^01]/u).exec(digits)?.[0]
  if (bad !== undefined)
    throw sqlError('invalid_text_representation', `"${bad}" is not a valid ${isHex ? 'hexadecimal' : 'binary'} digit`)
  if (!isHex) return digits
  checkLength(4 * digits.length)
  return unpackBits(Buffer.from(`${digits}0`, 'hex'), 4 * digits.length)
}

function bitStringType(
  name: string,
  internalName: string,
  oid: number,
  apply: ModifierRules<string>['apply'],
): SqlType<string> {
  const pack = ([length, another]: readonly number[]): Modifier => {
    if (length === undefined || another !== undefined)
      throw sqlError('invalid_parameter_value', 'invalid type modifier')
    if (length >= 1 && length <= MAX_DECLARED_BITS) return length
    const limit = length < 1 ? 'must be at least 1' : `cannot exceed ${MAX_DECLARED_BITS}`
    throw sqlError('invalid_parameter_value', `length for type ${internalName} ${limit}`)
  }
  return {
    name,
    internalName,
    oid,
    category: 'bit string',
    preferred: internalName === 'varbit',
    ordering: BIT_ORDERING,
    modifiers: { pack, describe: (length) => `${name}(${length})`, apply },
    parse,
    format: (bits) => bits,
    fromJs(value: unknown): string {
      if (typeof value === 'string') return parse(checkedText(value))
      throw invalidParameter(name, value)
    },
    toJs: (bits) => bits,
    write(bits: string, writer: ByteWriter): void {
      writer.varint(bits.length)
      for (const byte of packBits(bits)) writer.byte(byte)
    },
    read(reader: ByteReader): string {
      const length = reader.varint()
      const start = reader.position
      reader.skip(Math.ceil(length / 8))
      return unpackBits(reader.bytes.subarray(start), length)
    },
    skip: (reader) => reader.skip(Math.ceil(reader.varint() / 8)),
  }
}

export const bitType = bitStringType('bit', 'bit', 1560, (bits, length, isExplicit) => {
  checkLength(length)
  if (isExplicit || bits.length === length) return bits.slice(0, length).padEnd(length, '0')
  throw sqlError('string_data_length_mismatch', `bit string length ${bits.length} does not match type bit(${length})`)
})

export const varbitType = bitStringType('bit varying', 'varbit', 1562, (bits, length, isExplicit) => {
  if (isExplicit || bits.length <= length) return bits.slice(0, length)
  throw sqlError('string_data_right_truncation', `bit string too long for type bit varying(${length})`)
})
