/** CREATE DOMAIN. A domain's constraints never change, so the tables that use it need not hear of it again. */

import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateDomain, Source } from '../../bind/definition/definitions.ts'
import { storeExpression } from '../../bind/store/index.ts'
import type { StoredExpression } from '../../catalog/stored-sql.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { requireStorable } from './columns.ts'
import { domainPurpose } from './expressions.ts'
import { firstRepeated } from './lookup.ts'
import { claimName, creationSchema } from './naming.ts'

export function* createDomain(execution: Execution, statement: CreateDomain): Task<void> {
  const {
    name: { name },
    type,
    modifier,
    notNull,
  } = statement
  const { id: schemaId } = yield* creationSchema(execution, statement.name)
  yield* claimName(execution, 'domain', schemaId, name)
  const id = execution.counters.nextObjectId()
  const place = { id, schemaId, name, typeOid: type.oid, modifier }
  requireStorable('value', type)
  const store = (source: Source, kind: 'check' | 'default'): StoredExpression => {
    const { stored } = storeExpression(source, execution, domainPurpose(place, kind, execution.catalog))
    if (stored.uses.some((used) => used !== execution.catalog.ownerOf(type.oid)?.id))
      throw unsupported("a function, sequence or type of the database's own in a domain's default or check")
    return stored
  }
  let unnamed = 0
  const checks = statement.checks.map((check) => ({
    name: check.name ?? `${name}_check${unnamed++ || ''}`,
    expression: store(check.expression, 'check'),
  }))
  const repeated = firstRepeated(checks.map((check) => check.name))
  if (repeated !== undefined)
    throw sqlError('duplicate_object', `constraint "${repeated}" for domain "${name}" already exists`)
  yield* save(execution, {
    kind: 'domain',
    ...place,
    notNull,
    default: statement.default && store(statement.default, 'default'),
    checks: checks.sort((left, right) => (left.name < right.name ? -1 : 1)),
  })
}
