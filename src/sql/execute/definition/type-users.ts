/** What a change to a type means for the columns that hold its values, at any depth. */

import type { SqlError } from '../../../context/sql-error.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import { columnById } from '../../catalog/columns.ts'
import type { ObjectId } from '../../catalog/ids.ts'
import { storedSqlOf } from '../../catalog/lookup-keys.ts'
import { byCreation } from '../../catalog/lookup-table.ts'
import type {
  CatalogObject,
  ColumnDefinition,
  IndexPart,
  RowTypeDefinition,
  TableDefinition,
} from '../../catalog/objects.ts'
import { isNullConstant } from '../../catalog/print/constant.ts'
import type { Scalar } from '../../catalog/stored-sql.ts'
import { declaredOidOf, hasOwnType, traitsOf } from '../../catalog/user-types.ts'
import { isLobType } from '../../types/lob/lob.ts'
import { isRecordType } from '../../types/record.ts'
import type { SqlType } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { dependentsOf, requireNoDeferredChecks, save } from './changes.ts'
import { rewrite } from './storage.ts'
import { hasNode } from './stored-nodes.ts'

export interface TypedColumn {
  readonly table: TableDefinition
  readonly column: ColumnDefinition
}

/** Whether the type is the one with this id, or is made of it. */
export function isMadeOf(catalog: Catalog, oid: number, id: ObjectId): boolean {
  const reached = new Set([catalog.ownerOf(oid)])
  for (const object of reached) {
    if (object?.id === id) return true
    for (const needed of hasOwnType(object) ? traitsOf(object).needs : []) reached.add(catalog.ownerOf(needed))
  }
  return false
}

/** The objects that have the type, or one that is made of it, in their columns or their SQL. The locks keep out new ones. */
function* lockUsers(execution: Execution, id: ObjectId): Task<CatalogObject[]> {
  const users = new Map<ObjectId, CatalogObject>()
  const types = new Set([id])
  for (const typeId of types) {
    for (const user of dependentsOf(execution, typeId)) {
      users.set(user.id, user)
      if (!hasOwnType(user) || !traitsOf(user).needs.some((oid) => execution.catalog.ownerOf(oid)?.id === typeId))
        continue
      yield* execution.schema.lockObject(user.id, 'access exclusive')
      types.add(user.id)
    }
  }
  return [...users.values()].sort(byCreation)
}

/**
 * Locks the tables that store values of the type. Each is saved anew, so that a transaction whose snapshot has the type
 * as it was cannot go on to write to them.
 */
export function* lockColumnsOfType(execution: Execution, id: ObjectId): Task<TypedColumn[]> {
  const found: TypedColumn[] = []
  for (const user of yield* lockUsers(execution, id)) {
    if (user.kind !== 'table') continue
    const columns = user.columns.filter((column) => isMadeOf(execution.catalog, declaredOidOf(column), id))
    if (columns.length === 0) continue
    const table = { ...user }
    yield* save(execution, table)
    found.push(...columns.map((column) => ({ table, column })))
  }
  return found
}

/** Readies a row type for a new field. Stored rows of the type will have a null there, so it can have no other default. */
export function* admitField(
  execution: Execution,
  owner: RowTypeDefinition,
  type: SqlType,
  hasDefault: boolean,
): Task<void> {
  requireNoCycle(execution, owner, type)
  const [user] = yield* lockColumnsOfType(execution, owner.id)
  if (user && (hasDefault || holdsLobs(type))) throw inUse(owner, user)
}

/** Stored values are not converted, so there must be none, in a column or as a constant. */
export function* admitNewFieldType(execution: Execution, owner: RowTypeDefinition, type: SqlType): Task<void> {
  requireNoCycle(execution, owner, type)
  const [user] = yield* lockColumnsOfType(execution, owner.id)
  if (user) throw inUse(owner, user)
  const isValue = (node: Scalar): boolean =>
    (node.kind === 'constant' || node.kind === 'row') &&
    isMadeOf(execution.catalog, node.typeOid, owner.id) &&
    !isNullConstant(node)
  const users = yield* lockUsers(execution, owner.id)
  const holder = users.find((object) => storedSqlOf(object).some((stored) => hasNode(stored, isValue)))
  if (holder)
    throw sqlError(
      'feature_not_supported',
      `cannot alter "${owner.name}" because "${holder.name}" holds a value of its type`,
    )
}

/** The keys of an index hold every field of a row, so they are made again when its type has lost one. */
export function* rekeyAfterLostField(execution: Execution, id: ObjectId): Task<void> {
  yield* lockColumnsOfType(execution, id)
  for (const user of yield* lockUsers(execution, id)) {
    if (user.kind !== 'table') continue
    const { catalog } = execution
    const isAffected = ({ on }: IndexPart): boolean => {
      const columnIds = typeof on === 'number' ? [on] : on.columnIds
      const oids = [
        ...columnIds.map((columnId) => columnById(user, columnId).typeOid),
        ...(typeof on === 'number' ? [] : on.uses),
      ]
      return oids.some((oid) => isMadeOf(catalog, oid, id))
    }
    if (!user.indexes.some(({ parts }) => parts.some(isAffected))) continue
    yield* execution.schema.lockObject(user.id, 'access exclusive')
    requireNoDeferredChecks(execution, user, 'ALTER TABLE')
    yield* rewrite(execution, user, user)
  }
}

export function holdsLobs(type: SqlType): boolean {
  const inner = type.element ?? type
  return isLobType(inner) || (isRecordType(inner) && inner.fields.some((field) => holdsLobs(field.type)))
}

function requireNoCycle({ catalog }: Execution, owner: RowTypeDefinition, type: SqlType): void {
  if (!isMadeOf(catalog, type.oid, owner.id)) return
  throw sqlError('invalid_table_definition', `composite type ${owner.name} cannot be made a member of itself`)
}

function inUse(owner: RowTypeDefinition, { table, column }: TypedColumn): SqlError {
  const [noun, what] = owner.kind === 'composite' ? ['type', 'it'] : [owner.kind, 'its row type']
  const message = `cannot alter ${noun} "${owner.name}" because column "${table.name}.${column.name}" uses ${what}`
  return sqlError('feature_not_supported', message)
}
