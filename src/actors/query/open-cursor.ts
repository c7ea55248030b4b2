/**
 * A query that is read a little at a time, between other statements. It keeps its operator tree and
 * its view of the data. Rows are kept too, on disk when they are many, once they may be needed again.
 */

import { required } from '../../context/invariant.ts'
import { ResourceScope } from '../../context/resource.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { PAUSE, type Task } from '../../context/task.ts'
import type { CursorOptions } from '../../sql/bind/cursor-command.ts'
import { BATCH_ROWS, type RowSource } from '../../sql/execute/operator.ts'
import { RowStore } from '../../sql/execute/rows/row-store.ts'
import { lobsIn, mayContainLobs } from '../../sql/types/lob/contained.ts'
import type { Row } from '../../sql/types/type.ts'
import { Holds } from '../../store/lob/lob-store.ts'
import type { Parameters } from '../shared/parameters.ts'
import type { HeldCursor } from '../state/parts.ts'
import type { Session } from '../state/session.ts'
import { RESTART, staleViewError } from '../statement/restart-signal.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { Handles } from '../transaction/handles.ts'
import type { QueryPlan } from './query-plan.ts'
import { readyToRun, startQuery } from './run-query.ts'

/** What a cursor needs to know of its query. */
export type CursorPlan = Pick<QueryPlan, 'text' | 'shape'> & { readonly bound: Pick<QueryPlan['bound'], 'columns'> }

export class OpenCursor implements HeldCursor {
  readonly plan: CursorPlan
  readonly options: CursorOptions
  /** 0 before the first row, then each row's number, then one past the last. */
  position = 0
  isClosed = false
  /** The operators' scratch files and the snapshot, which go as soon as the query has run to its end. */
  readonly #running = new ResourceScope()
  readonly #kept = new ResourceScope()
  readonly #execution: StatementExecution
  #source: RowSource | undefined
  #producedRows = 0
  /** Holds the rows from number `#discardedRows + 1` on. */
  #rows: RowStore | undefined
  #discardedRows = 0
  /** Kept rows outlast the snapshot that their large objects came from. */
  #lobs: Holds | undefined
  #owner: Handles

  private constructor(plan: CursorPlan, options: CursorOptions, statement: StatementExecution) {
    this.plan = plan
    this.options = options
    this.#execution = statement.within(this.#running)
    this.#owner = statement.transaction.handles
    this.#owner.add(this)
    statement.session.cursors.add(this)
  }

  static *open(
    plan: QueryPlan,
    parameters: Parameters,
    options: CursorOptions,
    statement: StatementExecution,
  ): Task<OpenCursor> {
    const { session, transaction } = statement
    yield* readyToRun(plan, parameters, statement) ?? []
    // Outside a transaction, a query that only reads needs nothing but a snapshot of its own.
    const standsAlone = !session.isInTransaction && plan.writingAction === undefined
    if (standsAlone) transaction.isolation = 'read committed'
    const cursor = new OpenCursor(plan, options, statement)
    cursor.#source = startQuery(plan, parameters, cursor.#execution).start(cursor.#execution)
    if (options.scroll) cursor.#keepRows()
    // A write happens whole, however few of its rows are read.
    if (plan.bound.tables.some(({ access }) => access === 'write')) yield* cursor.runToEnd()
    if (standsAlone) cursor.outliveTransaction()
    cursor.attachTo(statement)
    return cursor
  }

  /** For rows that come from elsewhere. What `start` gives its execution to own goes when they end. */
  static over(
    plan: CursorPlan,
    options: CursorOptions,
    statement: StatementExecution,
    start: (execution: StatementExecution) => RowSource,
  ): OpenCursor {
    const cursor = new OpenCursor(plan, options, statement)
    cursor.#source = start(cursor.#execution)
    if (options.scroll) cursor.#keepRows()
    cursor.attachTo(statement)
    return cursor
  }

  get isOnRow(): boolean {
    return this.position >= 1 && this.position <= this.#producedRows
  }

  get awaitsCommit(): boolean {
    return this.options.hold && this.#owner !== this.#execution.session.handles
  }

  outliveTransaction(): void {
    this.#owner.remove(this)
    this.#owner = this.#execution.session.handles
    this.#owner.add(this)
  }

