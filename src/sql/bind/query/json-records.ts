/** `jsonb_to_recordset` and its kin, whose columns come from a definition list or from a table. */

import type { FuncCall, Node } from 'libpg-query'
import { recordFunction } from '../../functions/json/syntax.ts'
import type { Scope } from '../binding.ts'
import type { Column } from '../expression.ts'
import { isKind, namesOf } from '../nodes.ts'
import type { SetCall } from '../relation.ts'
import { findRowType } from '../scalar/row-type.ts'
import { bestMatches, candidatesFor } from '../typing/overload.ts'
import { resolveFunction } from '../typing/resolve-call.ts'
import { columnsOf } from './range-item.ts'

/** Undefined for any other call. */
export function bindJsonRecords(
  node: FuncCall,
  declared: readonly Column[] | undefined,
  scope: Scope,
): SetCall | undefined {
  const { binding } = scope
  const name = namesOf(node.funcname).at(-1) ?? ''
  const written = node.args ?? []
  const populates = !declared && /^jsonb?_populate_record(set)?$/.test(name)
  const columns = populates ? columnsOfNullRow(written[0], scope) : declared
  const routine = columns && recordFunction(name.replace('_populate_', '_to_'), columns)
  if (!routine || !columns || node.over || node.agg_distinct || node.agg_order || node.agg_filter) return undefined
  const args = written.slice(populates ? 1 : 0).map((arg) => scope.bind(arg))
  const matches = bestMatches(
    candidatesFor(
      [routine],
      args.map(() => undefined),
    ),
    args.map(({ type }) => type),
    binding,
  )
  const resolved = resolveFunction({ schema: undefined, name, args, place: node.location }, binding, matches)
  binding.source.notes?.calls.set(node, resolved)
  return { routine, columns, args: resolved.args }
}

/** The columns of the table in `null::table`. */
function columnsOfNullRow(node: Node | undefined, { binding }: Scope): Column[] | undefined {
  const { arg, typeName } = isKind(node, 'TypeCast') ? node.TypeCast : {}
  const relation = isKind(arg, 'A_Const') && arg.A_Const.isnull && typeName ? findRowType(typeName, binding) : undefined
  return relation && columnsOf(relation, binding)
}
