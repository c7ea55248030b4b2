/** Operators, and the syntax that PostgreSQL reduces to them: IN, BETWEEN, IS DISTINCT FROM and the comparison of rows. */

import type { A_Expr, Node, RowExpr, SubLink } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { Scalar } from '../../catalog/stored-sql.ts'
import { boolType } from '../../types/boolean.ts'
import { isLobType } from '../../types/lob/lob.ts'
import { isRecordType } from '../../types/record.ts'
import { unknownType } from '../../types/text.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { isKind, itemsOf, namesOf } from '../nodes.ts'
import { arrayTypeOf } from '../type-name.ts'
import { findCommonType } from '../typing/common-type.ts'
import { constantOf, implicitly } from './casts.ts'
import { operandsFor, operandTypes } from './operands.ts'
import { readsOwnQuery, storeEntry } from './references.ts'
import type { Storer, Typed } from './storer.ts'
import { typed } from './storer.ts'

export function storeOperator(node: A_Expr, storer: Storer): Scalar {
  const { kind, lexpr, rexpr } = node
  const symbol = namesOf(node.name).at(-1) ?? ''
  switch (kind) {
    case 'AEXPR_IN':
      return storeIn(symbol, node, storer)
    case 'AEXPR_OP_ANY':
    case 'AEXPR_OP_ALL':
      return quantified(symbol, kind === 'AEXPR_OP_ANY', storer.scalar(lexpr), storer.scalar(rexpr), storer)
    case 'AEXPR_DISTINCT':
    case 'AEXPR_NOT_DISTINCT':
      return storeDistinct(node, kind === 'AEXPR_NOT_DISTINCT', storer)
    case 'AEXPR_NULLIF': {
      const { left, right } = operandsFor('=', storer.scalar(lexpr), storer.scalar(rexpr), storer)
      return { kind: 'form', keyword: 'NULLIF', args: [left, right] }
    }
    case 'AEXPR_BETWEEN':
    case 'AEXPR_NOT_BETWEEN':
    case 'AEXPR_BETWEEN_SYM':
    case 'AEXPR_NOT_BETWEEN_SYM':
      return storeBetween(node, kind.includes('NOT'), kind.endsWith('SYM'), storer)
  }
  if (lexpr) return storeBinary(symbol, lexpr, rexpr, storer)
  const operand = storer.scalar(rexpr)
  const [type = operand.type] = operandTypes(symbol, [operand.type], storer)
  return { kind: 'operator', symbol, right: implicitly(operand, type, storer).node }
}

export function storeRowEntries({ args = [] }: RowExpr, storer: Storer): Typed[] {
  return args.flatMap((arg) => storeEntry(arg, storer))
}

/** The entries of two row constructors side by side, or undefined unless both are such. */
function pairedEntries(
  symbol: string,
  left: Node | undefined,
  right: Node | undefined,
  storer: Storer,
): Record<'left' | 'right', Scalar>[] | undefined {
  if (!isKind(left, 'RowExpr') || !isKind(right, 'RowExpr')) return undefined
  const others = storeRowEntries(right.RowExpr, storer)
  return storeRowEntries(left.RowExpr, storer).map((entry, index) =>
    operandsFor(symbol, entry, required(others[index], 'an entry'), storer),
  )
}

function joined(kind: 'AND' | 'OR', operands: readonly Scalar[], isChain?: boolean): Scalar {
  if (operands.length > 1) return { kind, operands, isChain }
  return operands[0] ?? { kind: 'constant', typeOid: boolType.oid, modifier: NO_MODIFIER, text: 'f' }
}

function storeBinary(symbol: string, left: Node | undefined, right: Node | undefined, storer: Storer): Scalar {
  if (isKind(left, 'RowExpr') && isKind(right, 'SubLink') && right.SubLink.subLinkType === 'EXPR_SUBLINK')
    return comparedWithRows('row', symbol, left, right.SubLink, storer)
  const pairs = pairedEntries(symbol, left, right, storer)
  if (!pairs)
    return { kind: 'operator', symbol, ...operandsFor(symbol, storer.scalar(left), storer.scalar(right), storer) }
  if (pairs.length > 1 && symbol !== '=' && symbol !== '<>')
    return {
      kind: 'rowComparison',
      symbol,
      left: pairs.map((pair) => pair.left),
      right: pairs.map((pair) => pair.right),
    }
  return joined(
    symbol === '=' ? 'AND' : 'OR',
    pairs.map((pair) => ({ kind: 'operator', symbol, ...pair })),
  )
}

