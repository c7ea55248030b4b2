import type { SqlType } from '../types/type.ts'
import { baseOf } from '../types/type.ts'

const NAMES_BY_LENGTH = {
  1: 'bool char',
  2: 'int2',
  4: 'int4 oid float4 date regclass regtype regnamespace void',
  8: 'int8 float8 time timestamp timestamptz',
  12: 'timetz',
  16: 'interval uuid',
  64: 'name',
}

const LENGTHS: ReadonlyMap<string, number> = new Map(
  Object.entries(NAMES_BY_LENGTH).flatMap(([length, names]) => names.split(' ').map((name) => [name, Number(length)])),
)

/** PostgreSQL's `typlen`, which clients are told: a value's size in bytes there, or -1 if it varies. */
export function fixedLengthOf(type: SqlType): number {
  const { category, internalName } = baseOf(type)
  if (category === 'composite') return -1
  return category === 'enum' ? 4 : (LENGTHS.get(internalName) ?? -1)
}
