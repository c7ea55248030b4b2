/** From the parse tree of a SELECT, VALUES, INSERT, UPDATE, DELETE or MERGE to relational algebra. */

import type { Node } from 'libpg-query'
import type { ParsedStatement } from '../parse/parse.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { SqlType } from '../types/type.ts'
import type { BoundQuery } from './algebra.ts'
import { startBinding } from './binders.ts'
import type { Binding } from './binding.ts'
import { Scope } from './binding.ts'
import { select } from './query/selection.ts'
import type { Query } from './scope.ts'

function commandOf(node: Node): BoundQuery['command'] | undefined {
  if ('SelectStmt' in node) return node.SelectStmt.intoClause ? undefined : 'SELECT'
  if ('InsertStmt' in node) return 'INSERT'
  if ('UpdateStmt' in node) return 'UPDATE'
  if ('MergeStmt' in node) return 'MERGE'
  return 'DeleteStmt' in node ? 'DELETE' : undefined
}

/** SELECT … INTO is not one, since it defines a table. */
export function isQuery(statement: ParsedStatement): boolean {
  return commandOf(statement.node) !== undefined
}

/** The parameters whose types are not given get them from their uses. */
export function bindQuery(
  statement: ParsedStatement,
  session: SessionServices,
  parameterTypes?: readonly (SqlType | undefined)[],
): BoundQuery {
  return bindTopLevel(statement.node, startBinding(session, { statement, allowsParameters: true }, parameterTypes))
}

export function bindTopLevel(node: Node, binding: Binding): BoundQuery {
  return finishQuery(node, new Scope(binding).bindQuery(node, { isTopLevel: true }), binding)
}

export function finishQuery(node: Node, query: Query, binding: Binding): BoundQuery {
  const { relation, columns } = select(query, binding)
  const command = commandOf(node) ?? 'SELECT'
  return {
    relation,
    columns,
    command,
    returnsRows: command === 'SELECT' || columns.length > 0,
    parameterTypes: binding.parameters.finish(),
    tables: binding.tables,
    nextColumnId: binding.nextColumnId,
  }
}
