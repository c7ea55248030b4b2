/** Enforces the constraints of a domain on a value of its base type, and those of any domain in its fields or elements. */

import type { SqlError } from '../../../context/sql-error.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { DomainDefinition } from '../../catalog/objects.ts'
import { declaredOidOf } from '../../catalog/user-types.ts'
import { modifierFunction } from '../../functions/casts.ts'
import { fieldSelection } from '../../functions/record.ts'
import { boolType } from '../../types/boolean.ts'
import { describeType } from '../../types/builtin.ts'
import { isRecordType } from '../../types/record.ts'
import type { Modifier, SqlType } from '../../types/type.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { call, failure, isNull, junction, not, reference } from '../build.ts'
import { bindStored } from '../stored.ts'
import { share } from './share.ts'

/** A way for a value to be outside its domain. */
interface Violation {
  readonly when: Expression
  error(): SqlError
}

export function mentionsDomain(type: SqlType): boolean {
  if (type.base || type.elementDomain) return true
  if (type.element) return mentionsDomain(type.element)
  return isRecordType(type) && type.fields.some((field) => mentionsDomain(field.domain ?? field.type))
}

export function withinDomains(
  written: Expression,
  declared: SqlType,
  isExplicit: boolean,
  binding: Binding,
): Expression {
  if (!mentionsDomain(declared)) return written
  const { type } = written
  const modifier = domainOf(declared.elementDomain ?? declared, binding)?.modifier ?? NO_MODIFIER
  const fitting = declared.elementDomain ? fitTo(written, modifier, isExplicit, binding) : written
  const checked = share(fitting, binding, (value) => {
    const branches = violationsOf(value, declared, binding).map(({ when, error }) => ({
      when,
      result: failure(error, type),
    }))
    return branches.length > 0 ? { kind: 'case', type, branches, otherwise: value } : value
  })
  return binding.noteModifier(checked, declared.elementDomain ? NO_MODIFIER : modifier)
}

/** Fits a value to a length or precision. An explicit cast truncates where an assignment would fail. */
export function fitTo(value: Expression, modifier: Modifier, isExplicit: boolean, binding: Binding): Expression {
  if (modifier === NO_MODIFIER || modifier === binding.modifierOf(value)) return value
  const { type } = value
  // Calls are told apart by name, so the name has to hold the modifier.
  const routine = { ...modifierFunction(type, modifier, isExplicit), name: describeType(type, modifier) }
  return binding.noteModifier(call(routine, [value], type), modifier)
}

export function domainOf({ base, oid }: SqlType, { catalog }: Binding): DomainDefinition | undefined {
  return base && catalog.domainOf({ domainId: oid })
}

/** Errors name the outermost of a chain of domains, which is `name`. */
function violationsOf(value: Expression, type: SqlType, binding: Binding, name = type.name): Violation[] {
  const domain = domainOf(type, binding)
  if (domain) {
    const inner = binding.catalog.typeByOid(declaredOidOf(domain))
    return [...violationsOf(value, inner, binding, name), ...ownViolations(value, domain, name, binding)]
  }
  if (!mentionsDomain(type)) return []
  if (type.element) {
    const element = binding.column('element', type.element)
    const violations = violationsOf(reference(element), type.elementDomain ?? type.element, binding)
    return violations.map(({ when: test, error }) => ({
      when: { kind: 'anyElement', type: boolType, array: value, id: element.id, test },
      error,
    }))
  }
  if (!isRecordType(type)) return []
  return type.fields
    .flatMap((field, index) =>
      violationsOf(call(fieldSelection(type, index), [value], field.type), field.domain ?? field.type, binding),
    )
    .map(({ when, error }) => ({ when: junction('and', [not(isNull(value)), when]), error }))
}

function ownViolations(value: Expression, domain: DomainDefinition, name: string, binding: Binding): Violation[] {
  if (binding.enforcing.has(domain.id))
    throw sqlError('statement_too_complex', `a check of domain ${domain.name} converts a value to that same domain`)
  binding.enforcing.add(domain.id)
  const item = { name: undefined, fields: [{ name: 'value', expression: value, modifier: domain.modifier }] }
  const checks = domain.checks.map((check): Violation => {
    const message = `value for domain ${name} violates check constraint "${check.name}"`
    return {
      when: not(bindStored(check.expression, 'domain', [item], binding)),
      error: () => sqlError('check_violation', message, { constraint: check.name }),
    }
  })
  binding.enforcing.delete(domain.id)
  const error = (): SqlError => sqlError('not_null_violation', `domain ${name} does not allow null values`)
  return domain.notNull ? [{ when: isNull(value), error }, ...checks] : checks
}
