/** What the types share when they take a value in: the checks, and the errors for what they refuse. */
import { MAX_VALUE_LENGTH } from '../../context/limits.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'

const QUOTED_INPUT_LENGTH = 200

export function quoteInput(text: string): string {
  return text.length <= QUOTED_INPUT_LENGTH ? `"${text}"` : `"${text.slice(0, QUOTED_INPUT_LENGTH).toWellFormed()}…"`
}

export function invalidSyntax(typeName: string, text: string): SqlError {
  return sqlError('invalid_text_representation', `invalid input syntax for type ${typeName}: ${quoteInput(text)}`)
}

/** For a parameter whose JavaScript form the type does not take. */
export function invalidParameter(typeName: string, value: unknown): SqlError {
  const form = typeof value === 'object' ? Object.prototype.toString.call(value).slice(8, -1) : typeof value
  return sqlError('invalid_text_representation', `cannot use a JavaScript ${form} as a value of type ${typeName}`)
}

/** Call it before building a text or bytea of this length. */
export function checkLength(length: number): void {
  if (length <= MAX_VALUE_LENGTH) return
  throw sqlError('program_limit_exceeded', `value length ${length} exceeds the maximum allowed (${MAX_VALUE_LENGTH})`)
}

export function invalidCharacter(bytes: string): SqlError {
  return sqlError('character_not_in_repertoire', `invalid byte sequence for encoding "UTF8": ${bytes}`)
}

/** Text inside the engine has no NUL and no lone surrogate: keys and stored forms rely on it. */
export function checkedText(text: string): string {
  checkLength(text.length)
  if (text.includes('\0')) throw invalidCharacter('0x00')
  if (!text.isWellFormed()) throw invalidCharacter('a lone surrogate')
  return text
}

function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d)
}

/** Unlike `trim`, it knows only ASCII's white space. */
export function trimSpace(text: string): string {
  let start = 0
  let end = text.length
  while (start < end && isSpace(text.charCodeAt(start))) start++
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--
  return text.slice(start, end)
}

const RADIX_INTEGER = /^[+-]?0(?:x[\da-f_]+|o[0-7_]+|b[01_]+)$/i

/** Rewrites `1_000`, `0xff`, `0o17` and `0b11` in plain decimal digits. Other text comes back as it is. */
export function plainDigits(text: string): string {
  if (!RADIX_INTEGER.test(text)) return text.includes('_') ? text.replace(/(?<=\d)_(?=\d)/g, '') : text
  if (text.length > 1000 || text.endsWith('_') || text.includes('__')) return text
  return (text.startsWith('-') ? '-' : '') + BigInt(text.replace(/[-+_]/g, ''))
}
