/** OPEN, FETCH, MOVE and CLOSE. A cursor variable holds the name of one of the session's cursors. */

import { required } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { asTask, type Task } from '../../../context/task.ts'
import type { CursorOptions, Movement } from '../../../sql/bind/cursor-command.ts'
import type { Names, Variable } from '../../../sql/bind/plpgsql/names.ts'
import type { Sql, StepOf } from '../../../sql/parse/plpgsql/tree.ts'
import { int4Type } from '../../../sql/types/integer.ts'
import type { Row } from '../../../sql/types/type.ts'
import { move } from '../../query/movement.ts'
import { cursorsOf, noRowsError, OpenCursor } from '../../query/open-cursor.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import { cursorNamed, findCursor } from '../cursor-commands.ts'
import type { Compiler } from './compiler.ts'
import { DynamicSql } from './dynamic-sql.ts'
import { EmbeddedSql, keepLobs, nested, type Ready, rowTypeOf, runSql, withPlan } from './embedded-sql.ts'
import { Formula } from './formula.ts'
import type { Action, Frame } from './frame.ts'
import { assignRow, requireAssignable, store } from './targets.ts'

/** The parser's flag, its directions in order, and its number for ALL. */
const NO_SCROLL = 0x04
const DIRECTIONS = ['over', 'backward', 'absolute', 'relative'] as const
const ALL = 2 ** 31 - 1

/** Gives the statement that a cursor or a loop reads from. */
export type Opener = (frame: Frame) => Task<Ready>

/** Those of the FOR loops that are running. They outlast a COMMIT or ROLLBACK inside the loop. */
export const loopCursors = new WeakSet<OpenCursor>()

export function openerOf(
  query: Sql | undefined,
  text: Sql | undefined,
  args: readonly Sql[] | undefined,
  names: Names,
): Opener {
  if (query === undefined) {
    const dynamic = new DynamicSql(required(text, 'a query'), args, names)
    return (frame) => dynamic.query(frame)
  }
  const sql = new EmbeddedSql(query.query, names)
  return (frame) => asTask(sql.ready(frame))
}

/** For a cursor that was declared with its query. */
export function boundOpener(variable: Variable, given: Sql | undefined, names: Names, compiler: Compiler): Opener {
  const { query, args } = required(compiler.cursors.get(variable), 'a bound cursor')
  const values = given && new EmbeddedSql(`SELECT ${given.query}`, names)
  return function* (frame) {
    const outcome = values && (yield* runSql(frame, values.ready(frame), 1, true))
    if (outcome?.type) yield* assignRow(frame, args, outcome.rows[0], outcome.type)
    return query.ready(frame)
  }
}

export function openCursor(
  frame: Frame,
  { statement, text, parameters }: Ready,
  options: CursorOptions,
): Task<OpenCursor> {
  if (statement.kind !== 'query') throw unsupported('a cursor over a statement that is not a query')
  const { isVolatile } = frame.site
  return withPlan(frame, statement, text, function* (plan, execution) {
    if (!plan.bound.returnsRows) throw noRowsError()
    const cursor = OpenCursor.over(plan, options, execution, (own) => {
      if (isVolatile) own.openSnapshot()
      else own.borrowView(execution)
      own.parameters = [...parameters]
      return plan.prepare(own).start(own)
    })
    // A write happens whole, however few of its rows are read. A cursor with a name may outlast a borrowed view.
    const writes = plan.bound.tables.some(({ access }) => access === 'write')
    if (writes || (!isVolatile && options.name !== undefined)) yield* cursor.runToEnd()
    return cursor
  })
}

/** Opens it under the variable's name, and gives a variable that has none a new one. */
export function* openNamed(
  frame: Frame,
  variable: Variable,
  ready: Ready,
  options: Omit<CursorOptions, 'name'>,
): Task<OpenCursor> {
  const { session } = frame.execution
  const given = frame.values[variable.slot] ?? undefined
  if (given === undefined) requireAssignable(variable)
  const name = given === undefined ? unusedName(frame.execution) : String(given)
  if (findCursor(name, session)) throw sqlError('duplicate_cursor', `cursor "${name}" already in use`)
  const cursor = yield* openCursor(frame, ready, { ...options, name })
  store(frame, variable, name)
  return cursor
}

