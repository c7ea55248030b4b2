/** The string types, in the C collation. */
import { types } from 'node:util'
import { sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import { advance, compareText, countCodePoints } from './code-points.ts'
import { checkedText, invalidParameter } from './input.ts'
import type { Modifier, ModifierRules, Ordering, SqlType } from './type.ts'

const MAX_DECLARED_LENGTH = 10_485_760
const MAX_NAME_BYTES = 63
/** PostgreSQL adds the size of a value's header to lengths in modifiers. */
export const MODIFIER_OFFSET = 4
const NOT_ASCII = /[^\0-\x7f]/

/** The UTF-8 of the text, one character for each byte. */
function utf8Key(text: string): Key {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text
}

export function trimPadding(text: string): string {
  let end = text.length
  while (end > 0 && text.charCodeAt(end - 1) === 0x20) end--
  return text.slice(0, end)
}

export const textOrdering: Ordering<string> = {
  compare: compareText,
  encodeKey: (value) => `${utf8Key(value)}\0`,
  hashKey: (value) => value,
}

const paddedOrdering: Ordering<string> = {
  compare: (left, right) => compareText(trimPadding(left), trimPadding(right)),
  encodeKey: (value) => textOrdering.encodeKey(trimPadding(value)),
  hashKey: trimPadding,
}

function lengthRules(name: string, shortName: string, pads: boolean): ModifierRules<string> {
  const describe = (modifier: Modifier): string => `${name}(${modifier - MODIFIER_OFFSET})`
  return {
    describe,
    pack([length, ...rest]: readonly number[]): Modifier {
      if (length === undefined || rest.length > 0) throw sqlError('invalid_parameter_value', 'invalid type modifier')
      if (length >= 1 && length <= MAX_DECLARED_LENGTH) return length + MODIFIER_OFFSET
      const bound = length < 1 ? 'must be at least 1' : `cannot exceed ${MAX_DECLARED_LENGTH}`
      throw sqlError('invalid_parameter_value', `length for type ${shortName} ${bound}`)
    },
    apply(value: string, modifier: Modifier, explicit: boolean): string {
      const length = modifier - MODIFIER_OFFSET
      const end = advance(value, length)
      if (end === value.length) return pads ? value + ' '.repeat(length - countCodePoints(value)) : value
      if (explicit || trimPadding(value).length <= end) return value.slice(0, end)
      throw sqlError('string_data_right_truncation', `value too long for type ${describe(modifier)}`)
    },
  }
}

function parameterText(value: unknown, typeName: string): string {
  if (typeof value === 'string') return checkedText(value)
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value)
  if (types.isDate(value) && !Number.isNaN(value.getTime())) return value.toISOString()
  throw invalidParameter(typeName, value)
}

function stringType(
  name: string,
  internalName: string,
  oid: number,
  parse = (text: string): string => text,
): SqlType<string> {
  return {
    name,
    internalName,
    oid,
    category: 'string',
    preferred: false,
    ordering: textOrdering,
    parse,
    format: (value) => value,
    fromJs: (value) => parse(parameterText(value, name)),
    toJs: (value) => value,
    write: (value, writer) => writer.string(value),
    read: (reader) => reader.string(),
    skip: (reader) => reader.skipString(),
  }
}

export function truncateName(text: string): string {
  if (Buffer.byteLength(text) <= MAX_NAME_BYTES) return text
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(MAX_NAME_BYTES)).read)
}

/** A "char" is one byte, held as its text: nothing for 0, and an octal escape beyond ASCII. */
export function charOfByte(byte: number): string {
  return byte === 0 ? '' : byte < 0x80 ? String.fromCharCode(byte) : `\\${byte.toString(8)}`
}

export function byteOfChar(text: string): number {
  if (/^\\[0-3][0-7][0-7]$/.test(text)) return Number.parseInt(text.slice(1), 8)
  return Buffer.from(text.slice(0, 2))[0] ?? 0
}

export const textType: SqlType<string> = { ...stringType('text', 'text', 25), preferred: true }

export const varcharType: SqlType<string> = {
  ...stringType('character varying', 'varchar', 1043),
  modifiers: lengthRules('character varying', 'varchar', false),
}

/** A value keeps its padding, which comparisons ignore. */
export const bpcharType: SqlType<string> = {
  ...stringType('character', 'bpchar', 1042),
  ordering: paddedOrdering,
  modifiers: lengthRules('character', 'char', true),
}

export const nameType: SqlType<string> = stringType('name', 'name', 19, truncateName)

export const charType: SqlType<string> = {
  ...stringType('"char"', 'char', 18, (text) => charOfByte(byteOfChar(text))),
  category: 'user',
  ordering: {
    compare: (left, right) => byteOfChar(left) - byteOfChar(right),
    encodeKey: (value) => String.fromCharCode(byteOfChar(value)),
    hashKey: (value) => value,
  },
}

/** A string literal or a null, until its context gives it a type. */
export const unknownType: SqlType<string> = { ...stringType('unknown', 'unknown', 705), category: 'unknown' }
