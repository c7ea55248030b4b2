/** Byte strings. They are copied on the way in and out, so that no caller can change a stored value. */
import { types } from 'node:util'
import { sqlError } from '../../context/sql-error.ts'
import { checkedText, checkLength, invalidParameter } from './input.ts'
import type { SqlType } from './type.ts'

const BACKSLASH = 0x5c

/** A view, for the methods of `Buffer`. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
}

/** One character for each byte. */
export function latin1Of(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1')
}

export function parseHex(text: string): Uint8Array {
  const bytes = Buffer.alloc(text.length >> 1)
  let length = 0
  // White space may stand between pairs of digits, and not inside one.
  for (const { 0: digits, index } of text.matchAll(/[^ \t\n\r]+/g)) {
    const bad = /[^\da-fA-F]/u.exec(digits)?.[0] ?? (digits.length % 2 === 1 ? text[index + digits.length] : undefined)
    if (bad !== undefined) throw sqlError('invalid_parameter_value', `invalid hexadecimal digit: "${bad}"`)
    if (digits.length % 2 === 1) {
      throw sqlError('invalid_parameter_value', 'invalid hexadecimal data: odd number of digits')
    }
    length += bytes.write(digits, length, 'hex')
  }
  return bytes.subarray(0, length)
}

/** The form in which `\\` is a backslash and `\ooo` is any byte. */
export function parseEscaped(text: string): Uint8Array {
  checkLength(Buffer.byteLength(text))
  const bytes = Buffer.from(text)
  let length = 0
  for (let at = 0; at < bytes.length; length++) {
    const byte = bytes[at++] ?? 0
    if (byte !== BACKSLASH) bytes[length] = byte
    else if (bytes[at] === BACKSLASH) bytes[length] = bytes[at++] ?? 0
    else {
      const octal = bytes.toString('latin1', at, at + 3)
      if (!/^[0-3][0-7][0-7]$/.test(octal)) {
        throw sqlError('invalid_text_representation', 'invalid input syntax for type bytea')
      }
      bytes[length] = Number.parseInt(octal, 8)
      at += 3
    }
  }
  return bytes.subarray(0, length)
}

function parse(text: string): Uint8Array {
  return text.startsWith('\\x') ? parseHex(text.slice(2)) : parseEscaped(text)
}

function fromJs(value: unknown): Uint8Array {
  if (typeof value === 'string') return parse(checkedText(value))
  if (types.isAnyArrayBuffer(value)) return fromJs(new Uint8Array(value))
  if (!ArrayBuffer.isView(value)) throw invalidParameter('bytea', value)
  checkLength(value.byteLength)
  return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice()
}

/** Zero becomes 00 01, and 00 00 ends the value. */
function encodeKey(value: Uint8Array): string {
  const key = Buffer.alloc(value.length * 2 + 2)
  let length = 0
  for (const byte of value) {
    key[length++] = byte
    if (byte === 0) key[length++] = 1
  }
  return key.toString('latin1', 0, length + 2)
}

export const byteaType: SqlType<Uint8Array> = {
  name: 'bytea',
  internalName: 'bytea',
  oid: 17,
  category: 'user',
  preferred: false,
  ordering: { compare: Buffer.compare, encodeKey, hashKey: latin1Of },
  parse,
  format: (value) => `\\x${asBuffer(value).toString('hex')}`,
  fromJs,
  toJs: (value) => new Uint8Array(value),
  write: (value, writer) => writer.blob(value),
  read: (reader) => reader.blob(),
  skip: (reader) => reader.skipBlob(),
}
