import { isLob, type Lob } from '../../../store/lob/node.ts'
import { SqlArray } from '../array.ts'
import { isRecordType, SqlRecord } from '../record.ts'
import type { SqlType, Value } from '../type.ts'
import { isLobType } from './lob.ts'

export function mayContainLobs(columns: readonly { readonly type: SqlType }[]): boolean {
  return columns.some(({ type }) => isLobType(type) || isRecordType(type.element ?? type))
}

/** Whoever keeps rows for longer than the statement or snapshot that they came from must hold these. */
export function* lobsIn(values: readonly Value[]): Generator<Lob> {
  for (const value of values) {
    if (isLob(value)) yield value
    else if (value instanceof SqlRecord) yield* lobsIn(value.values)
    else if (value instanceof SqlArray) yield* lobsIn(value.elements)
  }
}
