import { MAX_RESULT_COLUMNS } from '../../context/limits.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Modifier } from '../types/type.ts'
import type {
  AggregateCall,
  Column,
  ColumnId,
  Expression,
  Frame,
  LockRows,
  LockWait,
  Relation,
  RowLockMode,
  Selection,
  SetCall,
  SortKey,
  TableScan,
  WindowCall,
} from './algebra.ts'

/** A named value: a column of a FROM item, or an entry of a select list. */
export interface Field {
  readonly name: string
  readonly expression: Expression
  readonly modifier: Modifier
}

/** An entry of a FROM list, as names reach it. */
export interface RangeItem {
  readonly name: string | undefined
  /** Set when the item is a relation without an alias. */
  readonly schema?: string | undefined
  readonly fields: readonly Field[]
  /** Set on the sides of a join, whose unqualified columns are the join's. */
  readonly needsQualifier?: boolean
  readonly scan?: TableScan
  /** Set when its whole row has a named type. */
  readonly rowTypeOid?: number | undefined
  /** Null when an outer join made up the row. Absent where none can. */
  readonly presence?: Expression
  /** As in PostgreSQL, the whole row of a join is never null: at most each of its fields is. */
  readonly isJoin?: boolean
  /** Set on a function of one column, whose alias stands for that value and not for a row. */
  readonly isScalar?: boolean
  /** Those that it has, which no star includes. */
  readonly systemColumns?: { readonly ctid?: Expression; readonly xmax?: Expression }
}

export interface RowLock {
  readonly mode: RowLockMode
  readonly wait: LockWait
}

/** The rows to lock, and the conditions that they have passed. */
export interface Locking {
  readonly targets: LockRows['targets']
  readonly conditions: readonly Expression[]
}

/** A query whose select list is not computed yet, so that its consumer can still give literals their types. */
export interface Query {
  readonly relation: Relation
  readonly fields: readonly Field[]
  /** The columns of `relation`. Others that `fields` read belong to outer queries. */
  readonly provided: { has(id: ColumnId): boolean }
  /** Set when the query leaves its locks to the one around it, which may filter the rows further. */
  readonly locking?: Locking
}

export interface QueryOptions {
  /** From a locking clause of the query around this one. */
  readonly lock?: RowLock | undefined
  readonly isTopLevel?: boolean
}

/** A WITH query. Each call binds one reference to it. */
export type CommonTableReader = (location: number | undefined) => Selection

export interface Window {
  readonly partition: readonly Expression[]
  readonly order: readonly SortKey[]
  readonly frame: Frame
  readonly hasFrameClause: boolean
}

interface WindowGroup {
  readonly partition: readonly Expression[]
  readonly order: readonly SortKey[]
  readonly calls: WindowCall[]
}

/** Named as error messages name them. */
export type Clause =
  | 'SELECT'
  | 'FROM'
  | 'WHERE'
  | 'HAVING'
  | 'GROUP BY'
  | 'ORDER BY'
  | 'DISTINCT ON'
  | 'LIMIT'
  | 'OFFSET'
  | 'VALUES'
  | 'INSERT'
  | 'UPDATE'
  | 'RETURNING'
  | 'FILTER'
  | 'JOIN conditions'
  | 'MERGE WHEN conditions'
  | 'functions in FROM'
  | 'window definitions'
  | `window ${'ROWS' | 'RANGE' | 'GROUPS'}`
  | `${'DEFAULT' | 'index' | 'column generation' | 'transform'} expressions`
  | 'check constraints'
  | 'EXECUTE parameters'
  | 'CALL arguments'
  | 'trigger WHEN conditions'
  | 'index predicates'

export type ColumnRole = 'input' | 'aggregate' | 'grouping' | 'window' | 'set'

/** One query. Calls that work on many rows are gathered here, and each leaves a column in its place. */
export class Level {
  readonly columns = new Map<ColumnId, ColumnRole>()
  /** Every FROM item so far, in reach or not. */
  readonly items: RangeItem[] = []
  readonly aggregates: AggregateCall[] = []
  /** Such as the fraction of a percentile. They are read once for a group, so they must be grouped. */
  readonly directArguments: Expression[] = []
  readonly groupings: { readonly column: Column; readonly args: readonly Expression[] }[] = []
  readonly namedWindows = new Map<string, Window>()
  readonly windows: WindowGroup[] = []
  readonly setCalls: SetCall[] = []
  #callCount = 0

  /** Each new call is compared with those before it, so their number is bounded. */
  provideCall(columns: readonly Column[], role: ColumnRole): void {
    if (++this.#callCount > MAX_RESULT_COLUMNS) {
      throw sqlError(
        'program_limit_exceeded',
        `a query can have at most ${MAX_RESULT_COLUMNS} different aggregate, window and set-returning calls`,
      )
    }
    this.provide(columns, role)
  }

  provide(columns: readonly Column[], role: ColumnRole): void {
    for (const { id } of columns) this.columns.set(id, role)
  }
}
