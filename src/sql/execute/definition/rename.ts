/** RENAME and SET SCHEMA. Whatever uses an object knows it by id, and so needs no change. */

import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { ColumnName, ObjectName, Rename } from '../../bind/definition/definitions.ts'
import type { TableIndex } from '../../catalog/catalog.ts'
import { isTemporarySchema } from '../../catalog/names.ts'
import type { CatalogObject, ObjectId, SchemaDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { edited, editedConstraint, save } from './changes.ts'
import { claimSignature } from './functions.ts'
import { columnOf, constraintOf, forgiving, lockNamed, lockTable, lockTableOrView } from './lookup.ts'
import { claimName, claimSchemaName, creationSchema, requireFreeConstraintName } from './naming.ts'
import { sequencesOf } from './sequences.ts'
import { requireBound } from './upgrade.ts'

/** Saves objects whose names, or whose columns' or labels' names, have changed. They must be locked exclusively. */
export function* saveRenamed(execution: Execution, ...renamed: CatalogObject[]): Task<void> {
  for (const object of renamed) requireBound(execution, object)
  yield* save(execution, ...renamed)
}

export function* rename(execution: Execution, { target, newName, ifExists }: Rename): Task<void> {
  if (target.kind === 'column') return yield* renameColumn(execution, target, newName, ifExists)
  if (target.kind === 'constraint') return yield* renameConstraint(execution, target, newName, ifExists)
  if (target.kind === 'extension') throw unsupported('renaming an extension')
  const found = yield* forgiving(execution, ifExists, lockNamed(execution, target, 'access exclusive'))
  if (found === undefined) return
  if (found.kind === 'index') return yield* renameIndex(execution, found, newName)
  if (found.kind === 'schema') yield* claimSchemaName(execution, newName)
  else yield* claimPlace(execution, found, found.schemaId, newName)
  yield* saveRenamed(execution, { ...found, name: newName })
}

function claimPlace(
  execution: Execution,
  object: Exclude<CatalogObject, SchemaDefinition>,
  schemaId: ObjectId,
  name: string,
): Task<void> {
  if (object.kind === 'function') return claimSignature(execution, { ...object, schemaId, name })
  return claimName(execution, object.kind, schemaId, name)
}

function* renameIndex(execution: Execution, { table, index }: TableIndex, name: string): Task<void> {
  yield* claimName(execution, 'index', table.schemaId, name)
  if (index.constraint) requireFreeConstraintName(table, name)
  yield* save(execution, editedConstraint(table, index, { name }))
}

function* renameColumn(execution: Execution, target: ColumnName, name: string, ifExists: boolean): Task<void> {
  const relation = yield* forgiving(
    execution,
    ifExists,
    lockTableOrView(execution, target.relation, 'access exclusive'),
  )
  if (relation === undefined) return
  const { column } = columnOf(relation, target.name, `column "${target.name}" does not exist`)
  if (relation.columns.some((other) => other.name === name)) {
    throw sqlError('duplicate_column', `column "${name}" of relation "${relation.name}" already exists`)
  }
  yield* saveRenamed(execution, { ...relation, columns: edited(relation.columns, column, { name }) })
}

function* renameConstraint(execution: Execution, target: ColumnName, name: string, ifExists: boolean): Task<void> {
  const table = yield* forgiving(execution, ifExists, lockTable(execution, target.relation, 'access exclusive'))
  if (table === undefined) return
  const constraint = constraintOf(table, target.name, 'for table')
  if ('parts' in constraint) return yield* renameIndex(execution, { kind: 'index', table, index: constraint }, name)
  requireFreeConstraintName(table, name)
  yield* save(execution, editedConstraint(table, constraint, { name }))
}

export function* setSchema(
  execution: Execution,
  target: ObjectName,
  schemaName: string,
  ifExists: boolean,
): Task<void> {
  if (target.kind === 'extension') throw unsupported('ALTER EXTENSION')
  const found = yield* forgiving(execution, ifExists, lockNamed(execution, target, 'access exclusive'))
  if (found === undefined || found.kind === 'schema') return
  if (found.kind === 'index') throw sqlError('wrong_object_type', `cannot change schema of index "${found.index.name}"`)
  if (found.kind === 'sequence' && found.ownedBy) {
    throw sqlError('feature_not_supported', 'cannot move an owned sequence into another schema')
  }
  const schema = yield* creationSchema(execution, { schema: schemaName, name: found.name })
  if ([schema.name, execution.catalog.schemaNameOf(found)].some(isTemporarySchema)) {
    throw sqlError('feature_not_supported', 'cannot move objects into or out of temporary schemas')
  }
  if (schema.id === found.schemaId) return
  const moving = found.kind === 'table' ? [found, ...sequencesOf(execution, found)] : [found]
  for (const object of moving) {
    yield* execution.schema.lockObject(object.id, 'access exclusive')
    yield* claimPlace(execution, object, schema.id, object.name)
  }
  for (const { name } of found.kind === 'table' ? found.indexes : [])
    yield* claimName(execution, 'index', schema.id, name)
  yield* saveRenamed(execution, ...moving.map((object) => ({ ...object, schemaId: schema.id })))
}
