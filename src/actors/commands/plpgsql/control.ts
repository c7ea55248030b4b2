/** Lists of statements, IF, CASE, EXIT and CONTINUE. None of them costs a generator until something inside has to wait. */
import { sqlError } from '../../../context/sql-error.ts'
import { andThen, type Eventual, isTask, type Task } from '../../../context/task.ts'
import { plain } from '../../../sql/bind/plpgsql/body.ts'
import type { Names } from '../../../sql/bind/plpgsql/names.ts'
import type { Sql, StepOf, Steps } from '../../../sql/parse/plpgsql/tree.ts'
import { boolType } from '../../../sql/types/boolean.ts'
import type { Value } from '../../../sql/types/type.ts'
import { assignment } from './assignments.ts'
import type { Compiler } from './compiler.ts'
import { Formula } from './formula.ts'
import type { Action, Frame, Jump } from './frame.ts'

export interface PlacedAction {
  /** As errors give it. */
  readonly place: string
  readonly action: Action
}

export const NOTHING: Action = () => undefined

export function inSequence(steps: readonly PlacedAction[]): Action {
  return (frame) => {
    let done = 0
    for (const { place, action } of steps) {
      frame.place = place
      done++
      const outcome = action(frame)
      if (outcome !== undefined) return isTask(outcome) ? finishSequence(outcome, steps.slice(done), frame) : outcome
    }
    return undefined
  }
}

function* finishSequence(
  pending: Task<Jump | undefined>,
  rest: readonly PlacedAction[],
  frame: Frame,
): Task<Jump | undefined> {
  let jump = yield* pending
  for (const { place, action } of rest) {
    if (jump !== undefined) break
    frame.place = place
    const outcome = action(frame)
    jump = isTask(outcome) ? yield* outcome : outcome
  }
  return jump
}

function choose(written: Sql, names: Names, whenTrue: Action, otherwise: Action): Action {
  const condition = new Formula(written, names, boolType)
  const go = (frame: Frame, holds: Value): Eventual<Jump | undefined> => (holds === true ? whenTrue : otherwise)(frame)
  return (frame) => {
    const holds = condition.evaluate(frame)
    return isTask(holds) ? andThen(holds, go.bind(undefined, frame)) : go(frame, holds)
  }
}

interface Branch {
  readonly cond: Sql
  readonly stmts?: Steps | undefined
}

function firstOf(branches: readonly Branch[], otherwise: () => Action, names: Names, compiler: Compiler): Action {
  const compiled = branches.map(({ cond, stmts }) => ({ cond, action: compiler.steps(stmts, names) }))
  return compiled.reduceRight((rest, { cond, action }) => choose(cond, names, action, rest), otherwise())
}

export function compileIf(step: StepOf<'if'>, names: Names, compiler: Compiler): Action {
  const branches = [{ cond: step.cond, stmts: step.then_body }, ...(step.elsif_list ?? [])]
  return firstOf(branches, () => compiler.steps(step.else_body, names), names, compiler)
}

function caseNotFound(): never {
  throw sqlError('case_not_found', 'case not found', { hint: 'CASE statement is missing ELSE part.' })
}

/** The parser has made each WHEN of a `CASE x` a condition on a hidden variable. */
export function compileCase(step: StepOf<'case'>, outer: Names, compiler: Compiler): Action {
  const { t_expr: tested, t_varno: slot = 0 } = step
  const variable = tested && compiler.declare(compiler.datum(slot).refname, plain(boolType), true)
  const names = variable ? outer.under(undefined).with(variable) : outer
  const branches = step.case_when_list.map(({ expr, stmts }) => ({ cond: expr, stmts }))
  const otherwise = (): Action => (step.have_else ? compiler.steps(step.else_stmts, names) : caseNotFound)
  const branching = firstOf(branches, otherwise, names, compiler)
  if (!tested || !variable) return branching
  const remember = assignment({ variable, field: undefined }, tested, outer)
  return (frame) => andThen(remember(frame), () => branching(frame))
}

export function compileExit({ is_exit: isExit, label, cond }: StepOf<'exit'>, names: Names): Action {
  const jump: Jump = { kind: isExit ? 'exit' : 'continue', label }
  return cond ? choose(cond, names, () => jump, NOTHING) : () => jump
}
