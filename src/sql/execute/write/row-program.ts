/** The expressions that a write evaluates for each row. Only those that can suspend cost a generator. */
import type { Eventual, Task } from '../../../context/task.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Evaluator, Run } from '../operator.ts'

/** An expression, and what to do with its value. */
export interface RowStep {
  readonly evaluator: Evaluator
  accept(value: Value, target: Row, run: Run): void
}

/** Evaluates expressions over `source` and applies their values to `target`, which may be the same row. */
export type RowProgram = (source: Row, target: Row, run: Run) => Eventual<void>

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
