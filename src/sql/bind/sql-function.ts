/** The body of a `LANGUAGE sql` function as statements of its own, whose parameters are the function's arguments. */

import { sqlError } from '../../context/sql-error.ts'
import type { FunctionDefinition } from '../catalog/objects.ts'
import type { ParsedStatement } from '../parse/parse.ts'
import type { SessionServices } from '../system/session-services.ts'
import { polymorphicName } from '../types/pseudo.ts'
import { voidType } from '../types/void.ts'
import type { BoundQuery } from './algebra.ts'
import { finishQuery, isQuery } from './bind-query.ts'
import { startBinding } from './binders.ts'
import { isKind } from './nodes.ts'
import {
  bindBodyQuery,
  firstRowOf,
  givesResult,
  NO_FINAL_QUERY,
  returnMismatch,
  statementsOf,
} from './scalar/function-body.ts'
import { argumentsAsParameters } from './scalar/nested-call.ts'
import { typeOidsOf } from './typing/stored-call.ts'

/** Checks what no catalog can change. */
export function bodyStatements(
  definition: FunctionDefinition,
  { catalog }: SessionServices,
): readonly ParsedStatement[] {
  const statements = statementsOf(definition)
  const last = statements.at(-1)
  if (definition.returnTypeOid !== voidType.oid && !(last && isQuery(last)))
    throw returnMismatch(catalog.typeByOid(definition.returnTypeOid), NO_FINAL_QUERY)
  return statements
}

export function checkAllowedInFunction({ node }: ParsedStatement): void {
  if (isKind(node, 'TransactionStmt'))
    throw sqlError('feature_not_supported', 'transaction control is not allowed in a SQL function')
  if (isKind(node, 'CopyStmt')) throw sqlError('feature_not_supported', 'cannot COPY to/from client in a SQL function')
}

/** `returnsRows` tells whether its rows are the function's result. */
export function bindFunctionQuery(
  definition: FunctionDefinition,
  { node }: ParsedStatement,
  session: SessionServices,
): BoundQuery {
  const binding = startBinding(session, {})
  const args = argumentsAsParameters(definition, binding)
  const query = bindBodyQuery(definition, node, args, binding)
  const returnsRows = givesResult(definition, node, query)
  const wantsOneRow = !definition.returnsSet && definition.returnTypeOid !== voidType.oid
  const stopsEarly = returnsRows && wantsOneRow && isKind(node, 'SelectStmt')
  const bound = finishQuery(node, stopsEarly ? firstRowOf(query) : query, binding)
  return { ...bound, returnsRows, parameterTypes: args.map(({ type }) => type) }
}

function leaveAsTheyAre(): void {}

/** Gives the way back to the settings as they were. A statement that fails takes them back by itself. */
export function applySettings({ settings }: FunctionDefinition, session: SessionServices): () => void {
  if (settings === undefined) return leaveAsTheyAre
  const before = settings.map(({ name }) => ({ name, value: session.settings.get(name) }))
  for (const { name, value } of settings) session.settings.set(name, value, true)
  return () => {
    for (const { name, value } of before) session.settings.set(name, value, true)
  }
}

/** Throws what binding the body's queries would. */
export function checkFunctionBody(definition: FunctionDefinition, session: SessionServices): void {
  const restore = applySettings(definition, session)
  // The types of a polymorphic function are known only when it is called.
  const isBindable = !typeOidsOf(definition).some(polymorphicName)
  for (const statement of bodyStatements(definition, session)) {
    if (isBindable && isQuery(statement)) bindFunctionQuery(definition, statement, session)
  }
  restore()
}
