/** A column or expression of an index or an exclusion constraint. */

import type { IndexElem } from 'libpg-query'
import { unsupported } from '../../../context/sql-error.ts'
import type { IndexMethod } from '../../catalog/index-methods.ts'
import { hasOperatorClass } from '../../catalog/index-methods.ts'
import { columnNameOf } from '../column-name.ts'
import { namesOf } from '../nodes.ts'
import { checkCollation } from '../scalar/collation.ts'
import { type DefinitionContext, honourOnly } from './context.ts'
import type { NewIndexPart } from './definitions.ts'

export function bindIndexPart(node: IndexElem, method: IndexMethod, context: DefinitionContext): NewIndexPart {
  honourOnly(node, 'name', 'expr', 'collation', 'opclass', 'ordering', 'nulls_ordering')
  checkCollation(node.collation)
  const operatorClass = namesOf(node.opclass).at(-1)
  if (operatorClass !== undefined && !hasOperatorClass(method, operatorClass)) {
    throw unsupported(`operator class "${operatorClass}"`)
  }
  const descending = node.ordering === 'SORTBY_DESC'
  const nullsFirst =
    node.nulls_ordering === 'SORTBY_NULLS_DEFAULT' ? descending : node.nulls_ordering === 'SORTBY_NULLS_FIRST'
  const source = node.name ?? context.source(node.expr)
  const label = typeof source === 'string' ? source : columnNameOf(source.node).replace('?column?', 'expr')
  return { source, label, descending, nullsFirst, operatorClass }
}
