/** Window calls. Those that share a partitioning and an order are gathered, so that one pass computes them all. */

import type { FuncCall, Node, WindowDef } from 'libpg-query'
import type { SqlError } from '../../../context/sql-error.ts'
import type { Expression, WindowCall } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { reference } from '../build.ts'
import { nodesOf } from '../nodes.ts'
import type { Window } from '../scope.ts'
import { withKnownType } from '../typing/coerce.ts'
import type { ResolvedCall } from '../typing/resolve-call.ts'
import { bindFilter } from './aggregate.ts'
import { inOrderingOf, requireOrdering } from './comparison.ts'
import { areSameFrames, bindFrame, hasFrameClause } from './frame.ts'
import { checkPlacement, findUse } from './placement.ts'
import { areSameExpressions, areSameKeys, sortKeyOf } from './sort-key.ts'

export function declareWindows(definitions: readonly Node[] | undefined, scope: Scope): void {
  const { namedWindows } = scope.level
  for (const definition of nodesOf(definitions, 'WindowDef')) {
    const { name = '', location } = definition
    if (namedWindows.has(name))
      throw scope.binding.error('windowing_error', `window "${name}" is already defined`, location)
    namedWindows.set(name, bindWindow(definition, scope))
  }
}

function findWindow(name: string, location: number | undefined, scope: Scope): Window {
  const window = scope.level.namedWindows.get(name)
  if (window) return window
  throw scope.binding.error('undefined_object', `window "${name}" does not exist`, location)
}

/** The named window that a definition builds on. */
function findBase({ refname, partitionClause, orderClause, location }: WindowDef, scope: Scope): Window | undefined {
  if (refname === undefined) return undefined
  const base = findWindow(refname, location, scope)
  const refuse = (message: string): SqlError => scope.binding.error('windowing_error', message, location)
  if (partitionClause) throw refuse(`cannot override PARTITION BY clause of window "${refname}"`)
  if (orderClause && base.order.length > 0) throw refuse(`cannot override ORDER BY clause of window "${refname}"`)
  if (base.hasFrameClause) throw refuse(`cannot copy window "${refname}" because it has a frame clause`)
  return base
}

export function bindWindowCall(
  node: FuncCall,
  over: WindowDef,
  routine: WindowCall['routine'],
  resolved: ResolvedCall,
  scope: Scope,
): Expression {
  const { binding, level } = scope
  const { args, returns } = resolved
  checkWindowCall(node, resolved, scope)
  const filter = bindFilter(node, scope)
  const { partition, order, frame } =
    over.name === undefined ? bindWindow(over, scope) : findWindow(over.name, over.location, scope)
  let group = level.windows.find(
    (other) => areSameExpressions(other.partition, partition) && areSameKeys(other.order, order),
  )
  if (!group) {
    group = { partition, order, calls: [] }
    level.windows.push(group)
  }
  const same = group.calls.find(
    (other) =>
      other.routine === routine &&
      areSameExpressions([...other.args, other.filter], [...args, filter]) &&
      areSameFrames(other.frame, frame),
  )
  if (same) return reference(same.column)
  const column = binding.column(routine.name, returns)
  group.calls.push({ column, routine, args, filter, frame })
  level.provideCall([column], 'window')
  return reference(column)
}

function checkWindowCall(node: FuncCall, { routine, args }: ResolvedCall, scope: Scope): void {
  const { binding, level } = scope
  const refuse = (message: string): SqlError => binding.error('feature_not_supported', message, node.location)
  if (node.agg_within_group) throw refuse(`OVER is not supported for ordered-set aggregate ${routine.name}`)
  if (node.agg_distinct) throw refuse('DISTINCT is not implemented for window functions')
  if (node.agg_order) throw refuse('aggregate ORDER BY is not implemented for window functions')
  if (node.agg_filter && routine.kind === 'window')
    throw refuse('FILTER is not implemented for non-aggregate window functions')
  if (findUse(args, ['set'], level)) throw refuse('window function calls cannot contain set-returning function calls')
  const nested = findUse(args, ['window'], level)
  if (nested) throw binding.error('windowing_error', 'window function calls cannot be nested', nested)
  checkPlacement('window', scope, node.location)
}

function bindWindow(definition: WindowDef, outer: Scope): Window {
  const scope = outer.in('window definitions')
  const { binding } = scope
  const base = findBase(definition, scope)
  const ownOrder = nodesOf(definition.orderClause, 'SortBy').map((by) => sortKeyOf(scope.bind(by.node), by, binding))
  const partition =
    base?.partition ??
    (definition.partitionClause ?? []).map((node) =>
      requireOrdering(withKnownType(scope.bind(node), binding), 'equality', binding),
    )
  const order = [...(base?.order ?? []), ...ownOrder]
  const frame = bindFrame(definition, order, scope)
  // A RANGE bound may be of a wider type than the key, as when an interval is added to a date.
  const [limit] = [frame.start, frame.end].flatMap((bound) => ('limit' in bound && bound.limit) || [])
  return {
    partition,
    order: limit
      ? order.map((key) => ({ ...key, expression: inOrderingOf(key.expression, limit.type, binding) }))
      : order,
    frame,
    hasFrameClause: hasFrameClause(definition),
  }
}
