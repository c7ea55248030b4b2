/** Binds an expression of any kind. */

import type { BoolExpr, BooleanTest, Node, TypeCast } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { boolType } from '../../types/boolean.ts'
import { baseOf } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { constant, isNull, junction, not } from '../build.ts'
import { columnNameOf } from '../column-name.ts'
import { describeSyntax, isKind } from '../nodes.ts'
import { bindTypeName } from '../type-name.ts'
import { asCondition, convert } from '../typing/coerce.ts'
import { bindGrouping } from './aggregate.ts'
import { bindArray, bindIndirection } from './array.ts'
import { bindCollate, inheritCollation } from './collation.ts'
import { isDistinct } from './comparison.ts'
import { bindCase, bindCoalesce, bindExtreme } from './conditional.ts'
import { withinDomains } from './domain.ts'
import { bindLiteral, bindParameter, bindValueFunction } from './literal.ts'
import { bindOperator } from './operator.ts'
import { bindNullTest, bindRowEntries, rowOf } from './row.ts'
import { bindCallOrField, bindReferenceOrCall } from './row-notation.ts'
import { bindSubquery } from './subquery.ts'

export function bindExpression(node: Node, scope: Scope): Expression {
  const expression = bindByKind(node, scope)
  if (scope.binding.collations.size > 0) inheritCollation(node, expression, scope)
  return expression
}

function bindByKind(node: Node, scope: Scope): Expression {
  const { binding } = scope
  if ('ColumnRef' in node) return bindReferenceOrCall(node, scope)
  if ('A_Const' in node) return bindLiteral(node.A_Const, binding)
  if ('ParamRef' in node) return bindParameter(node.ParamRef, binding)
  if ('A_Expr' in node) return bindOperator(node.A_Expr, scope)
  if ('BoolExpr' in node) return bindLogic(node.BoolExpr, scope)
  if ('FuncCall' in node) return bindCallOrField(node, scope)
  if ('TypeCast' in node) return bindCast(node.TypeCast, scope)
  if ('SubLink' in node) return bindSubquery(node.SubLink, scope)
  if ('NullTest' in node) return bindNullTest(node.NullTest.arg, node.NullTest.nulltesttype === 'IS_NULL', scope)
  if ('BooleanTest' in node) return bindTruthTest(node.BooleanTest, scope)
  if ('CaseExpr' in node) return bindCase(node.CaseExpr, scope)
  if ('CoalesceExpr' in node) return bindCoalesce(node.CoalesceExpr, scope)
  if ('MinMaxExpr' in node) return bindExtreme(node.MinMaxExpr, scope)
  if ('A_ArrayExpr' in node) return bindArray(node.A_ArrayExpr, undefined, scope)
  if ('A_Indirection' in node) return bindIndirection(node.A_Indirection, scope)
  if ('RowExpr' in node) return rowOf(bindRowEntries(node.RowExpr, scope), binding)
  if ('CollateClause' in node) return bindCollate(node, scope)
  if ('GroupingFunc' in node) return bindGrouping(node.GroupingFunc, scope)
  if ('SQLValueFunction' in node) return bindValueFunction(columnNameOf(node), node.SQLValueFunction, binding)
  if ('SetToDefault' in node) throw binding.error('syntax_error', 'DEFAULT is not allowed in this context', node)
  throw binding.unsupported(describeSyntax(node), node)
}

function bindLogic({ boolop, args = [] }: BoolExpr, scope: Scope): Expression {
  const construct = boolop === 'NOT_EXPR' ? 'NOT' : boolop === 'OR_EXPR' ? 'OR' : 'AND'
  const operands = args.map((arg) => asCondition(scope.bind(arg), construct, scope.binding))
  return construct === 'NOT'
    ? not(required(operands[0], 'operand'))
    : junction(construct === 'OR' ? 'or' : 'and', operands)
}

function bindTruthTest({ arg, booltesttype = 'IS_TRUE', location }: BooleanTest, scope: Scope): Expression {
  const value = asCondition(scope.bind(arg), booltesttype.replaceAll('_', ' '), scope.binding)
  const holds = booltesttype.endsWith('UNKNOWN')
    ? isNull(value)
    : not(isDistinct(value, constant(boolType, booltesttype.endsWith('TRUE')), location, scope.binding))
  return booltesttype.includes('NOT') ? not(holds) : holds
}

function bindCast({ arg, typeName, location }: TypeCast, scope: Scope): Expression {
  const { binding } = scope
  const written = required(typeName, 'type')
  const target = bindTypeName(written, binding.source.statement, binding.names)
  const base = baseOf(target.type)
  const value =
    isKind(arg, 'A_ArrayExpr') && base.element
      ? withinDomains(bindArray(arg.A_ArrayExpr, base, scope), base, true, binding)
      : scope.bind(arg)
  const place = location !== undefined && location >= 0 ? location : written.location
  const converted = convert(value, target, true, binding, place)
  return binding.declaredTypeOf(converted).oid === target.type.oid
    ? converted
    : binding.declared(converted, target.type)
}
