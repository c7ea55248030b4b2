/**
 * One SELECT. Its clauses stack up as FROM, WHERE, GROUP BY, HAVING, windows, set-returning functions, DISTINCT and
 * ORDER BY, row locks and LIMIT. The select list comes last, so it is computed only for the rows that are returned.
 */

import type { Node, SelectStmt } from 'libpg-query'
import type { Expression, Relation, SetCall } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { allOf, filter } from '../build.ts'
import { bindTargets } from '../scalar/row.ts'
import { declareWindows } from '../scalar/window.ts'
import type { Clause, Level, Query, RowLock } from '../scope.ts'
import { asCondition } from '../typing/coerce.ts'
import { mapRelation, volatilityOf } from '../walk.ts'
import { bindFrom } from './from.ts'
import { bindGroupBy, type GroupBy } from './group-by.ts'
import { Grouping } from './grouping.ts'
import { LockRequests } from './locking.ts'
import type { Ordered, Ordering } from './ordering.ts'
import { applyLimit, applyOrdering, bindOrdering } from './ordering.ts'
import { Outputs } from './outputs.ts'
import { applySetCalls, setCallsBehind } from './set-calls.ts'

export function bindSelect(node: SelectStmt, parent: Scope, inheritedLock: RowLock | undefined): Query {
  const { binding } = parent
  const locks = new LockRequests(node.lockingClause, inheritedLock, binding)
  const start = parent.nested()
  const from = bindFrom(node.fromClause, start, locks)
  const scope = start.in('SELECT', from.items)
  const { level } = scope
  declareWindows(node.windowClause, scope)
  const outputs = new Outputs(bindTargets(node.targetList, scope), scope)
  const where = bindCondition(node.whereClause, 'WHERE', scope)
  const having = bindCondition(node.havingClause, 'HAVING', scope)
  const ordering = bindOrdering(node, outputs, scope)
  const groupBy = bindGroupBy(node, outputs, scope)
  checkLockable(node, level, locks)

  const rows = filter(from.relation, where)
  const isGrouped = node.groupClause || having || level.aggregates.length + level.groupings.length > 0
  const computed = isGrouped
    ? applyGrouping(rows, groupBy, having, outputs, scope)
    : applyCalls(rows, level, level.setCalls)
  const { relation: sorted, keys } = expandsAfterDistinct(node, ordering, outputs, level)
    ? orderBelowCalls(computed, ordering, outputs, level)
    : applyOrdering(computed, ordering, outputs)
  const { fields } = outputs
  const provided = level.columns
  if (from.targets.length === 0) return { relation: applyLimit(sorted, node, keys, scope), fields, provided }

  const locking = { targets: from.targets, conditions: where ? [...from.conditions, where] : from.conditions }
  const isPlain = !node.lockingClause && !node.sortClause && !node.limitCount && !node.limitOffset && !node.withClause
  if (isPlain && fields.every(({ expression }) => volatilityOf(expression) !== 'volatile'))
    return { relation: sorted, fields, provided, locking }
  const locked: Relation = {
    kind: 'lockRows',
    input: sorted,
    targets: locking.targets,
    recheck: allOf(locking.conditions),
  }
  return { relation: applyLimit(locked, node, keys, scope), fields, provided }
}

export function bindCondition(node: Node | undefined, clause: Clause, scope: Scope): Expression | undefined {
  return node && asCondition(scope.in(clause).bind(node), clause, scope.binding)
}

function checkLockable(node: SelectStmt, level: Level, locks: LockRequests): void {
  if (node.distinctClause) locks.refuse('DISTINCT clause')
  if (node.groupClause) locks.refuse('GROUP BY clause')
  if (node.havingClause) locks.refuse('HAVING clause')
  if (level.aggregates.length > 0) locks.refuse('aggregate functions')
  if (level.windows.length > 0) locks.refuse('window functions')
  if (level.setCalls.length > 0) locks.refuse('set-returning functions in the target list')
  locks.checkNames(level.items)
}

function applyCalls(input: Relation, { windows }: Level, setCalls: readonly SetCall[]): Relation {
  return applySetCalls(
    windows.reduce((relation: Relation, window) => ({ kind: 'window', input: relation, ...window }), input),
    setCalls,
  )
}

/** As in PostgreSQL, set-returning functions that no key needs wait for ORDER BY, and so for DISTINCT ON as well. */
function expandsAfterDistinct(
  node: SelectStmt,
  { terms, distinct }: Ordering,
  outputs: Outputs,
  level: Level,
): boolean {
  if (!distinct?.isOn || !node.sortClause || level.setCalls.length === 0) return false
  const keys = terms.map(({ index }) => outputs.valueAt(index))
  return setCallsBehind(keys, level.setCalls).length === 0
}

function orderBelowCalls(input: Relation, ordering: Ordering, outputs: Outputs, level: Level): Ordered {
  const isOwn = ({ columns }: SetCall): boolean => level.setCalls.some((call) => call.columns[0] === columns[0])
  if (input.kind !== 'expand' || !input.calls.some(isOwn)) return applyOrdering(input, ordering, outputs)
  const { relation, keys } = orderBelowCalls(input.input, ordering, outputs, level)
  return { relation: { ...input, input: relation }, keys }
}

function applyGrouping(
  rows: Relation,
  groupBy: GroupBy,
  having: Expression | undefined,
  outputs: Outputs,
  scope: Scope,
): Relation {
  const { level } = scope
  const early = setCallsBehind(groupBy.keys, level.setCalls)
  for (const { columns } of early) level.provide(columns, 'input')
  const grouping = new Grouping(groupBy, scope)
  const expression = (value: Expression): Expression => grouping.expression(value)
  outputs.rewrite((value, index) => grouping.keyOfOutput(index) ?? expression(value))
  const above = applyCalls(
    filter(rows, having),
    level,
    level.setCalls.filter((call) => !early.includes(call)),
  )
  const rewrite = (node: Relation): Relation =>
    node === rows ? node : mapRelation(node, { expression, relation: rewrite })
  const rewritten = rewrite(above)
  const aggregated = grouping.aggregate(applySetCalls(rows, early))
  const rebase = (node: Relation): Relation =>
    node === rows ? aggregated : mapRelation(node, { expression: (value) => value, relation: rebase })
  return rebase(rewritten)
}
