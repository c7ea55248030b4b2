/** Function calls, specialised for strictness and for the usual numbers of arguments. */
import type { Expression } from '../../bind/expression.ts'
import type { Implementation } from '../../functions/routine.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { Value } from '../../types/type.ts'
import type { Evaluator, RowFunction } from '../operator.ts'
import { combineOperands, directFunctions, evaluateAll, rowMaker, suspending } from './evaluate.ts'

export function compileCall(call: Extract<Expression, { kind: 'call' }>, args: readonly Evaluator[]): Evaluator {
  const { strict, patiently } = call.routine
  const implementation: Implementation<SessionServices> = patiently
    ? { kind: 'suspending', call: (_, ...values) => patiently(...values) }
    : call.routine.implement({ args: call.args.map(({ type }) => type), returns: call.type })
  if (implementation.kind === 'suspending') {
    const functions = directFunctions(args)
    const makeArguments = functions && rowMaker(functions)
    return suspending(function* (row, run) {
      const values = makeArguments ? makeArguments(row, run) : yield* evaluateAll(args, row, run)
      return strict && values.includes(null) ? null : yield* implementation.call(run.execution, ...values)
    })
  }
  return combineOperands(args, (...functions) => {
    const [first, second, third] = functions
    if (implementation.kind === 'pure' && strict && first !== undefined && third === undefined) {
      const body = implementation.call
      return second === undefined ? strictUnary(body, first) : strictBinary(body, first, second)
    }
    const makeArguments = rowMaker(functions)
    return (row, run) => {
      const values = makeArguments(row, run)
      if (strict && values.includes(null)) return null
      return implementation.kind === 'pure'
        ? implementation.call(...values)
        : implementation.call(run.execution, ...values)
    }
  })
}

function strictUnary(call: (value: Value) => Value, operand: RowFunction): RowFunction {
  return (row, run) => {
    const value = operand(row, run)
    return value === null ? null : call(value)
  }
}

function strictBinary(call: (left: Value, right: Value) => Value, left: RowFunction, right: RowFunction): RowFunction {
  return (row, run) => {
    const first = left(row, run)
    const second = right(row, run)
    return first === null || second === null ? null : call(first, second)
  }
}
