/** Moving a cursor, with PostgreSQL's rules for where it ends up. */
import { PAUSE, type Task } from '../../context/task.ts'
import type { Movement } from '../../sql/bind/cursor-command.ts'
import { BATCH_ROWS } from '../../sql/execute/operator.ts'
import type { Row } from '../../sql/types/type.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { type OpenCursor, requireScroll } from './open-cursor.ts'

/** Gives a task if it has more to do. */
type Take = (row: Row) => Task<void> | undefined

/** Gives each row to `take`. Asking a cursor for what it cannot do is an error that leaves it open. */
export function* move(
  cursor: OpenCursor,
  { kind, count }: Movement,
  execution: StatementExecution,
  take: Take,
): Task<void> {
  if (count <= (kind === 'absolute' ? cursor.position : 0)) requireScroll(cursor)
  cursor.attachTo(execution)
  if (kind === 'absolute') yield* visit(cursor, count < 0 ? (yield* cursor.runToEnd()) + 1 + count : count, take)
  else if (kind === 'relative' || count === 0) yield* visit(cursor, cursor.position + count, take)
  else if (count > 0) yield* forward(cursor, count, execution, take)
  else {
    for (let left = -count; left > 0 && cursor.position > 0; left--) {
      yield* visit(cursor, cursor.position - 1, take)
      if (cursor.position % BATCH_ROWS === 0 && execution.shouldPause()) yield PAUSE
    }
  }
}

function* visit(cursor: OpenCursor, number: number, take: Take): Task<void> {
  yield* cursor.moveTo(number - 1)
  if (number >= 1) for (const row of yield* cursor.next(1)) yield* take(row) ?? []
}

function* forward(cursor: OpenCursor, count: number, execution: StatementExecution, take: Take): Task<void> {
  for (let left = count; left > 0; ) {
    const rows = yield* cursor.next(Math.min(left, BATCH_ROWS))
    if (rows.length === 0) return
    for (const row of rows) yield* take(row) ?? []
    left -= rows.length
    if (left > 0 && execution.shouldPause()) yield PAUSE
  }
}
