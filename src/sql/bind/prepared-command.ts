/** PREPARE, EXECUTE and DEALLOCATE. */

import type { ExecuteStmt, PrepareStmt } from 'libpg-query'
import { required } from '../../context/invariant.ts'
import { sqlError, unsupported } from '../../context/sql-error.ts'
import type { ParsedStatement } from '../parse/parse.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { SqlType } from '../types/type.ts'
import type { BoundQuery } from './algebra.ts'
import { isQuery } from './bind-query.ts'
import { startBinding } from './binders.ts'
import { Scope } from './binding.ts'
import { describeSyntax, nodesOf } from './nodes.ts'
import { bindTypeName } from './type-name.ts'
import { demand } from './typing/coerce.ts'

export type PreparedCommand =
  | {
      readonly kind: 'prepare'
      readonly name: string
      readonly query: ParsedStatement
      declaredOids(session: SessionServices): number[]
    }
  | {
      readonly kind: 'execute'
      readonly name: string
      /** A query whose one row holds the arguments. */
      bindArguments(types: readonly SqlType[], session: SessionServices): BoundQuery
    }
  /** No name means all. */
  | { readonly kind: 'deallocate'; readonly name: string | undefined }

export function bindPreparedCommand(statement: ParsedStatement): PreparedCommand | undefined {
  const { node } = statement
  if ('PrepareStmt' in node) return bindPrepare(node.PrepareStmt, statement)
  if ('DeallocateStmt' in node) return { kind: 'deallocate', name: node.DeallocateStmt.name }
  if (!('ExecuteStmt' in node)) return undefined
  return {
    kind: 'execute',
    name: node.ExecuteStmt.name ?? '',
    bindArguments: (types, session) => bindArguments(node.ExecuteStmt, types, statement, session),
  }
}

function bindPrepare({ name = '', argtypes, query: node }: PrepareStmt, statement: ParsedStatement): PreparedCommand {
  const query = { ...statement, node: required(node, 'the statement to prepare') }
  if (!isQuery(query)) {
    throw unsupported(`PREPARE of ${'SelectStmt' in query.node ? 'SELECT … INTO' : describeSyntax(query.node)}`)
  }
  const declaredOids = (session: SessionServices): number[] =>
    nodesOf(argtypes, 'TypeName').map((typeName) => bindTypeName(typeName, statement, session).type.oid)
  return { kind: 'prepare', name, query, declaredOids }
}

function bindArguments(
  { name, params = [] }: ExecuteStmt,
  types: readonly SqlType[],
  statement: ParsedStatement,
  session: SessionServices,
): BoundQuery {
  if (params.length !== types.length) {
    throw sqlError('syntax_error', `wrong number of parameters for prepared statement "${name}"`, {
      detail: `Expected ${types.length} parameters but got ${params.length}.`,
    })
  }
  const binding = startBinding(session, { statement })
  const scope = new Scope(binding).in('EXECUTE parameters', [])
  const row = params.map((node, index) =>
    demand(scope.bind(node), required(types[index], 'a type'), 'EXECUTE', binding),
  )
  const columns = types.map((type, index) => binding.column(`$${index + 1}`, type))
  return {
    relation: { kind: 'values', rows: [row], columns },
    columns,
    command: 'SELECT',
    returnsRows: true,
    parameterTypes: [],
    tables: binding.tables,
    nextColumnId: binding.nextColumnId,
  }
}
