/** Searches stored SQL for what the catalog does not list with it. */

import { visitProperties } from '../../bind/nodes.ts'
import type { ColumnNumber, ObjectId } from '../../catalog/ids.ts'
import type { Scalar, StoredExpression, StoredQuery } from '../../catalog/stored-sql.ts'

export function hasNode({ tree }: StoredExpression | StoredQuery, matches: (node: Scalar) => boolean): boolean {
  let isFound = false
  visitProperties({ tree }, (_, node) => {
    isFound ||= isScalar(node) && matches(node)
  })
  return isFound
}

/** Whether it selects this field from a row of the type. */
export function readsField(stored: StoredExpression | StoredQuery, typeId: ObjectId, columnId: ColumnNumber): boolean {
  return hasNode(
    stored,
    (node) =>
      node.kind === 'field' &&
      typeof node.field === 'object' &&
      node.field.relationId === typeId &&
      node.field.columnId === columnId,
  )
}

/** Queries and FROM items pass too, but no scalar has the kind of one. */
function isScalar(node: unknown): node is Scalar {
  return typeof node === 'object' && node !== null && 'kind' in node
}
