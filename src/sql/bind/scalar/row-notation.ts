/** `t.f` and `f(t)` stand for each other, where only one of them names something: a field, or a function of the row. */

import type { ColumnRef, FuncCall, Node } from 'libpg-query'
import { hasCondition } from '../../../context/sql-error.ts'
import { isRecordType } from '../../types/record.ts'
import type { Expression } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { isKind, namesOf } from '../nodes.ts'
import { matchFunction } from '../typing/resolve-call.ts'
import { bindColumnReference } from './column-reference.ts'
import { bindFunctionCall } from './function-call.ts'

export function bindReferenceOrCall(node: Node & { ColumnRef: ColumnRef }, scope: Scope): Expression {
  try {
    return bindColumnReference(node.ColumnRef, scope)
  } catch (error) {
    const { fields = [], location } = node.ColumnRef
    if (fields.length < 2 || !hasCondition(error, 'undefined_column')) throw error
    const row: Node = { ColumnRef: { fields: [...fields.slice(0, -1), { A_Star: {} }], location } }
    const name = namesOf(fields).at(-1) ?? ''
    const site = { schema: undefined, name, args: [scope.bind(row)], place: location }
    if (matchFunction(site, scope.binding).length !== 1) throw error
    return bindInstead(node, { FuncCall: { funcname: fields.slice(-1), args: [row], location } }, scope)
  }
}

export function bindCallOrField(node: Node & { FuncCall: FuncCall }, scope: Scope): Expression {
  const { funcname = [], args: [arg, another] = [], over, agg_distinct, agg_order, agg_filter } = node.FuncCall
  if (another || !isKind(arg, 'ColumnRef') || funcname.length > 1 || over || agg_distinct || agg_order || agg_filter)
    return bindFunctionCall(node.FuncCall, scope)
  try {
    return bindFunctionCall(node.FuncCall, scope)
  } catch (error) {
    if (!hasCondition(error, 'undefined_function')) throw error
    const { type } = scope.bind(arg)
    const [name] = namesOf(funcname)
    if (!isRecordType(type) || type.fields.every((field) => field.name !== name)) throw error
    return bindInstead(node, { A_Indirection: { arg, indirection: funcname } }, scope)
  }
}

function bindInstead(written: Node, meant: Node, scope: Scope): Expression {
  scope.binding.source.notes?.meanings.set(written, meant)
  return scope.bind(meant)
}
