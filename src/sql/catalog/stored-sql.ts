/**
 * Expressions and queries as the catalog keeps them, which is part of the file format. Every name has been resolved to
 * an id, every star expanded, every literal given its type and every implicit cast spelled out, so that no later DDL
 * can change what they mean. With `r varchar(10)` as a table's second column, `r <> ''` becomes
 *
 *     operator <>
 *     ├─ cast to text, implicit
 *     │  └─ attribute 2
 *     └─ constant '' of type text
 *
 * The trees have the shape of PostgreSQL's own, since they must print as its do. `bind/store` makes them, and `print`
 * turns them into SQL with the names of the day: for people, for dumps, and for the binder when a statement uses one.
 */
import type { Modifier } from '../types/type.ts'
import type { ColumnNumber, ObjectId } from './ids.ts'

interface Dependencies {
  /** The relations, types and functions that it names, and any primary key that its GROUP BY relies on. */
  readonly uses: readonly ObjectId[]
}

export interface StoredExpression extends Dependencies {
  readonly tree: Scalar | UnboundText
  /** The columns that it reads of the table that it belongs to. */
  readonly columnIds: readonly ColumnNumber[]
}

export interface StoredQuery extends Dependencies {
  readonly tree: QueryTree | UnboundText
  readonly reads: readonly RelationColumns[]
}

/** SQL from format 1 that is still to be bound, as when it calls a function that the application has yet to register. */
export interface UnboundText {
  readonly kind: 'text'
  readonly text: string
}

export interface RelationColumns {
  readonly relationId: ObjectId
  readonly columnIds: readonly ColumnNumber[]
}

export interface TypeReference {
  readonly typeOid: number
  readonly modifier: Modifier
}

/** With neither `text` nor `bytes` it is null. */
export interface Constant extends TypeReference {
  readonly kind: 'constant'
  readonly text?: string
  /** The stored form, as hex, of a value whose text can change: an enum's label, an object's name, a time in a zone. */
  readonly bytes?: string
  /** Set when it was written without a type, and took this one from its context. */
  readonly wasUntyped?: boolean
}

export interface CastNode extends TypeReference {
  readonly kind: 'cast'
  readonly operand: Scalar
  readonly isImplicit: boolean
  /** Whether PostgreSQL does it by calling a function, which decides where it prints brackets. */
  readonly isCall: boolean
}

/** A function of the catalog or the range type that it constructs, or else one that is built in or the application's. */
export type Callee = { readonly functionId: ObjectId } | { readonly name: string; readonly schema?: string }

export interface CallNode {
  readonly kind: 'call'
  readonly callee: Callee
  readonly args: readonly Scalar[]
  /** Those of the last arguments, if they were given by name. */
  readonly names?: readonly string[]
  /** `syntax` is a call written with keywords, as `EXTRACT(year FROM d)` is. */
  readonly form?: 'syntax' | 'variadic' | 'star' | 'distinct' | 'within group'
  readonly order?: readonly SortTerm[]
  readonly filter?: Scalar
  readonly over?: string | WindowTree
}

export interface SubqueryNode {
  readonly kind: 'subquery'
  readonly form: 'value' | 'EXISTS' | 'ARRAY' | 'ANY' | 'ALL' | 'row'
  readonly query: QueryTree
  /** What its rows are compared with. */
  readonly test?: { readonly symbol: string; readonly operands: readonly Scalar[] }
}

