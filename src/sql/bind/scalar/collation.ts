/** COLLATE. Every collation that Furlong has sorts by code point, so all there is to do is to check its use. */

import type { CollateClause, Node } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { SqlType } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import { isUnknown } from '../typing/coerce.ts'

const BYTE_ORDER_COLLATIONS = ['C', 'POSIX', 'default', 'ucs_basic']

function isCollatable(type: SqlType): boolean {
  return (type.element ?? type).category === 'string' || isUnknown(type)
}

/** The type is left out where it is not known yet. */
export function checkCollation(names: CollateClause['collname'], type?: SqlType): void {
  const name = namesOf(names).at(-1)
  if (name === undefined) return
  if (type && !isCollatable(type))
    throw sqlError('datatype_mismatch', `collations are not supported by type ${type.name}`)
  if (!BYTE_ORDER_COLLATIONS.includes(name))
    throw unsupported(`collation "${name}"`, { hint: 'Text is always ordered by code point, as with COLLATE "C".' })
}

export function bindCollate(node: Node & { CollateClause: CollateClause }, scope: Scope): Expression {
  const { arg, collname, location } = node.CollateClause
  const value = scope.bind(arg)
  if (!isCollatable(value.type))
    throw scope.binding.error('datatype_mismatch', `collations are not supported by type ${value.type.name}`, location)
  const name = namesOf(collname).at(-1) ?? ''
  if (!BYTE_ORDER_COLLATIONS.includes(name)) throw scope.binding.unsupported(`collation "${name}"`, location)
  scope.binding.collations.set(node, name)
  return value
}

/** The operands' explicit collations must agree, and a result that is text has theirs. */
export function inheritCollation(node: Node, result: Expression, { binding }: Scope): void {
  const [name, other] = new Set(
    operandsOf(node).flatMap((operand) => (operand && binding.collations.get(operand)) ?? []),
  )
  if (other !== undefined)
    throw binding.error(
      'collation_mismatch',
      `collation mismatch between explicit collations "${name}" and "${other}"`,
      node,
    )
  if (name !== undefined && isCollatable(result.type)) binding.collations.set(node, name)
}

function operandsOf(node: Node): readonly (Node | undefined)[] {
  if ('A_Expr' in node) {
    const { lexpr, rexpr } = node.A_Expr
    return [lexpr, ...(rexpr && 'List' in rexpr ? (rexpr.List.items ?? []) : [rexpr])]
  }
  if ('CaseExpr' in node) {
    const { args, defresult } = node.CaseExpr
    return [...nodesOf(args, 'CaseWhen').map(({ result }) => result), defresult]
  }
  if ('FuncCall' in node) return node.FuncCall.args ?? []
  if ('CoalesceExpr' in node) return node.CoalesceExpr.args ?? []
  if ('MinMaxExpr' in node) return node.MinMaxExpr.args ?? []
  if ('A_ArrayExpr' in node) return node.A_ArrayExpr.elements ?? []
  return 'TypeCast' in node ? [node.TypeCast.arg] : []
}
