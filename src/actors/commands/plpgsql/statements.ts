/** The statements of a body that run SQL: with or without INTO, PERFORM, EXECUTE, CALL, COMMIT and ROLLBACK. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Names } from '../../../sql/bind/plpgsql/names.ts'
import type { StepOf } from '../../../sql/parse/plpgsql/tree.ts'
import { Parameters } from '../../shared/parameters.ts'
import { bindStoredCall, callStoredProcedure, isRegistered } from '../call-stored-procedure.ts'
import type { Compiler } from './compiler.ts'
import { holdLoopCursors } from './cursors.ts'
import { DynamicSql } from './dynamic-sql.ts'
import { EmbeddedSql, nested, type Outcome, runCommand, runSql } from './embedded-sql.ts'
import { type Action, BlockContext, type Frame } from './frame.ts'
import { assign, assignRow, type RowTarget, requireAssignable, type Target } from './targets.ts'

function* takeRow(
  frame: Frame,
  target: RowTarget,
  { type, rows }: Outcome,
  wants: 'one' | 'at most one' | 'first',
): Task<void> {
  if (type === undefined) throw sqlError('syntax_error', 'INTO used with a command that cannot return data')
  if (rows.length === 0 && wants === 'one') throw sqlError('no_data_found', 'query returned no rows')
  if (rows.length > 1 && wants !== 'first') {
    throw sqlError('too_many_rows', 'query returned more than one row', {
      hint: 'Make sure the query returns a single row, or use LIMIT 1.',
    })
  }
  yield* assignRow(frame, target, rows[0], type)
}

export function compileSql(step: StepOf<'execsql'>, names: Names, compiler: Compiler): Action {
  const sql = new EmbeddedSql(step.sqlstmt.query, names)
  const target = step.target && compiler.rowTarget(step.target)
  const { found } = compiler
  return function* (frame): Task<undefined> {
    const ready = sql.ready(frame)
    const isWrite = ready.statement.kind === 'query' && !('SelectStmt' in ready.statement.parsed.node)
    const wants = step.strict ? 'one' : isWrite ? 'at most one' : 'first'
    const outcome = yield* runSql(frame, ready, wants === 'first' ? 1 : 2, true)
    frame.rowCount = outcome.rowCount
    if (outcome.isQuery) frame.values[found] = outcome.rowCount > 0
    if (target !== undefined) yield* takeRow(frame, target, outcome, wants)
    else if (outcome.type !== undefined) {
      const hint = isWrite ? undefined : 'If you want to discard the results of a SELECT, use PERFORM instead.'
      throw sqlError('syntax_error', 'query has no destination for result data', { hint })
    }
  }
}

export function compilePerform({ expr }: StepOf<'perform'>, names: Names, { found }: Compiler): Action {
  const sql = new EmbeddedSql(expr.query, names)
  return function* (frame): Task<undefined> {
    const { rowCount } = yield* runSql(frame, sql.ready(frame), 0, false)
    frame.rowCount = rowCount
    frame.values[found] = rowCount > 0
  }
}

export function compileExecute(step: StepOf<'dynexecute'>, names: Names, compiler: Compiler): Action {
  const sql = new DynamicSql(step.query, step.params, names)
  const target = step.target && compiler.rowTarget(step.target)
  return function* (frame): Task<undefined> {
    let outcome: Outcome = { type: undefined, rows: [], rowCount: 0, isQuery: false }
    for (const ready of yield* sql.script(frame)) outcome = yield* runSql(frame, ready, 2, false)
    frame.rowCount = outcome.rowCount
    if (target !== undefined) yield* takeRow(frame, target, outcome, step.strict ? 'one' : 'first')
  }
}

/** The parser counts DO as a call too. */
export function compileCall({ expr }: StepOf<'call'>, names: Names): Action {
  const sql = new EmbeddedSql(expr.query, names)
  return function* (frame): Task<undefined> {
    const ready = sql.ready(frame)
    const command = ready.statement.kind === 'command' ? ready.statement.command : undefined
    if (command?.kind !== 'call' || isRegistered(command, frame.execution)) {
      yield* runCommand(frame, ready)
      return
    }
    const { outputs, row } = yield* nested(frame, ready.text, function* (execution) {
      const call = bindStoredCall(command, [], execution)
      const outputs = call.outputs.map(({ name, type, written }) => ({
        type,
        target: outputTarget(written, name, names),
      }))
      return { outputs, row: yield* callStoredProcedure(command, call, Parameters.NONE, execution) }
    })
    for (const [index, { type, target }] of outputs.entries())
      yield* assign(frame, target, row[index] ?? null, type) ?? []
  }
}

function outputTarget(written: readonly string[], parameter: string, names: Names): Target {
  const found = names.resolve(written)
  if (found !== undefined) requireAssignable(found.variable)
  if (found !== undefined) return { variable: found.variable, field: found.fields[0] }
  const message = `procedure parameter "${parameter}" is an output parameter but corresponding argument is not writable`
  throw sqlError('syntax_error', message)
}

/** The next transaction has the characteristics of the last, so AND CHAIN asks for nothing more. */
export function compileConclusion({ node: kind }: StepOf<'commit' | 'rollback'>): Action {
  return function* (frame): Task<undefined> {
    const { isAtomic } = frame.enter()
    if (!isAtomic && frame.execution.session.stack.ofKind('statement').some((each) => each instanceof BlockContext)) {
      const verb = kind === 'commit' ? 'commit' : 'roll back'
      throw sqlError('invalid_transaction_termination', `cannot ${verb} while a subtransaction is active`)
    }
    if (!isAtomic) yield* holdLoopCursors(frame)
    yield* runCommand(frame, { statement: frame.site.backend.classify(kind), text: kind, parameters: [] })
  }
}
