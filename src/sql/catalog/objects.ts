/**
 * The objects of the catalog. They are immutable, plain JSON, and part of the file format.
 * A change replaces the object, so identity tells whether a plan's table is still current.
 * Expressions and queries are kept as SQL text, which no upgrade of the parser can outdate.
 */
import type { Space } from '../../store/contract.ts'
import type { Modifier } from '../types/type.ts'

/** Unique among objects, spaces and counters, and never reused. It doubles as the object's `oid`. */
export type ObjectId = number

interface Named {
  readonly id: ObjectId
  readonly name: string
  readonly comment?: string
}

interface InSchema extends Named {
  readonly schemaId: ObjectId
}

/** Something defined by SQL text, in which every name outside `pg_catalog` is qualified. */
export interface Dependent {
  /** The relations, enums and functions that the text names. */
  readonly uses?: readonly ObjectId[]
}

export interface SchemaDefinition extends Named {
  readonly kind: 'schema'
}

export interface ColumnDefinition extends Dependent {
  readonly name: string
  readonly typeOid: number
  readonly modifier: Modifier
  /** Set when it was declared with a domain, whose base type and modifier are those above. */
  readonly domainId?: ObjectId
  readonly notNull: boolean
  readonly default?: string
  /** The expression of a stored generated column. */
  readonly generated?: string
  readonly identity?: { readonly always: boolean; readonly sequenceId: ObjectId }
  /** For rows stored before the column was added: its value in stored form, as hex. Null when absent. */
  readonly missing?: string
  readonly comment?: string
}

export interface Deferral {
  readonly deferrable: boolean
  readonly initiallyDeferred: boolean
}

export interface IndexPart {
  /** A column's position, or the text of an expression. */
  readonly source: number | string
  readonly descending: boolean
  readonly nullsFirst: boolean
}

/**
 * An entry's key is its encoded parts, followed by the row's key unless the parts alone are
 * unique: the index is unique, not deferrable, and no part is a distinct null. Its value is the row's key.
 */
export interface IndexDefinition extends Named, Dependent {
  /** The table's own space when this is the primary key that the table is clustered on: it then has no entries. */
  readonly space: Space
  readonly parts: readonly IndexPart[]
  readonly unique: boolean
  readonly nullsNotDistinct: boolean
  readonly predicate?: string
  /** The access method that was asked for, unless it was btree. One that a B-tree cannot stand in for has the predicate `false`. */
  readonly method?: string
  /** Set when the index enforces a constraint, which has the index's name. */
  readonly constraint?: Deferral & { readonly kind: 'primary key' | 'unique' }
}

export interface CheckDefinition extends Named, Dependent {
  readonly expression: string
  /** The positions that the expression reads. */
  readonly columns: readonly number[]
  readonly validated: boolean
}

export type ReferentialAction = 'no action' | 'restrict' | 'cascade' | 'set null' | 'set default'

export interface ForeignKeyDefinition extends Named, Deferral {
  readonly columns: readonly number[]
  readonly parentId: ObjectId
  /** Paired with `columns`; not always in the order of the parent's index. */
  readonly parentColumns: readonly number[]
  readonly parentIndexId: ObjectId
  readonly matchFull: boolean
  readonly onDelete: ReferentialAction
  /** Those of `columns` that ON DELETE SET NULL or SET DEFAULT sets, when it is not all. */
  readonly onDeleteColumns?: readonly number[]
  readonly onUpdate: ReferentialAction
  readonly validated: boolean
}

export type TriggerOperation = 'INSERT' | 'UPDATE' | 'DELETE' | 'TRUNCATE'

export interface TriggerDefinition extends Named, Dependent {
  readonly timing: 'BEFORE' | 'AFTER'
  readonly level: 'ROW' | 'STATEMENT'
  readonly operations: readonly TriggerOperation[]
  /** The positions in UPDATE OF; none for any update. */
  readonly updateOf: readonly number[]
  /** A condition over `old` and `new`. */
  readonly when?: string
  /** Of a function that the application registers. */
  readonly functionName: string
  readonly args: readonly string[]
}

/**
 * Rows live in `space`, under their encoded primary key when an index shares that space, and
 * otherwise under a row number drawn from the counter whose id is `space`.
 */
