/**
 * The objects of the catalog. They are immutable, plain JSON, and part of the file format.
 * A change replaces the object, so identity tells whether a plan's table is still current.
 * They refer to each other and to columns by id alone, so a renaming changes one object and no other.
 * A new field also goes in `format/object-shapes.ts`, and is named in `format/features.ts`.
 */

import type { Space } from '../../store/contract.ts'
import type { Modifier } from '../types/type.ts'
import type { ColumnNumber, ObjectId } from './ids.ts'
import type { StoredExpression, StoredQuery } from './stored-sql.ts'

export type { ColumnNumber, ObjectId }

interface Named {
  readonly id: ObjectId
  readonly name: string
  readonly comment?: string
}

interface InSchema extends Named {
  readonly schemaId: ObjectId
}

export interface SchemaDefinition extends Named {
  readonly kind: 'schema'
}

export interface ColumnDefinition {
  readonly id: ColumnNumber
  readonly name: string
  readonly typeOid: number
  readonly modifier: Modifier
  /** Set when it was declared with a domain, whose base type and modifier are those above. */
  readonly domainId?: ObjectId
  readonly notNull: boolean
  readonly default?: StoredExpression
  /** The expression of a stored generated column. */
  readonly generated?: StoredExpression
  readonly identity?: { readonly always: boolean; readonly sequenceId: ObjectId }
  /** For rows stored before the column was added: its value in stored form, as hex. Null when absent. */
  readonly missing?: string
  readonly comment?: string
}

/** A dropped column whose values may still be in stored rows. */
export interface DroppedSlot {
  readonly id: ColumnNumber
  /** A built-in type, since the column's own may be dropped too. */
  readonly typeOid: number
}

export interface Deferral {
  readonly deferrable: boolean
  readonly initiallyDeferred: boolean
}

export interface IndexPart {
  readonly on: ColumnNumber | StoredExpression
  readonly descending: boolean
  readonly nullsFirst: boolean
  /** Unless it is the default for the part's type. */
  readonly operatorClass?: string
  /** In an exclusion constraint: two rows conflict if this holds between them for every part. */
  readonly operator?: string
}

/**
 * An entry's key is its encoded parts, in the order of `keyParts`, followed by the row's key unless the parts alone are
 * unique: the index is unique, not deferrable, and no part is a distinct null. Its value is the row's key.
 */
export interface IndexDefinition extends Named {
  /** The table's own space when this is the primary key that the table is clustered on: it then has no entries. */
  readonly space: Space
  readonly parts: readonly IndexPart[]
  /** The columns after INCLUDE. Their values are read from the row, and are not in the entries. */
  readonly includedIds?: readonly ColumnNumber[]
  readonly unique: boolean
  readonly nullsNotDistinct: boolean
  readonly predicate?: StoredExpression
  /** When it enforces a constraint, `comment` is the constraint's, and this is the index's own. */
  readonly indexComment?: string
  /** Unless it is btree. */
  readonly method?: string
  /** Set when its method made no entries. Writes pass it by, and no query uses it. */
  readonly isEmpty?: boolean
  /** Set when the index enforces a constraint, which has the index's name. */
  readonly constraint?: Deferral & { readonly kind: 'primary key' | 'unique' | 'exclusion' }
}

export interface CheckDefinition extends Named {
  readonly expression: StoredExpression
  readonly validated: boolean
}

export type ReferentialAction = 'no action' | 'restrict' | 'cascade' | 'set null' | 'set default'

export interface ForeignKeyDefinition extends Named, Deferral {
  readonly columnIds: readonly ColumnNumber[]
  readonly parentId: ObjectId
  /** Paired with `columnIds`; not always in the order of the parent's index. */
  readonly parentColumnIds: readonly ColumnNumber[]
  readonly parentIndexId: ObjectId
  readonly matchFull: boolean
  readonly onDelete: ReferentialAction
  /** Those of `columnIds` that ON DELETE SET NULL or SET DEFAULT sets, when it is not all. */
  readonly onDeleteColumnIds?: readonly ColumnNumber[]
  readonly onUpdate: ReferentialAction
  readonly validated: boolean
}

export type TriggerOperation = 'INSERT' | 'UPDATE' | 'DELETE' | 'TRUNCATE'

export interface TriggerDefinition extends Named {
  readonly timing: 'BEFORE' | 'AFTER' | 'INSTEAD OF'
  readonly level: 'ROW' | 'STATEMENT'
  readonly operations: readonly TriggerOperation[]
  /** The columns in UPDATE OF; none for any update. */
  readonly updateOfIds: readonly ColumnNumber[]
  /** A condition over `old` and `new`. */
  readonly when?: StoredExpression
  /** Of a function that the application registers, unless `functionId` is set. */
  readonly functionName: string
  readonly functionId?: ObjectId
  readonly args: readonly string[]
  /** Without it, it fires unless `session_replication_role` is `replica`. */
  readonly firing?: 'never' | 'replica' | 'always'
  /** Set on a constraint trigger. */
  readonly constraint?: Deferral
  /** The names of its transition tables. */
  readonly oldTable?: string
  readonly newTable?: string
}

/**
 * Rows live in `space`, under their encoded primary key when an index shares that space, and
 * otherwise under a row number drawn from the counter whose id is `space`.
 */
