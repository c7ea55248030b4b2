/** The forms that evaluate an operand only when they need it. Each has a direct and a suspending version. */
import { PAUSE } from '../../../context/task.ts'
import { SqlArray } from '../../types/array.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Evaluator, RowFunction } from '../operator.ts'
import { direct, directFunctions, evaluate, suspending } from './evaluate.ts'

/** AND when `decisive` is false, OR when it is true. */
export function compileJunction(operands: readonly Evaluator[], decisive: boolean): Evaluator {
  const functions = directFunctions(operands)
  if (functions !== undefined) return direct(junction(functions, decisive))
  return suspending(function* (row, run) {
    let result: Value = !decisive
    for (const operand of operands) {
      const value = operand.suspends ? yield* operand.evaluate(row, run) : operand.evaluate(row, run)
      if (value === decisive) return decisive
      if (value === null) result = null
    }
    return result
  })
}

function junction(operands: readonly RowFunction[], decisive: boolean): RowFunction {
  return (row, run) => {
    let result: Value = !decisive
    for (const operand of operands) {
      const value = operand(row, run)
      if (value === decisive) return decisive
      if (value === null) result = null
    }
    return result
  }
}

export function compileCoalesce(operands: readonly Evaluator[]): Evaluator {
  const functions = directFunctions(operands)
  if (functions !== undefined) {
    return direct((row, run) => {
      for (const operand of functions) {
        const value = operand(row, run)
        if (value !== null) return value
      }
      return null
    })
  }
  return suspending(function* (row, run) {
    for (const operand of operands) {
      const value = yield* evaluate(operand, row, run)
      if (value !== null) return value
    }
    return null
  })
}

export function compileCase(
  branches: readonly { readonly when: Evaluator; readonly result: Evaluator }[],
  otherwise: Evaluator,
): Evaluator {
  const plain = branches.flatMap(({ when, result }) =>
    when.suspends || result.suspends ? [] : [{ when: when.evaluate, result: result.evaluate }],
  )
  if (plain.length === branches.length && !otherwise.suspends) {
    return direct((row, run) => {
      for (const branch of plain) if (branch.when(row, run) === true) return branch.result(row, run)
      return otherwise.evaluate(row, run)
    })
  }
  return suspending(function* (row, run) {
    for (const { when, result } of branches) {
      if ((yield* evaluate(when, row, run)) === true) return yield* evaluate(result, row, run)
    }
    return yield* evaluate(otherwise, row, run)
  })
}

function extend(row: Row, position: number, value: Value): Row {
  const extended = row.slice(0, position)
  extended[position] = value
  return extended
}

/** `body` finds the value at `position`, just past the row's own columns. */
export function compileLet(value: Evaluator, position: number, body: Evaluator): Evaluator {
  if (!value.suspends && !body.suspends) {
    return direct((row, run) => body.evaluate(extend(row, position, value.evaluate(row, run)), run))
  }
  return suspending(function* (row, run) {
    return yield* evaluate(body, extend(row, position, yield* evaluate(value, row, run)), run)
  })
}

/** `test` finds each element at `position`, just past the row's own columns. */
export function compileAnyElement(array: Evaluator, position: number, test: Evaluator): Evaluator {
  if (!array.suspends && !test.suspends) {
    return direct((row, run) => {
      const values = array.evaluate(row, run)
      if (!(values instanceof SqlArray)) return null
      const extended = extend(row, position, null)
      let result: Value = false
      for (const element of values.elements) {
        extended[position] = element
        const outcome = test.evaluate(extended, run)
        if (outcome === true) return true
        if (outcome === null) result = null
      }
      return result
    })
  }
  return suspending(function* (row, run) {
    const values = yield* evaluate(array, row, run)
    if (!(values instanceof SqlArray)) return null
    let result: Value = false
    for (const element of values.elements) {
      const outcome = yield* evaluate(test, extend(row, position, element), run)
      if (outcome === true) return true
      if (outcome === null) result = null
      if (run.execution.shouldPause()) yield PAUSE
    }
    return result
  })
}
