/** Function calls, specialised for strictness and for the usual numbers of arguments. */
import { SMALL_BYTES } from '../../../context/memory.ts'
import type { Expression } from '../../bind/algebra.ts'
import type { Implementation } from '../../functions/routine.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { canBeLarge, detached, isLongText } from '../../types/size.ts'
import type { Value } from '../../types/type.ts'
import type { Evaluator, RowFunction, Run } from '../operator.ts'
import { combineOperands, directFunctions, evaluateAll, rowMaker, suspending } from './evaluate.ts'

export function compileCall(call: Extract<Expression, { kind: 'call' }>, args: readonly Evaluator[]): Evaluator {
  const { strict, patiently, resultBytes } = call.routine
  const [whole] = call.args
  const mayCut = whole !== undefined && canBeLarge(whole.type) && canBeLarge(call.type)
  const implementation: Implementation<SessionServices> = patiently
    ? { kind: 'suspending', call: (_, ...values) => patiently(...values) }
    : call.routine.implement({ args: call.args.map(({ type }) => type), returns: call.type })
  if (implementation.kind === 'suspending') {
    const functions = directFunctions(args)
    const makeArguments = functions && rowMaker(functions)
    return suspending(function* (row, run) {
      const values = makeArguments ? makeArguments(row, run) : yield* evaluateAll(args, row, run)
      if (strict && values.includes(null)) return null
      const result = yield* implementation.call(run.execution, ...values)
      return mayCut ? partOf(values[0] ?? null, result) : result
    })
  }
  return combineOperands(args, (...functions) => {
    const [first, second, third] = functions
    if (
      implementation.kind === 'pure' &&
      strict &&
      first !== undefined &&
      third === undefined &&
      resultBytes === undefined
    ) {
      const body = mayCut ? cutting(implementation.call, second !== undefined) : implementation.call
      return second === undefined ? strictUnary(body, first) : strictBinary(body, first, second)
    }
    const makeArguments = rowMaker(functions)
    return (row, run) => {
      const values = makeArguments(row, run)
      if (strict && values.includes(null)) return null
      if (resultBytes !== undefined) checkRoom(resultBytes(...values), run)
      const result =
        implementation.kind === 'pure' ? implementation.call(...values) : implementation.call(run.execution, ...values)
      return mayCut ? partOf(values[0] ?? null, result) : result
    }
  })
}

/** Twice the size, since the value is seldom the last that is made. */
function checkRoom(bytes: number, { execution }: Run): void {
  if (bytes > SMALL_BYTES) execution.memory.checkRoom(2 * bytes)
}

/** A function's result may be cut from its first argument, and must not keep all of that alive. */
export function partOf(whole: Value, result: Value): Value {
  return isLongText(whole) ? detached(result, whole) : result
}

function cutting(call: (...args: Value[]) => Value, isBinary: boolean): (...args: Value[]) => Value {
  return isBinary ? (whole, other) => partOf(whole, call(whole, other)) : (whole) => partOf(whole, call(whole))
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
