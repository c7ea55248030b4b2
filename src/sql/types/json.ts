/** `json`, which is its text as written, and `jsonb`, which is its meaning. */

import { sqlError } from '../../context/sql-error.ts'
import { checkedText } from './input.ts'
import { Jsonb } from './json/jsonb.ts'
import { JsonScanner } from './json/scanner.ts'
import type { SqlType } from './type.ts'

function checked(text: string): string {
  const scanner = new JsonScanner(text)
  scanner.readRaw()
  scanner.finish()
  return text
}

function withSafeBigints(_: string, value: unknown): unknown {
  if (typeof value !== 'bigint') return value
  if (Number.isSafeInteger(Number(value))) return Number(value)
  throw new TypeError('a bigint beyond 2^53 would lose digits; pass the JSON as text instead')
}

function stringify(value: unknown): string | undefined {
  try {
    return JSON.stringify(value)
  } catch {
    // A replacer makes every value slow, so it is kept for those that may hold a bigint.
    return JSON.stringify(value, withSafeBigints)
  }
}

/** A string is already JSON text. */
function textOfParameter(value: unknown): string {
  if (typeof value === 'string') return value
  try {
    const text = stringify(value)
    if (text === undefined) throw new TypeError(`JSON has no ${typeof value}`)
    return text
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message.split('\n')[0] : 'its toJSON method threw'
    throw sqlError('invalid_parameter_value', `cannot serialise the value as JSON: ${reason}`, { cause })
  }
}

export const jsonType: SqlType<string> = {
  name: 'json',
  internalName: 'json',
  oid: 114,
  category: 'user',
  preferred: false,
  parse: checked,
  format: (text) => text,
  fromJs: (value) => checked(checkedText(textOfParameter(value))),
  toJs: (text) => JSON.parse(text),
  write: (text, writer) => writer.string(text),
  read: (reader) => reader.string(),
  skip: (reader) => reader.skipString(),
}

export const jsonbType: SqlType<Jsonb> = {
  name: 'jsonb',
  internalName: 'jsonb',
  oid: 3802,
  category: 'user',
  preferred: false,
  ordering: {
    compare: (left, right) => (left.text === right.text || left.key === right.key ? 0 : left.key < right.key ? -1 : 1),
    encodeKey: ({ key }) => key,
    hashKey: ({ key }) => key,
  },
  parse: Jsonb.parse,
  format: ({ text }) => text,
  fromJs: (value) => Jsonb.parse(checkedText(textOfParameter(value))),
  toJs: ({ text }) => JSON.parse(text),
  write: ({ text }, writer) => writer.string(text),
  read: (reader) => new Jsonb(reader.string()),
  skip: (reader) => reader.skipString(),
}
