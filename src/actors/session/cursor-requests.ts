/** The requests behind `cursor()` and `stream()`. Each fetch is a statement, with a context of its own. */

import { sqlError } from '../../context/sql-error.ts'
import { finished, type Task } from '../../context/task.ts'
import type { CursorOptions, Movement } from '../../sql/bind/cursor-command.ts'
import { BATCH_ROWS } from '../../sql/execute/operator.ts'
import { mayContainLobs } from '../../sql/types/lob/contained.ts'
import { isLobType } from '../../sql/types/lob/lob.ts'
import type { Backend } from '../commands/backend.ts'
import { fetchRows } from '../commands/cursor-commands.ts'
import type { OpenCursor } from '../query/open-cursor.ts'
import type { Parameters } from '../shared/parameters.ts'
import { ResultRows } from '../shared/result-rows.ts'
import type { QueryResult } from '../shared/results.ts'
import type { Reply } from '../state/parts.ts'
import type { Session } from '../state/session.ts'
import { runOpening } from '../statement/announce.ts'
import { runStatement } from '../statement/run-statement.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { Request, type RequestOptions } from './requests.ts'

const STREAM_BATCH_BYTES = 1024 * 1024
const FIRST_BATCH_ROWS = 8
const DETACHED_BATCH_ROWS = 2

export interface CursorQuery {
  readonly text: string
  readonly parameters: Parameters
  readonly scroll: boolean
  readonly hold: boolean
}

/** Opens a cursor, and hands it to `use` in the same statement. */
function openCursor<T>(
  session: Session,
  backend: Backend,
  { text, parameters, scroll, hold }: CursorQuery,
  use: (cursor: OpenCursor, execution: StatementExecution) => Task<T>,
): Task<T> {
  // Outside a transaction, there is none for the cursor to end with.
  const options: CursorOptions = { scroll, hold: hold || !session.isInTransaction }
  return runOpening(session, backend, {
    text,
    prepare: () => parameters.resolve(),
    *attempt(execution) {
      const cursor = yield* backend.openCursor(text, parameters, options, execution)
      session.routine?.own(cursor)
      return yield* use(cursor, execution)
    },
  })
}

/** Runs a query to its end. Few rows are handed over, so that nothing is held if nobody reads them; many wait in a cursor. */
export function runForLater(
  session: Session,
  backend: Backend,
  text: string,
  parameters: Parameters,
): Task<object[] | OpenCursor> {
  return openCursor(session, backend, { text, parameters, scroll: false, hold: false }, function* (cursor, execution) {
    const rowCount = yield* cursor.runToEnd()
    if (rowCount >= BATCH_ROWS || mayContainLobs(cursor.plan.bound.columns)) return cursor
    const { rows } = yield* fetchRows(cursor, { kind: 'over', count: BATCH_ROWS }, {}, execution)
    cursor.release()
    return rows
  })
}

export class OpenCursorRequest extends Request<OpenCursor> {
  readonly #query: CursorQuery

  constructor(query: CursorQuery, options: RequestOptions, reply: Reply<OpenCursor>) {
    super(options, reply)
    this.#query = query
    if (query.parameters.mayBeSources) this.keepCallerScope()
  }

  run(session: Session, backend: Backend): Task<OpenCursor> {
    return openCursor(session, backend, this.#query, finished)
  }
}

/** Work on an open cursor. */
export type Fetch<T> = (cursor: OpenCursor, options: RequestOptions, execution: StatementExecution) => Task<T>

export class FetchRequest<T> extends Request<T> {
  readonly #cursor: OpenCursor
  readonly #fetch: Fetch<T>

  constructor(cursor: OpenCursor, fetch: Fetch<T>, options: RequestOptions, reply: Reply<T>) {
    super(options, reply)
    this.#cursor = cursor
    this.#fetch = fetch
  }

  run(session: Session, backend: Backend): Task<T> {
    return runStatement(session, backend, {
      text: this.#cursor.plan.text,
      attempt: (execution) => {
        if (this.#cursor.isClosed) throw sqlError('invalid_cursor_name', 'the cursor is closed')
        return this.#fetch(this.#cursor, this.options, execution)
      },
    })
  }
}

/** As in JDBC, and unlike FETCH, a relative move must start on a row. */
export function fetchBy(movement: Movement): Fetch<QueryResult<object>> {
  return (cursor, options, execution) => {
    if (movement.kind === 'relative' && cursor.options.scroll && !cursor.isOnRow) {
      throw sqlError('invalid_cursor_state', 'the cursor is not on a row')
    }
    return fetchRows(cursor, movement, options, execution)
  }
}

export type CursorPlace = 'beforeFirst' | 'first' | 'last' | 'afterLast'

/** As in JDBC, a cursor with no rows is at none of the four places. */
export function fetchIsAt(place: CursorPlace): Fetch<boolean> {
  return function* (cursor, _options, execution) {
    const { position, isOnRow } = cursor
    cursor.attachTo(execution)
    if (place === 'first') return isOnRow && position === 1
    if (place === 'last') return isOnRow && !(yield* cursor.hasRow(position + 1))
    return !isOnRow && (position === 0) === (place === 'beforeFirst') && (yield* cursor.hasRow(1))
  }
}

/** Fetches the batches of one stream: none at its end. The larger its rows, the fewer in a batch. */
export function fetchBatches(): Fetch<object[]> {
  let batchRows = FIRST_BATCH_ROWS
  return function* (cursor, options, execution) {
    cursor.attachTo(execution)
    // Large objects are then copied into the rows, and one row's size says nothing of the next one's.
    const copiesLobs =
      !execution.session.isInTransaction && cursor.plan.bound.columns.some(({ type }) => isLobType(type))
    const rows = yield* cursor.next(copiesLobs ? DETACHED_BATCH_ROWS : batchRows)
    const batch = new ResultRows(cursor.plan.shape, options, execution, 'batch')
    yield* batch.addAll(rows)
    const rowBytes = (batch.bytes + 1) / Math.max(1, rows.length)
    batchRows = Math.min(BATCH_ROWS, Math.ceil(STREAM_BATCH_BYTES / rowBytes))
    return batch.rows
  }
}

/** It is no statement, since it must work in a failed transaction too. */
export class CloseCursorRequest extends Request<void> {
  readonly #cursor: OpenCursor

  constructor(cursor: OpenCursor, reply: Reply<void>) {
    super({}, reply)
    this.#cursor = cursor
  }

  *run(): Task<void> {
    this.#cursor.release()
  }
}
