/** RAISE, ASSERT and GET DIAGNOSTICS. */
import { required } from '../../../context/invariant.ts'
import { SqlError, sqlError } from '../../../context/sql-error.ts'
import { asTask, type Task } from '../../../context/task.ts'
import type { Names } from '../../../sql/bind/plpgsql/names.ts'
import type { StepOf } from '../../../sql/parse/plpgsql/tree.ts'
import { boolType } from '../../../sql/types/boolean.ts'
import { int8Type } from '../../../sql/types/integer.ts'
import { sizeOfAll } from '../../../sql/types/size.ts'
import { textType } from '../../../sql/types/text.ts'
import type { Compiler } from './compiler.ts'
import { codeOfCondition } from './condition-names.ts'
import { Formula } from './formula.ts'
import type { Action, Frame } from './frame.ts'
import { assign } from './targets.ts'

/** In the order of the parser's numbers. */
const OPTIONS = ['ERRCODE', 'MESSAGE', 'DETAIL', 'HINT', 'COLUMN', 'CONSTRAINT', 'DATATYPE', 'TABLE', 'SCHEMA'] as const
const LEVELS = { info: 17, notice: 18, warning: 19, exception: 20 }

type Options = ReadonlyMap<(typeof OPTIONS)[number], string>

const raisedWith = new WeakMap<SqlError, Options>()

export function wasRaised(error: SqlError): boolean {
  return raisedWith.has(error)
}

function* textOf(formula: Formula, frame: Frame): Task<string | undefined> {
  const { type, value } = yield* formula.typed(frame)
  return value === null ? undefined : type.format(value, frame.execution)
}

function outsideHandler(statement: string): SqlError {
  const message = `${statement} cannot be used outside an exception handler`
  return sqlError('stacked_diagnostics_accessed_without_active_handler', message)
}

function raiseAgain({ caught }: Frame): never {
  throw caught?.error ?? outsideHandler('RAISE without parameters')
}

export function compileRaise(step: StepOf<'raise'>, names: Names): Action {
  const { elog_level: level, condname, message: format } = step
  if (condname === undefined && format === undefined && !step.options) return raiseAgain
  const args = (step.params ?? []).map((arg) => new Formula(arg, names))
  const written = (step.options ?? []).map(({ opt_type: index = 0, expr }) => ({
    option: required(OPTIONS[index], 'an option of RAISE'),
    formula: new Formula(expr, names),
  }))
  return function* (frame): Task<undefined> {
    const options = new Map<(typeof OPTIONS)[number], string>()
    const texts: string[] = []
    for (const arg of args) texts.push((yield* textOf(arg, frame)) ?? '<NULL>')
    if (condname !== undefined) options.set('ERRCODE', condname)
    if (format !== undefined)
      options.set(
        'MESSAGE',
        format.replace(/%%?/g, (mark) => (mark === '%' ? (texts.shift() ?? '') : '%')),
      )
    for (const { option, formula } of written) {
      const text = yield* textOf(formula, frame)
      if (text === undefined) throw sqlError('null_value_not_allowed', 'RAISE statement option cannot be null')
      if (options.has(option)) throw sqlError('syntax_error', `RAISE option already specified: ${option}`)
      options.set(option, text)
    }
    return report(level, options, frame)
  }
}

function report(level: number, options: Options, frame: Frame): undefined {
  const condition = options.get('ERRCODE')
  const usual = level >= LEVELS.exception ? 'P0001' : level === LEVELS.warning ? '01000' : '00000'
  const named = condition === undefined ? undefined : codeOfCondition(condition)
  const code = named === undefined || named === '00000' ? usual : named
  const message = options.get('MESSAGE') ?? condition ?? code
  if (level >= LEVELS.exception) throw raisedError(code, message, options)
  if (level < LEVELS.info) return undefined
  frame.output.require(sizeOfAll([message]))
  frame.execution.warn({ level: level === LEVELS.warning ? 'warning' : 'notice', code, message })
  return undefined
}

function raisedError(code: string, message: string, options: Options): SqlError {
  const error = new SqlError(code, message, {
    detail: options.get('DETAIL'),
    hint: options.get('HINT'),
    table: options.get('TABLE'),
    column: options.get('COLUMN'),
    constraint: options.get('CONSTRAINT'),
  })
  // Whatever its code claims, nothing has happened to the transaction, the session or the disk.
  error.severity = 'statement'
  raisedWith.set(error, options)
  return error
}

export function compileAssert({ cond, message }: StepOf<'assert'>, names: Names): Action {
  const condition = new Formula(cond, names, boolType)
  const text = message && new Formula(message, names)
  return function* (frame): Task<undefined> {
    if (frame.execution.settings.get('plpgsql.check_asserts')?.match(/^(off|false|no|0)$/i)) return
    if ((yield* asTask(condition.evaluate(frame))) === true) return
    throw sqlError('assert_failure', (text && (yield* textOf(text, frame))) ?? 'assertion failed')
  }
}

/** The calls in progress, innermost first, after those that `error` has ended. */
export function contextText(frame: Frame, error?: SqlError): string {
  frame.enter()
  const live = frame.execution.session.stack.ofKind('statement').slice(1).toReversed()
  return [...(error?.contexts ?? []), ...live]
    .map(({ description }) => description)
    .filter((description) => !description.startsWith('PL/pgSQL block'))
    .map((description) => (description.startsWith('PL/pgSQL') ? description : `SQL statement "${description}"`))
    .join('\n')
}

function stackedItem(item: string, { error, context }: NonNullable<Frame['caught']>): string | undefined {
  const options = raisedWith.get(error)
  const items: Record<string, string | undefined> = {
    RETURNED_SQLSTATE: error.code,
    MESSAGE_TEXT: error.message,
    PG_EXCEPTION_DETAIL: error.detail,
    PG_EXCEPTION_HINT: error.hint,
    PG_EXCEPTION_CONTEXT: context,
    COLUMN_NAME: error.column,
    CONSTRAINT_NAME: error.constraint,
    TABLE_NAME: error.table,
    SCHEMA_NAME: options?.get('SCHEMA'),
    PG_DATATYPE_NAME: options?.get('DATATYPE'),
  }
  return items[item]
}

export function compileGetDiagnostics(step: StepOf<'getdiag'>, compiler: Compiler): Action {
  const items = step.diag_items.map(({ kind, target }) => ({ kind, target: compiler.target(target) }))
  const { id } = compiler.definition
  return function* (frame): Task<undefined> {
    const { caught } = frame
    if (step.is_stacked && caught === undefined) throw outsideHandler('GET STACKED DIAGNOSTICS')
    for (const { kind, target } of items) {
      const number = kind === 'ROW_COUNT' ? frame.rowCount : kind === 'PG_ROUTINE_OID' ? id : undefined
      const text = kind === 'PG_CONTEXT' ? contextText(frame) : caught && stackedItem(kind, caught)
      yield* assign(frame, target, number ?? text ?? '', number === undefined ? textType : int8Type) ?? []
    }
  }
}
