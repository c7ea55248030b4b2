/**
 * Binds the SQL that format 1 kept as text. That is done for the whole catalog as a database opens, in one transaction.
 * Text that calls a function of the application cannot be bound then, as none is registered yet. It works as it is, and
 * each later DDL statement tries again first. Only a change that could alter its meaning insists.
 */

import type { Task } from '../../../context/task.ts'
import { PAUSE } from '../../../context/task.ts'
import { storeExpression, storeQuery } from '../../bind/store/index.ts'
import { parseStored, parseStoredQuery } from '../../bind/stored.ts'
import type { Purpose } from '../../bind/table-expressions.ts'
import type { ObjectId } from '../../catalog/ids.ts'
import { hasOperatorClass, methodOf } from '../../catalog/index-methods.ts'
import { dependenciesOf } from '../../catalog/lookup-keys.ts'
import type { CatalogObject, IndexPart, TableDefinition } from '../../catalog/objects.ts'
import type { StoredExpression, StoredQuery } from '../../catalog/stored-sql.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { domainPurpose, mapExpressions } from './expressions.ts'
import { typeOfPart } from './indexes.ts'

export function* upgradeCatalog(execution: Execution, outdatedIds: readonly ObjectId[]): Task<void> {
  const upgraded = new Map<ObjectId, CatalogObject>()
  for (const object of outdatedIds.flatMap((id) => execution.catalog.get(id) ?? [])) {
    const bound = bindText(object, execution, keepingText)
    upgraded.set(object.id, bound.kind === 'table' ? withTrigramClasses(bound, execution) : bound)
    if (execution.shouldPause()) yield PAUSE
  }
  execution.schema.change(upgraded)
}

export function* bindWhatIsLeft(execution: Execution): Task<void> {
  for (const object of execution.catalog.unbound) {
    const bound = bindText(object, execution, keepingText)
    if (JSON.stringify(bound) !== JSON.stringify(object)) yield* save(execution, bound)
  }
}

/** Throws what keeps any text from being bound that belongs to the object or names it. */
export function requireBound(execution: Execution, { id }: CatalogObject): void {
  const { catalog } = execution
  const isNamed = (used: ObjectId): boolean => {
    const owner = catalog.ownerOf(used)
    return owner?.id === id || (owner?.kind !== 'schema' && owner?.schemaId === id)
  }
  for (const object of catalog.unbound) {
    if (object.id === id || dependenciesOf(object).some(isNamed)) bindText(object, execution, (_, bind) => bind())
  }
}

type Attempt = <Stored>(text: Stored, bind: () => Stored) => Stored

/** Whatever goes wrong, the text still works as well as it did, and the database must open. */
function keepingText<Stored>(text: Stored, bind: () => Stored): Stored {
  try {
    return bind()
  } catch {
    return text
  }
}

function bindText(object: CatalogObject, execution: Execution, attempt: Attempt): CatalogObject {
  const { catalog } = execution
  const expression = (stored: StoredExpression, purpose: Purpose): StoredExpression =>
    stored.tree.kind === 'text'
      ? attempt(
          stored,
          () => storeExpression({ node: parseStored(stored, undefined, catalog), stored }, execution, purpose).stored,
        )
      : stored
  const query = (stored: StoredQuery): StoredQuery =>
    stored.tree.kind === 'text'
      ? attempt(
          stored,
          () => storeQuery({ node: parseStoredQuery(stored, catalog), stored }, execution, 'views').stored,
        )
      : stored
  switch (object.kind) {
    case 'table': {
      const { materialized } = object
      return {
        ...mapExpressions(object, catalog, expression),
        materialized: materialized && { ...materialized, query: query(materialized.query) },
      }
    }
    case 'view':
      return { ...object, query: query(object.query) }
    case 'domain':
      return {
        ...object,
        default: object.default && expression(object.default, domainPurpose(object, 'default', catalog)),
        checks: object.checks.map((check) => ({
          ...check,
          id: check.id ?? execution.counters.nextObjectId(),
          expression: expression(check.expression, domainPurpose(object, 'check', catalog)),
        })),
      }
    case 'function': {
      const args = object.args.map((arg) => {
        const target = { name: arg.name ?? '', type: catalog.typeByOid(arg.typeOid), modifier: NO_MODIFIER }
        return { ...arg, default: arg.default && expression(arg.default, { kind: 'default', target }) }
      })
      return { ...object, args }
    }
    default:
      return object
  }
}

/** Format 1 lost operator classes. Text in a GIN or GiST index, in a database with pg_trgm, will have had trigrams. */
function withTrigramClasses(table: TableDefinition, execution: Execution): TableDefinition {
  if (execution.catalog.schemaOfExtension('pg_trgm') === undefined) return table
  const indexes = table.indexes.map((index) => {
    const operatorClass = `${index.method}_trgm_ops`
    if (!hasOperatorClass(methodOf(index), operatorClass)) return index
    const withClass = (part: IndexPart): IndexPart =>
      typeOfPart(execution, table, part.on).category === 'string' ? { ...part, operatorClass } : part
    return { ...index, parts: index.parts.map((part) => keepingText(part, () => withClass(part))) }
  })
  return { ...table, indexes }
}
