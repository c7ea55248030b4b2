/** The places that a portal's rows come from. */
import {
  findCursor,
  OpenCursor,
  type Parameters,
  type QueryPlan,
  type ResultColumn,
  readyToRun,
  type StatementExecution,
  startQuery,
} from '../actors/index.ts'
import type { Task } from '../context/task.ts'
import type { Command } from '../sql/bind/command.ts'
import type { Row } from '../sql/types/type.ts'

interface Source {
  /** At most `count` rows. At the end there are none, or undefined. */
  next(count: number, execution: StatementExecution): Task<readonly Row[] | undefined>
}

export interface RowFeed {
  readonly command: string
  readonly columns: readonly ResultColumn[]
  readonly source: Source
  /** Set if the portal opened it, and so must close it. */
  readonly cursor: OpenCursor | undefined
}

/** For a query that only reads, and that one statement reads to its end. */
export function* directFeed(plan: QueryPlan, parameters: Parameters, execution: StatementExecution): Task<RowFeed> {
  yield* readyToRun(plan, parameters, execution) ?? []
  const { command, columns } = plan.bound
  return { command, columns, source: startQuery(plan, parameters, execution).start(execution), cursor: undefined }
}

/** With `runsNow` no row is sent before all are locked, so a query that has to start again still can. */
export function* cursorFeed(
  plan: QueryPlan,
  parameters: Parameters,
  runsNow: boolean,
  execution: StatementExecution,
): Task<RowFeed> {
  const cursor = yield* OpenCursor.open(plan, parameters, { scroll: false, hold: false }, execution)
  if (runsNow) yield* cursor.runToEnd()
  const { command, columns } = plan.bound
  return { command, columns, source: new CursorSource(cursor, Infinity), cursor }
}

/** For a FETCH of the next rows of a cursor, which may be any number. Undefined for other commands. */
export function forwardFeed(command: Command, { session }: StatementExecution): RowFeed | undefined {
  if (command.kind !== 'fetch' || !command.returnsRows) return undefined
  const { kind, count } = command.movement
  const cursor = kind === 'over' && count > 0 ? findCursor(command.name, session) : undefined
  if (cursor === undefined) return undefined
  const { columns } = cursor.plan.bound
  return { command: 'FETCH', columns, source: new CursorSource(cursor, count), cursor: undefined }
}

export function listFeed(command: string, columns: readonly ResultColumn[], rows: readonly Row[]): RowFeed {
  return { command, columns, source: new ListSource(rows), cursor: undefined }
}

class CursorSource implements Source {
  readonly #cursor: OpenCursor
  #rowsLeft: number

  constructor(cursor: OpenCursor, rowCount: number) {
    this.#cursor = cursor
    this.#rowsLeft = rowCount
  }

  *next(count: number, execution: StatementExecution): Task<readonly Row[] | undefined> {
    if (this.#rowsLeft === 0) return undefined
    this.#cursor.attachTo(execution)
    const rows = yield* this.#cursor.next(Math.min(count, this.#rowsLeft))
    this.#rowsLeft -= rows.length
    return rows
  }
}

class ListSource implements Source {
  readonly #rows: readonly Row[]
  #position = 0

  constructor(rows: readonly Row[]) {
    this.#rows = rows
  }

  *next(count: number): Task<readonly Row[]> {
    this.#position += count
    return this.#rows.slice(this.#position - count, this.#position)
  }
}
