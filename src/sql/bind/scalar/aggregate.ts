/** An aggregate call is handed to the query that it belongs to, and leaves a column of that query in its place. */

import type { FuncCall, GroupingFunc } from 'libpg-query'
import { int4Type } from '../../types/integer.ts'
import type { AggregateCall, Expression } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { reference } from '../build.ts'
import { nodesOf } from '../nodes.ts'
import { asCondition } from '../typing/coerce.ts'
import type { ResolvedCall } from '../typing/resolve-call.ts'
import { freeColumns, isSameExpression } from '../walk.ts'
import { requireOrdering } from './comparison.ts'
import { checkPlacement, findUse } from './placement.ts'
import { areSameExpressions, areSameKeys, sortKeyOf } from './sort-key.ts'

const MAX_GROUPING_ARGUMENTS = 31

export function bindFilter({ agg_filter }: FuncCall, scope: Scope): Expression | undefined {
  return agg_filter && asCondition(scope.in('FILTER').bind(agg_filter), 'FILTER', scope.binding)
}

export function bindAggregate(
  node: FuncCall,
  routine: AggregateCall['routine'],
  { args, returns }: ResolvedCall,
  scope: Scope,
): Expression {
  const { binding } = scope
  const distinct = node.agg_distinct ?? false
  const filter = bindFilter(node, scope)
  // WITHIN GROUP sorts the first argument, which is bound already.
  const order = nodesOf(node.agg_order, 'SortBy').map((by) =>
    sortKeyOf((node.agg_within_group && args[0]) || scope.bind(by.node), by, binding),
  )
  if (distinct)
    checkDistinct(
      args,
      order.map((key) => key.expression),
      scope,
    )
  const parts = [...args, ...order.map((key) => key.expression), ...(filter ? [filter] : [])]
  const owner = findOwner(parts, scope)
  checkNesting(parts, owner, scope)
  checkPlacement('aggregate', owner, node.location)
  const { level } = owner
  if (node.agg_within_group) level.directArguments.push(...args.slice(1))
  const same = level.aggregates.find(
    (other) =>
      other.routine === routine &&
      other.distinct === distinct &&
      areSameExpressions([...other.args, other.filter], [...args, filter]) &&
      areSameKeys(other.order, order),
  )
  if (same) return reference(same.column)
  const column = binding.column(routine.name, returns)
  level.aggregates.push({ column, routine, args, distinct, filter, order })
  level.provideCall([column], 'aggregate')
  return reference(column)
}

function checkDistinct(args: readonly Expression[], sorted: readonly Expression[], { binding }: Scope): void {
  for (const arg of args) requireOrdering(arg, 'equality', binding)
  const matches = (arg: Expression, key: Expression): boolean =>
    isSameExpression(arg, key) || (arg.kind === 'relabel' && isSameExpression(arg.operand, key))
  const stray = sorted.find((key) => !args.some((arg) => matches(arg, key)))
  if (stray) {
    throw binding.error(
      'invalid_column_reference',
      'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list',
      stray,
    )
  }
}

/** An aggregate belongs to the innermost query whose columns it reads. */
function findOwner(parts: readonly Expression[], scope: Scope): Scope {
  const read = parts.flatMap((part) => [...freeColumns(part)])
  return (
    scope.search((candidate) => (read.some((id) => candidate.level.columns.has(id)) ? candidate : undefined)) ?? scope
  )
}

function checkNesting(parts: readonly Expression[], owner: Scope, { binding, level }: Scope): void {
  const nested = findUse(parts, ['aggregate', 'grouping'], owner.level)
  if (nested) throw binding.error('grouping_error', 'aggregate function calls cannot be nested', nested)
  const window = findUse(parts, ['window'], level)
  if (window)
    throw binding.error('grouping_error', 'aggregate function calls cannot contain window function calls', window)
  const set = findUse(parts, ['set'], level)
  if (set)
    throw binding.error(
      'feature_not_supported',
      'aggregate function calls cannot contain set-returning function calls',
      set,
    )
}

export function bindGrouping({ args = [], location }: GroupingFunc, scope: Scope): Expression {
  const { binding } = scope
  if (args.length > MAX_GROUPING_ARGUMENTS)
    throw binding.error('too_many_arguments', 'GROUPING must have fewer than 32 arguments', location)
  const values = args.map((arg) => scope.bind(arg))
  const owner = findOwner(values, scope)
  checkPlacement('grouping', owner, location)
  const same = owner.level.groupings.find((other) => areSameExpressions(other.args, values))
  if (same) return reference(same.column)
  const column = binding.column('grouping', int4Type)
  owner.level.groupings.push({ column, args: values })
  owner.level.provideCall([column], 'grouping')
  return reference(column)
}
