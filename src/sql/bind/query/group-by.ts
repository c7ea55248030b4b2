/** Reads GROUP BY as a list of grouping sets. A plain list is one set. */

import type { Node, SelectStmt } from 'libpg-query'
import { MAX_GROUPING_SETS } from '../../../context/limits.ts'
import type { Expression } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { isKind } from '../nodes.ts'
import { requireOrdering } from '../scalar/comparison.ts'
import { checkPlacement, findUse } from '../scalar/placement.ts'
import type { Outputs } from './outputs.ts'

/** Indexes into `keys`. */
export type GroupingSet = readonly number[]

export interface GroupBy {
  readonly keys: readonly Expression[]
  /** For each key, the entry of the outputs that it is. Two entries are two keys, even of one expression. */
  readonly entries: readonly number[]
  readonly sets: readonly GroupingSet[]
}

export function bindGroupBy({ groupClause = [], groupDistinct }: SelectStmt, outputs: Outputs, scope: Scope): GroupBy {
  const keys: Expression[] = []
  const entries: number[] = []
  const limited = (count: number): void => {
    if (count > MAX_GROUPING_SETS)
      throw scope.binding.error(
        'statement_too_complex',
        `too many grouping sets present (maximum ${MAX_GROUPING_SETS})`,
      )
  }
  const keysOf = (node: Node): number[] => {
    if (isKind(node, 'RowExpr') && node.RowExpr.row_format === 'COERCE_IMPLICIT_CAST')
      return (node.RowExpr.args ?? []).flatMap(keysOf)
    const entry = outputs.find(node, 'GROUP BY')
    if (!entries.includes(entry)) {
      entries.push(entry)
      keys.push(checkKey(outputs.valueAt(entry), scope))
    }
    return [entries.indexOf(entry)]
  }
  const product = (factors: readonly GroupingSet[][]): GroupingSet[] =>
    factors.reduce<GroupingSet[]>(
      (sets, factor) => {
        limited(sets.length * factor.length)
        return sets.flatMap((set) => factor.map((more) => [...new Set([...set, ...more])]))
      },
      [[]],
    )
  const setsOf = (node: Node): GroupingSet[] => {
    if (!isKind(node, 'GroupingSet')) return [keysOf(node)]
    const { kind, content = [] } = node.GroupingSet
    if (kind === 'GROUPING_SET_SETS') return content.flatMap(setsOf)
    const units = content.map(keysOf)
    if (kind === 'GROUPING_SET_CUBE') return product(units.map((unit) => [unit, []]))
    limited(units.length + 1)
    return [...units.map((_, dropped) => units.slice(0, units.length - dropped).flat()), []]
  }
  const sets = product(groupClause.map(setsOf))
  return {
    keys,
    entries,
    sets: groupDistinct ? [...new Map(sets.map((set) => [set.toSorted().join(), set])).values()] : sets,
  }
}

/** An ordinal or an alias can name an entry that GROUP BY itself could not hold. */
function checkKey(key: Expression, scope: Scope): Expression {
  for (const role of ['aggregate', 'grouping', 'window'] as const) {
    const use = findUse([key], [role], scope.level)
    if (use) checkPlacement(role, scope.in('GROUP BY'), use)
  }
  return requireOrdering(key, 'equality', scope.binding)
}
