/** A pattern match must be able to pause, but hardly ever does. So its expression is tried first without a generator. */
import type { Expression } from '../../bind/algebra.ts'
import { type Mapper, mapExpression, rewriter } from '../../bind/walk.ts'
import { unlessLong } from '../../functions/routine.ts'
import { isMovable } from '../../plan/expressions.ts'
import type { Evaluator } from '../operator.ts'

const IMPATIENT: Mapper = rewriter((node) =>
  node.kind === 'call' && node.routine.patiently
    ? mapExpression({ ...node, routine: { ...node.routine, patiently: undefined } }, IMPATIENT)
    : undefined,
)

export function compileWithAttempt(expression: Expression, compile: (expression: Expression) => Evaluator): Evaluator {
  const patient = compile(expression)
  if (!patient.suspends || !isMovable(expression)) return patient
  const quick = compile(IMPATIENT.expression(expression))
  return quick.suspends ? patient : { ...patient, attempt: (row, run) => unlessLong(() => quick.evaluate(row, run)) }
}
