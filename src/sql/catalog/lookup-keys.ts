/** The keys that each object is filed under: its id, its parts' ids, its names, and what it depends on. */

import type { LookupKey } from './lookup-table.ts'
import {
  type CatalogObject,
  type CheckDefinition,
  FIRST_OBJECT_ID,
  type ForeignKeyDefinition,
  type IndexDefinition,
  type ObjectId,
  type TableDefinition,
} from './objects.ts'
import type { StoredExpression, StoredQuery } from './stored-sql.ts'
import { isUserType, traitsOf } from './user-types.ts'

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

export function extensionKey(name: string): LookupKey {
  return `extension ${name}`
}

/** Files the objects that still hold SQL as text. */
export const UNBOUND_KEY: LookupKey = 'unbound'

export function constraintsOf({ indexes, checks, foreignKeys }: TableDefinition): Constraint[] {
  return [...indexes.filter((index) => index.constraint), ...checks, ...foreignKeys]
}

export function keysOf(object: CatalogObject): ReadonlySet<LookupKey> {
  const needed = dependenciesOf(object).map(dependentsKey)
  const unbound = storedSqlOf(object).some(({ tree }) => tree.kind === 'text') ? [UNBOUND_KEY] : []
  return new Set([object.id, ...ownKeys(object), ...needed, ...unbound])
}

function ownKeys(object: CatalogObject): LookupKey[] {
  if (isUserType(object))
    return [...(object.kind === 'enum' ? [object.arrayOid] : []), nameKey('type', object.schemaId, object.name)]
  switch (object.kind) {
    case 'schema':
      return [nameKey('schema', 0, object.name)]
    case 'function':
      return [
        nameKey('function', object.schemaId, object.name),
        ...(object.extension ? [extensionKey(object.extension)] : []),
      ]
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

/** What must outlive the object, apart from its schema. A type may appear under its array's oid, and a table under its key's. */
export function dependenciesOf(object: CatalogObject): ObjectId[] {
  const used = storedSqlOf(object).flatMap(({ uses }) => uses)
  return [...mentionedIds(object), ...calledIds(object), ...used].filter((id) => id >= FIRST_OBJECT_ID)
}

/** The functions of its triggers, or those that make up an aggregate. */
function calledIds(object: CatalogObject): ObjectId[] {
  if (object.kind === 'table' || object.kind === 'view')
    return (object.triggers ?? []).flatMap(({ functionId }) => functionId ?? [])
  if (object.kind !== 'function' || object.aggregate === undefined) return []
  const { step, final, stateTypeOid } = object.aggregate
  return [stateTypeOid, ...[step, final].flatMap((each) => (each && 'functionId' in each ? each.functionId : []))]
}

function mentionedIds(object: CatalogObject): readonly ObjectId[] {
  const type = (part: { readonly typeOid: number }): number => part.typeOid
  if (isUserType(object)) return traitsOf(object).needs
  switch (object.kind) {
    case 'schema':
      return []
    case 'sequence':
      return object.ownedBy ? [object.ownedBy.tableId] : []
    case 'view':
      return traitsOf(object).needs
    case 'function':
      return [object.returnTypeOid, ...[...object.args, ...(object.returnColumns ?? [])].map(type)]
    case 'table':
      return [...traitsOf(object).needs, ...object.foreignKeys.map((key) => key.parentId)]
  }
}

export function keyExpressions({ parts }: IndexDefinition): StoredExpression[] {
  return parts.flatMap(({ on }) => (typeof on === 'number' ? [] : on))
}

export function expressionsOfIndex(index: IndexDefinition): StoredExpression[] {
  return index.predicate ? [...keyExpressions(index), index.predicate] : keyExpressions(index)
}

export function expressionsOfTable({ columns, indexes, checks, triggers }: TableDefinition): StoredExpression[] {
  return [
    ...columns.flatMap((column) => column.default ?? column.generated ?? []),
    ...indexes.flatMap(expressionsOfIndex),
    ...checks.map(({ expression }) => expression),
    ...triggers.flatMap(({ when }) => when ?? []),
  ]
}

export function storedSqlOf(object: CatalogObject): (StoredExpression | StoredQuery)[] {
  switch (object.kind) {
    case 'table':
      return [...expressionsOfTable(object), ...(object.materialized ? [object.materialized.query] : [])]
    case 'view':
      return [object.query]
    case 'domain':
      return [...(object.default ? [object.default] : []), ...object.checks.map(({ expression }) => expression)]
    case 'function':
      return object.args.flatMap((arg) => arg.default ?? [])
    default:
      return []
  }
}
