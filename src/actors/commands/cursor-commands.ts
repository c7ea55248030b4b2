/** DECLARE, FETCH, MOVE and CLOSE. */

import { sqlError, unsupported } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { CursorCommand, Movement } from '../../sql/bind/cursor-command.ts'
import { move } from '../query/movement.ts'
import { cursorsOf, OpenCursor } from '../query/open-cursor.ts'
import { QueryPlan } from '../query/query-plan.ts'
import { ResultRows } from '../shared/result-rows.ts'
import { commandResult, type QueryResult, type ResultOptions } from '../shared/results.ts'
import type { Session } from '../state/session.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { StatementCall } from './backend.ts'

export function* runCursorCommand(
  command: CursorCommand,
  statement: StatementCall,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const { session } = execution
  if (command.kind === 'declare') {
    yield* declare(command, statement, execution)
    return commandResult('DECLARE CURSOR', execution)
  }
  statement.parameters.convert([], execution)
  if (command.kind === 'fetch') {
    const cursor = cursorNamed(command.name, session)
    if (command.returnsRows) return yield* fetchRows(cursor, command.movement, statement.options, execution)
    const result = commandResult('MOVE', execution)
    yield* move(cursor, command.movement, execution, () => void result.rowCount++)
    return result
  }
  if (command.name === undefined) closeDeclaredCursors(session)
  else cursorNamed(command.name, session).release()
  return commandResult(command.name === undefined ? 'CLOSE CURSOR ALL' : 'CLOSE CURSOR', execution)
}

export function closeDeclaredCursors(session: Session): void {
  for (const cursor of cursorsOf(session)) if (cursor.options.name !== undefined) cursor.release()
}

export function* fetchRows(
  cursor: OpenCursor,
  movement: Movement,
  options: ResultOptions,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const { shape } = cursor.plan
  const gathered = new ResultRows(shape, options, execution)
  yield* move(cursor, movement, execution, (row) => gathered.add(row))
  const { rows } = gathered
  return { rows, rowCount: rows.length, command: 'FETCH', fields: shape.fields, warnings: execution.warnings }
}

function* declare(
  { options, query }: CursorCommand & { kind: 'declare' },
  { parameters }: StatementCall,
  execution: StatementExecution,
): Task<void> {
  const { session } = execution
  if (!options.hold && !session.isInTransaction) {
    throw sqlError('no_active_sql_transaction', 'DECLARE CURSOR can only be used in transaction blocks')
  }
  if (findCursor(options.name, session)) throw sqlError('duplicate_cursor', `cursor "${options.name}" already exists`)
  const plan = QueryPlan.within(query, parameters.declaredOids, execution)
  if (plan.bound.tables.some(({ access }) => access === 'write'))
    throw unsupported('DECLARE CURSOR with a query that writes')
  yield* OpenCursor.open(plan, parameters, options, execution)
}

export function findCursor(name: string | undefined, session: Session): OpenCursor | undefined {
  return cursorsOf(session).find(({ options }) => options.name === name)
}

export function cursorNamed(name: string, session: Session): OpenCursor {
  const cursor = findCursor(name, session)
  if (cursor === undefined) throw sqlError('invalid_cursor_name', `cursor "${name}" does not exist`)
  return cursor
}
