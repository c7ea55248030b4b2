/** Adding a foreign key, and checking that one still makes sense after a column has changed its type. */

import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { NewForeignKey } from '../../bind/definition/definitions.ts'
import { columnById } from '../../catalog/columns.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import { isTemporarySchema } from '../../catalog/names.ts'
import type { ForeignKeyDefinition, IndexDefinition, TableDefinition } from '../../catalog/objects.ts'
import type { SqlType } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { validateForeignKey } from '../write/index.ts'
import { save } from './changes.ts'
import { primaryKeyColumns } from './indexes.ts'
import { columnOf, firstRepeated, lockRelation } from './lookup.ts'
import { generateName, requireFreeConstraintName } from './naming.ts'

function invalid(message: string): SqlError {
  return sqlError('invalid_foreign_key', message)
}

export function* addForeignKey(execution: Execution, table: TableDefinition, key: NewForeignKey): Task<void> {
  const name = key.name ?? generateName(execution, table, key.columns, 'fkey', 'constraint')
  requireFreeConstraintName(table, name)
  const parent = yield* lockParent(execution, table, key)
  const columnIds = idsIn(table, key.columns)
  const parentIndex = key.parentColumns.length === 0 ? primaryKeyOf(parent) : uniqueIndexOn(parent, key.parentColumns)
  const parentColumnIds =
    key.parentColumns.length === 0 ? primaryKeyColumns(parentIndex) : idsIn(parent, key.parentColumns)
  if (columnIds.length !== parentColumnIds.length) {
    throw invalid('number of referencing and referenced columns for foreign key disagree')
  }
  const { matchFull, onDelete, onUpdate, deferrable, initiallyDeferred, validated } = key
  const foreignKey: ForeignKeyDefinition = {
    id: execution.counters.nextObjectId(),
    name,
    columnIds,
    parentId: parent.id,
    parentColumnIds,
    parentIndexId: parentIndex.id,
    matchFull,
    onDelete,
    onDeleteColumnIds: key.onDeleteColumns && idsIn(table, key.onDeleteColumns),
    onUpdate,
    deferrable,
    initiallyDeferred,
    validated,
  }
  const stray = key.onDeleteColumns?.find((column) => !key.columns.includes(column))
  if (stray !== undefined) {
    throw sqlError(
      'invalid_column_reference',
      `column "${stray}" referenced in ON DELETE SET action must be part of foreign key`,
    )
  }
  checkActions(table, foreignKey)
  const child = { ...table, foreignKeys: [...table.foreignKeys, foreignKey] }
  yield* save(execution, child)
  yield* checkForeignKey(execution, child, foreignKey)
}

function* lockParent(execution: Execution, table: TableDefinition, key: NewForeignKey): Task<TableDefinition> {
  const parent = yield* lockRelation(execution, key.parent, 'share row exclusive')
  if (parent.kind !== 'table' || parent.materialized)
    throw sqlError('wrong_object_type', `referenced relation "${key.parent.name}" is not a table`)
  const [own, other] = [table, parent].map((each) =>
    isTemporarySchema(execution.catalog.schemaNameOf(each)) ? 'temporary' : 'permanent',
  )
  if (own === other) return parent
  throw sqlError('invalid_table_definition', `constraints on ${own} tables may reference only ${own} tables`)
}

function idsIn(table: TableDefinition, names: readonly string[]): ColumnNumber[] {
  return names.map(
    (name) => columnOf(table, name, `column "${name}" referenced in foreign key constraint does not exist`).column.id,
  )
}

function primaryKeyOf(parent: TableDefinition): IndexDefinition {
  const index = parent.indexes.find(({ constraint }) => constraint?.kind === 'primary key')
  if (index === undefined)
    throw sqlError('undefined_object', `there is no primary key for referenced table "${parent.name}"`)
  return firstImmediate(parent, [index], 'primary key')
}

function uniqueIndexOn(parent: TableDefinition, names: readonly string[]): IndexDefinition {
  const ids = idsIn(parent, names)
  if (firstRepeated(names) !== undefined)
    throw invalid('foreign key referenced-columns list must not contain duplicates')
  const matching = parent.indexes.filter(({ unique, predicate, parts }) => {
    const isOnColumns = parts.length === ids.length && ids.every((id) => parts.some(({ on }) => on === id))
    return unique && predicate === undefined && isOnColumns
  })
  if (matching.length > 0) return firstImmediate(parent, matching, 'unique constraint')
  throw invalid(`there is no unique constraint matching given keys for referenced table "${parent.name}"`)
}

function firstImmediate(parent: TableDefinition, indexes: readonly IndexDefinition[], noun: string): IndexDefinition {
  const index = indexes.find(({ constraint }) => !constraint?.deferrable)
  if (index) return index
  throw sqlError(
    'object_not_in_prerequisite_state',
    `cannot use a deferrable ${noun} for referenced table "${parent.name}"`,
  )
}

function checkActions(table: TableDefinition, { columnIds, onDelete, onUpdate }: ForeignKeyDefinition): void {
  if (columnIds.every((id) => columnById(table, id).generated === undefined)) return
  const clause =
    onUpdate.startsWith('set') || onUpdate === 'cascade' ? 'UPDATE' : onDelete.startsWith('set') && 'DELETE'
  if (clause)
    throw sqlError('syntax_error', `invalid ON ${clause} action for foreign key constraint containing generated column`)
}

/** Checks the types of the two sides, and the rows unless the key is NOT VALID. Both tables must be locked. */
export function* checkForeignKey(execution: Execution, table: TableDefinition, key: ForeignKeyDefinition): Task<void> {
  const { catalog } = execution
  const parent = catalog.table(key.parentId)
  for (const [index, id] of key.columnIds.entries()) {
    const own = columnById(table, id)
    const other = columnById(parent, required(key.parentColumnIds[index], 'a column'))
    const [from, to] = [catalog.typeByOid(own.typeOid), catalog.typeByOid(other.typeOid)]
    if (canRefer(execution, from, to)) continue
    throw sqlError('datatype_mismatch', `foreign key constraint "${key.name}" cannot be implemented`, {
      detail: `Key columns "${own.name}" and "${other.name}" are of incompatible types: ${from.name} and ${to.name}.`,
    })
  }
  if (key.validated) yield* validateForeignKey(table, key, execution)
}

/** Types that PostgreSQL can compare with each other directly, whichever is the wider. */
const FAMILIES = [
  ['int2', 'int4', 'int8'],
  ['float4', 'float8'],
  ['date', 'timestamp', 'timestamptz'],
]

function canRefer({ catalog }: Execution, from: SqlType, to: SqlType): boolean {
  if (from.oid === to.oid) return true
  if (FAMILIES.some((family) => family.includes(from.internalName) && family.includes(to.internalName))) return true
  return from.element === undefined && catalog.findCast(from, to)?.context === 'implicit'
}
