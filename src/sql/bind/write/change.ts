/** UPDATE and DELETE, which find their rows as a SELECT would. */

import type { DeleteStmt, Node, RangeVar, ReturningClause, UpdateStmt } from 'libpg-query'
import type { Computed, Delete, Expression, Relation, Update } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { allOf, compute, filter, reference } from '../build.ts'
import { bindFrom, combine } from '../query/from.ts'
import { partOf } from '../query/range-item.ts'
import { bindCondition } from '../query/select.ts'
import type { Query } from '../scope.ts'
import { bindAssignments } from './assignments.ts'
import { changeInstead } from './instead.ts'
import { bindTarget, type Target, type WriteAction, withCheckOptions, withReturning } from './target.ts'

interface Search extends Omit<Delete, 'kind'> {
  readonly scope: Scope
  readonly item: Target
}

function bindSearch(
  relation: RangeVar | undefined,
  action: WriteAction,
  others: Node[] | undefined,
  condition: Node | undefined,
  parent: Scope,
): Search {
  const start = parent.nested()
  const target = bindTarget(relation, action, start)
  const own = partOf(target.rows ?? target.scan, target)
  const from = others ? combine(own, bindFrom(others, start), start) : own
  const scope = start.in('UPDATE', from.items)
  const written = bindCondition(condition, 'WHERE', scope)
  const where = allOf(written ? [...target.conditions, written] : target.conditions)
  return { scope, item: target, target: target.scan, input: filter(from.relation, where), recheck: where }
}

export function bindUpdate(node: UpdateStmt, parent: Scope): Query {
  const { scope, item, target, input, recheck } = bindSearch(
    node.relation,
    'update',
    node.fromClause,
    node.whereClause,
    parent,
  )
  const computed: Computed[] = []
  const set = bindAssignments(node.targetList, item, scope, (expression: Expression) => {
    const column = scope.binding.column('row', expression.type)
    computed.push({ column, expression })
    return reference(column)
  })
  return finish(
    { kind: 'update', target, input: compute(input, computed), recheck, set },
    node.returningClause,
    item,
    scope,
  )
}

export function bindDelete(node: DeleteStmt, parent: Scope): Query {
  const { scope, item, target, input, recheck } = bindSearch(
    node.relation,
    'delete from',
    node.usingClause,
    node.whereClause,
    parent,
  )
  return finish({ kind: 'delete', target, input, recheck }, node.returningClause, item, scope)
}

function finish(change: Update | Delete, clause: ReturningClause | undefined, item: Target, scope: Scope): Query {
  const checked = (written: Relation): Relation =>
    change.kind === 'update' ? withCheckOptions(written, item) : written
  const { instead } = change.target
  if (instead === undefined) return withReturning(checked(change), clause, scope)
  const joined = clause ? scope.items.filter((other) => other.scan !== item.scan) : []
  const { relation, items } = changeInstead(change, instead, joined, scope)
  return withReturning(checked(relation), clause, scope.in('UPDATE', [item, ...items]))
}
