/** Calls of functions, with their sort orders and windows. */

import type { FuncCall, Node, WindowDef } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { withoutImplicitCasts } from '../../catalog/print/operator.ts'
import type { Callee, CallNode, FrameEdge, KeyTerm, Scalar, SortTerm, WindowTree } from '../../catalog/stored-sql.ts'
import { LOCATOR_ROUTINES } from '../../functions/lob/locators.ts'
import type { Callable } from '../../system/routines.ts'
import type { FrameBound } from '../algebra.ts'
import { isKind, namesOf, nodesOf } from '../nodes.ts'
import type { NotedCall } from '../notes.ts'
import { frameShapeOf, hasFrameClause } from '../scalar/frame.ts'
import { passesArray, writtenArguments } from '../scalar/function-call.ts'
import { directionOf } from '../scalar/sort-key.ts'
import { arrayTypeOf } from '../type-name.ts'
import { implicitly, settled, storeCondition } from './casts.ts'
import { takesJsonPath } from './operands.ts'
import type { Storer } from './storer.ts'

/** Undefined if the name turned out to be a type's, and the call a cast. */
export function storeCall(node: FuncCall, storer: Storer): CallNode | undefined {
  const noted = storer.notes.calls.get(node)
  if (noted === undefined) return undefined
  const { routine } = noted
  const written = writtenArguments(node, routine.name, storer.binding)
  const names = written.flatMap((arg) => (isKind(arg, 'NamedArgExpr') ? (arg.NamedArgExpr.name ?? []) : []))
  const args = written.map((arg, index) => storeArgument(arg, index, noted, storer))
  const repeated = routine.variadic ? routine.args.at(-1) : undefined
  const isPacked = typeof repeated === 'object' && names.length === 0 && args.length >= routine.args.length
  if (isPacked) {
    args.push({ kind: 'array', typeOid: arrayTypeOf(repeated).oid, elements: args.splice(routine.args.length - 1) })
  }
  const sorted = node.agg_within_group ? args.shift() : undefined
  const order = storeOrder(
    node.agg_order,
    (key) => sorted ?? asArgument(settled(storer.scalar(key), storer).node, args),
  )
  return {
    kind: 'call',
    callee: calleeOf(node, routine, storer),
    args,
    names: names.length > 0 ? names : undefined,
    form: isPacked || passesArray(node) ? 'variadic' : formOf(node),
    order: order.length > 0 ? order : undefined,
    filter: node.agg_filter && storeCondition(node.agg_filter, storer),
    over: node.over && (node.over.name ?? storeWindow(node.over, storer)),
  }
}

function storeArgument(node: Node, index: number, { routine, args }: NotedCall, storer: Storer): Scalar {
  const named = isKind(node, 'NamedArgExpr') ? node.NamedArgExpr : undefined
  const position = named ? (routine.argumentNames?.indexOf(named.name ?? '') ?? index) : index
  const declared = routine.args[Math.min(position, routine.args.length - 1)]
  const value = storer.scalar(named?.arg ?? node)
  if (takesJsonPath(routine.name, position)) return value.node
  const { type } =
    typeof declared === 'object' && declared.base ? { type: declared } : required(args[position], 'an argument')
  const isTakenAsItIs = declared === 'any' || (typeof declared === 'string' && type.oid === value.type.oid)
  return isTakenAsItIs ? value.node : implicitly(value, type, storer).node
}

/** An aggregate that is sorted by one of its arguments is sorted by it as converted. */
function asArgument(key: Scalar, args: readonly Scalar[]): Scalar {
  return args.find((arg) => JSON.stringify(withoutImplicitCasts(arg)) === JSON.stringify(key)) ?? key
}

function formOf(node: FuncCall): CallNode['form'] {
  if (node.agg_within_group) return 'within group'
  if (node.agg_star) return 'star'
  return node.agg_distinct ? 'distinct' : node.funcformat === 'COERCE_SQL_SYNTAX' ? 'syntax' : undefined
}

/** A built-in function keeps a schema only if it cannot be reached without one. */
function calleeOf(node: FuncCall, routine: Callable, storer: Storer): Callee {
  if (routine.kind === 'sql') return { functionId: storer.use(routine.definition.id) }
  const { name, returns } = routine
  const range = typeof returns === 'object' ? storer.binding.catalog.get(returns.oid) : undefined
  if (range?.kind === 'range' && range.name === name) return { functionId: storer.use(range.id) }
  if (LOCATOR_ROUTINES.some((each) => each === routine)) return { name, schema: 'sysibm' }
  const [written = name, schema] = namesOf(node.funcname).toReversed()
  const isHidden = (storer.binding.session.hostFunctions?.(written) ?? []).length > 0
  return { name: written, schema: schema === 'pg_catalog' && !isHidden ? undefined : schema }
}

/** PostgreSQL drops a key that repeats an earlier one. */
export function distinctBy<T>(items: readonly T[], identityOf: (item: T) => unknown): T[] {
  const seen = new Set<string>()
  return items.filter((item) => seen.size < seen.add(JSON.stringify(identityOf(item))).size)
}

export function storeOrder(terms: readonly Node[] | undefined, keyOf: (node: Node) => KeyTerm): SortTerm[] {
  const stored = nodesOf(terms, 'SortBy').map((by) => ({
    key: keyOf(required(by.node, 'a sort key')),
    ...directionOf(by),
  }))
  return distinctBy(stored, ({ key }) => key)
}

export function storeWindow(node: WindowDef, storer: Storer): WindowTree {
  const treeOf = (value: Node): Scalar => settled(storer.scalar(value), storer).node
  const { mode, start, end, exclude, hasEnd } = frameShapeOf(node)
  const edge = (kind: FrameBound['kind'], offset: Node | undefined, unbounded: string): FrameEdge => ({
    phrase: kind === 'unbounded' ? unbounded : kind.toUpperCase(),
    offset: offset && treeOf(offset),
  })
  const frame = {
    mode: mode.toUpperCase(),
    start: edge(start, node.startOffset, 'UNBOUNDED PRECEDING'),
    end: hasEnd ? edge(end, node.endOffset, 'UNBOUNDED FOLLOWING') : undefined,
    exclusion: exclude === 'no others' ? undefined : exclude.toUpperCase(),
  }
  return {
    base: node.refname,
    partition: distinctBy((node.partitionClause ?? []).map(treeOf), (key) => key),
    order: storeOrder(node.orderClause, treeOf),
    frame: hasFrameClause(node) ? frame : undefined,
  }
}
