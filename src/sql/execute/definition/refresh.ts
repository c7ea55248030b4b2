/** REFRESH MATERIALIZED VIEW. The rows go to new spaces, so readers keep the old ones and never wait. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Refresh } from '../../bind/definition/definitions.ts'
import { bindStoredQuery } from '../../bind/store/index.ts'
import type { IndexDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { lockRelation } from './lookup.ts'
import { fill } from './tables.ts'
import { empty } from './truncate.ts'

export function* refresh(execution: Execution, { name, withData, concurrently }: Refresh): Task<void> {
  const table = yield* lockRelation(execution, name, 'access exclusive')
  if (table.kind !== 'table' || table.materialized === undefined)
    throw sqlError('feature_not_supported', `"${name.name}" is not a materialized view`)
  const { materialized } = table
  if (concurrently && !materialized.isPopulated)
    throw sqlError('feature_not_supported', 'CONCURRENTLY cannot be used when the materialized view is not populated')
  if (concurrently && !withData)
    throw sqlError('syntax_error', 'CONCURRENTLY and WITH NO DATA options cannot be used together')
  if (concurrently && !table.indexes.some(identifiesRows)) {
    throw sqlError(
      'object_not_in_prerequisite_state',
      `cannot refresh materialized view "${table.name}" concurrently`,
      {
        hint: 'Create a unique index with no WHERE clause on one or more columns of the materialized view.',
      },
    )
  }
  yield* empty(execution, { ...table, materialized: { ...materialized, isPopulated: withData } })
  if (withData)
    yield* fill(execution, execution.catalog.table(table.id), bindStoredQuery(materialized.query, execution))
}

function identifiesRows({ unique, predicate, parts }: IndexDefinition): boolean {
  return unique && predicate === undefined && parts.every(({ on }) => typeof on === 'number')
}
