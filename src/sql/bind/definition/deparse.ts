/** Parse trees back to SQL text. What the catalog will keep is parsed again first, and refused unless it means the same. */
import type { Node, TypeCast } from 'libpg-query'
import { Deparser } from 'pgsql-deparser'
import { unsupported } from '../../../context/sql-error.ts'
import { parseExpression, parseStatements } from '../../parse/parse.ts'
import { isKind } from '../nodes.ts'

const POSITION_FIELD = /location$|^(rexpr_)?list_(start|end)$/
const COMPOUND_KINDS = [
  'A_Expr',
  'BoolExpr',
  'NullTest',
  'BooleanTest',
  'CaseExpr',
  'A_ArrayExpr',
  'CollateClause',
] as const

type PrintContext = Parameters<Deparser['TypeCast']>[1]

/** Writes a typed literal as PostgreSQL does, which is what tools that read defaults expect. */
class PlainPrinter extends Deparser {
  override TypeCast(node: TypeCast, context: PrintContext): string {
    const { arg, typeName } = node
    if (!isKind(arg, 'A_Const') || !arg.A_Const.sval || !typeName) return super.TypeCast(node, context)
    return `${this.visit(arg, context)}::${this.TypeName(typeName, context)}`
  }
}

/** For the few nestings in which the deparser leaves out parentheses that are needed. */
class BracketingPrinter extends PlainPrinter {
  override visit(node: Node, context?: PrintContext): string {
    const text = super.visit(node, context)
    const isTest = isKind(node, 'SubLink') && node.SubLink.testexpr !== undefined
    return isTest || COMPOUND_KINDS.some((kind) => kind in node) ? `(${text})` : text
  }
}

export function expressionText(node: Node): string {
  return faithfulText(node, (text) => parseExpression(text).node)
}

export function queryText(node: Node): string {
  return faithfulText(node, (text) => parseStatements(text)[0]?.node)
}

function faithfulText(node: Node, parse: (text: string) => Node | undefined): string {
  let cause: unknown
  for (const printer of [PlainPrinter, BracketingPrinter]) {
    try {
      const text = new printer(node, { pretty: false }).deparseQuery()
      if (isSameTree(node, parse(text))) return text
    } catch (error) {
      cause = error
    }
  }
  throw unsupported('this spelling of a stored expression or query', { cause })
}

function isSameTree(left: unknown, right: unknown): boolean {
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null) return left === right
  const fields = new Set([...Object.keys(left), ...Object.keys(right)])
  return [...fields].every(
    (field) => POSITION_FIELD.test(field) || isSameTree(Reflect.get(left, field), Reflect.get(right, field)),
  )
}
