/** Operators, and the syntax that reduces to them: IN, BETWEEN, ANY, IS DISTINCT FROM and NULLIF. */

import type { A_Expr, Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { boolType } from '../../types/boolean.ts'
import { textType, varcharType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding, Place, Scope } from '../binding.ts'
import { isNull, junction, not, nullWhen, reference } from '../build.ts'
import { isKind, itemsOf } from '../nodes.ts'
import { arrayTypeOf } from '../type-name.ts'
import { coerce, isUnknown, withKnownType } from '../typing/coerce.ts'
import { findCommonType } from '../typing/common-type.ts'
import { callOperator, matchOperator } from '../typing/resolve-call.ts'
import { freeColumns } from '../walk.ts'
import {
  applyOperator,
  compareRows,
  comparisonType,
  inOrderingOf,
  isComparison,
  isDistinct,
  pairUp,
  symbolOf,
} from './comparison.ts'
import { bindRowEntries, rowOf } from './row.ts'
import { share, shareAll } from './share.ts'
import { compareWithRowSubquery, negate } from './subquery.ts'

/** A row constructor stays in pieces, since rows are compared entry by entry. */
type Operand = Expression | readonly Expression[]

export function bindOperator(node: A_Expr, scope: Scope): Expression {
  const { binding } = scope
  const { kind, lexpr, rexpr, location } = node
  const symbol = symbolOf(node.name, location, binding)
  switch (kind) {
    case 'AEXPR_IN':
      return bindIn(node, symbol === '<>', scope)
    case 'AEXPR_OP_ANY':
    case 'AEXPR_OP_ALL':
      return bindQuantified(node, symbol, scope)
    case 'AEXPR_DISTINCT':
      return bindDistinct(node, scope)
    case 'AEXPR_NOT_DISTINCT':
      return not(bindDistinct(node, scope))
    case 'AEXPR_NULLIF':
      return bindNullIf(node, scope)
    case 'AEXPR_BETWEEN':
    case 'AEXPR_NOT_BETWEEN':
    case 'AEXPR_BETWEEN_SYM':
    case 'AEXPR_NOT_BETWEEN_SYM':
      return bindBetween(node, kind.includes('NOT'), kind.endsWith('SYM'), scope)
  }
  if (!lexpr) return callOperator(symbol, [scope.bind(rexpr)], location, binding)
  const left = bindOperand(lexpr, scope)
  if (isRow(left) && isKind(rexpr, 'SubLink') && rexpr.SubLink.subLinkType === 'EXPR_SUBLINK') {
    return compareWithRowSubquery(symbol, left, rexpr.SubLink, location, scope)
  }
  return applyToOperands(symbol, left, bindOperand(rexpr, scope), location, binding)
}

function bindOperand(node: Node | undefined, scope: Scope): Operand {
  return isKind(node, 'RowExpr') ? bindRowEntries(node.RowExpr, scope) : scope.bind(node)
}

function isRow(operand: Operand): operand is readonly Expression[] {
  return Array.isArray(operand)
}

function asValue(operand: Operand, binding: Binding): Expression {
  return isRow(operand) ? rowOf(operand, binding) : operand
}

function applyToOperands(symbol: string, left: Operand, right: Operand, place: Place, binding: Binding): Expression {
  if (isRow(left) && isRow(right)) return compareRows(symbol, left, right, place, binding)
  return applyOperator(symbol, asValue(left, binding), asValue(right, binding), place, binding)
}

function shareOperand(operand: Operand, binding: Binding, use: (operand: Operand) => Expression): Expression {
  return isRow(operand) ? shareAll(operand, binding, use) : share(operand, binding, use)
}

function bindIn({ lexpr, rexpr, location }: A_Expr, isNegated: boolean, scope: Scope): Expression {
  const { binding } = scope
  const symbol = isNegated ? '<>' : '='
  const left = bindOperand(lexpr, scope)
  const items = itemsOf(rexpr).map((item) => bindOperand(item, scope))
  const values = isRow(left) ? [] : items.map((item) => asValue(item, binding))
  // A literal takes its type from the tested value and the other constants, never from a column in the list.
  const hasLiteral = values.some(({ type }) => isUnknown(type))
  const listed = new Set(values.filter((value) => !hasLiteral || freeColumns(value).size === 0))
  const common =
    isRow(left) || listed.size < 2
      ? undefined
      : findCommonType(
          [left, ...listed].map(({ type }) => type),
          binding,
        )
  const testListed = (operand: Operand, type: SqlType): Expression =>
    testList(symbol, asValue(operand, binding), [...listed], type, location, binding)
  const others = common ? values.filter((value) => !listed.has(value)) : items
  if (common && others.length === 0) return testListed(left, common)
  return shareOperand(left, binding, (operand) =>
    junction(isNegated ? 'and' : 'or', [
      ...(common ? [testListed(operand, common)] : []),
      ...others.map((item) => applyToOperands(symbol, operand, item, location, binding)),
    ]),
  )
}

/** `symbol` is `=` for IN and `<>` for NOT IN. */
function testList(
  symbol: string,
  operand: Expression,
  items: readonly Expression[],
  listType: SqlType,
  place: Place,
  binding: Binding,
): Expression {
  const type = comparisonType(symbol, operand.type, listType, place, binding)
  const list = items.map((value) => inOrderingOf(coerce(value, listType, binding), type, binding))
  const test: Expression = { kind: 'inList', type: boolType, operand: inOrderingOf(operand, type, binding), list }
  return symbol === '<>' ? not(test) : test
}

/** The elements of a flat `ARRAY[…]`. With `= ANY`, that is how PostgreSQL prints IN. */
function itemsOfArray(node: Node | undefined, array: Expression): readonly Expression[] | undefined {
  const isWrittenOut = isKind(isKind(node, 'TypeCast') ? node.TypeCast.arg : node, 'A_ArrayExpr')
  if (!isWrittenOut || array.kind !== 'call' || array.args.length === 0) return undefined
  return array.args.every(({ type }) => type === array.type.element) ? array.args : undefined
}

function bindBetween(
  { lexpr, rexpr, location }: A_Expr,
  isNegated: boolean,
  isSymmetric: boolean,
  scope: Scope,
): Expression {
  const { binding } = scope
  const tested = bindOperand(lexpr, scope)
  const [first, second] = itemsOf(rexpr)
  const low = bindOperand(first, scope)
  const high = bindOperand(second, scope)
  return shareOperand(tested, binding, (operand) => {
    const between = (from: Operand, to: Operand): Expression =>
      junction(isNegated ? 'or' : 'and', [
        applyToOperands(isNegated ? '<' : '>=', operand, from, location, binding),
        applyToOperands(isNegated ? '>' : '<=', operand, to, location, binding),
      ])
    if (!isSymmetric) return between(low, high)
    return shareOperand(low, binding, (one) =>
      shareOperand(high, binding, (other) =>
        junction(isNegated ? 'and' : 'or', [between(one, other), between(other, one)]),
      ),
    )
  })
}

function bindDistinct({ lexpr, rexpr, location }: A_Expr, scope: Scope): Expression {
  const { binding } = scope
  if (isKind(rexpr, 'A_Const') && rexpr.A_Const.isnull) return not(isNull(scope.bind(lexpr)))
  if (isKind(lexpr, 'A_Const') && lexpr.A_Const.isnull) return not(isNull(scope.bind(rexpr)))
  const left = bindOperand(lexpr, scope)
  const right = bindOperand(rexpr, scope)
  if (!isRow(left) || !isRow(right))
    return isDistinct(asValue(left, binding), asValue(right, binding), location, binding)
  const pairs = pairUp(left, right, location, binding)
  return junction(
    'or',
    pairs.map(([one, other]) => isDistinct(one, other, location, binding)),
  )
}

function bindNullIf({ lexpr, rexpr, location }: A_Expr, scope: Scope): Expression {
  const { binding } = scope
  const left = scope.bind(lexpr)
  const right = scope.bind(rexpr)
  const type = comparisonType('=', left.type, right.type, location, binding)
  // PostgreSQL has no operators of its own for varchar, and compares it as text.
  const value =
    type === textType || left.type.category === 'string'
      ? coerce(left, type === varcharType ? textType : type, binding)
      : keepIfPeer(left, right.type, type, binding)
  const result = share(value, binding, (shared) =>
    nullWhen(applyOperator('=', shared, right, location, binding), shared),
  )
  return binding.noteModifier(result, binding.modifierOf(value))
}

/** PostgreSQL compares integers, floats and dates with others of their family as they are, so NULLIF keeps that type. */
function keepIfPeer(value: Expression, other: SqlType, type: SqlType, binding: Binding): Expression {
  const isPeer =
    value.type.category === 'datetime' || (value.type.internalName.startsWith('float') && !isUnknown(other))
  return isPeer ? value : inOrderingOf(value, type, binding)
}

function bindQuantified({ kind, lexpr, rexpr, location }: A_Expr, symbol: string, scope: Scope): Expression {
  const { binding } = scope
  const left = scope.bind(lexpr)
  const written = scope.bind(rexpr)
  const array = isUnknown(written.type)
    ? coerce(written, arrayTypeOf(rightOperandType(symbol, left, written, location, binding)), binding)
    : written
  if (!array.type.element) {
    throw binding.error('wrong_object_type', 'op ANY/ALL (array) requires array on right side', location)
  }
  const isAny = kind === 'AEXPR_OP_ANY'
  const items = symbol === (isAny ? '=' : '<>') ? itemsOfArray(rexpr, array) : undefined
  if (items) return testList(symbol, left, items, array.type.element, location, binding)
  const element = binding.column('element', array.type.element)
  return share(left, binding, (operand) => {
    const test = applyOperator(symbol, operand, reference(element), location, binding)
    if (test.type !== boolType) {
      throw binding.error('wrong_object_type', 'op ANY/ALL (array) requires operator to yield boolean', location)
    }
    const any = { kind: 'anyElement', type: boolType, array, id: element.id } as const
    return isAny ? { ...any, test } : not({ ...any, test: negate(test) })
  })
}

function rightOperandType(
  symbol: string,
  left: Expression,
  right: Expression,
  place: Place,
  binding: Binding,
): SqlType {
  if (isComparison(symbol)) return comparisonType(symbol, left.type, right.type, place, binding)
  const declared = required(matchOperator(symbol, [left.type, right.type], place, binding).args[1], 'operand')
  return typeof declared === 'string' ? withKnownType(left, binding).type : declared
}
