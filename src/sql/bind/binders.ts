/** Ties the knot between expressions and queries, and starts the binding of a statement. */

import type { Node, WithClause } from 'libpg-query'
import type { SessionServices } from '../system/session-services.ts'
import type { SqlType } from '../types/type.ts'
import type { Scope } from './binding.ts'
import { Binding, type Source } from './binding.ts'
import { describeSyntax } from './nodes.ts'
import { bindWith } from './query/common-table.ts'
import { bindSetOperation, bindValues } from './query/compound.ts'
import { LockRequests } from './query/locking.ts'
import { bindSelect } from './query/select.ts'
import { bindExpression } from './scalar/bind-expression.ts'
import type { Query, QueryOptions } from './scope.ts'
import { bindDelete, bindUpdate } from './write/change.ts'
import { bindInsert } from './write/insert.ts'
import { bindMerge } from './write/merge.ts'

export function startBinding(
  session: SessionServices,
  source: Source,
  parameterTypes?: readonly (SqlType | undefined)[],
): Binding {
  return new Binding(session, { expression: bindExpression, query: bindAnyQuery }, source, parameterTypes)
}

function bindAnyQuery(node: Node, parent: Scope, { lock, isTopLevel = false }: QueryOptions): Query {
  const under = (clause: WithClause | undefined, body: (scope: Scope) => Query): Query =>
    clause ? bindWith(clause, node, isTopLevel, parent, body) : body(parent)
  if ('InsertStmt' in node) return under(node.InsertStmt.withClause, (scope) => bindInsert(node.InsertStmt, scope))
  if ('UpdateStmt' in node) return under(node.UpdateStmt.withClause, (scope) => bindUpdate(node.UpdateStmt, scope))
  if ('DeleteStmt' in node) return under(node.DeleteStmt.withClause, (scope) => bindDelete(node.DeleteStmt, scope))
  if ('MergeStmt' in node) return under(node.MergeStmt.withClause, (scope) => bindMerge(node.MergeStmt, scope))
  if (!('SelectStmt' in node)) throw parent.binding.unsupported(describeSyntax(node))
  const select = node.SelectStmt
  if (select.intoClause)
    throw parent.binding.unsupported('SELECT … INTO in this place', select.intoClause.rel?.location)
  return under(select.withClause, (scope) => {
    if (select.valuesLists) return bindValues(select, scope)
    if (!select.larg) return bindSelect(select, scope, lock)
    new LockRequests(select.lockingClause, lock, scope.binding).refuse('UNION/INTERSECT/EXCEPT')
    return bindSetOperation(select, scope)
  })
}
