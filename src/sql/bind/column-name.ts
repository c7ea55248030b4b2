/** The name that PostgreSQL gives a result column that has no alias. */
import type { Node, SelectStmt, SubLink } from 'libpg-query'
import { isKind, namesOf, nodesOf, unwrap } from './nodes.ts'

/** A weak name, such as a cast's type, gives way to the cast around it. */
interface Suggestion {
  readonly name: string
  readonly isWeak?: boolean
}

export function columnNameOf(node: Node): string {
  return suggest(node)?.name ?? '?column?'
}

function suggest(node: Node | undefined): Suggestion | undefined {
  if (!node) return undefined
  if ('ColumnRef' in node) return lastName(node.ColumnRef.fields)
  if ('A_Indirection' in node) return lastName(node.A_Indirection.indirection) ?? suggest(node.A_Indirection.arg)
  if ('FuncCall' in node) return lastName(node.FuncCall.funcname)
  if ('TypeCast' in node) return orWeakly(node.TypeCast.arg, namesOf(node.TypeCast.typeName?.names).at(-1) ?? '')
  if ('CaseExpr' in node) return orWeakly(node.CaseExpr.defresult, 'case')
  if ('CollateClause' in node) return suggest(node.CollateClause.arg)
  if ('SubLink' in node) return subqueryName(node.SubLink)
  if ('A_Expr' in node) return node.A_Expr.kind === 'AEXPR_NULLIF' ? { name: 'nullif' } : undefined
  if ('MinMaxExpr' in node) return { name: node.MinMaxExpr.op === 'IS_LEAST' ? 'least' : 'greatest' }
  if ('SQLValueFunction' in node)
    return { name: node.SQLValueFunction.op?.replace(/^SVFOP_|_N$/g, '').toLowerCase() ?? '' }
  if ('CoalesceExpr' in node) return { name: 'coalesce' }
  if ('A_ArrayExpr' in node) return { name: 'array' }
  if ('RowExpr' in node) return { name: 'row' }
  return 'GroupingFunc' in node ? { name: 'grouping' } : undefined
}

function lastName(parts: readonly Node[] | undefined): Suggestion | undefined {
  const last = parts?.findLast((part) => isKind(part, 'String'))
  return last && { name: last.String.sval ?? '' }
}

function orWeakly(inner: Node | undefined, name: string): Suggestion {
  const suggestion = suggest(inner)
  return suggestion && !suggestion.isWeak ? suggestion : { name, isWeak: true }
}

function subqueryName({ subLinkType, subselect }: SubLink): Suggestion | undefined {
  if (subLinkType === 'EXISTS_SUBLINK') return { name: 'exists' }
  if (subLinkType === 'ARRAY_SUBLINK') return { name: 'array' }
  return subLinkType === 'EXPR_SUBLINK' ? { name: firstColumnName(unwrap(subselect, 'SelectStmt')) } : undefined
}

function firstColumnName(select: SelectStmt): string {
  if (select.larg) return firstColumnName(select.larg)
  const [target] = nodesOf(select.targetList, 'ResTarget')
  return target?.name ?? (target?.val ? columnNameOf(target.val) : 'column1')
}
