/** What can be assigned to: a variable, a field of one, or a list of those. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { andThen, type Eventual, isTask, type Task } from '../../../context/task.ts'
import { fieldType } from '../../../sql/bind/plpgsql/body.ts'
import { fieldIndex, haveSameShape, type Variable } from '../../../sql/bind/plpgsql/names.ts'
import { notAssigned } from '../../../sql/bind/variables.ts'
import { isRecordType, type RecordType, recordOf, recordType, SqlRecord } from '../../../sql/types/record.ts'
import { textType } from '../../../sql/types/text.ts'
import type { Row, SqlType, Value } from '../../../sql/types/type.ts'
import { convertValue } from './conversion.ts'
import type { Frame } from './frame.ts'

export interface Target {
  readonly variable: Variable
  readonly field: string | undefined
}

/** One whole record, or a target for each column. */
export type RowTarget = Variable | readonly Target[]

/** For the assignments that the parser does not see. */
export function requireAssignable({ name, isConstant }: Variable): void {
  if (isConstant) throw sqlError('error_in_assignment', `variable "${name}" is declared CONSTANT`)
}

/** The value must have the variable's type already. */
export function store(frame: Frame, variable: Variable, value: Value): undefined {
  if (value === null && variable.notNull)
    throw sqlError(
      'null_value_not_allowed',
      `null value cannot be assigned to variable "${variable.name}" declared NOT NULL`,
    )
  if (typeof value !== 'number') frame.weigh(variable.slot, value)
  frame.values[variable.slot] = value
  return undefined
}

export function storeField(frame: Frame, slot: number, type: RecordType, index: number, value: Value): undefined {
  const record = frame.values[slot]
  const values = record instanceof SqlRecord ? record.values.slice() : type.fields.map((): Value => null)
  values[index] = value
  const changed = new SqlRecord(type.fields, values)
  if (typeof value !== 'number') frame.weigh(slot, changed)
  frame.values[slot] = changed
  return undefined
}

export function assignVariable(frame: Frame, variable: Variable, value: Value, type: SqlType): Eventual<undefined> {
  if (!variable.adapts) {
    const converted = convertValue(value, type, variable, frame)
    return isTask(converted)
      ? andThen(converted, store.bind(undefined, frame, variable))
      : store(frame, variable, converted)
  }
  const isRecord = isRecordType(variable.type)
  if (isRecord && value !== null && !(value instanceof SqlRecord))
    throw sqlError('datatype_mismatch', 'cannot assign non-composite value to a record variable')
  const actual = isRecord ? typeOfRecord(value, type) : type
  if (!haveSameShape(frame.types[variable.slot], actual)) frame.types = frame.types.with(variable.slot, actual)
  return store(frame, variable, value)
}

function typeOfRecord(value: Value, type: SqlType): SqlType {
  if (!(value instanceof SqlRecord)) return isRecordType(type) ? type : recordType
  const isNamed = isRecordType(type) && type.oid !== recordType.oid
  return isNamed || (isRecordType(type) && type.fields === value.fields) ? type : recordOf(value.fields)
}

export function assign(frame: Frame, { variable, field }: Target, value: Value, type: SqlType): Eventual<undefined> {
  if (field === undefined) return assignVariable(frame, variable, value, type)
  const row = frame.types[variable.slot]
  if (row === undefined || !isRecordType(row)) throw notAssigned(variable.name)
  const index = fieldIndex(variable, row, field)
  const converted = convertValue(value, type, fieldType(required(row.fields[index], 'a field')), frame)
  return andThen(converted, (fitted) => storeField(frame, variable.slot, row, index, fitted))
}

/** Without a row, every column is null. */
export function* assignRow(
  frame: Frame,
  target: RowTarget,
  row: Readonly<Row> | undefined,
  type: RecordType,
): Task<void> {
  const { fields } = type
  if ('slot' in target) {
    yield* assignVariable(frame, target, new SqlRecord(fields, row ?? fields.map(() => null)), type) ?? []
    return
  }
  for (const [index, each] of target.entries())
    yield* assign(frame, each, row?.[index] ?? null, fields[index]?.type ?? textType) ?? []
}
