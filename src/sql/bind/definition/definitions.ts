/** What each kind of DDL asks for, with the parse tree left behind. Names are resolved when it runs, under its locks. */

import type { Node } from 'libpg-query'
import type { IndexMethod } from '../../catalog/index-methods.ts'
import type {
  Deferral,
  DomainDefinition,
  FunctionDefinition,
  ReferentialAction,
  TableDefinition,
  TriggerDefinition,
  ViewDefinition,
} from '../../catalog/objects.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import type { Modifier, SqlType } from '../../types/type.ts'
import type { QualifiedName } from '../command.ts'
import type { Written } from '../store/index.ts'

/** An expression or query that can be bound only once the table it belongs to has taken shape. */
export interface Source {
  readonly node: Node
  readonly statement: ParsedStatement
}

export interface NewName extends QualifiedName {
  readonly temporary: boolean
}

export interface ColumnType {
  readonly type: SqlType
  readonly modifier: Modifier
  readonly domain?: DomainDefinition | undefined
}

export interface ColumnName {
  readonly relation: QualifiedName
  readonly name: string
}

/** Null asks for the default, as NO MINVALUE or a bare RESTART does. */
export interface SequenceOptions {
  readonly type?: SqlType
  readonly start?: bigint
  readonly increment?: bigint
  readonly minimum?: bigint | null
  readonly maximum?: bigint | null
  readonly restart?: bigint | null
  readonly cycle?: boolean
  readonly ownedBy?: ColumnName | null
  readonly name?: QualifiedName
}

export interface Identity {
  readonly always: boolean
  readonly options: SequenceOptions
}

export type ColumnFill =
  | { readonly kind: 'default' | 'generated'; readonly expression: Written }
  | { readonly kind: 'serial' }
  | ({ readonly kind: 'identity' } & Identity)

export interface NewColumn extends ColumnType {
  readonly kind: 'column'
  readonly name: string
  readonly notNull: boolean
  readonly fill: ColumnFill | undefined
  readonly constraints: readonly NewConstraint[]
}

export interface NewKey extends Deferral {
  readonly kind: 'primary key' | 'unique'
  readonly name: string | undefined
  readonly columns: readonly string[]
  readonly included: readonly string[]
  readonly nullsNotDistinct: boolean
  readonly usingIndex: string | undefined
}

export interface NewCheck {
  readonly kind: 'check'
  readonly name: string | undefined
  readonly expression: Source
  readonly validated: boolean
}

export interface NewForeignKey extends Deferral {
  readonly kind: 'foreign key'
  readonly name: string | undefined
  readonly columns: readonly string[]
  readonly parent: QualifiedName
  /** Empty for the parent's primary key. */
  readonly parentColumns: readonly string[]
  readonly matchFull: boolean
  readonly onDelete: ReferentialAction
  readonly onDeleteColumns: readonly string[] | undefined
  readonly onUpdate: ReferentialAction
  readonly validated: boolean
}

export interface NewExclusion extends Deferral {
  readonly kind: 'exclusion'
  readonly name: string | undefined
  readonly method: IndexMethod
  readonly parts: readonly (NewIndexPart & { readonly operator: string })[]
  readonly included: readonly string[]
  readonly predicate: Source | undefined
}

export type NewConstraint = NewKey | NewExclusion | NewCheck | NewForeignKey

export type LikeOption = 'comments' | 'constraints' | 'defaults' | 'generated' | 'identity' | 'indexes'

export interface Like {
  readonly kind: 'like'
  readonly relation: QualifiedName
  readonly including: ReadonlySet<LikeOption>
}

export interface TableHeading {
  readonly name: NewName
  readonly ifNotExists: boolean
  readonly onCommit: TableDefinition['onCommit']
}

export interface CreateTable extends TableHeading {
  readonly kind: 'createTable'
  readonly elements: readonly (NewColumn | NewConstraint | Like)[]
}

export interface CreateTableAs extends TableHeading {
  readonly kind: 'createTableAs'
  readonly columnNames: readonly string[]
  readonly query: Source
  readonly withData: boolean
  readonly isMaterializedView: boolean
}

export interface CreateDomain extends ColumnType {
  readonly kind: 'createDomain'
  readonly name: QualifiedName
  readonly notNull: boolean
  readonly default: Source | undefined
  readonly checks: readonly NewCheck[]
}

