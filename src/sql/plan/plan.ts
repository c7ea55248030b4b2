/**
 * The physical plan: how a statement will run, as plain data that sessions can share. Steps that
 * sort, hash or accumulate take columns of their input, which a projection below them computes.
 */
import type {
  AggregateCall,
  Assignment,
  Column,
  Expression,
  Feed,
  Frame,
  LockRows,
  Merge,
  OnConflict,
  SetCall,
  TableScan,
  WindowCall,
} from '../bind/algebra.ts'
import type { IndexDefinition } from '../catalog/objects.ts'
import type { SystemView } from '../system/system-view.ts'
import type { SqlType } from '../types/type.ts'

/** The columns of an operator's rows, by position. */
export type Layout = readonly Column[]

/** Costs count the work of reading one row in a full scan. */
export interface Estimate {
  readonly rows: number
  /** Spent before the first row. */
  readonly startupCost: number
  readonly cost: number
}

export interface SortColumn {
  readonly column: Column
  readonly descending: boolean
  readonly nullsFirst: boolean
}

export interface PlannedAggregate extends Pick<AggregateCall, 'column' | 'routine' | 'distinct'> {
  readonly args: readonly Column[]
  readonly filter: Column | undefined
  readonly order: readonly SortColumn[]
}

export type PlannedBound =
  | { readonly kind: 'unbounded' }
  | { readonly kind: 'current row' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Column; readonly limit: Column | undefined }

export interface PlannedFrame extends Pick<Frame, 'mode' | 'exclude'> {
  readonly start: PlannedBound
  readonly end: PlannedBound
}

export interface PlannedWindowCall extends Pick<WindowCall, 'column' | 'routine'> {
  readonly args: readonly Column[]
  readonly filter: Column | undefined
  readonly frame: PlannedFrame
}

/** The values that one part of an index must have. */
export type PartMatch =
  | { readonly kind: 'null' }
  | { readonly kind: 'values'; readonly values: readonly Expression[] }
  | { readonly kind: 'elements'; readonly array: Expression }

export type PartBound =
  | { readonly operator: '<' | '<=' | '>' | '>=' | 'like'; readonly value: Expression }
  | { readonly operator: 'not null' }

/** Entries whose leading parts match, and whose next part is within all the bounds. */
export interface IndexRange {
  readonly matches: readonly PartMatch[]
  readonly bounds: readonly PartBound[]
  /** What it was made from, for EXPLAIN. */
  readonly conditions: readonly Expression[]
}

/** The entries in any of `ranges`, each once and in the index's order. */
export interface IndexPath {
  readonly index: IndexDefinition
  readonly partTypes: readonly SqlType[]
  readonly ranges: readonly IndexRange[]
}

export interface ScanPlan {
  readonly kind: 'scan'
  readonly source: TableScan
  /** None for a full scan; with several, the rows that any of them finds. */
  readonly paths: readonly IndexPath[]
  readonly reverse: boolean
  readonly filter: Expression | undefined
}

export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti'

/** Runs `right` again for each row of `left`, whose columns it may read. The join's conditions are inside `right`. */
export interface LoopJoinPlan {
  readonly kind: 'loopJoin'
  readonly type: Exclude<JoinType, 'right' | 'full'>
  readonly left: PlanNode
  readonly right: PlanNode
}

/** Keeps `right` in a hash table and streams `left` past it. Without keys, every pair of rows is a candidate. */
export interface HashJoinPlan {
  readonly kind: 'hashJoin'
  readonly type: JoinType
  readonly left: PlanNode
  readonly right: PlanNode
  readonly leftKeys: readonly Column[]
  readonly rightKeys: readonly Column[]
  readonly condition: Expression | undefined
}

/** The input's rows are the table's columns in order. So are the rows it gives. */
export interface InsertPlan {
  readonly kind: 'insert'
  readonly target: TableScan
  readonly input: PlanNode
  readonly onConflict: OnConflict | undefined
  readonly isRowByRow: boolean
}

