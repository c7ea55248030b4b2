/** RETURN, RETURN NEXT and RETURN QUERY. */

import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { andThen, asTask, type Eventual, isTask, type Task } from '../../../context/task.ts'
import { plain } from '../../../sql/bind/plpgsql/body.ts'
import type { Names } from '../../../sql/bind/plpgsql/names.ts'
import type { StepOf } from '../../../sql/parse/plpgsql/tree.ts'
import { quoteIdentifier } from '../../../sql/types/identifier.ts'
import { isRecordType, type RecordField, recordType, SqlRecord } from '../../../sql/types/record.ts'
import { sizeOfAll } from '../../../sql/types/size.ts'
import type { Row, SqlType, Value } from '../../../sql/types/type.ts'
import { baseOf } from '../../../sql/types/type.ts'
import { voidType } from '../../../sql/types/void.ts'
import { noRowsError } from '../../query/open-cursor.ts'
import type { Compiler, Result } from './compiler.ts'
import { convertValue } from './conversion.ts'
import { openerOf } from './cursors.ts'
import { runSql } from './embedded-sql.ts'
import { Formula } from './formula.ts'
import type { Action, Frame, Jump } from './frame.ts'

const RETURN: Jump = { kind: 'return' }

/** Unlike an assignment, a result's fields must have the very types that were declared. */
export function requireFields(actual: readonly RecordField[], expected: readonly RecordField[], message: string): void {
  if (actual === expected) return
  const mismatch = (detail: string): SqlError => sqlError('datatype_mismatch', message, { detail })
  for (const [index, { type }] of actual.entries()) {
    const wanted = expected[index]?.type
    if (wanted !== undefined && baseOf(type).oid !== baseOf(wanted).oid)
      throw mismatch(`Returned type ${type.name} does not match expected type ${wanted.name} in column ${index + 1}.`)
  }
  if (actual.length !== expected.length)
    throw mismatch(
      `Number of returned columns (${actual.length}) does not match expected column count (${expected.length}).`,
    )
}

function asResult(value: Value, type: SqlType, result: Result, frame: Frame): Eventual<Value> {
  if (!isRecordType(result.type)) return convertValue(value, type, plain(result.type), frame)
  if (value === null) return value
  if (!(value instanceof SqlRecord))
    throw sqlError('datatype_mismatch', 'cannot return non-composite value from function returning composite type')
  // Only a BEFORE or INSTEAD OF trigger's row matters, so its caller checks it.
  if (result.isTrigger || result.type === recordType || value.fields === result.type.fields) return value
  requireFields(value.fields, result.type.fields, 'returned record type does not match expected record type')
  return convertValue(value, type, plain(result.type), frame)
}

/** The parser gives a lone variable by its number, and anything else as text. */
function compileValue(
  { expr, retvarno }: StepOf<'return' | 'return_next'>,
  names: Names,
  compiler: Compiler,
): ((frame: Frame) => Eventual<Value>) | undefined {
  const { result } = compiler
  if (compiler.outputs.length > 0) return undefined
  if (expr !== undefined) {
    const formula = new Formula(expr, names, isRecordType(result.type) ? undefined : result.type)
    return (frame) => {
      const bound = formula.bound(frame)
      const value = bound.evaluate(frame)
      if (!isRecordType(result.type)) return value
      return andThen(value, (row: Value) => asResult(row, bound.type, result, frame))
    }
  }
  if (retvarno === undefined || retvarno < 0) return undefined
  const { variable, field } = compiler.target(retvarno)
  if (field !== undefined) {
    const query = `${quoteIdentifier(variable.name)}.${quoteIdentifier(field)}`
    return compileValue({ node: 'return', expr: { query } }, names.with(variable), compiler)
  }
  const { slot } = variable
  return (frame) => asResult(frame.values[slot] ?? null, required(frame.types[slot], 'a type'), result, frame)
}

function returnWith(frame: Frame, value: Value): Jump {
  frame.result = value
  return RETURN
}

export function compileReturn(step: StepOf<'return'>, names: Names, compiler: Compiler): Action {
  const compute = compileValue(step, names, compiler)
  const needsValue =
    compiler.outputs.length === 0 && !compiler.definition.returnsSet && compiler.result.type !== voidType
  if (compute === undefined && needsValue && step.lineno)
    throw sqlError('syntax_error', 'missing expression at or near ";"')
  // The parser ends every body with a RETURN of its own, which has no line.
  if (compute === undefined) return () => (needsValue ? undefined : RETURN)
  return (frame) => {
    const value = compute(frame)
    return isTask(value) ? andThen(value, returnWith.bind(undefined, frame)) : returnWith(frame, value)
  }
}

/** A value as a row of the result. */
export function rowOfValue(value: Value, { isRow, columns }: Result): Row {
  if (!isRow || columns === undefined) return [value]
  return value instanceof SqlRecord ? [...value.values] : columns.map(() => null)
}

/** The row that the OUT parameters make. */
export function rowOfOutputs({ values }: Frame, slots: readonly number[], result: Result): Row {
  const row = slots.map((slot) => values[slot] ?? null)
  return result.isRow && slots.length === 1 ? rowOfValue(row[0] ?? null, result) : row
}

function emit(frame: Frame, row: Row): void {
  frame.rows ??= []
  frame.rows.push(row)
}

export function compileReturnNext(step: StepOf<'return_next'>, names: Names, compiler: Compiler): Action {
  const { result } = compiler
  const compute = compileValue(step, names, compiler)
  const outputs = compiler.outputs.map(({ slot }) => slot)
  return function* (frame): Task<undefined> {
    if (compute === undefined && outputs.length === 0)
      throw sqlError('syntax_error', 'RETURN NEXT must have a parameter')
    const row = compute ? rowOfValue(yield* asTask(compute(frame)), result) : rowOfOutputs(frame, outputs, result)
    frame.output.require(sizeOfAll(row))
    emit(frame, row)
  }
}

export function compileReturnQuery(step: StepOf<'return_query'>, names: Names, { result, found }: Compiler): Action {
  const open = openerOf(step.query, step.dynquery, step.params, names)
  const { columns } = result
  return function* (frame): Task<undefined> {
    const { type, rows } = yield* runSql(frame, yield* open(frame), Number.POSITIVE_INFINITY, false)
    if (type === undefined) throw noRowsError()
    if (columns !== undefined)
      requireFields(type.fields, columns, 'structure of query does not match function result type')
    for (const row of rows) emit(frame, columns === undefined ? [new SqlRecord(type.fields, row)] : row)
    frame.rowCount = rows.length
    frame.values[found] = rows.length > 0
  }
}
