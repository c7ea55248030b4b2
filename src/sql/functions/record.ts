/** The functions behind `ROW(…)` and `(record).field`. */

import { required } from '../../context/invariant.ts'
import type { SqlError } from '../../context/sql-error.ts'
import { sqlError } from '../../context/sql-error.ts'
import { dissimilarRecords, type RecordType, SqlRecord } from '../types/record.ts'
import type { SqlType, Value } from '../types/type.ts'
import { generic, takingNulls } from './polymorphic.ts'
import type { ScalarFunction } from './routine.ts'

/** Takes the value of each field. */
export function rowConstructor(type: RecordType): ScalarFunction {
  const { fields } = type
  const build = (...values: Value[]): SqlRecord => new SqlRecord(fields, values)
  const args = fields.map((field) => field.type)
  // The name tells apart calls that differ only in the names of their fields.
  return takingNulls(generic(`row(${fields.map(({ name }) => name).join()})`, args, type, () => build))
}

export function fieldSelection(type: RecordType, index: number): ScalarFunction {
  const field = required(type.fields[index], 'field')
  return generic(`.f${index + 1}`, [type], field.type, () => ({ fields, values }: SqlRecord): Value => {
    if (fields[index]?.type.oid !== field.type.oid) throw dissimilarRecords()
    return values[index] ?? null
  })
}

/** Takes the row, which may be null, and the field's new value. */
export function fieldAssignment(type: RecordType, index: number): ScalarFunction {
  const { fields } = type
  const assign = (row: SqlRecord | null, value: Value): SqlRecord =>
    new SqlRecord(fields, (row?.values ?? fields.map(() => null)).with(index, value))
  return takingNulls(generic(`.f${index + 1}=`, [type, required(fields[index], 'field').type], type, () => assign))
}

export function checkFieldCount(count: number, to: RecordType): void {
  if (count === to.fields.length) return
  const detail = `Input has too ${count < to.fields.length ? 'few' : 'many'} columns.`
  throw sqlError('cannot_coerce', `cannot cast type record to ${to.name}`, { detail })
}

export function fieldMismatch(given: SqlType, to: RecordType, index: number): SqlError {
  const detail = `Cannot cast type ${given.name} to ${to.fields[index]?.type.name} in column ${index + 1}.`
  return sqlError('cannot_coerce', `cannot cast type record to ${to.name}`, { detail })
}
