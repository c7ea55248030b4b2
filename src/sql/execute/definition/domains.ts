/** CREATE DOMAIN. A domain's constraints never change, so the tables that use it need not hear of it again. */
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateDomain, Source } from '../../bind/definition/definitions.ts'
import { storeExpression } from '../../bind/definition/stored-text.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { bareColumn } from './columns.ts'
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
  const target = { name: 'value', type, modifier }
  const parts = { indexes: [], checks: [], triggers: [], foreignKeys: [] }
  const table: TableDefinition = {
    kind: 'table',
    id,
    schemaId,
    name,
    space: id,
    columns: [bareColumn(target)],
    ...parts,
  }
  const store = (source: Source, kind: 'check' | 'default'): string => {
    const { text, uses } = storeExpression(source, execution, { kind, table, target })
    if (uses.length > 0)
      throw unsupported("a function, sequence or type of the database's own in a domain's default or check")
    return text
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
    id,
    schemaId,
    name,
    typeOid: type.oid,
    modifier,
    notNull,
    default: statement.default && store(statement.default, 'default'),
    checks: checks.sort((left, right) => (left.name < right.name ? -1 : 1)),
  })
}