export function comparedWithRows(
  form: 'row' | 'ANY' | 'ALL',
  symbol: string,
  tested: Node | undefined,
  { subselect }: SubLink,
  storer: Storer,
): Scalar {
  const entries = isKind(tested, 'RowExpr') ? storeRowEntries(tested.RowExpr, storer) : [storer.scalar(tested)]
  const { tree, outputs } = storer.query(subselect)
  const operands = entries.map((entry, index) => {
    const [type = entry.type] = operandTypes(symbol, [entry.type, required(outputs[index], 'a column').type], storer)
    return implicitly(entry, type, storer).node
  })
  return { kind: 'subquery', form, query: tree, test: { symbol, operands } }
}

function storeDistinct({ lexpr, rexpr }: A_Expr, isNegated: boolean, storer: Storer): Scalar {
  const isNull = (node: Node | undefined): boolean => isKind(node, 'A_Const') && node.A_Const.isnull === true
  const tested = isNull(rexpr) ? lexpr : isNull(lexpr) ? rexpr : undefined
  const value = tested && storer.scalar(tested)
  // IS NULL of a row would look at its fields.
  if (value && !isRecordType(value.type))
    return { kind: 'test', operand: value.node, phrase: isNegated ? 'IS NULL' : 'IS NOT NULL' }
  const pairs = value
    ? [{ left: value.node, right: constantOf(null, unknownType, storer) }]
    : (pairedEntries('=', lexpr, rexpr, storer) ?? [
        operandsFor('=', storer.scalar(lexpr), storer.scalar(rexpr), storer),
      ])
  const operand = joined(
    'OR',
    pairs.map((pair) => ({ kind: 'distinct', ...pair })),
    true,
  )
  return isNegated ? { kind: 'NOT', operand } : operand
}

function storeBetween({ lexpr, rexpr }: A_Expr, isNegated: boolean, isSymmetric: boolean, storer: Storer): Scalar {
  const [low, high] = itemsOf(rexpr)
  const between = (from: Node | undefined, to: Node | undefined): Scalar =>
    joined(isNegated ? 'OR' : 'AND', [
      storeBinary(isNegated ? '<' : '>=', lexpr, from, storer),
      storeBinary(isNegated ? '>' : '<=', lexpr, to, storer),
    ])
  return isSymmetric ? joined(isNegated ? 'AND' : 'OR', [between(low, high), between(high, low)]) : between(low, high)
}

function quantified(symbol: string, isAny: boolean, left: Typed, array: Typed, storer: Storer, isList = false): Scalar {
  const element = array.type.element ?? unknownType
  const [leftType = left.type, rightType = element] = operandTypes(symbol, [left.type, element], storer)
  const { node, type } = implicitly(array, arrayTypeOf(rightType), storer)
  return {
    kind: 'quantified',
    symbol,
    quantifier: isAny ? 'ANY' : 'ALL',
    left: implicitly(left, leftType, storer).node,
    array: node,
    isList,
    subqueryTypeOid: node.kind === 'subquery' && node.form === 'value' ? type.oid : undefined,
  }
}

/** Two or more items that read no column of their own query become one array. Each of the others is compared on its own. */
function storeIn(symbol: string, { lexpr, rexpr }: A_Expr, storer: Storer): Scalar {
  const items = itemsOf(rexpr)
  const fixed = items.filter((item) => !isKind(item, 'RowExpr') && !readsOwnQuery(storer.scalar(item).node, storer))
  const list = fixed.length > 1 ? storeList(symbol, lexpr, fixed, storer) : undefined
  const listed = new Set(list ? fixed : [])
  const others = items.filter((item) => !listed.has(item)).map((item) => storeBinary(symbol, lexpr, item, storer))
  return joined(symbol === '=' ? 'OR' : 'AND', list ? [list, ...others] : others, true)
}

function storeList(
  symbol: string,
  tested: Node | undefined,
  items: readonly Node[],
  storer: Storer,
): Scalar | undefined {
  const left = storer.scalar(tested)
  const values = items.map((item) => storer.scalar(item))
  const common = findCommonType(
    [left, ...values].map(({ type }) => type),
    storer.binding,
  )
  if (common === undefined || common.element || isRecordType(common) || isLobType(common)) return undefined
  const type = arrayTypeOf(common)
  const elements = values.map((value) => implicitly(value, common, storer).node)
  return quantified(
    symbol,
    symbol === '=',
    left,
    typed({ kind: 'array', typeOid: type.oid, elements }, type),
    storer,
    true,
  )
}