export interface TableDefinition extends InSchema {
  readonly kind: 'table'
  readonly space: Space
  readonly columns: readonly ColumnDefinition[]
  readonly indexes: readonly IndexDefinition[]
  readonly checks: readonly CheckDefinition[]
  readonly foreignKeys: readonly ForeignKeyDefinition[]
  /** By name, which is the order they fire in. */
  readonly triggers: readonly TriggerDefinition[]
  /** Set on a temporary table that does not keep its rows past a commit. */
  readonly onCommit?: 'delete rows' | 'drop'
  /** Set on a materialized view: a table that only REFRESH writes. Its query is stored as a view's is. */
  readonly materialized?: Dependent & { readonly query: string; readonly isPopulated: boolean }
}

export interface ViewDefinition extends InSchema, Dependent {
  readonly kind: 'view'
  /** With every relation qualified and every `*` expanded, so that it means the same in any session. */
  readonly query: string
  readonly columns: readonly ColumnDefinition[]
}

export interface SequenceDefinition extends InSchema {
  readonly kind: 'sequence'
  /** Holds the last value given out. A restart takes a new counter, which makes it transactional. */
  readonly counterId: ObjectId
  /** A counter that is 1 while the value in `counterId` has yet to be given out. */
  readonly freshFlagId: ObjectId
  readonly typeOid: number
  /** 64-bit integers, as text. */
  readonly start: string
  readonly increment: string
  readonly minimum: string
  readonly maximum: string
  readonly cycle: boolean
  readonly ownedBy?: { readonly tableId: ObjectId; readonly column: number }
}

export interface EnumDefinition extends InSchema {
  readonly kind: 'enum'
  readonly arrayOid: ObjectId
  /** In sort order. Rows store a label's `id` and keys its `rank`; neither changes when labels are added or renamed. */
  readonly labels: readonly { readonly id: number; readonly rank: number; readonly name: string }[]
}

/** Its values have the base type. They are checked where one is stored in a column of the domain, or cast to it. */
export interface DomainDefinition extends InSchema {
  readonly kind: 'domain'
  readonly typeOid: number
  readonly modifier: Modifier
  readonly notNull: boolean
  readonly default?: string
  /** In order of name. Each is a condition on `value`. */
  readonly checks: readonly { readonly name: string; readonly expression: string }[]
}

/** A `LANGUAGE sql` function. Its `uses` are those of its defaults: the body's names are looked up at each call. */
export interface FunctionDefinition extends InSchema, Dependent {
  readonly kind: 'function'
  readonly args: readonly { readonly name?: string; readonly typeOid: number; readonly default?: string }[]
  readonly returnTypeOid: number
  /** The table or view whose rows it returns, with whatever columns that has at the time. */
  readonly returnRelationId?: ObjectId
  /** From `RETURNS TABLE` or `OUT` arguments. */
  readonly returnColumns?: readonly { readonly name: string; readonly typeOid: number }[]
  readonly returnsSet: boolean
  readonly volatility: 'immutable' | 'stable' | 'volatile'
  readonly strict: boolean
  readonly body: string
  /** In force while it runs. */
  readonly settings?: readonly { readonly name: string; readonly value: string }[]
  /** Set when CREATE EXTENSION made it. */
  readonly extension?: string
}

export type RelationDefinition = TableDefinition | ViewDefinition | SequenceDefinition
export type CatalogObject =
  SchemaDefinition | RelationDefinition | EnumDefinition | DomainDefinition | FunctionDefinition

/** The new state of some objects; undefined drops one. */
export type CatalogChanges = ReadonlyMap<ObjectId, CatalogObject | undefined>

export const CATALOG_SPACE: Space = 1
/** The next is the store's own ledger of large objects. */
export const COUNTER_SPACE: Space = 2
export const SYSTEM_SCHEMA_ID: ObjectId = 11
export const PUBLIC_SCHEMA_ID: ObjectId = 2200
export const INFORMATION_SCHEMA_ID: ObjectId = 13_000
export const LOCATOR_SCHEMA_ID: ObjectId = 13_102
/** Lower ids are PostgreSQL's built-in oids and the system spaces. */
export const FIRST_OBJECT_ID: ObjectId = 16_384