  /** Makes the operator tree part of the statement that is about to fetch, so that an error closes all of it. */
  attachTo(statement: StatementExecution): void {
    required(statement.session.statement, 'the fetching statement').attach(this)
    this.#execution.transaction = statement.transaction
    this.#execution.warnings = statement.warnings
  }

  /** Gives the number of rows. */
  *runToEnd(): Task<number> {
    this.#keepRows()
    yield* this.#produce(Number.POSITIVE_INFINITY)
    return this.#producedRows
  }

  /** Whether the query has a row with this number. It may be at most one beyond the present row. */
  *hasRow(number: number): Task<boolean> {
    if (number > this.#producedRows && this.#source !== undefined) {
      this.#dropPassedRows()
      this.#keepRows()
      yield* this.#produce(number)
    }
    return number <= this.#producedRows
  }

  /** Goes to a row, or as far towards it as there are rows. */
  *moveTo(number: number): Task<void> {
    yield* this.#produce(number)
    this.position = Math.max(0, Math.min(number, this.#producedRows + 1))
  }

  /** Moves forwards over at most `count` rows, and gives them: none at the end. */
  *next(count: number): Task<Row[]> {
    const start = this.position
    this.#dropPassedRows()
    const rows = this.#rows === undefined ? yield* this.#pull(count) : yield* this.#read(start, count)
    this.position = rows.length > 0 ? start + rows.length : this.#producedRows + 1
    return rows
  }

  release(): void {
    this.isClosed = true
    this.#source = undefined
    this.#rows = undefined
    this.#owner.remove(this)
    this.#execution.session.cursors.delete(this)
    this.#running.releaseAll()
    this.#kept.releaseAll()
  }

  #keepRows(): void {
    if (this.#rows !== undefined) return
    const keeper = this.#execution.within(this.#kept)
    this.#rows = new RowStore(keeper, this.plan.bound.columns, keeper.memory.part('a cursor'))
    this.#discardedRows = this.#producedRows
    if (mayContainLobs(this.plan.bound.columns)) this.#lobs = this.#kept.own(new Holds(this.#execution.lobs.store))
  }

  /** A cursor that cannot scroll keeps a row that it has looked ahead at, but only until it has passed it. */
  #dropPassedRows(): void {
    if (this.options.scroll || this.#rows === undefined || this.position < this.#producedRows) return
    this.#rows = undefined
    this.#lobs = undefined
    this.#kept.releaseAll()
  }

  *#read(start: number, count: number): Task<Row[]> {
    yield* this.#produce(start + count)
    return start < this.#producedRows ? (this.#rows?.copy(start - this.#discardedRows, count) ?? []) : []
  }

  *#produce(rowCount: number): Task<void> {
    while (this.#source !== undefined && this.#producedRows < rowCount) {
      const rows = yield* this.#pull(Math.min(rowCount - this.#producedRows, BATCH_ROWS))
      if (this.#lobs !== undefined) for (const lob of lobsIn(rows.flat())) this.#lobs.add(lob)
      if (this.#rows !== undefined) yield* this.#rows.add(rows)
      if (this.#execution.shouldPause()) yield PAUSE
    }
  }

  *#pull(count: number): Task<Row[]> {
    let rows: Row[] | undefined
    try {
      rows = this.#source && (yield* this.#source.next(count))
    } catch (thrown) {
      // Rows that the caller has already seen cannot be taken back.
      throw thrown === RESTART && this.position > 0 ? staleViewError() : thrown
    }
    if (rows === undefined) {
      this.#source = undefined
      this.#running.releaseAll()
    }
    this.#producedRows += rows?.length ?? 0
    return rows ?? []
  }
}

export function cursorsOf({ cursors }: Session): OpenCursor[] {
  return [...cursors].filter((cursor) => cursor instanceof OpenCursor)
}

export function noRowsError(): SqlError {
  return sqlError('invalid_cursor_definition', 'only a query that returns rows can be streamed or have a cursor')
}

export function requireScroll({ options }: OpenCursor): void {
  if (options.scroll) return
  throw sqlError('object_not_in_prerequisite_state', 'cursor can only scan forward', {
    hint: 'Open it with the scroll option to move it backward.',
  })
}
