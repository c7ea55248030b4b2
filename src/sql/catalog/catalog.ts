/**
 * Every object of a database as of one moment. A catalog never changes: `with` gives another that
 * shares nearly everything, so a snapshot, a savepoint or a plan simply keeps the one it saw.
 */

import { invariant, required } from '../../context/invariant.ts'
import type { Task } from '../../context/task.ts'
import type { Cast } from '../functions/routine.ts'
import { arrayOf } from '../types/array.ts'
import { ByteReader } from '../types/bytes.ts'
import { citextType } from '../types/citext.ts'
import { RowCodec } from '../types/row-codec.ts'
import type { SqlType, Value } from '../types/type.ts'
import { baseOf } from '../types/type.ts'
import type { Builtins, SystemRelation } from './builtins.ts'
import { slotsOf } from './columns.ts'
import {
  commitActionKey,
  dependentsKey,
  extensionKey,
  keysOf,
  type Namespace,
  nameKey,
  UNBOUND_KEY,
} from './lookup-keys.ts'
import { byCreation, type LookupKey, LookupTable } from './lookup-table.ts'
import type { RowTypeDefinition, TypeDefinition } from './objects.ts'
import {
  type CatalogChanges,
  type CatalogObject,
  type ColumnDefinition,
  type DomainDefinition,
  type ForeignKeyDefinition,
  INFORMATION_SCHEMA_ID,
  type IndexDefinition,
  LOCATOR_SCHEMA_ID,
  type ObjectId,
  PUBLIC_SCHEMA_ID,
  type RelationDefinition,
  type SchemaDefinition,
  SYSTEM_SCHEMA_ID,
  type TableDefinition,
} from './objects.ts'
import { ownTypeOf } from './own-types.ts'
import { ARRAY_OID_OFFSET, arrayOidOf, hasOwnType, isRowType } from './user-types.ts'

/** How a session resolves names that have no schema. */
export interface NamePath {
  readonly searchPath: readonly string[]
  /** The name of the schema that holds this session's temporary objects, once it has any. */
  readonly temporarySchema: string | undefined
}

export interface TableIndex {
  readonly kind: 'index'
  readonly table: TableDefinition
  readonly index: IndexDefinition
}

export interface Reference {
  /** The child. */
  readonly table: TableDefinition
  readonly foreignKey: ForeignKeyDefinition
}

export type Lookups = Map<LookupKey, readonly CatalogObject[]>

/** Stands in `Lookups` for a walk over every object, which no other catalog agrees with. */
const EVERY_KEY: LookupKey = ''

const INITIAL_SCHEMAS: readonly SchemaDefinition[] = [
  { kind: 'schema', id: SYSTEM_SCHEMA_ID, name: 'pg_catalog' },
  { kind: 'schema', id: PUBLIC_SCHEMA_ID, name: 'public', comment: 'standard public schema' },
  { kind: 'schema', id: INFORMATION_SCHEMA_ID, name: 'information_schema' },
  { kind: 'schema', id: LOCATOR_SCHEMA_ID, name: 'sysibm' },
]

/** A codec outlives a catalog for as long as its table and the table's enums stay as they are. */
const codecs = new WeakMap<TableDefinition, { readonly types: readonly SqlType[]; readonly codec: RowCodec }>()

export class Catalog {
  readonly builtins: Builtins
  readonly #table: LookupTable
  readonly #references = new Map<ObjectId, readonly Reference[]>()
  #objects: readonly CatalogObject[] | undefined

  private constructor(builtins: Builtins, table: LookupTable) {
    this.builtins = builtins
    this.#table = table
  }

  /** A new database's catalog with these changes. */
  static *load(builtins: Builtins, changes: CatalogChanges, shouldPause: () => boolean): Task<Catalog> {
    const initial = new Map<ObjectId, CatalogObject | undefined>(INITIAL_SCHEMAS.map((schema) => [schema.id, schema]))
    const objects = [...new Map([...initial, ...changes]).values()].flatMap((object) => object ?? [])
    return new Catalog(builtins, yield* LookupTable.of(keysOf, objects, shouldPause))
  }

