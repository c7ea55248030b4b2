/** Where a new object goes, whether its name is free, and what it is called when the statement does not say. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { QualifiedName } from '../../bind/command.ts'
import type { NewName } from '../../bind/definition/definitions.ts'
import { constraintsOf } from '../../catalog/lookup-keys.ts'
import { clipName, isSystemSchema, isTemporarySchema, MAX_NAME_BYTES } from '../../catalog/names.ts'
import type { ObjectId, SchemaDefinition, TableDefinition, TypeDefinition } from '../../catalog/objects.ts'
import { isTypeKind } from '../../catalog/user-types.ts'
import type { Execution } from '../execution.ts'
import { notice, save } from './changes.ts'

/** Schemas have no schema, so their names are reserved under this id. */
const NO_SCHEMA: ObjectId = 0

export function* creationSchema(execution: Execution, name: QualifiedName & Partial<NewName>): Task<SchemaDefinition> {
  const { catalog, searchPath, temporarySchema } = execution
  const isUsable = (candidate: string): boolean =>
    candidate === 'pg_temp' || catalog.findSchema(candidate) !== undefined
  const chosen = name.schema ?? (name.temporary ? 'pg_temp' : searchPath.find(isUsable))
  if (chosen === undefined) throw sqlError('invalid_schema_name', 'no schema has been selected to create in')
  if (chosen === 'pg_temp' || chosen === temporarySchema) return yield* ownTemporarySchema(execution)
  const schema = catalog.findSchema(chosen)
  if (schema === undefined) throw sqlError('invalid_schema_name', `schema "${chosen}" does not exist`)
  if (isTemporarySchema(schema.name)) {
    throw sqlError('invalid_table_definition', 'cannot create relations in temporary schemas of other sessions')
  }
  if (name.temporary)
    throw sqlError('invalid_table_definition', 'cannot create temporary relation in non-temporary schema')
  if (isSystemSchema(schema))
    throw sqlError('insufficient_privilege', `permission denied to create "${chosen}.${name.name}"`)
  yield* execution.schema.lockObject(schema.id, 'access share')
  return schema
}

function* ownTemporarySchema(execution: Execution): Task<SchemaDefinition> {
  const name = execution.schema.useTemporarySchema()
  if (execution.catalog.findSchema(name) === undefined) {
    yield* save(execution, { kind: 'schema', id: execution.counters.nextObjectId(), name })
  }
  return required(execution.catalog.findSchema(name), 'the temporary schema')
}

/** True, after a notice, if IF NOT EXISTS leaves nothing to do. */
export function* isAlreadyThere(
  execution: Execution,
  schemaId: ObjectId,
  name: string,
  ifNotExists: boolean,
): Task<boolean> {
  if (!ifNotExists) return false
  const exists = (): boolean => execution.catalog.named('relation', schemaId, name).length > 0
  if (!exists()) yield* execution.schema.lockName(schemaId, name)
  if (exists()) notice(execution, `relation "${name}" already exists, skipping`, 'duplicate_table')
  return exists()
}

/** As in PostgreSQL, where a table or view is also a type, neither can share a name with another type. */
export function* claimName(
  execution: Execution,
  kind: 'table' | 'view' | 'sequence' | 'index' | TypeDefinition['kind'],
  schemaId: ObjectId,
  name: string,
): Task<void> {
  yield* execution.schema.lockName(schemaId, name)
  const [relation] = execution.catalog.named('relation', schemaId, name)
  const isComposite = execution.catalog.named('type', schemaId, name)[0]?.kind === 'composite'
  if ((relation || isComposite) && !isTypeKind(kind))
    throw sqlError('duplicate_table', `relation "${name}" already exists`)
  const isRowType = relation?.name === name && relation.kind !== 'sequence'
  if (isRowType || (kind !== 'index' && execution.catalog.named('type', schemaId, name).length > 0)) {
    throw sqlError('duplicate_object', `type "${name}" already exists`)
  }
}

export function requireFreeConstraintName(table: TableDefinition, name: string): void {
  if (!constraintsOf(table).some((constraint) => constraint.name === name)) return
  throw sqlError('duplicate_object', `constraint "${name}" for relation "${table.name}" already exists`)
}

/** PostgreSQL's `table_columns_label`, shortened to fit and numbered until nothing in `namespaces` has it. */
export function generateName(
  execution: Execution,
  table: Pick<TableDefinition, 'schemaId' | 'name'>,
  columns: readonly string[],
  label: string,
  ...namespaces: ('relation' | 'constraint')[]
): string {
  for (let number = 0; ; number++) {
    const name = fitName(table.name, columns.join('_'), number === 0 ? label : label + number)
    if (namespaces.every((namespace) => execution.catalog.named(namespace, table.schemaId, name).length === 0))
      return name
  }
}

/** The longer of the first two parts gives way first. */
export function fitName(first: string, second: string, label: string): string {
  const availableBytes = MAX_NAME_BYTES - label.length - (second === '' ? 1 : 2)
  let firstBytes = Buffer.byteLength(first)
  let secondBytes = Buffer.byteLength(second)
  while (firstBytes + secondBytes > availableBytes) {
    if (firstBytes > secondBytes) firstBytes--
    else secondBytes--
  }
  return [clipName(first, firstBytes), clipName(second, secondBytes), label].filter((part) => part !== '').join('_')
}

export function* claimSchemaName(execution: Execution, name: string): Task<void> {
  if (name.startsWith('pg_')) {
    const detail = 'The prefix "pg_" is reserved for system schemas.'
    throw sqlError('reserved_name', `unacceptable schema name "${name}"`, { detail })
  }
  if (!execution.catalog.findSchema(name)) yield* execution.schema.lockName(NO_SCHEMA, name)
  if (execution.catalog.findSchema(name)) throw sqlError('duplicate_schema', `schema "${name}" already exists`)
}
