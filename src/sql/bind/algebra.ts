/**
 * What a statement means, before any choice of how to run it: relational algebra over typed expressions, in which every
 * name is resolved and every conversion is explicit. Each of the two can hold the other.
 */
import type { Task } from '../../context/task.ts'
import type { IndexDefinition, TableDefinition } from '../catalog/objects.ts'
import type { AggregateFunction, ScalarFunction, SetFunction, WindowFunction } from '../functions/routine.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { SystemView } from '../system/system-view.ts'
import type { Modifier, Row, SqlType, Value } from '../types/type.ts'

/** Unique within a statement. A reference to a column that the input lacks is a reference to an outer query. */
export type ColumnId = number

export interface Column {
  readonly id: ColumnId
  readonly name: string
  readonly type: SqlType
  readonly modifier: Modifier
  /** Set when its values are known to be in a domain, whose base type is `type`. */
  readonly domain?: SqlType | undefined
}

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>='

export interface Branch {
  readonly when: Expression
  readonly result: Expression
}

export type Expression = { readonly type: SqlType } & (
  | { readonly kind: 'constant'; readonly value: Value }
  /** `index` counts from 0. */
  | { readonly kind: 'parameter'; readonly index: number }
  | { readonly kind: 'column'; readonly id: ColumnId }
  /** Functions, operators, casts that convert, and forms that reduce to a function, such as `ARRAY[…]`. */
  | { readonly kind: 'call'; readonly routine: ScalarFunction<SessionServices>; readonly args: readonly Expression[] }
  /** A cast that leaves the value as it is. */
  | { readonly kind: 'relabel'; readonly operand: Expression }
  /** Both sides share one `ordering`. */
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'isDistinct'; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'inList'; readonly operand: Expression; readonly list: readonly Expression[] }
  | { readonly kind: 'and' | 'or' | 'coalesce'; readonly operands: readonly Expression[] }
  | { readonly kind: 'not' | 'isNull'; readonly operand: Expression }
  | { readonly kind: 'case'; readonly branches: readonly Branch[]; readonly otherwise: Expression }
  /** Evaluates `value` once and lets `body` read it as a column, for operands that are volatile or costly. */
  | { readonly kind: 'let'; readonly id: ColumnId; readonly value: Expression; readonly body: Expression }
  /** `x op ANY (array)`: whether `test` holds with some element as column `id`, in three-valued logic. ALL is its negation. */
  | { readonly kind: 'anyElement'; readonly array: Expression; readonly id: ColumnId; readonly test: Expression }
  /** `x op ANY (query)` and IN: the same over the rows of a query, whose columns `test` reads. */
  | { readonly kind: 'anyRow'; readonly query: Relation; readonly test: Expression }
  | { readonly kind: 'exists'; readonly query: Relation }
  /** The column `id` of the only row: null for none, 21000 for several. */
  | { readonly kind: 'scalar'; readonly query: Relation; readonly id: ColumnId }
)

export interface Computed {
  readonly column: Column
  readonly expression: Expression
}

export interface SortKey {
  readonly expression: Expression
  readonly descending: boolean
  readonly nullsFirst: boolean
}

export interface TableScan {
  readonly kind: 'table'
  readonly table: TableDefinition
  readonly alias: string
  /** One for each of the table's columns, in order. */
  readonly columns: readonly Column[]
  /** The key that the row is stored under. Its value is a `Key`, under the type text. */
  readonly rowKey: Column
  /** Set when `table` stands in for a view, whose triggers do the writing. */
  readonly instead?: Instead
}

export interface Instead {
  readonly operation: 'INSERT' | 'UPDATE' | 'DELETE'
  /** The positions that an UPDATE sets. */
  readonly assigned: readonly number[]
}

export interface AggregateCall {
  readonly column: Column
  readonly routine: AggregateFunction<SessionServices>
  readonly args: readonly Expression[]
  readonly distinct: boolean
  readonly filter: Expression | undefined
  readonly order: readonly SortKey[]
}

