/** An expression of any kind. */
import type { A_ArrayExpr, CaseExpr, FuncCall, Node, SubLink, TypeCast } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { Scalar } from '../../catalog/stored-sql.ts'
import { recordType } from '../../types/record.ts'
import { unknownType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { constant } from '../build.ts'
import { columnNameOf } from '../column-name.ts'
import { isKind, namesOf, nodesOf, unwrap } from '../nodes.ts'
import { bindTypeOrDomain } from '../type-name.ts'
import { isUnknown } from '../typing/coerce.ts'
import { storeCall } from './call.ts'
import { constantOf, explicitly, implicitly, settled, storeCondition, unified } from './casts.ts'
import { operandsFor } from './operands.ts'
import { comparedWithRows, storeOperator, storeRowEntries } from './operator.ts'
import { storeIndirection, storeReference } from './references.ts'
import type { Storer, Typed } from './storer.ts'
import { nodesIn, typed } from './storer.ts'

export function storeScalar(node: Node, storer: Storer): Typed {
  if ('ColumnRef' in node) return storeReference(node, storer)
  if ('A_Indirection' in node) return storeIndirection(node.A_Indirection, storer)
  if ('TypeCast' in node) return storeCast(node.TypeCast, storer)
  if ('CollateClause' in node) {
    const value = storer.scalar(node.CollateClause.arg)
    const collation = namesOf(node.CollateClause.collname).at(-1) ?? ''
    return { ...value, node: { kind: 'collate', operand: value.node, collation } }
  }
  // The binder keeps a row constructor in pieces where it can, and so may have noted nothing for it.
  const bound = storer.notes.expressions.get(node) ?? constant(recordType, null)
  const { type } = bound
  if ('A_Const' in node) {
    const stored = constantOf(bound.kind === 'constant' ? bound.value : null, type, storer)
    return { ...typed(stored, type), literal: isUnknown(type) ? node.A_Const : undefined }
  }
  if ('FuncCall' in node) return storeFunction(node.FuncCall, type, storer)
  if ('RowExpr' in node) {
    const entries = storeRowEntries(node.RowExpr, storer)
    return { ...typed({ kind: 'form', keyword: 'ROW', args: nodesIn(entries) }, type), entries }
  }
  const modifier = storer.binding.modifierOf(bound)
  if ('CaseExpr' in node) return { type, modifier, ...storeCase(node.CaseExpr, type, storer) }
  if ('CoalesceExpr' in node || 'MinMaxExpr' in node) {
    const { args = [] } = 'CoalesceExpr' in node ? node.CoalesceExpr : node.MinMaxExpr
    const values = args.map((arg) => storer.scalar(arg))
    const [only, another] = values
    // This is how a whole row is printed in a list.
    if (only && !another && (only.node.kind === 'wholeRow' || only.node.kind === 'triggerRow')) return only
    const { nodes, domain } = unified(values, type, storer)
    return { type, modifier, domain, node: { kind: 'form', keyword: columnNameOf(node).toUpperCase(), args: nodes } }
  }
  return typed(treeOf(node, type, storer), type, modifier)
}

function treeOf(node: Node, type: SqlType, storer: Storer): Scalar {
  if ('A_Expr' in node) return storeOperator(node.A_Expr, storer)
  if ('SubLink' in node) return storeSubquery(node.SubLink, storer)
  if ('A_ArrayExpr' in node)
    return storeArray(node.A_ArrayExpr, type, (value, to) => implicitly(value, to, storer), storer)
  if ('BoolExpr' in node) {
    const { boolop, args = [] } = node.BoolExpr
    if (boolop === 'NOT_EXPR') return { kind: 'NOT', operand: storeCondition(args[0], storer) }
    return { kind: boolop === 'OR_EXPR' ? 'OR' : 'AND', operands: args.map((arg) => storeCondition(arg, storer)) }
  }
  if ('NullTest' in node) {
    const { arg, nulltesttype = '' } = node.NullTest
    return { kind: 'test', operand: storer.scalar(arg).node, phrase: nulltesttype.replaceAll('_', ' ') }
  }
  if ('BooleanTest' in node) {
    const { arg, booltesttype = '' } = node.BooleanTest
    return { kind: 'test', operand: storeCondition(arg, storer), phrase: booltesttype.replaceAll('_', ' ') }
  }
  if ('GroupingFunc' in node) {
    const { args = [] } = node.GroupingFunc
    return { kind: 'form', keyword: 'GROUPING', args: args.map((arg) => storer.scalar(arg).node) }
  }
  const { op = '', typmod = 0 } = unwrap(node, 'SQLValueFunction')
  return { kind: 'keyword', keyword: columnNameOf(node).toUpperCase() + (op.endsWith('_N') ? `(${typmod})` : '') }
}

/** `type` is what the call gives. */
export function storeFunction(node: FuncCall, type: SqlType, storer: Storer): Typed {
  const call = storeCall(node, storer)
  const declared = storer.notes.calls.get(node)?.returns
  if (call) return { ...typed(call, type), domain: storer.binding.catalog.domainOf({ domainId: declared?.oid }) }
  const value = storer.scalar(node.args?.[0])
  const cast = explicitly(value, { type, modifier: NO_MODIFIER }, storer)
  // PostgreSQL has a function of that name behind such a cast, and takes this for a call of it.
  if (cast.node.kind !== 'cast' || !cast.node.isCall || cast.node === value.node) return cast
  return typed({ kind: 'call', callee: { name: type.internalName }, args: [value.node] }, type)
}

function storeCast({ arg, typeName }: TypeCast, storer: Storer): Typed {
  const target = bindTypeOrDomain(required(typeName, 'a type'), undefined, storer.binding.names)
  const { type, modifier } = target
  if (!isKind(arg, 'A_ArrayExpr') || !type.element) return explicitly(storer.scalar(arg), target, storer)
  const array = storeArray(
    arg.A_ArrayExpr,
    type,
    (value, to) => explicitly(value, { type: to, modifier }, storer),
    storer,
  )
  return explicitly(typed(array, type, arg.A_ArrayExpr.elements ? modifier : NO_MODIFIER), target, storer)
}

function storeArray(
  { elements = [] }: A_ArrayExpr,
  type: SqlType,
  convert: (value: Typed, to: SqlType) => Typed,
  storer: Storer,
): Scalar {
  const stored = elements.map((node) => {
    if (isKind(node, 'A_ArrayExpr')) return storeArray(node.A_ArrayExpr, type, convert, storer)
    const value = storer.scalar(node)
    const isNested = value.type.element ?? (value.literal && storer.notes.literals.get(value.literal)?.element)
    return convert(value, isNested ? type : required(type.element, 'an element type')).node
  })
  return { kind: 'array', typeOid: storer.use(type.oid), elements: stored }
}

function storeCase(node: CaseExpr, type: SqlType, storer: Storer): Pick<Typed, 'node' | 'domain'> {
  const subject = node.arg && settled(storer.scalar(node.arg), storer)
  const arms = nodesOf(node.args, 'CaseWhen')
  const results = arms.map(({ result }) => storer.scalar(result))
  const fallback = node.defresult
    ? storer.scalar(node.defresult)
    : typed(constantOf(null, unknownType, storer), unknownType)
  const { nodes, domain } = unified([...results, fallback], type, storer)
  const branches = arms.map(({ expr }, index) => ({
    when: subject ? operandsFor('=', subject, storer.scalar(expr), storer).right : storeCondition(expr, storer),
    result: required(nodes[index], 'a result'),
  }))
  return { domain, node: { kind: 'case', subject: subject?.node, branches, otherwise: required(nodes.at(-1), 'ELSE') } }
}

function storeSubquery(node: SubLink, storer: Storer): Scalar {
  const { subLinkType, testexpr, operName, subselect } = node
  if (subLinkType === 'ANY_SUBLINK' || subLinkType === 'ALL_SUBLINK') {
    const symbol = namesOf(operName).at(-1) ?? '='
    return comparedWithRows(subLinkType === 'ANY_SUBLINK' ? 'ANY' : 'ALL', symbol, testexpr, node, storer)
  }
  const form = subLinkType === 'EXISTS_SUBLINK' ? 'EXISTS' : subLinkType === 'ARRAY_SUBLINK' ? 'ARRAY' : 'value'
  return { kind: 'subquery', form, query: storer.query(subselect).tree }
}
