/** Sort keys, and whether two lists of expressions or keys are written alike. */

import type { SortBy } from 'libpg-query'
import type { Expression, SortKey } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { namesOf } from '../nodes.ts'
import { withKnownType } from '../typing/coerce.ts'
import { isSameExpression } from '../walk.ts'
import { requireOrdering, symbolOf } from './comparison.ts'

export function sortKeyOf(value: Expression, node: SortBy, binding: Binding): SortKey {
  const operator = node.useOp && symbolOf(node.useOp, node.location, binding)
  if (operator !== undefined && operator !== '<' && operator !== '>') {
    throw binding.error('wrong_object_type', `operator ${operator} is not a valid ordering operator`, node.location)
  }
  return {
    expression: requireOrdering(withKnownType(value, binding), 'ordering', binding, node.node),
    ...directionOf(node),
  }
}

export function directionOf({ sortby_dir, sortby_nulls, useOp }: SortBy): Omit<SortKey, 'expression'> {
  const descending = sortby_dir === 'SORTBY_DESC' || namesOf(useOp).at(-1) === '>'
  return {
    descending,
    nullsFirst: sortby_nulls === 'SORTBY_NULLS_FIRST' || (descending && sortby_nulls !== 'SORTBY_NULLS_LAST'),
  }
}

export function areSameExpressions(
  left: readonly (Expression | undefined)[],
  right: readonly (Expression | undefined)[],
): boolean {
  return (
    left.length === right.length &&
    left.every((one, index) => {
      const other = right[index]
      return one && other ? isSameExpression(one, other) : one === other
    })
  )
}

export function areSameKeys(left: readonly SortKey[], right: readonly SortKey[]): boolean {
  return (
    areSameExpressions(
      left.map((key) => key.expression),
      right.map((key) => key.expression),
    ) &&
    left.every(
      (key, index) => key.descending === right[index]?.descending && key.nullsFirst === right[index]?.nullsFirst,
    )
  )
}