export type DomainChange =
  | { readonly kind: 'setDefault'; readonly expression: Source | undefined }
  | { readonly kind: 'setNotNull'; readonly notNull: boolean }
  | { readonly kind: 'addCheck'; readonly check: NewCheck }
  | { readonly kind: 'dropCheck'; readonly name: string; readonly ifExists: boolean }
  | { readonly kind: 'validateCheck'; readonly name: string }
  | { readonly kind: 'renameCheck'; readonly name: string; readonly newName: string }

export type AttributeChange = { readonly name: string } & (
  | ({ readonly kind: 'add' | 'setType' } & ColumnType)
  | ({ readonly kind: 'drop' } & Dropping)
  | { readonly kind: 'rename'; readonly newName: string }
)

/** The statements that make and change types, apart from enums. */
export type TypeStatement = { readonly name: QualifiedName } & (
  | CreateDomain
  | { readonly kind: 'alterDomain'; readonly change: DomainChange }
  | { readonly kind: 'createComposite'; readonly attributes: readonly (ColumnType & { readonly name: string })[] }
  | { readonly kind: 'createRange'; readonly subtype: SqlType }
  | { readonly kind: 'alterComposite'; readonly changes: readonly AttributeChange[] }
)

export interface CreateSchema {
  readonly kind: 'createSchema'
  readonly name: string
  readonly ifNotExists: boolean
  /** The statements inside it, in the order to run them. */
  readonly contents: readonly ParsedStatement[]
}

export interface Refresh {
  readonly kind: 'refresh'
  readonly name: QualifiedName
  readonly withData: boolean
  readonly concurrently: boolean
}

export interface NewIndexPart {
  /** A column's name, or an expression. */
  readonly source: string | Source
  /** What the part adds to a generated index name. */
  readonly label: string
  readonly descending: boolean
  readonly nullsFirst: boolean
  readonly operatorClass: string | undefined
}

export interface CreateIndex {
  readonly kind: 'createIndex'
  readonly concurrently: boolean
  readonly name: string | undefined
  readonly table: QualifiedName
  readonly ifNotExists: boolean
  readonly method: IndexMethod
  readonly parts: readonly NewIndexPart[]
  readonly included: readonly string[]
  readonly unique: boolean
  readonly nullsNotDistinct: boolean
  readonly predicate: Source | undefined
}

export interface Dropping {
  readonly ifExists: boolean
  readonly cascade: boolean
}

export type ColumnStep = { readonly column: string } & (
  | ({ readonly kind: 'setType'; readonly using: Source | undefined } & ColumnType)
  | { readonly kind: 'setDefault'; readonly expression: Source | undefined }
  | { readonly kind: 'setNotNull'; readonly notNull: boolean }
  | ({ readonly kind: 'addIdentity' } & Identity)
  | { readonly kind: 'setIdentity'; readonly always: boolean | undefined; readonly options: SequenceOptions }
  | { readonly kind: 'dropIdentity' | 'dropExpression'; readonly ifExists: boolean }
)

export type AlterStep =
  | ColumnStep
  | SetTriggerFiring
  | { readonly kind: 'addColumn'; readonly column: NewColumn; readonly ifNotExists: boolean }
  | ({ readonly kind: 'dropColumn' | 'dropConstraint'; readonly name: string } & Dropping)
  | { readonly kind: 'addConstraint'; readonly constraint: NewConstraint }
  | { readonly kind: 'validateConstraint'; readonly name: string }
  | ({ readonly kind: 'alterConstraint'; readonly name: string } & Deferral)

export type RelationKind = 'table' | 'view' | 'materialized view' | 'sequence' | 'index'

export interface RelationName {
  readonly kind: RelationKind
  readonly name: QualifiedName
}

export interface FunctionName {
  readonly kind: 'function'
  /** The word that it was named with. */
  readonly noun: 'function' | 'procedure' | 'aggregate' | 'routine'
  readonly name: QualifiedName
  /** Put off, since IF EXISTS forgives a missing type. Absent without an argument list. */
  readonly argumentTypes: (() => SqlType[]) | undefined
}

export type CatalogName =
  | RelationName
  | FunctionName
  | { readonly kind: 'type' | 'domain'; readonly name: QualifiedName }
  | { readonly kind: 'schema'; readonly name: string }

/** An extension is no object, only a set of functions. */
export type ObjectName = CatalogName | { readonly kind: 'extension'; readonly name: string }

