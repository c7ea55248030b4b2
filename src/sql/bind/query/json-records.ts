/** `jsonb_to_recordset` and its kin, whose columns come from a definition list. */

import type { FuncCall } from 'libpg-query'
import { recordFunction } from '../../functions/json/records.ts'
import type { Column, SetCall } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { namesOf } from '../nodes.ts'
import { bestMatches, candidatesFor } from '../typing/overload.ts'
import { resolveFunction } from '../typing/resolve-call.ts'

/** Undefined for any other call. */
export function bindJsonRecords(
  node: FuncCall,
  columns: readonly Column[] | undefined,
  scope: Scope,
): SetCall | undefined {
  const { binding } = scope
  const name = namesOf(node.funcname).at(-1) ?? ''
  const written = node.args ?? []
  const routine = columns && recordFunction(name, columns)
  if (!routine || !columns || node.over || node.agg_distinct || node.agg_order || node.agg_filter) return undefined
  const args = written.map((arg) => scope.bind(arg))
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