export type Scalar =
  | Constant
  | CastNode
  | CallNode
  | SubqueryNode
  /** A column of the table that the expression belongs to, or a domain's VALUE. */
  | { readonly kind: 'attribute'; readonly columnId: ColumnNumber; readonly row?: 'old' | 'new' }
  | { readonly kind: 'triggerRow'; readonly row: 'old' | 'new' }
  /** `index` counts among the columns that the FROM item had when the query was stored. */
  | { readonly kind: 'column'; readonly item: ItemNumber; readonly index: number }
  | { readonly kind: 'systemColumn'; readonly item: ItemNumber; readonly name: string }
  | { readonly kind: 'wholeRow'; readonly item: ItemNumber }
  | { readonly kind: 'operator'; readonly symbol: string; readonly left?: Scalar; readonly right: Scalar }
  | { readonly kind: 'distinct'; readonly left: Scalar; readonly right: Scalar }
  /** `isList` is set when it was written with IN. */
  | {
      readonly kind: 'quantified'
      readonly symbol: string
      readonly quantifier: 'ANY' | 'ALL'
      readonly left: Scalar
      readonly array: Scalar
      readonly isList: boolean
      /** The array's type, if it is a subquery, which without a cast would be read as the rows to compare with. */
      readonly subqueryTypeOid?: number
    }
  | {
      readonly kind: 'rowComparison'
      readonly symbol: string
      readonly left: readonly Scalar[]
      readonly right: readonly Scalar[]
    }
  /** `isChain` stands for `(a OR b) OR c`, without the depth. */
  | { readonly kind: 'AND' | 'OR'; readonly operands: readonly Scalar[]; readonly isChain?: boolean }
  | { readonly kind: 'NOT'; readonly operand: Scalar }
  /** IS NULL, IS NOT TRUE and their kin. */
  | { readonly kind: 'test'; readonly operand: Scalar; readonly phrase: string }
  /** COALESCE, NULLIF, ROW and the rest that look like calls. */
  | { readonly kind: 'form'; readonly keyword: string; readonly args: readonly Scalar[] }
  /** A ROW of a named type. `columnIds` are the fields that the type had when it was stored. */
  | {
      readonly kind: 'row'
      readonly typeOid: number
      readonly columnIds: readonly ColumnNumber[]
      readonly args: readonly Scalar[]
      readonly isImplicit: boolean
    }
  /** CURRENT_DATE and its kin. */
  | { readonly kind: 'keyword'; readonly keyword: string }
  | { readonly kind: 'array'; readonly typeOid: number; readonly elements: readonly Scalar[] }
  | { readonly kind: 'subscript'; readonly container: Scalar; readonly indexes: readonly Subscript[] }
  /** In a row of a named type, the field is known by its column. */
  | {
      readonly kind: 'field'
      readonly row: Scalar
      readonly field: string | { readonly relationId: ObjectId; readonly columnId: ColumnNumber }
    }
  | {
      readonly kind: 'case'
      readonly subject?: Scalar
      readonly branches: readonly { readonly when: Scalar; readonly result: Scalar }[]
      readonly otherwise: Scalar
    }
  | { readonly kind: 'collate'; readonly operand: Scalar; readonly collation: string }

export interface Subscript {
  readonly isSlice: boolean
  readonly lower?: Scalar
  readonly upper?: Scalar
}

/** What a query sorts or groups by: an expression, or the entry of its select list at this index. */
export type KeyTerm = Scalar | number

export interface SortTerm {
  readonly key: KeyTerm
  readonly descending: boolean
  readonly nullsFirst: boolean
}

export interface FrameEdge {
  /** Such as `UNBOUNDED PRECEDING`, or `FOLLOWING` after an offset. */
  readonly phrase: string
  readonly offset?: Scalar
}

export interface WindowTree {
  /** The named window that it builds on. */
  readonly base?: string
  readonly partition: readonly Scalar[]
  readonly order: readonly SortTerm[]
  readonly frame?: {
    readonly mode: string
    readonly start: FrameEdge
    readonly end?: FrameEdge
    readonly exclusion?: string
  }
}

/** A list of keys, or ROLLUP and its kin over further terms. */
export type GroupTerm =
  | { readonly kind: 'key'; readonly key: KeyTerm }
  | { readonly kind: 'list' | 'ROLLUP' | 'CUBE' | 'GROUPING SETS'; readonly terms: readonly GroupTerm[] }

