/**
 * The one way in which DDL changes the catalog, and the locking that keeps concurrent changes consistent:
 *
 * - whoever changes an object holds a mode on it that conflicts with itself;
 * - whoever comes to depend on an object holds `access share` on it and on its schema;
 * - whoever drops or renames an object holds `access exclusive` on it, and only then asks what depends on it.
 */
import { CONDITIONS, type Condition } from '../../../context/conditions.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import { type Constraint, dependenciesOf } from '../../catalog/lookup-keys.ts'
import type { CatalogObject, ObjectId, TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'

export function* save(execution: Execution, ...objects: CatalogObject[]): Task<void> {
  for (const object of objects) {
    const before = execution.catalog.get(object.id)
    const known = new Set(before && dependenciesOf(before))
    yield* execution.schema.lockObject(object.id, before ? 'share update exclusive' : 'access exclusive')
    for (const id of new Set(dependenciesOf(object))) {
      const needed = known.has(id) ? undefined : execution.catalog.ownerOf(id)
      if (needed === undefined || needed.kind === 'schema') continue
      yield* execution.schema.lockObject(needed.id, 'access share')
      yield* execution.schema.lockObject(needed.schemaId, 'access share')
    }
  }
  execution.schema.change(new Map(objects.map((object) => [object.id, object])))
  if (execution.shouldPause()) yield PAUSE
}

/** Asks the catalog something whose answer a commit since the snapshot may have changed, and starts over if it has. */
function current(execution: Execution, ask: (catalog: Catalog) => readonly CatalogObject[]): readonly CatalogObject[] {
  const seen = ask(execution.catalog)
  const newest = ask(execution.newestCatalog)
  if (seen.length !== newest.length || seen.some((object, index) => object !== newest[index])) execution.restart()
  return seen
}

export function dependentsOf(execution: Execution, id: ObjectId): readonly CatalogObject[] {
  return current(execution, (catalog) => catalog.dependentsOf(id))
}

export function membersOf(execution: Execution, schemaId: ObjectId): readonly CatalogObject[] {
  return current(execution, ({ objects }) =>
    objects.filter((each) => each.kind !== 'schema' && each.schemaId === schemaId),
  )
}

/** A check that is still to run holds on to the table as it is now. */
export function requireNoDeferredChecks(execution: Execution, table: TableDefinition, action: string): void {
  if (!execution.deferredChecks.hasAnyOn(table.id)) return
  throw sqlError('object_in_use', `cannot ${action} "${table.name}" because it has pending trigger events`)
}

export function notice(execution: Execution, message: string, condition?: Condition): void {
  execution.warn({ level: 'notice', code: condition ? CONDITIONS[condition].code : '00000', message })
}

/** A copy of the list with some fields of one element changed. */
export function edited<T>(list: readonly T[], element: T, fields: Partial<T>): T[] {
  return list.map((each) => (each === element ? { ...each, ...fields } : each))
}

export function editedConstraint(
  table: TableDefinition,
  part: Constraint,
  fields: { readonly name: string } | { readonly comment: string | undefined },
): TableDefinition {
  if ('parts' in part) return { ...table, indexes: edited(table.indexes, part, fields) }
  if ('expression' in part) return { ...table, checks: edited(table.checks, part, fields) }
  return { ...table, foreignKeys: edited(table.foreignKeys, part, fields) }
}
