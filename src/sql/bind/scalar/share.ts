/** Lets syntax that reads an operand twice, such as BETWEEN, evaluate it once. */

import type { Expression } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { reference } from '../build.ts'
import { visit } from '../walk.ts'

const REPEATABLE_NODES = 8

/** Small expressions are simply repeated, which keeps them in the shape that an index can match. */
export function isRepeatable(value: Expression): boolean {
  let budget = REPEATABLE_NODES
  visit(value, {
    expression(node: Expression): boolean {
      const mustRunOnce =
        'query' in node || node.kind === 'let' || (node.kind === 'call' && node.routine.volatility === 'volatile')
      budget = mustRunOnce ? -1 : budget - 1
      return budget >= 0
    },
  })
  return budget >= 0
}

export function share(value: Expression, binding: Binding, use: (value: Expression) => Expression): Expression {
  return shareAll([value], binding, ([shared = value]) => use(shared))
}

export function shareAll(
  values: readonly Expression[],
  binding: Binding,
  use: (values: readonly Expression[]) => Expression,
): Expression {
  const shared = values.map((value) =>
    isRepeatable(value) ? value : binding.noteNode(reference(binding.column('', value.type)), binding.nodeOf(value)),
  )
  return values.reduceRight((body, value, index) => {
    const standIn = shared[index]
    return standIn !== value && standIn?.kind === 'column'
      ? { kind: 'let', type: body.type, id: standIn.id, value, body }
      : body
  }, use(shared))
}