const unnamedCounts = new WeakMap<object, number>()

function unusedName({ session }: StatementExecution): string {
  for (;;) {
    const count = (unnamedCounts.get(session.context) ?? 0) + 1
    unnamedCounts.set(session.context, count)
    if (!findCursor(`<unnamed portal ${count}>`, session)) return `<unnamed portal ${count}>`
  }
}

export function* fetch(frame: Frame, cursor: OpenCursor, movement: Movement, take: (row: Row) => void): Task<void> {
  const { plan } = cursor
  yield* nested(frame, plan.text, (execution) =>
    move(cursor, movement, execution, (row) => {
      keepLobs([row], plan.bound.columns, frame)
      return void take(row)
    }),
  )
}

export function* holdLoopCursors(frame: Frame): Task<void> {
  for (const cursor of cursorsOf(frame.execution.session)) {
    if (!loopCursors.has(cursor) || !cursor.awaitsCommit) continue
    yield* nested(frame, cursor.plan.text, (execution) => {
      cursor.attachTo(execution)
      return cursor.runToEnd()
    })
    cursor.outliveTransaction()
  }
}

function cursorIn(variable: Variable, frame: Frame): OpenCursor {
  const name = frame.values[variable.slot] ?? null
  if (name === null) throw sqlError('null_value_not_allowed', `cursor variable "${variable.name}" is null`)
  return cursorNamed(String(name), frame.execution.session)
}

export function compileOpen(step: StepOf<'open'>, names: Names, compiler: Compiler): Action {
  const variable = compiler.variable(step.curvar)
  const bound = compiler.cursors.get(variable)
  const open = bound
    ? boundOpener(variable, step.argquery, names, compiler)
    : openerOf(step.query, step.dynquery, step.params, names)
  const scroll = ((bound?.options ?? step.cursor_options ?? 0) & NO_SCROLL) === 0
  return function* (frame): Task<undefined> {
    yield* openNamed(frame, variable, yield* open(frame), { scroll, hold: false })
  }
}

export function compileFetch(step: StepOf<'fetch'>, names: Names, compiler: Compiler): Action {
  const variable = compiler.variable(step.curvar)
  const target = step.target && compiler.rowTarget(step.target)
  const formula = step.expr && new Formula(step.expr, names, int4Type)
  const direction = required(DIRECTIONS[step.direction ?? 0], 'a direction')
  const fixedCount = (step.how_many ?? 0) >= ALL ? Number.POSITIVE_INFINITY : (step.how_many ?? 0)
  const { found } = compiler
  return function* (frame): Task<undefined> {
    const cursor = cursorIn(variable, frame)
    const count = formula ? yield* asTask(formula.evaluate(frame)) : fixedCount
    if (typeof count !== 'number')
      throw sqlError('null_value_not_allowed', 'relative or absolute cursor position is null')
    const movement: Movement = direction === 'backward' ? { kind: 'over', count: -count } : { kind: direction, count }
    let last: Row | undefined
    let rowCount = 0
    yield* fetch(frame, cursor, movement, (row) => {
      last = row
      rowCount++
    })
    if (target !== undefined) yield* assignRow(frame, target, last, rowTypeOf(cursor.plan.bound))
    frame.rowCount = rowCount
    frame.values[found] = rowCount > 0
  }
}

export function compileClose({ curvar }: StepOf<'close'>, compiler: Compiler): Action {
  const variable = compiler.variable(curvar)
  return (frame) => {
    const cursor = cursorIn(variable, frame)
    if (loopCursors.has(cursor))
      throw sqlError('invalid_cursor_state', `cannot close cursor "${cursor.options.name}" inside its loop`)
    return void cursor.release()
  }
}
