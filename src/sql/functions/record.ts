/** The functions behind `ROW(…)` and `(record).field`. */
import { required } from '../../context/invariant.ts'
import { dissimilarRecords, type RecordType, SqlRecord } from '../types/record.ts'
import type { Value } from '../types/type.ts'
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
