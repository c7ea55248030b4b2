/** CREATE DOMAIN and ALTER DOMAIN. */

import { invariant } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { hasCondition, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { QualifiedName } from '../../bind/command.ts'
import type { CreateDomain, DomainChange, NewCheck, Source } from '../../bind/definition/definitions.ts'
import { storeExpression } from '../../bind/store/index.ts'
import { positionOfId } from '../../catalog/columns.ts'
import type { DomainCheck, DomainDefinition } from '../../catalog/objects.ts'
import { isNullConstant } from '../../catalog/print/constant.ts'
import type { StoredExpression } from '../../catalog/stored-sql.ts'
import type { Execution } from '../execution.ts'
import { validateDomains } from '../write/maintenance/validate.ts'
import { edited, notice, save } from './changes.ts'
import { requireStorable } from './columns.ts'
import { domainPurpose } from './expressions.ts'
import { lockNamed } from './lookup.ts'
import { claimName, creationSchema, fitName } from './naming.ts'
import { lockColumnsOfType } from './type-users.ts'

export function* createDomain(execution: Execution, statement: CreateDomain): Task<void> {
  const { name, type, modifier, notNull } = statement
  const { id: schemaId } = yield* creationSchema(execution, statement.name)
  yield* claimName(execution, 'domain', schemaId, name.name)
  if (['pseudo', 'unknown'].includes((type.element ?? type).category))
    throw sqlError('datatype_mismatch', `"${type.name}" is not a valid base type for a domain`)
  requireStorable('value', type)
  let domain: DomainDefinition = {
    kind: 'domain',
    id: execution.counters.nextObjectId(),
    schemaId,
    name: name.name,
    typeOid: type.oid,
    modifier,
    domainId: statement.domain?.id,
    notNull,
    // As in PostgreSQL, it keeps the default that the domain under it has now.
    default: statement.domain?.default,
    checks: [],
  }
  if (statement.default) domain = { ...domain, default: store(execution, domain, statement.default, 'default') }
  for (const check of statement.checks) domain = withCheck(domain, newCheck(execution, domain, check))
  yield* save(execution, domain)
}

export function* alterDomain(execution: Execution, name: QualifiedName, change: DomainChange): Task<void> {
  const domain = yield* lockNamed(execution, { kind: 'domain', name }, 'access exclusive')
  invariant(domain.kind === 'domain', 'a domain')
  switch (change.kind) {
    case 'setDefault': {
      const stored = change.expression && store(execution, domain, change.expression, 'default')
      return yield* save(execution, { ...domain, default: stored && isNullConstant(stored.tree) ? undefined : stored })
    }
    case 'setNotNull':
      if (change.notNull) yield* validate(execution, { ...domain, notNull: true, checks: [] })
      return yield* save(execution, { ...domain, notNull: change.notNull })
    case 'addCheck': {
      const check = newCheck(execution, domain, change.check)
      if (check.isNotValid) yield* lockColumnsOfType(execution, domain.id)
      else yield* validate(execution, { ...domain, notNull: false, checks: [check] })
      return yield* save(execution, withCheck(domain, check))
    }
    case 'dropCheck': {
      if (change.ifExists && domain.checks.every((check) => check.name !== change.name))
        return notice(execution, `${noSuchCheck(domain, change.name).message}, skipping`)
      const dropped = checkOf(domain, change.name)
      return yield* save(execution, { ...domain, checks: domain.checks.filter((check) => check !== dropped) })
    }
    case 'validateCheck': {
      const check = checkOf(domain, change.name)
      yield* validate(execution, { ...domain, notNull: false, checks: [check] })
      return yield* save(execution, { ...domain, checks: edited(domain.checks, check, { isNotValid: undefined }) })
    }
    case 'renameCheck': {
      const renamed = checkOf(domain, change.name)
      const others = domain.checks.filter((check) => check !== renamed)
      return yield* save(execution, withCheck({ ...domain, checks: others }, { ...renamed, name: change.newName }))
    }
  }
}

function store(
  execution: Execution,
  domain: DomainDefinition,
  source: Source,
  kind: 'check' | 'default',
): StoredExpression {
  return storeExpression(source, execution, domainPurpose(domain, kind, execution.catalog)).stored
}

function newCheck(
  execution: Execution,
  domain: DomainDefinition,
  { name, expression, validated }: NewCheck,
): DomainCheck {
  const nameWith = (number: number): string => fitName(domain.name, '', `check${number || ''}`)
  let number = 0
  while (domain.checks.some((check) => check.name === nameWith(number))) number++
  return {
    id: execution.counters.nextObjectId(),
    name: name ?? nameWith(number),
    expression: store(execution, domain, expression, 'check'),
    isNotValid: validated ? undefined : true,
  }
}

function withCheck(domain: DomainDefinition, check: DomainCheck): DomainDefinition {
  if (domain.checks.some(({ name }) => name === check.name))
    throw sqlError('duplicate_object', `constraint "${check.name}" for domain "${domain.name}" already exists`)
  return { ...domain, checks: [...domain.checks, check].sort((left, right) => (left.name < right.name ? -1 : 1)) }
}

function noSuchCheck(domain: DomainDefinition, name: string): SqlError {
  return sqlError('undefined_object', `constraint "${name}" of domain "${domain.name}" does not exist`)
}

function checkOf(domain: DomainDefinition, name: string): DomainCheck {
  const check = domain.checks.find((each) => each.name === name)
  if (check === undefined) throw noSuchCheck(domain, name)
  return check
}

/** Saves the domain with only the constraints that are to be tested, and tests every stored value. */
function* validate(execution: Execution, trial: DomainDefinition): Task<void> {
  const users = yield* lockColumnsOfType(execution, trial.id)
  yield* save(execution, trial)
  for (const { table, column } of users) {
    const place = { table: table.name, column: column.name }
    const subject = `column "${column.name}" of table "${table.name}" contains`
    try {
      yield* validateDomains(table, positionOfId(table, column.id), execution)
    } catch (error) {
      if (hasCondition(error, 'not_null_violation'))
        throw sqlError('not_null_violation', `${subject} null values`, place)
      if (!hasCondition(error, 'check_violation')) throw error
      throw sqlError('check_violation', `${subject} values that violate the new constraint`, place)
    }
  }
}
