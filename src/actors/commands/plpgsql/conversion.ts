/** Converts values whose types are known only as the body runs. Rows are matched by position, as loosely as PostgreSQL does. */

import { andThen, type Eventual, isTask, type Task } from '../../../context/task.ts'
import { fieldType, plain } from '../../../sql/bind/plpgsql/body.ts'
import { bindConversion } from '../../../sql/bind/plpgsql/expressions.ts'
import type { ModifiedType } from '../../../sql/bind/type-name.ts'
import { compileExpression } from '../../../sql/execute/compile/expression.ts'
import type { Evaluator } from '../../../sql/execute/operator.ts'
import { isRecordType, type RecordField, recordType, SqlRecord } from '../../../sql/types/record.ts'
import { textType } from '../../../sql/types/text.ts'
import { baseOf, NO_MODIFIER, type Row, type SqlType, type Value } from '../../../sql/types/type.ts'
import { Cached } from './cached.ts'
import type { Frame } from './frame.ts'

const VALUE_ALONE = [{ id: -1 }]

/** By the target's type, the source's type and the target's modifier. */
const conversions = new WeakMap<SqlType, WeakMap<SqlType, Map<number, Cached<Evaluator>>>>()

function conversionOf(from: SqlType, target: ModifiedType, { execution }: Frame): Evaluator {
  const bySource = conversions.get(target.type) ?? new WeakMap<SqlType, Map<number, Cached<Evaluator>>>()
  const byModifier = bySource.get(from) ?? new Map<number, Cached<Evaluator>>()
  const known = byModifier.get(target.modifier)
  if (known?.isCurrent(execution)) return known.value
  const made = new Cached(execution, () => compileExpression(bindConversion(from, target, execution), VALUE_ALONE))
  conversions.set(target.type, bySource.set(from, byModifier.set(target.modifier, made)))
  return made.value
}

export function convertValue(value: Value, from: SqlType, target: ModifiedType, frame: Frame): Eventual<Value> {
  const { type } = target
  if (isRecordType(type) && (value === null || value instanceof SqlRecord)) {
    if (value === null || type === recordType || value.fields === type.fields) return value
    return andThen(convertRow(value.values, value.fields, type.fields, frame), (row) => new SqlRecord(type.fields, row))
  }
  if (isRecordType(baseOf(type)) && value instanceof SqlRecord && from !== baseOf(type))
    return andThen(convertValue(value, from, plain(baseOf(type)), frame), (row: Value) =>
      convertValue(row, baseOf(type), target, frame),
    )
  if (from === type && target.modifier === NO_MODIFIER) return value
  const conversion = conversionOf(from, target, frame)
  if (conversion.suspends) frame.enter()
  return conversion.evaluate([value], frame.run)
}

/** Fields that the source lacks are null, and those that it has to spare are dropped. */
export function* convertRow(
  values: readonly Value[],
  from: readonly RecordField[],
  to: readonly RecordField[],
  frame: Frame,
): Task<Row> {
  const row: Row = []
  for (const [index, field] of to.entries()) {
    const value = convertValue(values[index] ?? null, from[index]?.type ?? textType, fieldType(field), frame)
    row.push(isTask(value) ? yield* value : value)
  }
  return row
}