  with(changes: CatalogChanges): Catalog {
    if (changes.size === 0) return this
    const removed = [...changes.keys()].flatMap((id) => this.get(id) ?? [])
    const added = [...changes.values()].flatMap((object) => object ?? [])
    return new Catalog(this.builtins, this.#table.with(removed, added))
  }

  /** Adds to `lookups` all that `work` looks up here, whether or not it is found. */
  record<T>(lookups: Lookups, work: () => T): T {
    const outer = this.#table.recording
    this.#table.recording = lookups
    try {
      return work()
    } finally {
      this.#table.recording = outer
      if (outer !== undefined) for (const [key, objects] of lookups) outer.set(key, objects)
    }
  }

  /** Whether what was looked up in another catalog gives the very same objects here. */
  agreesWith(lookups: Lookups): boolean {
    for (const [key, objects] of lookups) {
      const found = this.#table.get(key)
      if (key === EVERY_KEY || found.length !== objects.length) return false
      if (found !== objects && found.some((object, index) => object !== objects[index])) return false
    }
    return true
  }

  get(id: ObjectId): CatalogObject | undefined {
    const object = this.ownerOf(id)
    return object?.id === id ? object : undefined
  }

  /** The object with this id, or else the table with such an index or constraint, or the type with such an array type. */
  ownerOf(id: ObjectId): CatalogObject | undefined {
    return id > 0 ? this.#table.get(id % ARRAY_OID_OFFSET)[0] : undefined
  }

  /** For an id that is known to be a table's. */
  table(id: ObjectId): TableDefinition {
    const object = this.get(id)
    invariant(object?.kind === 'table', `a table with id ${id}`)
    return object
  }

  /** In order of creation. */
  get objects(): readonly CatalogObject[] {
    this.#table.recording?.set(EVERY_KEY, [])
    this.#objects ??= [...this.#table.entries()]
      .flatMap(([key, [object]]) => (object?.id === key ? object : []))
      .sort(byCreation)
    return this.#objects
  }

  /** The objects that still hold SQL as format 1 kept it. */
  get unbound(): readonly CatalogObject[] {
    return this.#table.get(UNBOUND_KEY)
  }

  schemaNameOf(object: { readonly schemaId: ObjectId }): string {
    return required(this.get(object.schemaId), 'schema').name
  }

  /** `pg_temp` stands for the temporary schema of the path's session. */
  findSchema(name: string, path?: NamePath): SchemaDefinition | undefined {
    const [schema] = this.named('schema', 0, name === 'pg_temp' ? (path?.temporarySchema ?? name) : name)
    return schema?.kind === 'schema' ? schema : undefined
  }

  /** The objects that hold a name in one schema; for an index or a constraint, its table. */
  named(namespace: Namespace, schemaId: ObjectId, name: string): readonly CatalogObject[] {
    return this.#table.get(nameKey(namespace, schemaId, name))
  }

  /** The ids of whatever has the name in the schema, or under schema 0 is a schema of that name. */
  holdersOf(schemaId: ObjectId, name: string): ObjectId[] {
    const namespaces: readonly Namespace[] = ['schema', 'relation', 'type', 'function']
    return namespaces.flatMap((namespace) => this.named(namespace, schemaId, name)).map(({ id }) => id)
  }

  /** Where to look for a name, in order. */
  schemasToSearch(schemaName: string | undefined, path: NamePath): SchemaDefinition[] {
    const implicit = ['pg_temp', 'pg_catalog'].filter((name) => !path.searchPath.includes(name))
    const names = schemaName === undefined ? [...implicit, ...path.searchPath] : [schemaName]
    return names.flatMap((name) => this.findSchema(name, path) ?? [])
  }

  findRelation(
    schemaName: string | undefined,
    name: string,
    path: NamePath,
  ): RelationDefinition | SystemRelation | undefined {
    const found = this.findRelationOrIndex(schemaName, name, path)
    return found?.kind === 'index' ? undefined : found
  }

  findRelationOrIndex(
    schemaName: string | undefined,
    name: string,
    path: NamePath,
  ): RelationDefinition | SystemRelation | TableIndex | undefined {
    for (const schema of this.schemasToSearch(schemaName, path)) {
      const [object] = this.named('relation', schema.id, name)
      if (object?.kind === 'table' && object.name !== name) {
        const index = object.indexes.find((candidate) => candidate.name === name)
        return { kind: 'index', table: object, index: required(index, 'index') }
      }
      if (object?.kind === 'table' || object?.kind === 'view' || object?.kind === 'sequence') return object
      const view = this.builtins.findRelation(schema.name, name)
      if (view) return view
    }
    return undefined
  }

  /** By the name in `pg_type`: `int4`, `_text`, an enum's, a table's. */
  findType(schemaName: string | undefined, name: string, path: NamePath): SqlType | undefined {
    for (const schema of this.schemasToSearch(schemaName, path)) {
      const type =
        schema.id === SYSTEM_SCHEMA_ID
          ? this.builtins.typeByName(name)
          : (this.#userTypeNamed(schema.id, name) ?? this.#extensionType(schema.id, name))
      if (type) return type
    }
    return undefined
  }

  /** A built-in type that PostgreSQL has as an extension can also be named in the schema where that was created. */
  #extensionType(schemaId: ObjectId, name: string): SqlType | undefined {
    return name === citextType.name && this.schemaOfExtension(name) === schemaId ? citextType : undefined
  }

  /** An extension is no more than its functions, so it is where they are. */
  schemaOfExtension(name: string): ObjectId | undefined {
    const [member] = this.#table.get(extensionKey(name))
    return member?.kind === 'function' ? member.schemaId : undefined
  }

  domainOf({ domainId }: Pick<ColumnDefinition, 'domainId'>): DomainDefinition | undefined {
    const object = domainId === undefined ? undefined : this.get(domainId)
    return object?.kind === 'domain' ? object : undefined
  }

  #userTypeNamed(schemaId: ObjectId, name: string): SqlType | undefined {
    const find = (wanted: string): TypeDefinition | RowTypeDefinition | undefined =>
      [...this.named('type', schemaId, wanted), ...this.named('relation', schemaId, wanted)]
        .filter(hasOwnType)
        .find((object) => object.name === wanted)
    const object = find(name)
    if (object) return this.findTypeByOid(object.id)
    const element = name.startsWith('_') ? find(name.slice(1)) : undefined
    return element && this.findTypeByOid(arrayOidOf(element))
  }

