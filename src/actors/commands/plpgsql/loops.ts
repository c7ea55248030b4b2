/** LOOP, WHILE, FOR and FOREACH. Between its turns a loop gives way to other work, and can be cancelled. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { andThen, asTask, type Eventual, isTask, type Task } from '../../../context/task.ts'
import { plain } from '../../../sql/bind/plpgsql/body.ts'
import type { Names } from '../../../sql/bind/plpgsql/names.ts'
import type { StepOf } from '../../../sql/parse/plpgsql/tree.ts'
import { SqlArray } from '../../../sql/types/array.ts'
import { boolType } from '../../../sql/types/boolean.ts'
import { int4Type } from '../../../sql/types/integer.ts'
import { type RecordType, recordOf, recordType, SqlRecord } from '../../../sql/types/record.ts'
import type { Row, Value } from '../../../sql/types/type.ts'
import { baseOf } from '../../../sql/types/type.ts'
import type { OpenCursor } from '../../query/open-cursor.ts'
import { noRowsError } from '../../query/open-cursor.ts'
import type { Compiler } from './compiler.ts'
import { boundOpener, fetch, loopCursors, openCursor, openerOf, openNamed } from './cursors.ts'
import { type Ready, rowTypeOf, runSql } from './embedded-sql.ts'
import { Formula } from './formula.ts'
import type { Action, Frame, Jump } from './frame.ts'
import { assign, assignRow, type RowTarget } from './targets.ts'

/** As many as PostgreSQL reads ahead. */
const PREFETCHED_ROWS = 50

interface Loop {
  readonly label: string | undefined
  readonly body: Action
  /** The slot of FOUND, for a loop that sets it. */
  readonly found?: number
}

/** `advance` readies the next turn, and tells whether there is one. */
function* repeat({ label, body, found }: Loop, frame: Frame, advance: () => Eventual<Value>): Task<Jump | undefined> {
  const { place } = frame
  let hasRun = false
  let jump: Jump | undefined
  while (jump === undefined) {
    frame.place = place
    if (frame.execution.shouldPause()) yield* frame.pause()
    const goesOn = advance()
    if ((isTask(goesOn) ? yield* goesOn : goesOn) !== true) break
    hasRun = true
    const outcome = body(frame)
    jump = isTask(outcome) ? yield* outcome : outcome
    if (jump === undefined || jump.kind === 'return' || (jump.label ?? label) !== label) continue
    const { kind } = jump
    jump = undefined
    if (kind === 'exit') break
  }
  if (found !== undefined) frame.values[found] = hasRun
  return jump
}

export function compileWhile(step: StepOf<'loop' | 'while'>, names: Names, compiler: Compiler): Action {
  const condition = step.node === 'while' ? new Formula(step.cond, names, boolType) : undefined
  const loop = { label: step.label, body: compiler.steps(step.body, names) }
  return (frame) => repeat(loop, frame, () => (condition ? condition.evaluate(frame) : true))
}

function* integerOf(formula: Formula, what: string, frame: Frame): Task<number> {
  const value = yield* asTask(formula.evaluate(frame))
  if (typeof value !== 'number') throw sqlError('null_value_not_allowed', `${what} of FOR loop cannot be null`)
  return value
}

export function compileIntegerLoop(step: StepOf<'fori'>, names: Names, compiler: Compiler): Action {
  const { label } = step
  const from = new Formula(step.lower, names, int4Type)
  const to = new Formula(step.upper, names, int4Type)
  const by = step.step && new Formula(step.step, names, int4Type)
  const counter = compiler.declare(step.var.refname, plain(int4Type))
  const loop = { label, body: compiler.steps(step.body, names.under(label).with(counter)), found: compiler.found }
  const sign = step.reverse ? -1 : 1
  return function* (frame): Task<Jump | undefined> {
    let next = yield* integerOf(from, 'lower bound', frame)
    const last = yield* integerOf(to, 'upper bound', frame)
    const stride = by ? yield* integerOf(by, 'BY value', frame) : 1
    if (stride <= 0) throw sqlError('invalid_parameter_value', 'BY value of FOR loop must be greater than zero')
    return yield* repeat(loop, frame, () => {
      if (sign * next > sign * last) return false
      frame.values[counter.slot] = next
      next += sign * stride
      return true
    })
  }
}

/** `refill` gives more rows, and none at the end. */
function overRows(
  loop: Loop,
  target: RowTarget,
  type: RecordType,
  frame: Frame,
  refill: () => Task<Row[]>,
): Task<Jump | undefined> {
  let rows: Row[] = []
  let isFirst = true
  return repeat(loop, frame, function* () {
    if (rows.length === 0) rows = (yield* refill()).reverse()
    const row = rows.pop()
    if (row !== undefined || isFirst) yield* assignRow(frame, target, row, type)
    isFirst = false
    return row !== undefined
  })
}