export type FrameBound =
  | { readonly kind: 'unbounded' | 'current row' }
  /**
   * In ROWS and GROUPS mode `offset` is a bigint count. In RANGE mode `limit` is the current row's sort key moved by
   * `offset`. Integers and floats have none, since that may lie beyond their type.
   */
  | { readonly kind: 'preceding' | 'following'; readonly offset: Expression; readonly limit: Expression | undefined }

export interface Frame {
  readonly mode: 'rows' | 'range' | 'groups'
  readonly start: FrameBound
  readonly end: FrameBound
  readonly exclude: 'no others' | 'current row' | 'group' | 'ties'
}

export interface WindowCall {
  readonly column: Column
  readonly routine: AggregateFunction<SessionServices> | WindowFunction
  readonly args: readonly Expression[]
  readonly filter: Expression | undefined
  readonly frame: Frame
}

export interface SetCall {
  readonly routine: SetFunction<SessionServices>
  readonly args: readonly Expression[]
  readonly columns: readonly Column[]
}

/** A relation with the columns that its consumer takes, in order. */
export interface Selection {
  readonly relation: Relation
  readonly columns: readonly Column[]
}

export interface CommonTable {
  readonly id: number
  readonly name: string
  readonly query: Selection
}

export type RowLockMode = 'key share' | 'share' | 'no key update' | 'update'
export type LockWait = 'wait' | 'nowait' | 'skip locked'

/** `FOR UPDATE` and its kin. Passes its input's columns on, with each locked row at its newest version. */
export interface LockRows {
  readonly kind: 'lockRows'
  readonly input: Relation
  readonly targets: readonly { readonly scan: TableScan; readonly mode: RowLockMode; readonly wait: LockWait }[]
  /** The query's conditions, to test again on a row that changed after the snapshot. */
  readonly recheck: Expression | undefined
}

export interface Assignment {
  readonly position: number
  /** Already of the column's type and modifier. */
  readonly value: Expression
}

export interface OnConflict {
  /** The unique indexes whose violation counts as a conflict. */
  readonly arbiters: readonly IndexDefinition[]
  /** When they were found by their keys: a partial one counts only if `given` implies its predicate. */
  readonly inference?: {
    readonly given: Expression | undefined
    readonly predicates: readonly (Expression | undefined)[]
  }
  /** Absent for DO NOTHING. Its expressions read the existing row as the target's columns. */
  readonly update:
    | {
        readonly excluded: readonly Column[]
        readonly set: readonly Assignment[]
        readonly where: Expression | undefined
      }
    | undefined
}

/** Gives one row for each row written, as the target's columns. */
export interface Insert {
  readonly kind: 'insert'
  readonly target: TableScan
  /** One column for each of the table's: defaults filled in, types and modifiers applied, generated columns null. */
  readonly source: Selection
  readonly onConflict: OnConflict | undefined
  /** Each row must be written before the next is computed, because a function may read it. */
  readonly isRowByRow: boolean
  /** A further column: 0 for a row that was inserted, and 1 for one that ON CONFLICT updated. */
  readonly xmax?: Column | undefined
}

/** Gives its input's columns for each row changed, with the target's columns at their new values. */
export interface Update {
  readonly kind: 'update'
  readonly target: TableScan
  /** The target, joined to the FROM list and filtered by `recheck`. */
  readonly input: Relation
  readonly recheck: Expression | undefined
  readonly set: readonly Assignment[]
}

/** Gives its input's columns for each row deleted. */
export interface Delete {
  readonly kind: 'delete'
  readonly target: TableScan
  readonly input: Relation
  readonly recheck: Expression | undefined
}

/** One WHEN clause of a MERGE. */
export interface MergeAction {
  readonly isMatched: boolean
  readonly condition: Expression | undefined
  /** Undefined for DO NOTHING. */
  readonly operation: 'INSERT' | 'UPDATE' | 'DELETE' | undefined
  /** An INSERT assigns every column. */
  readonly set: readonly Assignment[]
}

/** Gives one row for each row written. */
export interface Merge {
  readonly kind: 'merge'
  readonly target: TableScan
  /** The source, joined to the target by `recheck`. The row key is null where nothing matched. */
  readonly input: Relation
  readonly recheck: Expression
  readonly actions: readonly MergeAction[]
}

