/** Operators pull rows from their inputs in batches, and suspend by yielding. */
import type { Eventual, Task } from '../../context/task.ts'
import type { Expression } from '../bind/algebra.ts'
import type { Catalog } from '../catalog/catalog.ts'
import type { Layout, PlanNode } from '../plan/plan.ts'
import type { Row, Value } from '../types/type.ts'
import type { Execution } from './execution.ts'

/** One run of a plan. A plan is shared between sessions, so whatever changes as it runs lives here or in a `RowSource`. */
export interface Run {
  readonly execution: Execution
  /** Values that outlive one row: outer columns for correlated subqueries, results of uncorrelated ones. */
  readonly slots: Value[]
  /** Work for the end of the statement, in order, such as foreign-key checks and actions. It may add more. */
  readonly atEnd: (() => Task<void>)[]
}

/** What to ask for when every row is wanted. */
export const BATCH_ROWS = 256
/** A batch ends with the row that takes it past this weight. */
export const BATCH_BYTES = 256 * 1024

export interface RowSource {
  /**
   * From one to `wanted` more rows, within `BATCH_BYTES`, which the caller may keep and change, or undefined at the end.
   * A source that locks rows or has side effects does no more work than those rows take.
   */
  next(wanted: number): Task<Row[] | undefined>
}

/** May be opened many times, as the inner side of a loop is. What a source holds belongs to the statement's context. */
export interface Operator {
  open(run: Run): RowSource
  /** Set when the operator never waits and gives at most one row: the same result without a generator. */
  readonly single?: ((run: Run) => Row | undefined) | undefined
  /** The same for an operator that writes at most one row, and waits only if someone else has locked it. */
  readonly singleWrite?: ((run: Run) => Eventual<Row | undefined>) | undefined
}

export type RowFunction = (row: Row, run: Run) => Value

/** A compiled expression. Only one with a subquery or a suspending function pays for a generator. */
export type Evaluator =
  | { readonly suspends: false; readonly evaluate: RowFunction }
  | {
      readonly suspends: true
      readonly evaluate: (row: Row, run: Run) => Task<Value>
      /** Set when it seldom needs to suspend: the value, or undefined for a row that must go to `evaluate`. */
      readonly attempt?: ((row: Row, run: Run) => Value | undefined) | undefined
    }

/** Turns the parts of one plan into operators and evaluators. */
export interface Builder {
  readonly catalog: Catalog
  operator(node: PlanNode): Operator
  /** For an expression of the plan, which may hold subqueries and read an outer query's columns. */
  expression(expression: Expression, layout: Layout): Evaluator
}
