/** Work that nearly always ends at once, and so should not cost a generator for every row. */
import type { Eventual, Task } from '../../../context/task.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Evaluator, Run } from '../operator.ts'

/** Undefined when the work is done. Otherwise the rest of it, which the caller must run. */
export type Pending = Task<void> | undefined

export function inTurn(first: Pending, second: Pending): Pending {
  return first === undefined || second === undefined ? (first ?? second) : runBoth(first, second)
}

function* runBoth(first: Task<void>, second: Task<void>): Task<void> {
  yield* first
  yield* second
}

/** Gives `value` once the work is done. */
export function giving<T>(value: T, pending: Pending): Eventual<T> {
  return pending === undefined ? value : runAndGive(value, pending)
}

function* runAndGive<T>(value: T, work: Task<void>): Task<T> {
  yield* work
  return value
}

/** An expression, and what to do with its value. */
export interface RowStep {
  readonly evaluator: Evaluator
  accept(value: Value, target: Row, run: Run): void
}

/** Evaluates expressions over `source` and applies their values to `target`, which may be the same row. */
export type RowProgram = (source: Row, target: Row, run: Run) => Pending

export function assignTo(position: number, evaluator: Evaluator): RowStep {
  return {
    evaluator,
    accept: (value, target) => {
      target[position] = value
    },
  }
}

export function programOf(steps: readonly RowStep[]): RowProgram {
  const direct = steps.flatMap(({ evaluator, accept }) =>
    evaluator.suspends ? [] : { evaluate: evaluator.evaluate, accept },
  )
  if (direct.length < steps.length) return (source, target, run) => runSuspending(steps, source, target, run)
  return (source, target, run) => {
    for (const step of direct) step.accept(step.evaluate(source, run), target, run)
    return undefined
  }
}

function* runSuspending(steps: readonly RowStep[], source: Row, target: Row, run: Run): Task<void> {
  for (const { evaluator, accept } of steps) {
    accept(evaluator.suspends ? yield* evaluator.evaluate(source, run) : evaluator.evaluate(source, run), target, run)
  }
}

/** Goes on at once if `first` is done, and otherwise after it. */
export function andThen(first: Pending, rest: () => Pending): Pending {
  return first === undefined ? rest() : runThen(first, rest)
}

function* runThen(first: Task<void>, rest: () => Pending): Task<void> {
  yield* first
  yield* rest() ?? []
}
