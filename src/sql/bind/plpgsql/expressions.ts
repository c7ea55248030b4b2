/** PL/pgSQL's expressions. Each is a SELECT without its keyword, though most need none of a query's machinery. */

import type { Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { contextual } from '../../functions/define.ts'
import { parseExpression } from '../../parse/parse.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { isRecordType } from '../../types/record.ts'
import { textType } from '../../types/text.ts'
import { NO_MODIFIER, type SqlType } from '../../types/type.ts'
import type { BoundQuery, Expression } from '../algebra.ts'
import { finishQuery } from '../bind-query.ts'
import { startBinding } from '../binders.ts'
import { type Binding, Scope } from '../binding.ts'
import { call, isSingleRow } from '../build.ts'
import { isKind, namesOf } from '../nodes.ts'
import { assignToPart } from '../scalar/array.ts'
import { hasQuery } from '../scalar/sql-function.ts'
import type { ModifiedType } from '../type-name.ts'
import { canCoerce, coerce, convert, withKnownType } from '../typing/coerce.ts'
import type { EmbeddedStatement } from '../variables.ts'
import type { Names, Variable } from './names.ts'

/** Makes what is wanted out of an expression's value. */
export type Fitting = (value: Expression, scope: Scope) => Expression

export interface BoundExpression {
  readonly query: BoundQuery
  /** Set if the value can be computed without running the query. */
  readonly simple: Expression | undefined
}

export function bindExpressionQuery(
  statement: EmbeddedStatement,
  fitting: Fitting | undefined,
  session: SessionServices,
): BoundExpression {
  const binding = startBinding(session, { statement })
  const scope = new Scope(binding)
  const query = scope.bindQuery(statement.node, { isTopLevel: true })
  const [field] = query.fields
  if (field === undefined || query.fields.length > 1)
    throw sqlError('syntax_error', `query returned ${query.fields.length} columns`)
  const expression = withKnownType(fitting?.(field.expression, scope.in('SELECT')) ?? field.expression, binding)
  return {
    query: finishQuery(statement.node, { ...query, fields: [{ ...field, expression }] }, binding),
    simple: isSingleRow(query.relation) && !hasQuery(expression) ? expression : undefined,
  }
}

/** What has no assignment cast goes by way of its text. A row is left to be converted field by field. */
function assignable(value: Expression, target: ModifiedType, binding: Binding): Expression {
  if (isRecordType(target.type) && isRecordType(value.type)) return value
  const hasCast = canCoerce(value.type, target.type, 'assignment', binding)
  return convert(hasCast ? value : asText(value, binding), target, false, binding)
}

/** The cast of a boolean to text spells it out, and its output form does not. */
function asText(value: Expression, binding: Binding): Expression {
  const { type } = value
  const print = contextual(`${type.internalName}_out`, [type], textType, 'stable', (environment, datum) =>
    type.format(datum, environment),
  )
  return type.category === 'string' ? coerce(value, textType, binding) : call(print, [value], textType)
}

export function fittingTo(target: ModifiedType): Fitting {
  return (value, { binding }) => assignable(value, target, binding)
}

/** Undefined if what is written before `:=` is the whole of the variable, or of its field. */
export function bindPartTarget(
  written: string,
  variable: Variable,
  field: string | undefined,
  names: Names,
): Fitting | undefined {
  const { node } = parseExpression(written)
  const head = isKind(node, 'A_Indirection') ? required(node.A_Indirection.arg, 'a target') : node
  const dotted = isKind(head, 'ColumnRef') ? (head.ColumnRef.fields ?? []) : []
  // In `r.a.b[1]`, the target is `r.a`, and the rest is a path into its value.
  const innerCount = Math.max(0, (names.resolve(namesOf(dotted))?.fields.length ?? 0) - 1)
  const path = [
    ...dotted.slice(dotted.length - innerCount),
    ...(isKind(node, 'A_Indirection') ? (node.A_Indirection.indirection ?? []) : []),
  ]
  const fieldOfParameter = isKind(head, 'ParamRef') && field !== undefined ? path.splice(0, 1) : []
  if (path.length === 0) return undefined
  const whole = isKind(head, 'ColumnRef')
    ? { ColumnRef: { fields: dotted.slice(0, dotted.length - innerCount) } }
    : { A_Indirection: { arg: head, indirection: fieldOfParameter } }
  return fittingToPart(whole, path, field ?? variable.name, field ? NO_MODIFIER : variable.modifier)
}

/** For `target[…] := value`: gives the whole of the target's new value. */
function fittingToPart(whole: Node, path: readonly Node[], name: string, modifier: number): Fitting {
  return (value, scope) => {
    const { binding } = scope
    const current = scope.bind(whole)
    const part = scope.bind({ A_Indirection: { arg: whole, indirection: [...path] } })
    const fitted = assignable(value, { type: part.type, modifier: NO_MODIFIER }, binding)
    return assignToPart(binding.column(name, current.type, modifier), current, path, fitted, scope)
  }
}

/** Over a row that holds only the value, as the column with id -1. */
export function bindConversion(from: SqlType, target: ModifiedType, session: SessionServices): Expression {
  const binding = startBinding(session, {})
  binding.isPlanned = false
  return assignable({ kind: 'column', id: -1, type: from }, target, binding)
}