export interface CommonTableTree {
  readonly name: string
  readonly columnAliases: readonly string[]
  readonly isMaterialized?: boolean
  readonly query: QueryTree
  readonly search?: { readonly isBreadthFirst: boolean; readonly keys: readonly string[]; readonly column: string }
  readonly cycle?: {
    readonly keys: readonly string[]
    readonly column: string
    /** Unless they are true and false. */
    readonly marks?: { readonly seen: Constant; readonly unseen: Constant }
    readonly pathColumn: string
  }
}

interface QueryClauses {
  readonly with?: { readonly isRecursive: boolean; readonly tables: readonly CommonTableTree[] }
  readonly order: readonly SortTerm[]
  readonly offset?: Scalar
  readonly limit?: { readonly count: Scalar; readonly withTies: boolean }
}

export interface SelectTree extends QueryClauses {
  readonly kind: 'select'
  /** Empty for a plain DISTINCT. */
  readonly distinct?: readonly KeyTerm[]
  readonly outputs: readonly { readonly name: string; readonly value: Scalar }[]
  readonly from: readonly FromItem[]
  readonly where?: Scalar
  readonly groupBy?: { readonly isDistinct: boolean; readonly terms: readonly GroupTerm[] }
  readonly having?: Scalar
  readonly windows: readonly { readonly name: string; readonly window: WindowTree }[]
  readonly locks: readonly { readonly item: ItemNumber; readonly mode: string; readonly wait: string }[]
}

export interface ValuesTree extends QueryClauses {
  readonly kind: 'values'
  /** What its ORDER BY reads the columns through. */
  readonly item: ItemNumber
  readonly rows: readonly (readonly Scalar[])[]
}

export interface SetOperationTree extends QueryClauses {
  readonly kind: 'set operation'
  /** Such as `UNION ALL`. */
  readonly operator: string
  readonly left: QueryTree
  readonly right: QueryTree
}

export type QueryTree = SelectTree | ValuesTree | SetOperationTree

/** Tells the FROM items of one stored query apart, through all its subqueries. */
export type ItemNumber = number

/** The columns that something had when the query was stored. Those of a relation are followed through later changes. */
export type ColumnSource = RelationColumns | { readonly names: readonly string[] }

interface Aliased {
  readonly item: ItemNumber
  readonly alias?: string
  readonly columnAliases: readonly string[]
}

export interface FunctionSource {
  readonly call: Scalar
  readonly columns: ColumnSource
  /** The types in a column definition list. */
  readonly definitions?: readonly TypeReference[]
}

export type LeafItem = Aliased &
  (
    | {
        readonly kind: 'relation'
        readonly relationId: ObjectId
        readonly isOnly: boolean
        readonly columns: ColumnSource
      }
    /** Its columns go by name, since a later release may have more of them. */
    | {
        readonly kind: 'system view'
        readonly schema: string
        readonly name: string
        readonly names: readonly string[]
      }
    | { readonly kind: 'common table'; readonly name: string; readonly names: readonly string[] }
    | {
        readonly kind: 'subquery'
        readonly query: QueryTree
        readonly isLateral: boolean
        readonly names: readonly string[]
      }
    | {
        readonly kind: 'function'
        readonly name: string
        readonly calls: readonly FunctionSource[]
        readonly isLateral: boolean
        readonly hasOrdinality: boolean
      }
  )

export interface MergedColumnTree {
  readonly name: string
  /** Its index in each side. */
  readonly left: number
  readonly right: number
  /** Set when its value is simply that side's. */
  readonly side?: 'left' | 'right'
}

/** Its columns are the merged ones, then the rest of the left's and of the right's. */
export interface JoinItem extends Aliased {
  readonly kind: 'join'
  readonly type: 'INNER' | 'LEFT' | 'RIGHT' | 'FULL'
  readonly left: FromItem
  readonly right: FromItem
  readonly on?: Scalar
  readonly using: readonly MergedColumnTree[]
  readonly usingAlias?: { readonly item: ItemNumber; readonly name: string }
}

export type FromItem = LeafItem | JoinItem
