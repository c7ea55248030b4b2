/** `json`, which is its text as written, and `jsonb`, which is its meaning. */

import { sqlError } from '../../context/sql-error.ts'
import { checkedText } from './input.ts'
import { jsonParser, stringifyWithBigints } from './json/javascript.ts'
import { Jsonb } from './json/jsonb.ts'
import { JsonScanner } from './json/scanner.ts'
import type { SqlType } from './type.ts'

function checked(text: string): string {
  const scanner = new JsonScanner(text)
  scanner.readRaw()
  scanner.finish()
  return text
}

/** A string is already JSON text. */
function textOfParameter(value: unknown): string {
  if (typeof value === 'string') return value
  try {
    const text = stringifyWithBigints(value)
    if (text === undefined) throw new TypeError(`JSON has no ${typeof value}`)
    return text
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message.split('\n')[0] : 'its toJSON method threw'
    throw sqlError('invalid_parameter_value', `cannot serialise the value as JSON: ${reason}`, { cause })
  }
}

function compareJsonb(left: Jsonb, right: Jsonb): number {
  if (left.text === right.text) return 0
  const leftKey = left.key
  const rightKey = right.key
  return leftKey === rightKey ? 0 : leftKey < rightKey ? -1 : 1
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
  toJs: (text, environment, chosen) => jsonParser(environment, chosen)(text),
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
    compare: compareJsonb,
    encodeKey: ({ key }) => key,
    hashKey: ({ key }) => key,
  },
  parse: Jsonb.parse,
  format: ({ text }) => text,
  fromJs: (value) => Jsonb.parse(checkedText(textOfParameter(value))),
  toJs: ({ text }, environment, chosen) => jsonParser(environment, chosen)(text),
  write: ({ text }, writer) => writer.string(text),
  read: (reader) => new Jsonb(reader.string()),
  skip: (reader) => reader.skipString(),
}