export type MemberName = ColumnName & ({ readonly kind: 'column' } | { readonly kind: 'constraint' })

export interface AlterTable {
  readonly kind: 'alterTable'
  readonly target: RelationName
  readonly ifExists: boolean
  readonly steps: readonly AlterStep[]
  /** Named by clauses that have no effect. They must exist all the same. */
  readonly tunedColumns: readonly string[]
}

export interface CreateView {
  readonly kind: 'createView'
  readonly name: NewName
  readonly replace: boolean
  readonly columnNames: readonly string[]
  readonly query: Source
  readonly checkOption: ViewDefinition['checkOption']
}

export interface CreateFunction {
  readonly kind: 'createFunction'
  readonly name: QualifiedName
  readonly replace: boolean
  readonly function: Omit<FunctionDefinition, 'kind' | 'id' | 'name' | 'schemaId'>
}

export interface CreateTrigger {
  readonly kind: 'createTrigger'
  readonly table: QualifiedName
  readonly replace: boolean
  readonly updateOf: readonly string[]
  readonly when: Source | undefined
  readonly function: QualifiedName
  readonly trigger: Omit<TriggerDefinition, 'id' | 'updateOfIds' | 'when' | 'functionName'>
}

export interface AlterTrigger {
  readonly kind: 'alterTrigger'
  readonly table: QualifiedName
  readonly name: string
  readonly fields: Partial<Pick<TriggerDefinition, 'name' | 'comment'>>
}

export interface SetTriggerFiring {
  readonly kind: 'setTriggerFiring'
  /** Undefined for ALL and USER. */
  readonly name: string | undefined
  readonly withForeignKeys: boolean
  readonly firing: TriggerDefinition['firing']
}

export interface AlterFunction {
  readonly kind: 'alterFunction'
  readonly target: FunctionName
  readonly change: (definition: FunctionDefinition) => FunctionDefinition
}

export interface AddEnumLabel {
  readonly kind: 'addEnumLabel'
  readonly type: QualifiedName
  readonly label: string
  readonly neighbor: string | undefined
  readonly after: boolean
  readonly ifNotExists: boolean
}

export interface Rename {
  readonly kind: 'rename'
  readonly target: ObjectName | MemberName
  readonly newName: string
  readonly ifExists: boolean
}

export type Definition =
  | CreateTable
  | CreateTableAs
  | CreateIndex
  | CreateView
  | TypeStatement
  | Refresh
  | CreateFunction
  | CreateTrigger
  | AlterTrigger
  | AlterFunction
  | { readonly kind: 'dropTrigger'; readonly table: QualifiedName; readonly name: string; readonly ifExists: boolean }
  | AlterTable
  | AddEnumLabel
  | Rename
  | CreateSchema
  | {
      readonly kind: 'createExtension'
      readonly name: string
      readonly schema: string | undefined
      readonly ifNotExists: boolean
    }
  | { readonly kind: 'createEnum'; readonly name: QualifiedName; readonly labels: readonly string[] }
  | {
      readonly kind: 'renameEnumLabel'
      readonly type: QualifiedName
      readonly label: string
      readonly newLabel: string
    }
  | {
      readonly kind: 'createSequence'
      readonly name: NewName
      readonly ifNotExists: boolean
      readonly options: SequenceOptions
    }
  | {
      readonly kind: 'alterSequence'
      readonly name: QualifiedName
      readonly ifExists: boolean
      readonly options: SequenceOptions
    }
  | { readonly kind: 'setSchema'; readonly target: ObjectName; readonly schema: string; readonly ifExists: boolean }
  | { readonly kind: 'comment'; readonly target: ObjectName | MemberName; readonly comment: string | undefined }
  | ({ readonly kind: 'drop'; readonly targets: readonly ObjectName[] } & Dropping)
  | {
      readonly kind: 'truncate'
      readonly tables: readonly QualifiedName[]
      readonly restartIdentity: boolean
      readonly cascade: boolean
    }
  /** Has nothing to do here but find the objects it names. */
  | { readonly kind: 'checkNames'; readonly targets: readonly (ObjectName | MemberName)[] }

export interface BoundDefinition {
  /** The command tag. */
  readonly command: string
  readonly definition: Definition
  /** What was accepted without effect, and why. */
  readonly notices: readonly string[]
}
