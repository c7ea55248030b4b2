/** DECLARE … BEGIN … EXCEPTION … END. A block with handlers is a context with a savepoint, which an error pops. */

import { CONDITIONS } from '../../../context/conditions.ts'
import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { andThen, asTask, type Task } from '../../../context/task.ts'
import { plain } from '../../../sql/bind/plpgsql/body.ts'
import type { Names, Variable } from '../../../sql/bind/plpgsql/names.ts'
import type { ModifiedType } from '../../../sql/bind/type-name.ts'
import type { Declaration } from '../../../sql/parse/plpgsql/declarations.ts'
import type { Handler, StepOf } from '../../../sql/parse/plpgsql/tree.ts'
import { refcursorType } from '../../../sql/types/pseudo.ts'
import { textType } from '../../../sql/types/text.ts'
import { baseOf } from '../../../sql/types/type.ts'
import { RESTART } from '../../statement/restart-signal.ts'
import { assignment } from './assignments.ts'
import type { Compiler } from './compiler.ts'
import { codeOfCondition } from './condition-names.ts'
import { inSequence, type PlacedAction } from './control.ts'
import { contextText, wasRaised } from './diagnostics.ts'
import { EmbeddedSql } from './embedded-sql.ts'
import { type Action, BlockContext, type Frame, type Jump } from './frame.ts'
import { assignVariable, store } from './targets.ts'

interface CompiledHandler {
  /** SQLSTATEs, or `others`. */
  readonly conditions: readonly string[]
  readonly action: Action
}

export function compileBlock(step: StepOf<'block'>, outer: Names, compiler: Compiler): Action {
  const { label, lineno, exceptions } = step
  const steps: PlacedAction[] = []
  let names = outer.under(label)
  for (const declaration of compiler.declarationsOf(step)) {
    const { variable, action } = compileDeclaration(declaration, names, compiler)
    const line = compiler.datum(variable.slot).lineno
    if (action) steps.push({ place: `line ${line} during statement block local variable initialization`, action })
    names = names.with(variable, declaration.name)
  }
  const body = compiler.steps(step.body, names)
  const action = exceptions ? guarded(body, lineno, exceptions.exc_list, names, compiler) : body
  const whole =
    steps.length === 0 ? action : inSequence([...steps, { place: `line ${lineno} at statement block`, action }])
  if (label === undefined) return whole
  return (frame) => andThen(whole(frame), (jump) => (jump?.kind === 'exit' && jump.label === label ? undefined : jump))
}

function compileDeclaration(
  declaration: Declaration<ModifiedType>,
  names: Names,
  compiler: Compiler,
): { variable: Variable; action?: Action } {
  const { name } = declaration
  if (declaration.kind === 'alias') return required(names.resolve(declaration.target), "an alias's variable")
  if (declaration.kind === 'cursor') {
    const args = declaration.args.map((arg) => compiler.declare(arg.name, arg.type))
    const variable = compiler.declare(name, plain(refcursorType))
    const { cursor_explicit_expr: text, cursor_options: options = 0 } = compiler.datum(variable.slot)
    const inner = args.reduce((list, arg) => list.with(arg), names.under(name))
    const query = new EmbeddedSql(required(text, "a cursor's query").query, inner)
    compiler.cursors.set(variable, { query, options, args: args.map((arg) => ({ variable: arg, field: undefined })) })
    return { variable, action: (frame) => store(frame, variable, name) }
  }
  const variable = compiler.declare(name, declaration.type)
  const given = compiler.datum(variable.slot).default_val
  if (given) return { variable, action: assignment({ variable, field: undefined }, given, names) }
  // Converting the null is what checks it against a domain.
  return { variable, action: (frame) => assignVariable(frame, variable, null, baseOf(variable.type)) }
}

function guarded(
  body: Action,
  line: number | undefined,
  written: readonly Handler[],
  outer: Names,
  compiler: Compiler,
): Action {
  const state = compiler.declare('sqlstate', plain(textType))
  const message = compiler.declare('sqlerrm', plain(textType))
  const names = outer.with(state).with(message)
  const handlers = written.map(({ conditions, action }) => ({
    conditions: conditions.map(({ condname }) => (condname === 'others' ? condname : codeOfCondition(condname))),
    action: compiler.steps(action, names),
  }))
  const description = `PL/pgSQL block with handlers at line ${line}`

  function* handle(frame: Frame, error: SqlError): Task<Jump | undefined> {
    const isFinal = error.severity !== 'statement' || frame.execution.session.control.wasInterruptedBy(error)
    const handler = isFinal ? undefined : handlers.find((each) => catches(each, error))
    if (handler === undefined) throw error
    const outerCatch = frame.caught
    frame.caught = { error, context: contextText(frame, error) }
    frame.values[state.slot] = error.code
    frame.values[message.slot] = error.message
    const jump = yield* asTask(handler.action(frame))
    frame.caught = outerCatch
    return jump
  }

  return function* (frame): Task<Jump | undefined> {
    frame.enter()
    const { execution, caught } = frame
    const { session, transaction } = execution
    const below = session.statement
    const context = session.stack.push(new BlockContext(description, transaction.savepoint()))
    frame.workIn(execution.within(context))
    let jump: Jump | undefined
    let error: SqlError | undefined
    try {
      jump = yield* asTask(body(frame))
      session.stack.pop(context)
    } catch (thrown) {
      if (thrown === RESTART) {
        session.stack.pop(context)
        throw thrown
      }
      error = frame.unwind(thrown, below)
    }
    execution.published = frame.execution.published
    frame.workIn(execution)
    frame.caught = caught
    return error === undefined ? jump : yield* handle(frame, error)
  }
}

/** A code that ends in 000 stands for its whole class. */
function catches({ conditions }: CompiledHandler, error: SqlError): boolean {
  const { code } = error
  if (conditions.includes(code) || conditions.includes(`${code.slice(0, 2)}000`)) return true
  if (code === CONDITIONS.query_canceled.code || code === CONDITIONS.assert_failure.code) return false
  // A migration must not seem to succeed because OTHERS hid a step that cannot be done here.
  return conditions.includes('others') && (code !== CONDITIONS.feature_not_supported.code || wasRaised(error))
}
