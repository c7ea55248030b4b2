/** CALL of a procedure in the catalog. */

import type { Node } from 'libpg-query'
import { sqlError } from '../../context/sql-error.ts'
import type { FunctionDefinition } from '../catalog/objects.ts'
import { isInput, isOutput, parametersOf } from '../catalog/routine-parameters.ts'
import type { SessionServices } from '../system/session-services.ts'
import { baseOf, NO_MODIFIER, type SqlType } from '../types/type.ts'
import type { BoundQuery } from './algebra.ts'
import { finishQuery } from './bind-query.ts'
import { startBinding } from './binders.ts'
import { Scope } from './binding.ts'
import { singleRow } from './build.ts'
import type { CallCommand } from './call.ts'
import { isKind, namesOf } from './nodes.ts'
import { resolveCall } from './scalar/function-call.ts'

export interface ProcedureCall {
  readonly definition: FunctionDefinition
  /** Gives one row, of the values of the input parameters. */
  readonly query: BoundQuery
  /** `written` is the dotted name that stands in its place, and is empty for any other expression. */
  readonly outputs: readonly { readonly name: string; readonly type: SqlType; readonly written: readonly string[] }[]
}

export function bindProcedureCall(
  { node, statement, name }: CallCommand,
  parameterTypes: readonly (SqlType | undefined)[],
  session: SessionServices,
): ProcedureCall {
  const binding = startBinding(session, { statement, allowsParameters: true }, parameterTypes)
  const resolved = resolveCall(node, new Scope(binding).in('CALL arguments'), 'procedure')
  if ('kind' in resolved || resolved.routine.kind !== 'sql' || resolved.routine.definition.form !== 'procedure')
    throw sqlError('wrong_object_type', `${name} is not a procedure`, { hint: 'To call a function, use SELECT.' })
  const { definition } = resolved.routine
  const parameters = parametersOf(definition)
  const fields = resolved.args.flatMap((expression, index) => {
    const parameter = parameters[index]
    return parameter && isInput(parameter) ? { name: '', expression, modifier: NO_MODIFIER } : []
  })
  const { args = [] } = node
  const outputs = parameters.flatMap((parameter, index) => {
    if (!isOutput(parameter)) return []
    const named = args.flatMap((arg) =>
      isKind(arg, 'NamedArgExpr') && arg.NamedArgExpr.name === parameter.name ? arg : [],
    )
    const written = dottedName(named[0]?.NamedArgExpr.arg ?? args[index])
    return {
      name: parameter.name ?? `column${index + 1}`,
      type: baseOf(session.catalog.typeByOid(parameter.typeOid)),
      written,
    }
  })
  const query = finishQuery({ SelectStmt: {} }, { relation: singleRow(), fields, provided: new Set() }, binding)
  return { definition, query, outputs }
}

function dottedName(node: Node | undefined): string[] {
  if (isKind(node, 'ParamRef')) return [`$${node.ParamRef.number}`]
  return isKind(node, 'ColumnRef') ? namesOf(node.ColumnRef.fields) : []
}
