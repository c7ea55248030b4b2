/** Ways to combine evaluators so that a generator is paid for only when one of them suspends. */
import type { Task } from '../../../context/task.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Evaluator, RowFunction, Run } from '../operator.ts'

export function direct(evaluate: RowFunction): Evaluator {
  return { suspends: false, evaluate }
}

export function suspending(evaluate: (row: Row, run: Run) => Task<Value>): Evaluator {
  return { suspends: true, evaluate }
}

/** For code that runs once. A loop over rows tests `suspends` itself, to spare the generator. */
export function* evaluate(evaluator: Evaluator, row: Row, run: Run): Task<Value> {
  return evaluator.suspends ? yield* evaluator.evaluate(row, run) : evaluator.evaluate(row, run)
}

/** The value, if it can be had without a generator. */
export function attempt(evaluator: Evaluator, row: Row, run: Run): Value | undefined {
  return evaluator.suspends ? evaluator.attempt?.(row, run) : evaluator.evaluate(row, run)
}

export function* evaluateAll(evaluators: readonly Evaluator[], row: Row, run: Run): Task<Row> {
  const values: Row = []
  for (const evaluator of evaluators) {
    const value = attempt(evaluator, row, run)
    values.push(value === undefined ? yield* evaluate(evaluator, row, run) : value)
  }
  return values
}

/** The evaluators as plain functions, unless one of them suspends. */
export function directFunctions(evaluators: readonly Evaluator[]): RowFunction[] | undefined {
  const functions: RowFunction[] = []
  for (const evaluator of evaluators) {
    if (evaluator.suspends) return undefined
    functions.push(evaluator.evaluate)
  }
  return functions
}

export function readPosition(position: number): RowFunction {
  return (row) => row[position] ?? null
}

/** Compiles an operation that needs all its operands. If one suspends, `combine` reads them from a row of their values. */
export function combineOperands(
  operands: readonly Evaluator[],
  combine: (...operands: RowFunction[]) => RowFunction,
): Evaluator {
  const functions = directFunctions(operands)
  if (functions !== undefined) return direct(combine(...functions))
  const combined = combine(...operands.map((_, position) => readPosition(position)))
  return suspending(function* (row, run) {
    return combined(yield* evaluateAll(operands, row, run), run)
  })
}

/** Gives the row of the functions' values. Array literals allocate at their final size, so short rows use them. */
export function rowMaker(functions: readonly RowFunction[]): (row: Row, run: Run) => Row {
  const [first, second, third, fourth] = functions
  if (first === undefined) return () => []
  if (second === undefined) return (row, run) => [first(row, run)]
  if (third === undefined) return (row, run) => [first(row, run), second(row, run)]
  if (fourth === undefined) return (row, run) => [first(row, run), second(row, run), third(row, run)]
  return (row, run) => {
    const values: Row = new Array(functions.length)
    let position = 0
    for (const compute of functions) values[position++] = compute(row, run)
    return values
  }
}
