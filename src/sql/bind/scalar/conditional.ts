/** CASE, COALESCE, GREATEST and LEAST. */

import type { CaseExpr, CoalesceExpr, MinMaxExpr } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { ScalarFunction } from '../../functions/routine.ts'
import { unknownType } from '../../types/text.ts'
import type { Value } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { call, constant } from '../build.ts'
import { nodesOf } from '../nodes.ts'
import { asCondition, withKnownType } from '../typing/coerce.ts'
import { unify } from '../typing/common-type.ts'
import { applyOperator } from './comparison.ts'
import { findUse } from './placement.ts'
import { share } from './share.ts'

export function bindCase(node: CaseExpr, scope: Scope): Expression {
  const { binding } = scope
  const build = (subject: Expression | undefined): Expression => {
    const written = nodesOf(node.args, 'CaseWhen').map(({ expr, result, location }) => {
      const test = scope.bind(expr)
      const when = subject
        ? applyOperator('=', subject, test, location, binding)
        : asCondition(test, 'CASE/WHEN', binding)
      return { when, result: scope.bind(result) }
    })
    const fallback = node.defresult ? scope.bind(node.defresult) : constant(unknownType, null)
    // PostgreSQL lets ELSE speak first for the type.
    const { type, modifier, values } = unify([fallback, ...written.map(({ result }) => result)], 'CASE', binding)
    const branches = written.map(({ when }, index) => ({ when, result: required(values[index + 1], 'result') }))
    return binding.noteModifier({ kind: 'case', type, branches, otherwise: required(values[0], 'ELSE') }, modifier)
  }
  const bound = node.arg ? share(withKnownType(scope.bind(node.arg), binding), binding, build) : build(undefined)
  return withoutSets(bound, 'CASE', scope)
}

export function bindCoalesce({ args = [] }: CoalesceExpr, scope: Scope): Expression {
  const { type, modifier, values } = unify(
    args.map((arg) => scope.bind(arg)),
    'COALESCE',
    scope.binding,
  )
  return withoutSets(
    scope.binding.noteModifier({ kind: 'coalesce', type, operands: values }, modifier),
    'COALESCE',
    scope,
  )
}

/** A set-returning call runs before the expression around it, so no condition can hold it back. */
function withoutSets(value: Expression, construct: string, scope: Scope): Expression {
  const use = scope.level.setCalls.length > 0 ? findUse([value], ['set'], scope.level) : undefined
  if (!use) return value
  const hint = 'You might be able to move the set-returning function into a LATERAL FROM item.'
  throw scope.binding.error('feature_not_supported', `set-returning functions are not allowed in ${construct}`, use, {
    hint,
  })
}

export function bindExtreme({ op, args = [], location }: MinMaxExpr, scope: Scope): Expression {
  const { binding } = scope
  const [name, sign] = op === 'IS_LEAST' ? ['least', -1] : ['greatest', 1]
  const { type, modifier, values } = unify(
    args.map((arg) => scope.bind(arg)),
    name.toUpperCase(),
    binding,
  )
  const { ordering } = type
  if (!ordering)
    throw binding.error(
      'undefined_function',
      `could not identify a comparison function for type ${type.name}`,
      location,
    )
  const pick = (best: Value, next: Value): Value =>
    best === null || (next !== null && sign * ordering.compare(next, best) > 0) ? next : best
  const routine: ScalarFunction = {
    kind: 'scalar',
    name,
    args: [type],
    variadic: true,
    returns: type,
    volatility: 'immutable',
    strict: false,
    implement: () => ({ kind: 'pure', call: (...candidates) => candidates.reduce(pick) }),
  }
  return binding.noteModifier(call(routine, values, type), modifier)
}
