import { invalidParameter, invalidSyntax, trimSpace } from './input.ts'
import type { SqlType } from './type.ts'

const TRUE_WORD = /^(?:t|tr|tru|true|y|ye|yes|on|1)$/i
const FALSE_WORD = /^(?:f|fa|fal|fals|false|n|no|of|off|0)$/i

function parse(text: string): boolean {
  const word = trimSpace(text)
  if (TRUE_WORD.test(word)) return true
  if (FALSE_WORD.test(word)) return false
  throw invalidSyntax('boolean', text)
}

export const boolType: SqlType<boolean> = {
  name: 'boolean',
  internalName: 'bool',
  oid: 16,
  category: 'boolean',
  preferred: true,
  ordering: {
    compare: (left, right) => Number(left) - Number(right),
    encodeKey: (value) => (value ? '\x01' : '\x00'),
    hashKey: (value) => value,
  },
  parse,
  format: (value) => (value ? 't' : 'f'),
  fromJs(value: unknown): boolean {
    if (typeof value === 'boolean') return value
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') return parse(String(value))
    throw invalidParameter('boolean', value)
  },
  toJs: (value) => value,
  write: (value, writer) => writer.byte(value ? 1 : 0),
  read: (reader) => reader.byte() === 1,
  skip: (reader) => reader.skip(1),
}
