/** ORDER BY, DISTINCT and LIMIT. */

import type { Node, SelectStmt } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { int8Type } from '../../types/integer.ts'
import type { Expression, Relation, SortKey } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { nodesOf } from '../nodes.ts'
import { requireOrdering } from '../scalar/comparison.ts'
import { requireNoVariables } from '../scalar/placement.ts'
import { isRepeatable } from '../scalar/share.ts'
import { sortKeyOf } from '../scalar/sort-key.ts'
import { demand } from '../typing/coerce.ts'
import type { Outputs } from './outputs.ts'

/** Sorts by an entry of the outputs. */
interface OrderTerm extends Omit<SortKey, 'expression'> {
  readonly index: number
  readonly node: Node
}

export interface Ordering {
  readonly terms: readonly OrderTerm[]
  readonly distinct: { readonly isOn: boolean; readonly indexes: readonly number[] } | undefined
}

export interface Ordered {
  readonly relation: Relation
  readonly keys: readonly SortKey[]
}

export function bindOrdering(
  { sortClause, distinctClause }: SelectStmt,
  outputs: Outputs,
  { binding }: Scope,
): Ordering {
  const terms: OrderTerm[] = []
  for (const by of nodesOf(sortClause, 'SortBy')) {
    const node = required(by.node, 'sort key')
    const index = outputs.find(node, 'ORDER BY')
    const { descending, nullsFirst } = sortKeyOf(outputs.valueAt(index), by, binding)
    if (!terms.some((term) => term.index === index)) terms.push({ index, node, descending, nullsFirst })
  }
  if (!distinctClause) return { terms, distinct: undefined }
  // A plain DISTINCT is a list of one empty node.
  const isOn = distinctClause.some((node) => Object.keys(node).length > 0)
  const indexes = isOn ? distinctClause.map((node) => outputs.find(node, 'DISTINCT ON')) : [...outputs.fields.keys()]
  for (const index of indexes) requireOrdering(outputs.valueAt(index), 'equality', binding)
  const stray = terms.find(({ index }) => !indexes.includes(index))
  if (!stray) {
    // As in PostgreSQL, DISTINCT ON sorts by its expressions once ORDER BY has had its say.
    const rest = isOn ? distinctClause.flatMap((node, at) => ({ index: required(indexes[at], 'index'), node })) : []
    const added = rest.filter(({ index }) => !terms.some((term) => term.index === index))
    return {
      terms: [...terms, ...added.map((term) => ({ ...term, descending: false, nullsFirst: false }))],
      distinct: { isOn, indexes },
    }
  }
  if (!isOn)
    throw binding.error(
      'invalid_column_reference',
      'for SELECT DISTINCT, ORDER BY expressions must appear in select list',
      stray.node,
    )
  const leading = new Set(terms.slice(0, terms.indexOf(stray)).map(({ index }) => index))
  const late = indexes.findIndex((index) => !leading.has(index))
  if (late < 0) return { terms, distinct: { isOn, indexes } }
  throw binding.error(
    'invalid_column_reference',
    'SELECT DISTINCT ON expressions must match initial ORDER BY expressions',
    distinctClause[late],
  )
}

export function applyOrdering(input: Relation, { terms, distinct }: Ordering, outputs: Outputs): Ordered {
  const costly = terms.map(({ index }) => index).filter((index) => !isRepeatable(outputs.valueAt(index)))
  let relation = outputs.compute(input, [...(distinct?.indexes ?? []), ...costly])
  const keys = terms.map(({ index, descending, nullsFirst }) => ({
    expression: outputs.valueAt(index),
    descending,
    nullsFirst,
  }))
  const on = distinct?.indexes.map((index) => outputs.valueAt(index))
  if (on && !distinct?.isOn) relation = { kind: 'distinct', input: relation, on }
  if (keys.length > 0) relation = { kind: 'sort', input: relation, keys }
  if (on && distinct?.isOn) relation = { kind: 'distinct', input: relation, on }
  return { relation, keys }
}

export function applyLimit(input: Relation, node: SelectStmt, keys: readonly SortKey[], scope: Scope): Relation {
  const offset = bindRowCount(node.limitOffset, 'OFFSET', scope)
  const count = bindRowCount(node.limitCount, 'LIMIT', scope)
  const hasTies = node.limitOption === 'LIMIT_OPTION_WITH_TIES'
  if (hasTies && !count)
    throw scope.binding.error(
      'invalid_row_count_in_limit_clause',
      'row count cannot be null in FETCH FIRST ... WITH TIES clause',
    )
  return count || offset ? { kind: 'limit', input, count, offset, ties: hasTies ? keys : undefined } : input
}

function bindRowCount(node: Node | undefined, clause: 'LIMIT' | 'OFFSET', scope: Scope): Expression | undefined {
  const count =
    node && requireNoVariables(demand(scope.in(clause).bind(node), int8Type, clause, scope.binding), clause, scope)
  return count?.kind === 'constant' && count.value === null ? undefined : count
}
