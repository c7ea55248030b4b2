/** Between bytes and text: hex, base64 and escapes, character sets, and Unicode's normal forms. */
import { isUtf8 } from 'node:buffer'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import { boolType } from '../../types/boolean.ts'
import { asBuffer, byteaType, parseEscaped, parseHex } from '../../types/bytea.ts'
import { checkedText, checkLength, invalidCharacter } from '../../types/input.ts'
import { nameType, textType } from '../../types/text.ts'
import { pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { limited, TextBuilder } from './pieces.ts'

const BASE64_LINE_BYTES = 57
/** The names of PostgreSQL's other character sets. */
const OTHER_CHARACTER_SETS =
  /^(?:latin\d+|iso8859\d+|win(?:dows)?\d+|euc\w+|koi8\w?|sjis|shiftjis\d*|big5|gbk|gb18030|uhc|johab|muleinternal)$/

function encodeBase64(bytes: Buffer): string {
  const text = new TextBuilder()
  for (let start = 0; start < bytes.length; start += BASE64_LINE_BYTES) {
    const end = start + BASE64_LINE_BYTES
    text.append(bytes.toString('base64', start, end) + (end <= bytes.length ? '\n' : ''))
  }
  return text.toString()
}

function decodeBase64(text: string): Uint8Array {
  const symbols = text.replace(/[ \t\r\n]+/g, '')
  const bad = /[^A-Za-z\d+/=]/u.exec(symbols)?.[0]
  if (bad !== undefined) {
    throw sqlError('invalid_parameter_value', `invalid symbol "${bad}" found while decoding base64 sequence`)
  }
  if (symbols.length % 4 !== 0 || /=[^=]|===/.test(symbols)) {
    throw sqlError('invalid_parameter_value', 'invalid base64 end sequence', {
      hint: 'Input data is missing padding, is truncated, or is otherwise corrupted.',
    })
  }
  return Buffer.from(symbols, 'base64')
}

function encodeEscaped(bytes: Buffer): string {
  const text = new TextBuilder()
  for (const byte of bytes) {
    if (byte === 0 || byte >= 0x80) text.append(`\\${byte.toString(8).padStart(3, '0')}`)
    else text.append(byte === 0x5c ? '\\\\' : String.fromCharCode(byte))
  }
  return text.toString()
}

interface Encoding {
  encode(bytes: Buffer): string
  decode(text: string): Uint8Array
}

const ENCODINGS: ReadonlyMap<string, Encoding> = new Map<string, Encoding>([
  ['hex', { encode: (bytes) => limited(bytes.toString('hex')), decode: parseHex }],
  ['base64', { encode: encodeBase64, decode: decodeBase64 }],
  ['escape', { encode: encodeEscaped, decode: parseEscaped }],
])

function encodingNamed(name: string): Encoding {
  const encoding = ENCODINGS.get(name.toLowerCase())
  if (encoding === undefined) throw sqlError('invalid_parameter_value', `unrecognized encoding: "${name}"`)
  return encoding
}

function characterSet(name: string, role: 'source' | 'destination'): 'utf8' | 'latin1' {
  const plain = name.toLowerCase().replace(/[^a-z\d]/g, '')
  if (plain === 'utf8' || plain === 'unicode' || plain === 'sqlascii') return 'utf8'
  if (plain === 'latin1' || plain === 'iso88591') return 'latin1'
  if (OTHER_CHARACTER_SETS.test(plain)) throw unsupported(`the encoding "${name}"`)
  throw sqlError('invalid_parameter_value', `invalid ${role} encoding name "${name}"`)
}

function untranslatable(character: string): SqlError {
  return sqlError('untranslatable_character', `character "${character}" has no equivalent in encoding "LATIN1"`)
}

function convertTo(text: string, name: string): Uint8Array {
  const encoding = characterSet(name, 'destination')
  const beyond = encoding === 'latin1' ? /[^\0-\xff]/u.exec(text)?.[0] : undefined
  if (beyond !== undefined) throw untranslatable(beyond)
  checkLength(Buffer.byteLength(text, encoding))
  return Buffer.from(text, encoding)
}

function convertFrom(bytes: Uint8Array, name: string): string {
  const encoding = characterSet(name, 'source')
  const text = asBuffer(bytes).toString(encoding)
  if (encoding === 'latin1' || isUtf8(bytes)) return checkedText(text)
  const bad = bytes[Buffer.byteLength(text.slice(0, text.indexOf('\ufffd')))] ?? 0
  throw invalidCharacter(`0x${bad.toString(16)}`)
}

function normalize(text: string, form = 'NFC'): string {
  if (!/^NFK?[CD]$/i.test(form)) throw sqlError('invalid_parameter_value', `invalid normalization form: ${form}`)
  // One character can become as many as 18.
  checkLength(text.length * (/K/i.test(form) ? 5 : 1))
  return limited(text.normalize(form.toUpperCase()))
}

function isNormalized(text: string, form?: string): boolean {
  return normalize(text, form) === text
}

export const ENCODING_ROUTINES: readonly Routine[] = [
  pure('encode', [byteaType, textType], textType, (bytes, name) => encodingNamed(name).encode(asBuffer(bytes))),
  pure('decode', [textType, textType], byteaType, (text, name) => encodingNamed(name).decode(text)),
  pure('convert_to', [textType, nameType], byteaType, convertTo),
  pure('convert_from', [byteaType, nameType], textType, convertFrom),
  pure('convert', [byteaType, nameType, nameType], byteaType, (bytes, from, to) =>
    convertTo(convertFrom(bytes, from), to),
  ),
  pure('normalize', [textType], textType, normalize),
  pure('normalize', [textType, textType], textType, normalize),
  pure('is_normalized', [textType], boolType, isNormalized),
  pure('is_normalized', [textType, textType], boolType, isNormalized),
]
