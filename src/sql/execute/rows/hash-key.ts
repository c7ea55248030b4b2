/** Reduces some columns of a row to one primitive, which a `Map` finds equal exactly when the columns are. */

import { orderingOf } from '../../plan/expressions.ts'
import { sizeOf, sizeOfAll } from '../../types/size.ts'
import type { Row } from '../../types/type.ts'
import type { Field } from './layout.ts'

export type HashKey = boolean | number | bigint | string | null
export type KeyReader = (row: Row) => HashKey

/** An entry of a `Set` or a `Map`, without its key. */
export const KEY_BYTES = 40

/** The size of a row that is kept under a key, which may be one of its own values. */
export function sizeOfEntry(key: HashKey, row: Row): number {
  return KEY_BYTES + sizeOfAll(row) + (typeof key === 'string' && !row.includes(key) ? sizeOf(key) : 0)
}

/** Grouping takes null as one more value. In a join a row with a null has no key, and reads as null. */
export function keyReader(fields: readonly Field[], nulls: 'a value' | 'no key'): KeyReader {
  const parts = fields.map(partReader)
  const [first] = parts
  if (first !== undefined && parts.length === 1) return first
  return (row) => {
    let key = ''
    for (const read of parts) {
      const part = read(row)
      if (part === null && nulls === 'no key') return null
      key += typeof part === 'string' ? `${part.length}:${part}` : `${part},`
    }
    return key
  }
}

function partReader({ position, type }: Field): KeyReader {
  const ordering = orderingOf(type)
  return (row) => {
    const value = row[position] ?? null
    return value === null ? null : ordering.hashKey(value)
  }
}

/** FNV-1a with a final mix. Each `seed` scatters the keys differently. */
export function hashOf(key: HashKey, seed: number): number {
  let hash = 0x811c9dc5 + Math.imul(seed, 0x9e3779b9)
  const text = String(key)
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  return (hash ^ (hash >>> 13)) >>> 0
}