/** Rows that come from outside the database, as those of COPY do. They can be read once, and may have to be waited for. */
export interface Feed {
  readonly kind: 'feed'
  readonly source: { next(wanted: number): Task<Row[] | undefined> }
  readonly columns: readonly Column[]
}

export type Relation =
  | TableScan
  | Feed
  | LockRows
  | Insert
  | Update
  | Delete
  | Merge
  | { readonly kind: 'systemView'; readonly view: SystemView; readonly columns: readonly Column[] }
  /** A SELECT without FROM reads one row of no columns. */
  | { readonly kind: 'values'; readonly rows: readonly (readonly Expression[])[]; readonly columns: readonly Column[] }
  /** Adds to each input row the rows of set-returning calls, run in step and padded with nulls. */
  | {
      readonly kind: 'expand'
      readonly input: Relation
      readonly calls: readonly SetCall[]
      readonly ordinality: Column | undefined
    }
  | { readonly kind: 'filter'; readonly input: Relation; readonly predicate: Expression }
  /** Adds columns, which read only the input's. The planner drops those that nothing reads. */
  | { readonly kind: 'compute'; readonly input: Relation; readonly computed: readonly Computed[] }
  /** A right join is bound as a left join. The right side is lateral when it reads the left's columns. */
  | {
      readonly kind: 'join'
      readonly type: 'inner' | 'left' | 'full'
      readonly left: Relation
      readonly right: Relation
      readonly on: Expression | undefined
    }
  /** Gives the groups' and the calls' columns alone. Without groups it gives exactly one row. */
  | {
      readonly kind: 'aggregate'
      readonly input: Relation
      readonly groups: readonly Computed[]
      readonly calls: readonly AggregateCall[]
    }
  | {
      readonly kind: 'window'
      readonly input: Relation
      readonly partition: readonly Expression[]
      readonly order: readonly SortKey[]
      readonly calls: readonly WindowCall[]
    }
  /** Keeps the first row of each value of `on`, in the input's order. */
  | { readonly kind: 'distinct'; readonly input: Relation; readonly on: readonly Expression[] }
  | { readonly kind: 'sort'; readonly input: Relation; readonly keys: readonly SortKey[] }
  /** `count` and `offset` are bigints. `ties` holds the sort keys of FETCH … WITH TIES. */
  | {
      readonly kind: 'limit'
      readonly input: Relation
      readonly count: Expression | undefined
      readonly offset: Expression | undefined
      readonly ties: readonly SortKey[] | undefined
    }
  /** Both sides already have the types of `columns`. */
  | {
      readonly kind: 'setOperation'
      readonly operator: 'union' | 'intersect' | 'except'
      readonly all: boolean
      readonly left: Selection
      readonly right: Selection
      readonly columns: readonly Column[]
    }
  /** Each table runs at most once, and one that writes always runs to its end. Other CTEs and views are inlined. */
  | { readonly kind: 'with'; readonly tables: readonly CommonTable[]; readonly input: Relation }
  /** Reads a table of an enclosing `with`, or the previous round of an enclosing `recursive`. */
  | { readonly kind: 'commonTable'; readonly id: number; readonly name: string; readonly columns: readonly Column[] }
  | {
      readonly kind: 'recursive'
      readonly id: number
      readonly all: boolean
      readonly initial: Selection
      readonly step: Selection
      readonly columns: readonly Column[]
    }

/** A whole SELECT, INSERT, UPDATE, DELETE or MERGE. */
export interface BoundQuery extends Selection {
  /** Its row count is the number of rows that `relation` gives; without RETURNING a write has no `columns`. */
  readonly command: 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE' | 'MERGE'
  readonly returnsRows: boolean
  readonly parameterTypes: readonly SqlType[]
  /** Every table that it names, through views too, with what it does to it. */
  readonly tables: readonly { readonly table: TableDefinition; readonly access: 'read' | 'lock' | 'write' }[]
  /** No column has this id or a higher one. */
  readonly nextColumnId: ColumnId
}