function* overCursor(
  loop: Loop,
  target: RowTarget,
  cursor: OpenCursor,
  count: number,
  frame: Frame,
): Task<Jump | undefined> {
  loopCursors.add(cursor)
  try {
    return yield* overRows(loop, target, rowTypeOf(cursor.plan.bound), frame, function* () {
      if (cursor.isClosed) throw sqlError('invalid_cursor_state', "the loop's cursor has been closed")
      const rows: Row[] = []
      yield* fetch(frame, cursor, { kind: 'over', count }, (row) => rows.push(row))
      return rows
    })
  } finally {
    // One that has outlasted a commit belongs to the session, which no error would make let go of it.
    cursor.release()
  }
}

function* overStatement(loop: Loop, target: RowTarget, ready: Ready, frame: Frame): Task<Jump | undefined> {
  if (ready.statement.kind === 'query') {
    const cursor = yield* openCursor(frame, ready, { scroll: false, hold: !frame.enter().isAtomic })
    return yield* overCursor(loop, target, cursor, PREFETCHED_ROWS, frame)
  }
  const { type, rows } = yield* runSql(frame, ready, Number.POSITIVE_INFINITY, false)
  if (type === undefined) throw noRowsError()
  return yield* overRows(loop, target, type, frame, () => asTask(rows.splice(0)))
}

export function compileQueryLoop(step: StepOf<'fors' | 'dynfors'>, names: Names, compiler: Compiler): Action {
  const open =
    step.node === 'fors'
      ? openerOf(step.query, undefined, undefined, names)
      : openerOf(undefined, step.query, step.params, names)
  const target = compiler.rowTarget(step.var)
  const loop = { label: step.label, body: compiler.steps(step.body, names), found: compiler.found }
  return function* (frame): Task<Jump | undefined> {
    return yield* overStatement(loop, target, yield* open(frame), frame)
  }
}

export function compileCursorLoop(step: StepOf<'forc'>, names: Names, compiler: Compiler): Action {
  const { label } = step
  const variable = compiler.variable(step.curvar)
  const open = boundOpener(variable, step.argquery, names, compiler)
  const record = compiler.declare(step.var.refname, plain(recordType))
  const loop = { label, body: compiler.steps(step.body, names.under(label).with(record)), found: compiler.found }
  return function* (frame): Task<Jump | undefined> {
    const name = frame.values[variable.slot] ?? null
    const cursor = yield* openNamed(frame, variable, yield* open(frame), {
      scroll: false,
      hold: !frame.enter().isAtomic,
    })
    // The body may fetch from it too, so nothing is read ahead.
    const jump = yield* overCursor(loop, record, cursor, 1, frame)
    frame.values[variable.slot] = name
    return jump
  }
}

export function compileForeach(step: StepOf<'foreach_a'>, names: Names, compiler: Compiler): Action {
  const { slice = 0, varno = 0 } = step
  const formula = new Formula(step.expr, names)
  const datum = compiler.body.tree.datums[varno]
  const list = datum?.node === 'row' ? (datum.fields ?? []).map((field) => compiler.target(field.varno)) : []
  const target = datum?.node === 'row' ? required(list[0], 'a target') : compiler.target(varno)
  const loop = { label: step.label, body: compiler.steps(step.body, names), found: compiler.found }
  return function* (frame): Task<Jump | undefined> {
    const { type, value } = yield* formula.typed(frame)
    if (value === null) throw sqlError('null_value_not_allowed', 'FOREACH expression must not be null')
    const { element } = type
    if (!(value instanceof SqlArray) || element === undefined)
      throw sqlError('datatype_mismatch', `FOREACH expression must yield an array, not type ${type.name}`)
    checkSlice(slice, value, target.field === undefined && baseOf(target.variable.type).element !== undefined)
    const dimensions = slice === 0 ? [] : value.dimensions.slice(-slice)
    const size = dimensions.reduce((product, { length }) => product * length, 1)
    let end = 0
    return yield* repeat(loop, frame, () => {
      const part = value.elements.slice(end, end + size)
      end += size
      const [first] = part
      if (first === undefined) return false
      const row = first instanceof SqlRecord ? first : undefined
      const assigning =
        slice > 0
          ? assign(frame, target, new SqlArray(part, dimensions), type)
          : list.length > 1
            ? assignRow(frame, list, row?.values, recordOf(row?.fields ?? []))
            : assign(frame, target, first, element)
      return andThen<void, Value>(assigning, () => true)
    })
  }
}

function checkSlice(slice: number, { dimensions }: SqlArray, isArrayVariable: boolean): void {
  if (slice > dimensions.length)
    throw sqlError(
      'array_subscript_error',
      `slice dimension (${slice}) is out of the valid range 0..${dimensions.length}`,
    )
  if (slice > 0 && !isArrayVariable)
    throw sqlError('datatype_mismatch', 'FOREACH ... SLICE loop variable must be of an array type')
  if (slice === 0 && isArrayVariable)
    throw sqlError('datatype_mismatch', 'FOREACH loop variable must not be of an array type')
}
