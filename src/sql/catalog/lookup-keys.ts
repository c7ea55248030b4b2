/** The keys that each object is filed under: its id, its parts' ids, its names, and what it depends on. */
import type { LookupKey } from './lookup-table.ts'
import {
  type CatalogObject,
  type CheckDefinition,
  type Dependent,
  FIRST_OBJECT_ID,
  type ForeignKeyDefinition,
  type IndexDefinition,
  type ObjectId,
  type TableDefinition,
} from './objects.ts'

/** Names collide only within one of these. Indexes count as relations, as in PostgreSQL. */
export type Namespace = 'schema' | 'relation' | 'type' | 'function' | 'constraint'

export type Constraint = IndexDefinition | CheckDefinition | ForeignKeyDefinition

export function nameKey(namespace: Namespace, schemaId: ObjectId, name: string): LookupKey {
  return `${namespace} ${schemaId} ${name}`
}

export function dependentsKey(id: ObjectId): LookupKey {
  return -id
}

export function commitActionKey(schemaId: ObjectId): LookupKey {
  return `on commit ${schemaId}`
}

export function constraintsOf({ indexes, checks, foreignKeys }: TableDefinition): Constraint[] {
  return [...indexes.filter((index) => index.constraint), ...checks, ...foreignKeys]
}

export function keysOf(object: CatalogObject): ReadonlySet<LookupKey> {
  const needed = dependenciesOf(object).map(dependentsKey)
  return new Set([object.id, ...ownKeys(object), ...needed])
}

function ownKeys(object: CatalogObject): LookupKey[] {
  switch (object.kind) {
    case 'schema':
      return [nameKey('schema', 0, object.name)]
    case 'enum':
      return [object.arrayOid, nameKey('type', object.schemaId, object.name)]
    case 'domain':
      return [nameKey('type', object.schemaId, object.name)]
    case 'function':
      return [nameKey('function', object.schemaId, object.name)]
    case 'view':
    case 'sequence':
      return [nameKey('relation', object.schemaId, object.name)]
    case 'table': {
      const { schemaId, indexes, checks, foreignKeys } = object
      return [
        ...[object, ...indexes].map(({ name }) => nameKey('relation', schemaId, name)),
        ...(object.onCommit ? [commitActionKey(schemaId)] : []),
        ...constraintsOf(object).map(({ name }) => nameKey('constraint', schemaId, name)),
        ...[...indexes, ...checks, ...foreignKeys].map(({ id }) => id),
      ]
    }
  }
}

/** What must outlive the object, apart from its schema. An enum may appear under its array's oid. */
export function dependenciesOf(object: CatalogObject): ObjectId[] {
  return mentionedIds(object).filter((id) => id >= FIRST_OBJECT_ID)
}

function mentionedIds(object: CatalogObject): ObjectId[] {
  const uses = (part: Dependent): readonly ObjectId[] => part.uses ?? []
  const type = (part: { readonly typeOid: number }): number => part.typeOid
  switch (object.kind) {
    case 'schema':
    case 'enum':
      return []
    case 'domain':
      return [object.typeOid]
    case 'sequence':
      return object.ownedBy ? [object.ownedBy.tableId] : []
    case 'view':
      return [...uses(object), ...object.columns.map(type)]
    case 'function':
      return [
        ...uses(object),
        object.returnRelationId ?? object.returnTypeOid,
        ...[...object.args, ...(object.returnColumns ?? [])].map(type),
      ]
    case 'table':
      return [
        ...object.columns.flatMap((column) => [column.typeOid, column.domainId ?? 0]),
        ...uses(object.materialized ?? {}),
        ...[...object.columns, ...object.indexes, ...object.checks, ...object.triggers].flatMap(uses),
        ...object.foreignKeys.map((key) => key.parentId),
      ]
  }
}