export interface TableDefinition extends InSchema {
  readonly kind: 'table'
  readonly space: Space
  /** In order of id. */
  readonly columns: readonly ColumnDefinition[]
  /** The highest id that a column has ever had. */
  readonly lastColumnId: ColumnNumber
  /** In order of id. A rewrite of the table ends them. */
  readonly droppedSlots?: readonly DroppedSlot[]
  readonly indexes: readonly IndexDefinition[]
  readonly checks: readonly CheckDefinition[]
  readonly foreignKeys: readonly ForeignKeyDefinition[]
  /** By name, which is the order they fire in. */
  readonly triggers: readonly TriggerDefinition[]
  /** Set by DISABLE TRIGGER ALL, since in PostgreSQL foreign keys are triggers too. */
  readonly ignoresForeignKeys?: boolean
  /** Set on a temporary table that does not keep its rows past a commit. */
  readonly onCommit?: 'delete rows' | 'drop'
  /** Set on a materialized view: a table that only REFRESH writes. Its query is stored as a view's is. */
  readonly materialized?: { readonly query: StoredQuery; readonly isPopulated: boolean }
}

export interface ViewDefinition extends InSchema {
  readonly kind: 'view'
  readonly query: StoredQuery
  /** A row that is written through the view must be in it, and if cascaded, in the views below it too. */
  readonly checkOption?: 'local' | 'cascaded'
  readonly columns: readonly ColumnDefinition[]
  readonly triggers?: readonly TriggerDefinition[]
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
  readonly ownedBy?: { readonly tableId: ObjectId; readonly columnId: ColumnNumber }
}

export interface EnumDefinition extends InSchema {
  readonly kind: 'enum'
  readonly arrayOid: ObjectId
  /** In sort order. Rows store a label's `id` and keys its `rank`; neither changes when labels are added or renamed. */
  readonly labels: readonly { readonly id: number; readonly rank: number; readonly name: string }[]
}

export interface CompositeDefinition extends InSchema {
  readonly kind: 'composite'
  /** In order of id. They have a name, a type and a comment, and nothing else. */
  readonly columns: readonly ColumnDefinition[]
  /** The highest id that a column has ever had. */
  readonly lastColumnId: ColumnNumber
}

export interface RangeDefinition extends InSchema {
  readonly kind: 'range'
  readonly subtypeOid: number
}

export interface DomainCheck {
  /** Absent in a domain of format 1 until that is upgraded. */
  readonly id?: ObjectId
  readonly name: string
  /** A condition on `value`. */
  readonly expression: StoredExpression
  /** Set while the values that were stored before it have yet to be tested. */
  readonly isNotValid?: boolean
}

/** Its values have the base type. They are checked where one is stored in a column of the domain, or cast to it. */
export interface DomainDefinition extends InSchema {
  readonly kind: 'domain'
  readonly typeOid: number
  readonly modifier: Modifier
  /** Set when it is over another domain, whose base type and modifier are those above. */
  readonly domainId?: ObjectId
  readonly notNull: boolean
  readonly default?: StoredExpression
  /** In order of name. */
  readonly checks: readonly DomainCheck[]
}

export type ParameterMode = 'in' | 'out' | 'inout' | 'variadic' | 'table'

/** A function of the catalog, or one that is built in. */
export type SupportFunction = { readonly functionId: ObjectId } | { readonly name: string }

export interface AggregateParts {
  readonly stateTypeOid: number
  /** The text of the first state. */
  readonly initial?: string
  readonly step: SupportFunction
  readonly final?: SupportFunction
}

/** A function, procedure or aggregate. Its body is text, whose names are looked up at each call. */
export interface FunctionDefinition extends InSchema {
  readonly kind: 'function'
  readonly form?: 'procedure' | 'aggregate'
  /** Unless it is SQL. */
  readonly language?: 'plpgsql'
  /** Of all its parameters, as written. `parametersOf` merges `args` and `returnColumns` by them. */
  readonly modes?: readonly ParameterMode[]
  readonly securityDefiner?: boolean
  readonly aggregate?: AggregateParts
  readonly args: readonly { readonly name?: string; readonly typeOid: number; readonly default?: StoredExpression }[]
  readonly returnTypeOid: number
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
export type TypeDefinition = EnumDefinition | DomainDefinition | CompositeDefinition | RangeDefinition
/** What has columns, and so is the type of a row. That type has the object's id for its oid. */
export type RowTypeDefinition = TableDefinition | ViewDefinition | CompositeDefinition
export type CatalogObject = SchemaDefinition | RelationDefinition | TypeDefinition | FunctionDefinition

/** The new state of some objects; undefined drops one. */
export type CatalogChanges = ReadonlyMap<ObjectId, CatalogObject | undefined>

export const CATALOG_SPACE: Space = 1
/** The next few are the store's own. */
export const COUNTER_SPACE: Space = 2
export const SYSTEM_SCHEMA_ID: ObjectId = 11
export const PUBLIC_SCHEMA_ID: ObjectId = 2200
export const INFORMATION_SCHEMA_ID: ObjectId = 13_000
export const LOCATOR_SCHEMA_ID: ObjectId = 13_102
/** Lower ids are PostgreSQL's built-in oids and the system spaces. */
export const FIRST_OBJECT_ID: ObjectId = 16_384
