/** Enforces a domain's constraints on a value of its base type. */

import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { DomainDefinition } from '../../catalog/objects.ts'
import { strictFunction } from '../../functions/define.ts'
import type { Binding } from '../binding.ts'
import { call, isNull, not } from '../build.ts'
import type { Branch, Expression } from '../expression.ts'
import { bindStored } from '../stored.ts'
import { asCondition } from '../typing/coerce.ts'
import { shareAll } from './share.ts'

export function withinDomain(written: Expression, domain: DomainDefinition, binding: Binding): Expression {
  if (!domain.notNull && domain.checks.length === 0) return written
  const { name, modifier } = domain
  const { type } = written
  // Not pure, or it would be folded, and fail, whether or not it is reached.
  const failure = (error: () => SqlError): Expression => {
    const fail = (): never => {
      throw error()
    }
    return call(strictFunction(`${name} violated`, [], type, 'immutable', { kind: 'contextual', call: fail }), [], type)
  }
  const checked = shareAll([written], binding, ([shared]) => {
    const value = required(shared, 'the value')
    const item = { name: undefined, fields: [{ name: 'value', expression: value, modifier }] }
    const branches = domain.checks.map((check): Branch => {
      const holds = asCondition(bindStored(check.expression, 'domain', [item], binding), 'CHECK', binding)
      const message = `value for domain ${name} violates check constraint "${check.name}"`
      return {
        when: not(holds),
        result: failure(() => sqlError('check_violation', message, { constraint: check.name })),
      }
    })
    if (domain.notNull) {
      const result = failure(() => sqlError('not_null_violation', `domain ${name} does not allow null values`))
      branches.unshift({ when: isNull(value), result })
    }
    return { kind: 'case', type, branches, otherwise: value }
  })
  return binding.noteModifier(checked, modifier)
}