/** The input's rows start with the table's columns in order, then the row's key. It gives rows of the same layout. */
export interface UpdatePlan {
  readonly kind: 'update'
  readonly target: TableScan
  readonly input: PlanNode
  readonly recheck: Expression | undefined
  readonly set: readonly Assignment[]
}

/** Its layouts are those of an update. */
export interface DeletePlan {
  readonly kind: 'delete'
  readonly target: TableScan
  readonly input: PlanNode
  readonly recheck: Expression | undefined
}

/** The input's rows hold every column and the key of each target, anywhere. It gives rows of the same layout. */
export interface LockRowsPlan {
  readonly kind: 'lockRows'
  readonly input: PlanNode
  readonly targets: LockRows['targets']
  readonly recheck: Expression | undefined
}

export type WritePlan = InsertPlan | UpdatePlan | DeletePlan | LockRowsPlan

export type Step =
  | ScanPlan
  | LoopJoinPlan
  | HashJoinPlan
  | WritePlan
  | { readonly kind: 'systemView'; readonly view: SystemView }
  | Pick<Feed, 'kind' | 'source'>
  | { readonly kind: 'values'; readonly tuples: readonly (readonly Expression[])[] }
  | { readonly kind: 'filter'; readonly input: PlanNode; readonly predicate: Expression }
  | { readonly kind: 'project'; readonly input: PlanNode; readonly expressions: readonly Expression[] }
  /** Gives the input's columns, the calls', then the ordinality. */
  | {
      readonly kind: 'expand'
      readonly input: PlanNode
      readonly calls: readonly SetCall[]
      readonly numbered: boolean
    }
  /** Gives the groups' columns, then the calls'. */
  | {
      readonly kind: 'aggregate'
      readonly input: PlanNode
      readonly groups: readonly Column[]
      readonly calls: readonly PlannedAggregate[]
    }
  /** The input is sorted by `partition`, then `order`. Gives its columns, then the calls'. */
  | {
      readonly kind: 'window'
      readonly input: PlanNode
      readonly partition: readonly Column[]
      readonly order: readonly SortColumn[]
      readonly calls: readonly PlannedWindowCall[]
    }
  | { readonly kind: 'distinct'; readonly input: PlanNode; readonly on: readonly Column[] }
  /** No more rows will be taken than the sum of `bound`, unless that is empty or has a null. */
  | {
      readonly kind: 'sort'
      readonly input: PlanNode
      readonly keys: readonly SortColumn[]
      readonly bound: readonly Expression[]
    }
  | {
      readonly kind: 'limit'
      readonly input: PlanNode
      readonly count: Expression | undefined
      readonly offset: Expression | undefined
      readonly ties: readonly SortColumn[] | undefined
    }
  /** The input starts with the target's columns and key. */
  | (Omit<Merge, 'input'> & { readonly input: PlanNode })
  | { readonly kind: 'append'; readonly inputs: readonly PlanNode[] }
  | {
      readonly kind: 'setOperation'
      readonly operator: 'intersect' | 'except'
      readonly all: boolean
      readonly left: PlanNode
      readonly right: PlanNode
    }
  | { readonly kind: 'with'; readonly tables: readonly CommonTablePlan[]; readonly input: PlanNode }
  | { readonly kind: 'commonTable'; readonly id: number; readonly name: string }
  | {
      readonly kind: 'recursive'
      readonly id: number
      readonly all: boolean
      readonly initial: PlanNode
      readonly step: PlanNode
    }

export interface CommonTablePlan {
  readonly id: number
  readonly name: string
  readonly plan: PlanNode
  readonly writes: boolean
}

export type PlanNode = Step & Estimate & { readonly columns: Layout }
export type NodeOf<K extends PlanNode['kind']> = Extract<PlanNode, { readonly kind: K }>

export type Subquery = Extract<Expression, { readonly query: unknown }>

export interface Plan {
  readonly root: PlanNode
  /** For every subquery in the nodes' expressions. */
  readonly subplans: ReadonlyMap<Subquery, PlanNode>
}
