/** Lists of expressions in which a star stands for many, row constructors, and the fields of a row. */

import type { Node, RowExpr } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { MAX_RESULT_COLUMNS } from '../../../context/limits.ts'
import { pure } from '../../functions/define.ts'
import { fieldSelection } from '../../functions/record.ts'
import { boolType } from '../../types/boolean.ts'
import type { RecordType } from '../../types/record.ts'
import { isAnonymousRecord, isRecordType } from '../../types/record.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { call, constant, isNull, junction, not } from '../build.ts'
import { columnNameOf } from '../column-name.ts'
import { isKind, nodesOf } from '../nodes.ts'
import type { Field } from '../scope.ts'
import { isUnknown, withKnownType } from '../typing/coerce.ts'
import { endsInStar, expandStar, makeRow, recordVariable } from './column-reference.ts'

/** The fields of `t.*` or `(row).*`, and undefined for anything else. */
function expand(node: Node | undefined, scope: Scope): Field[] | undefined {
  if (isKind(node, 'ColumnRef') && endsInStar(node.ColumnRef)) {
    const variable = recordVariable(node.ColumnRef, scope)
    return variable ? fieldsOfRow(variable, scope.binding) : expandStar(node.ColumnRef, scope)
  }
  if (!isKind(node, 'A_Indirection')) return undefined
  const { arg, indirection = [] } = node.A_Indirection
  if (!isKind(indirection.at(-1), 'A_Star')) return undefined
  const row = scope.bind({ A_Indirection: { arg, indirection: indirection.slice(0, -1) } })
  if (!isRecordType(row.type)) throw scope.binding.error('wrong_object_type', `type ${row.type.name} is not composite`)
  return fieldsOfRow(row, scope.binding)
}

export function fieldsOfRow(row: Expression, binding: Binding): Field[] {
  const record = row.type
  if (!isRecordType(record)) return []
  binding.noteCopies(row, record.fields.length)
  return record.fields.map(({ name, modifier = NO_MODIFIER }, index) => ({
    name,
    expression: fieldAt(row, record, index, binding),
    modifier,
  }))
}

export function fieldAt(row: Expression, record: RecordType, index: number, binding: Binding): Expression {
  const { type, modifier = NO_MODIFIER, domain } = required(record.fields[index], 'a field')
  const value = binding.noteModifier(call(fieldSelection(record, index), [row], type), modifier)
  return domain ? binding.declared(value, domain) : value
}

export function selectField(row: Expression, name: string, binding: Binding): Expression {
  if (!isRecordType(row.type)) {
    const message = `column notation .${name} applied to type ${row.type.name}, which is not a composite type`
    throw binding.error('wrong_object_type', message, row)
  }
  const index = row.type.fields.findIndex((candidate) => candidate.name === name)
  if (index >= 0) return fieldAt(row, row.type, index, binding)
  const message = isAnonymousRecord(row.type)
    ? `could not identify column "${name}" in record data type`
    : `column "${name}" not found in data type ${row.type.name}`
  throw binding.error('undefined_column', message, row)
}

/** A select list or RETURNING list. */
export function bindTargets(targets: readonly Node[] | undefined, scope: Scope): Field[] {
  const { binding } = scope
  const fields: Field[] = []
  for (const { name, val } of nodesOf(targets, 'ResTarget')) {
    const expanded = expand(val, scope)
    if (expanded) fields.push(...expanded)
    else if (val) {
      const expression = scope.bind(val)
      fields.push({ name: name ?? columnNameOf(val), expression, modifier: binding.modifierOf(expression) })
    }
    checkWidth(fields.length, 'target lists', binding)
  }
  return fields
}

export function checkWidth(count: number, what: string, binding: Binding): void {
  if (count > MAX_RESULT_COLUMNS)
    throw binding.error('too_many_columns', `${what} can have at most ${MAX_RESULT_COLUMNS} entries`)
}

export function bindEntry(node: Node, scope: Scope): Expression[] {
  return expand(node, scope)?.map(({ expression }) => expression) ?? [scope.bind(node)]
}

export function bindRowEntries({ args = [] }: RowExpr, scope: Scope): Expression[] {
  const entries = args.flatMap((node) => bindEntry(node, scope))
  checkWidth(entries.length, 'ROW expressions', scope.binding)
  return entries
}

export function rowOf(entries: readonly Expression[], binding: Binding): Expression {
  for (const entry of entries)
    if (entry.kind === 'parameter' && isUnknown(entry.type)) binding.parameters.presumeText(entry.index)
  const row = makeRow(
    entries.map((entry, index) => ({ name: `f${index + 1}`, expression: withKnownType(entry, binding) })),
  )
  binding.rowEntries.set(row, entries)
  return row
}

/** A row IS NULL when all its fields are null, and IS NOT NULL when none is. */
export function bindNullTest(node: Node | undefined, wantsNull: boolean, scope: Scope): Expression {
  const test = (value: Expression): Expression => (wantsNull ? isNull(value) : not(isNull(value)))
  if (isKind(node, 'RowExpr')) return junction('and', bindRowEntries(node.RowExpr, scope).map(test))
  const value = scope.bind(node)
  const { type } = value
  if (!isRecordType(type)) return test(value)
  const everyField = pure(wantsNull ? 'row_is_null' : 'row_is_not_null', [type], boolType, (row) =>
    row.values.every((field) => (field === null) === wantsNull),
  )
  return {
    kind: 'coalesce',
    type: boolType,
    operands: [call(everyField, [value], boolType), constant(boolType, wantsNull)],
  }
}
