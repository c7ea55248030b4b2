/** A uuid is held as its canonical text, whose order is that of its 16 bytes. It is stored as those bytes. */
import type { ByteReader, ByteWriter } from './bytes.ts'
import { compareText } from './code-points.ts'
import { invalidParameter, invalidSyntax } from './input.ts'
import type { SqlType } from './type.ts'

const UUID_BYTES = 16
const CANONICAL = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/
const GROUPS = /^[\da-f]{4}(?:-?[\da-f]{4}){7}$/i

/** From 32 lower-case digits. */
export function uuidOfHex(hex: string): string {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`
}

function parse(text: string): string {
  if (CANONICAL.test(text)) return text
  const groups = text.startsWith('{') && text.endsWith('}') ? text.slice(1, -1) : text
  if (!GROUPS.test(groups)) throw invalidSyntax('uuid', text)
  return uuidOfHex(groups.replaceAll('-', '').toLowerCase())
}

function bytesOf(uuid: string): number[] {
  const digitAt = (index: number): number => (uuid.charCodeAt(index) & 0xf) + (uuid.charCodeAt(index) >> 6) * 9
  const bytes: number[] = []
  for (let index = 0; index < uuid.length; index += 2) {
    if (uuid[index] === '-') index++
    bytes.push(digitAt(index) * 16 + digitAt(index + 1))
  }
  return bytes
}

export const uuidType: SqlType<string> = {
  name: 'uuid',
  internalName: 'uuid',
  oid: 2950,
  category: 'user',
  preferred: false,
  ordering: {
    compare: compareText,
    encodeKey: (value) => String.fromCharCode(...bytesOf(value)),
    hashKey: (value) => value,
  },
  parse,
  format: (value) => value,
  fromJs(value: unknown): string {
    if (typeof value !== 'string') throw invalidParameter('uuid', value)
    return parse(value)
  },
  toJs: (value) => value,
  write(value: string, writer: ByteWriter): void {
    for (const byte of bytesOf(value)) writer.byte(byte)
  },
  read(reader: ByteReader): string {
    reader.skip(UUID_BYTES)
    return uuidOfHex(reader.bytes.toString('hex', reader.position - UUID_BYTES, reader.position))
  },
  skip: (reader) => reader.skip(UUID_BYTES),
}
