/** Makes an inlined function body behave as a call would: trusted if declared immutable, run afresh if volatile. */
import { strictFunction } from '../../functions/define.ts'
import { int8Type } from '../../types/integer.ts'
import type { Expression, Relation } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { call, filter, isNull, not, reference } from '../build.ts'
import { type Mapper, mapExpression, mapRelation, rewriter, volatilityOf } from '../walk.ts'

/** Wrapping a stable expression in an IMMUTABLE function is how it gets into an index. The arguments are not covered. */
export function asImmutable(body: Expression, args: readonly Expression[]): Expression {
  const mapper: Mapper = rewriter((node) => {
    if (args.includes(node)) return node
    if (node.kind !== 'call' || node.routine.volatility !== 'stable') return undefined
    return mapExpression({ ...node, routine: { ...node.routine, volatility: 'immutable' } }, mapper)
  })
  return mapper.expression(body)
}

/** A subquery that reads no outer column runs once for the whole statement, so these are made to read the call's number. */
export function afreshForEachCall(body: Expression, binding: Binding): Expression {
  if (volatilityOf(body) !== 'volatile') return body
  const number = binding.column('call', int8Type)
  let hasQuery = false
  const mapper: Mapper = {
    expression: (node) => mapExpression(node, mapper),
    relation(node: Relation): Relation {
      hasQuery = true
      const mapped = mapRelation(node, mapper)
      return 'input' in node || 'left' in node || node.kind === 'recursive'
        ? mapped
        : filter(mapped, not(isNull(reference(number))))
    },
  }
  const correlated = mapper.expression(body)
  if (!hasQuery) return body
  let calls = 0
  const count = strictFunction('call_number', [], int8Type, 'volatile', { kind: 'pure', call: () => ++calls })
  return { kind: 'let', type: body.type, id: number.id, value: call(count, [], int8Type), body: correlated }
}
