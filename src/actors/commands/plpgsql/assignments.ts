/** `:=`, and the initial values of variables. */

import { andThen, isTask } from '../../../context/task.ts'
import { fieldType } from '../../../sql/bind/plpgsql/body.ts'
import { bindPartTarget, fittingTo } from '../../../sql/bind/plpgsql/expressions.ts'
import type { Names } from '../../../sql/bind/plpgsql/names.ts'
import { splitAssignment } from '../../../sql/parse/plpgsql/tokens.ts'
import type { Sql, StepOf } from '../../../sql/parse/plpgsql/tree.ts'
import { isRecordType } from '../../../sql/types/record.ts'
import type { Value } from '../../../sql/types/type.ts'
import type { Compiler } from './compiler.ts'
import { Formula } from './formula.ts'
import type { Action, Frame } from './frame.ts'
import { assign, store, storeField, type Target } from './targets.ts'

export function compileAssignment({ varno, expr }: StepOf<'assign'>, names: Names, compiler: Compiler): Action {
  const target = compiler.target(varno)
  const [written, query] = splitAssignment(expr.query)
  const fitting = bindPartTarget(written, target.variable, target.field, names)
  if (fitting === undefined) return assignment(target, { query }, names)
  return convertingLate(target, new Formula({ query }, names, fitting))
}

export function assignment(target: Target, value: Sql, names: Names): Action {
  const { variable, field } = target
  const { type, slot } = variable
  if (!isRecordType(type)) {
    if (variable.adapts) return convertingLate(target, new Formula(value, names))
    return storing(new Formula(value, names, fittingTo(variable)), (frame, fitted) => store(frame, variable, fitted))
  }
  const index = type.fields.findIndex(({ name }) => name === field)
  const declared = type.fields[index]
  if (declared === undefined || isRecordType(declared.type)) {
    const wanted = declared ? fieldType(declared) : field === undefined && !variable.adapts ? variable : undefined
    return convertingLate(target, new Formula(value, names, wanted && fittingTo(wanted)))
  }
  const formula = new Formula(value, names, fittingTo(fieldType(declared)))
  return storing(formula, (frame, fitted) => storeField(frame, slot, type, index, fitted))
}

/** For a formula that gives the target's own type. */
function storing(formula: Formula, put: (frame: Frame, value: Value) => undefined): Action {
  return (frame) => {
    const value = formula.evaluate(frame)
    return isTask(value) ? andThen(value, put.bind(undefined, frame)) : put(frame, value)
  }
}

function convertingLate(target: Target, formula: Formula): Action {
  return (frame) => {
    const bound = formula.bound(frame)
    return andThen(bound.evaluate(frame), (value: Value) => assign(frame, target, value, bound.type))
  }
}
