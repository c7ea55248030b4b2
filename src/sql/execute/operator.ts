/** Operators pull rows from their inputs in batches, and suspend by yielding. */
import type { Task } from '../../context/task.ts'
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

export interface RowSource {
  /**
   * The next rows, which the caller may keep and change, or undefined at the end. `wanted` is how many
   * the caller expects to need: a source that locks rows or has side effects gives no more than that.
   */
  next(wanted: number): Task<Row[] | undefined>
}

/** May be opened many times, as the inner side of a loop is. What a source holds belongs to the statement's context. */
export interface Operator {
  open(run: Run): RowSource
}

/** A compiled expression. Only one with a subquery or a suspending function pays for a generator. */
export type Evaluator =
  | { readonly suspends: false; readonly evaluate: (row: Row, run: Run) => Value }
  | { readonly suspends: true; readonly evaluate: (row: Row, run: Run) => Task<Value> }
