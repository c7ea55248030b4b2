/** Temporary objects are ordinary ones in a schema of their session's, which goes when the session does. */
import type { Task } from '../../../context/task.ts'
import { ALL_KEYS } from '../../../store/contract.ts'
import { isTemporarySchema } from '../../catalog/names.ts'
import type { Execution } from '../execution.ts'
import { whole } from './dependencies.ts'
import { dropTargets } from './drop.ts'
import { empty } from './truncate.ts'

/** Drops one session's schema or, without a name, all that a crash has left behind. */
export function* dropTemporarySchemas(execution: Execution, name: string | undefined): Task<void> {
  const schemas = execution.catalog.objects.filter(
    (object) =>
      object.kind === 'schema' && (name === undefined ? isTemporarySchema(object.name) : object.name === name),
  )
  yield* dropTargets(execution, schemas.map(whole), 'cascade quietly')
}

/** Carries out ON COMMIT for the session's tables. */
export function* finishTemporaryTables(execution: Execution): Task<void> {
  const { catalog } = execution
  const schema = catalog.findSchema('pg_temp', execution)
  const tables = schema ? catalog.tablesWithCommitAction(schema.id) : []
  for (const table of tables.filter(({ onCommit }) => onCommit === 'delete rows')) {
    if (execution.newest.scan(table.space, ALL_KEYS, false).next()) yield* empty(execution, table)
  }
  const dropped = tables.filter(({ onCommit }) => onCommit === 'drop')
  yield* dropTargets(execution, dropped.map(whole), 'cascade quietly')
}
