/** Reading the parser's tree, in which each node is wrapped in an object whose only key is its kind. */
import type { Node } from 'libpg-query'
import { invariant } from '../../context/invariant.ts'

type KindsOf<N> = N extends unknown ? keyof N : never
type NodeKind = KindsOf<Node>
export type NodeOf<K extends NodeKind> = Extract<Node, Record<K, unknown>>[K]

export function isKind<K extends NodeKind>(node: Node | undefined, kind: K): node is Extract<Node, Record<K, unknown>> {
  return node !== undefined && kind in node
}

function kindOf(node: Node): string {
  return Object.keys(node)[0] ?? ''
}

/** For a place where the grammar allows only one kind. */
export function unwrap<K extends NodeKind>(node: Node | undefined, kind: K): NodeOf<K> {
  invariant(isKind(node, kind), `a ${kind} node`)
  return node[kind]
}

export function nodesOf<K extends NodeKind>(list: readonly Node[] | undefined, kind: K): NodeOf<K>[] {
  return (list ?? []).map((node) => unwrap(node, kind))
}

export function itemsOf(list: Node | undefined): Node[] {
  return unwrap(list, 'List').items ?? []
}

export function namesOf(list: readonly Node[] | undefined): string[] {
  return nodesOf(list, 'String').map(({ sval }) => sval ?? '')
}

/** Calls `visitor` with each property in the tree, at any depth. */
export function visitProperties(tree: unknown, visitor: (key: string, value: unknown) => void): void {
  if (typeof tree !== 'object' || tree === null) return
  for (const [key, value] of Object.entries(tree)) {
    visitor(key, value)
    visitProperties(value, visitor)
  }
}

/** Where a node's text begins; for an operator that is its left operand. */
export function locationOf(node: Node): number | undefined {
  let first: number | undefined
  visitProperties(node, (key, value) => {
    if (key === 'location' && typeof value === 'number' && value >= 0) first = Math.min(value, first ?? value)
  })
  return first
}

/** The same for nodes that are written alike, wherever they stand. */
export function spellingOf(node: Node | undefined): string | undefined {
  return JSON.stringify(node, (key, value) => (/^location$|list_(start|end)$/.test(key) ? undefined : value))
}

export function integerOf(node: Node | undefined): number | undefined {
  return isKind(node, 'A_Const') && node.A_Const.ival ? (node.A_Const.ival.ival ?? 0) : undefined
}

/** The name in a reference such as `a`, but not `t.a`. */
export function bareNameOf(node: Node): string | undefined {
  const [first, second] = isKind(node, 'ColumnRef') ? (node.ColumnRef.fields ?? []) : []
  return isKind(first, 'String') && !second ? first.String.sval : undefined
}

/** Names syntax that Furlong lacks. */
export function describeSyntax(node: Node): string {
  const kind = kindOf(node)
  if (kind === 'CurrentOfExpr') return 'WHERE CURRENT OF'
  if (kind === 'RangeTableSample') return 'TABLESAMPLE'
  if (kind.startsWith('Xml') || kind === 'RangeTableFunc') return 'XML'
  if (kind.startsWith('Json'))
    return `the SQL/JSON syntax ${kind
      .replace(/\B[A-Z]/g, ' $&')
      .replace(/ (Expr|Constructor|Predicate)$/, '')
      .toUpperCase()}`
  return kind.startsWith('Merge') ? 'MERGE' : kind
}