  /** For an oid that is known to be a type's, such as a column's. */
  typeByOid(oid: number): SqlType {
    return required(this.findTypeByOid(oid), `type ${oid}`)
  }

  findTypeByOid(oid: number): SqlType | undefined {
    const object = this.ownerOf(oid)
    if (!hasOwnType(object)) return this.builtins.typeByOid(oid)
    const type = ownTypeOf(object, (part) => this.typeByOid(part))
    return oid === object.id ? type : oid === arrayOidOf(object) ? arrayOf(type) : undefined
  }

  /** The composite type, table or view whose rows have this type. */
  rowTypeOf(type: SqlType): RowTypeDefinition | undefined {
    const object = this.get(baseOf(type).oid)
    return isRowType(object) ? object : undefined
  }

  findCast(from: SqlType, to: SqlType): Cast | undefined {
    return this.builtins.findCast(from, to)
  }

  /** The objects that name this one, have it as a type, refer to it with a foreign key, or belong to its columns. */
  dependentsOf(id: ObjectId): readonly CatalogObject[] {
    const direct = this.#table.get(dependentsKey(id))
    const object = this.get(id)
    const arrayOid = hasOwnType(object) ? arrayOidOf(object) : undefined
    return arrayOid === undefined ? direct : [...new Set([...direct, ...this.#table.get(dependentsKey(arrayOid))])]
  }

  /** The foreign keys whose parent is this table, its own included, in order of creation. */
  referencesTo(tableId: ObjectId): readonly Reference[] {
    const known = this.#table.recording === undefined ? this.#references.get(tableId) : undefined
    const references = known ?? this.#findReferences(tableId)
    this.#references.set(tableId, references)
    return references
  }

  #findReferences(tableId: ObjectId): Reference[] {
    return this.dependentsOf(tableId)
      .filter((object) => object.kind === 'table')
      .flatMap((table) => table.foreignKeys.map((foreignKey) => ({ table, foreignKey })))
      .filter(({ foreignKey }) => foreignKey.parentId === tableId)
      .sort((left, right) => byCreation(left.foreignKey, right.foreignKey))
  }

  tablesWithCommitAction(schemaId: ObjectId): TableDefinition[] {
    return this.#table.get(commitActionKey(schemaId)).filter((object) => object.kind === 'table')
  }

  codecOf(table: TableDefinition): RowCodec {
    const slots = slotsOf(table)
    const types = slots.map(({ typeOid }) => this.typeByOid(typeOid))
    const cached = codecs.get(table)
    if (cached?.types.every((type, slot) => type === types[slot])) return cached.codec
    const codec = new RowCodec(
      types,
      slots.map((slot) => ('name' in slot ? this.#missingValue(slot) : null)),
      slots.map((slot) => !('name' in slot)),
    )
    codecs.set(table, { types, codec })
    return codec
  }

  #missingValue(column: ColumnDefinition): Value {
    if (column.missing === undefined) return null
    return this.typeByOid(column.typeOid).read(new ByteReader(Buffer.from(column.missing, 'hex')))
  }
}
