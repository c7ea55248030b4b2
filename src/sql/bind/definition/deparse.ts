/** Parse trees back to SQL text. What the catalog will keep is parsed again first, and refused unless it means the same. */
import type { Node } from 'libpg-query'
import { deparseSync } from 'pgsql-deparser'
import { unsupported } from '../../../context/sql-error.ts'
import { parseExpression, parseStatements } from '../../parse/parse.ts'

const POSITION_FIELD = /location$|^(rexpr_)?list_(start|end)$/

export function expressionText(node: Node): string {
  return faithfulText(node, (text) => parseExpression(text).node)
}

export function queryText(node: Node): string {
  return faithfulText(node, (text) => parseStatements(text)[0]?.node)
}

function faithfulText(node: Node, parse: (text: string) => Node | undefined): string {
  let cause: unknown
  try {
    const text = deparseSync(node, { pretty: false })
    if (isSameTree(node, parse(text))) return text
  } catch (error) {
    cause = error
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
