/** ALTER COLUMN … TYPE. The checks, indexes and triggers that read the column are stored afresh for its new type. */

import { hasCondition, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Expression } from '../../bind/algebra.ts'
import type { ColumnStep, ColumnType } from '../../bind/definition/definitions.ts'
import { bindConversion } from '../../bind/definition/table-query.ts'
import { restate } from '../../bind/store/index.ts'
import { bindColumnDefault } from '../../bind/table-expressions.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import type { ColumnDefinition, TableDefinition } from '../../catalog/objects.ts'
import { textType, varcharType } from '../../types/text.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { edited, requireNoDeferredChecks, save } from './changes.ts'
import { bareColumn, requireIdentityType } from './columns.ts'
import { describeTarget, generatedFrom, requireUnreadField, viewsReading } from './dependencies.ts'
import { mapExpressions } from './expressions.ts'
import { checkForeignKey } from './foreign-keys.ts'
import { checkParts } from './indexes.ts'
import { columnOf } from './lookup.ts'
import { alterSequence, identitySequence } from './sequences.ts'
import { rewrite } from './storage.ts'
import { admitNewFieldType } from './type-users.ts'
import { requireBound } from './upgrade.ts'

export type SetType = Extract<ColumnStep, { kind: 'setType' }>

/** All the changes of one ALTER TABLE. Each reads the row as it was in `original`, before any column was dropped. */
export function* changeTypes(execution: Execution, original: TableDefinition, steps: readonly SetType[]): Task<void> {
  const table = execution.catalog.table(original.id)
  const { columns, droppedSlots } = table.space === original.space ? original : table
  const source = { ...table, columns, droppedSlots }
  const changes = steps.map((step) => ({ step, ...columnOf(table, step.column) }))
  const values = new Map<string, Expression>()
  let retyped = table
  for (const { step, column } of changes) {
    if (!retyped.columns.includes(column))
      throw sqlError('feature_not_supported', `cannot alter type of column "${column.name}" twice`)
    const value = bindConversion(source, columnOf(source, column.name).position, step, step.using, execution)
    if (step.using !== undefined || !keepsValues(column, step)) values.set(column.name, value)
    requireUnused(execution, table, column)
    yield* admitNewFieldType(execution, table, step.type)
    requireUnreadField(execution, table, column)
    const { typeOid, modifier, domainId } = bareColumn(column.id, { ...step, name: column.name })
    retyped = { ...retyped, columns: edited(retyped.columns, column, { typeOid, modifier, domainId }) }
  }
  for (const { step, position } of changes) checkDefault(execution, retyped, position, step)
  const altered = mapExpressions(retyped, execution.catalog, (stored, purpose) =>
    changes.some(
      ({ column }) => stored === (column.default ?? column.generated) || stored.columnIds.includes(column.id),
    )
      ? restate(stored, table, execution, purpose)
      : stored,
  )
  for (const { parts } of altered.indexes) checkParts(execution, altered, parts)
  for (const { step, column } of changes) yield* retypeIdentity(execution, column, step)
  if (values.size === 0) return yield* save(execution, altered)
  yield* rewrite(execution, source, altered, values)
  for (const { column } of changes) yield* recheckForeignKeys(execution, execution.catalog.table(table.id), column.id)
}

function* retypeIdentity(execution: Execution, column: ColumnDefinition, { type }: SetType): Task<void> {
  const sequence = identitySequence(execution, column)
  if (sequence === undefined) return
  requireIdentityType(type.oid)
  yield* alterSequence(execution, sequence, { type })
}

function requireUnused(execution: Execution, table: TableDefinition, { id, name }: ColumnDefinition): void {
  requireBound(execution, table)
  const [view] = viewsReading(execution, table, id)
  const [user] = view ? [view] : generatedFrom(table, id)
  if (user === undefined) return
  throw sqlError(
    'feature_not_supported',
    `cannot alter type of a column used by a ${view ? 'view or rule' : 'generated column'}`,
    {
      detail: `${describeTarget(execution, user)} depends on column "${name}"`,
    },
  )
}

function checkDefault(execution: Execution, table: TableDefinition, position: number, step: SetType): void {
  try {
    bindColumnDefault(table, position, execution)
  } catch (error) {
    if (!hasCondition(error, 'datatype_mismatch')) throw error
    const noun = table.columns[position]?.generated === undefined ? 'default' : 'generation expression'
    throw sqlError(
      'datatype_mismatch',
      `${noun} for column "${step.column}" cannot be cast automatically to type ${step.type.name}`,
    )
  }
}

/** Whether every stored value and index key is right as it is, as when a varchar grows. */
function keepsValues(column: ColumnDefinition, { type, modifier, domain }: ColumnType): boolean {
  if (domain && domain.id !== column.domainId) return false
  if (type.oid === column.typeOid && modifier === column.modifier) return true
  const isText = [column.typeOid, type.oid].every((oid) => oid === textType.oid || oid === varcharType.oid)
  return isText && (modifier === NO_MODIFIER || (column.modifier !== NO_MODIFIER && modifier >= column.modifier))
}

function* recheckForeignKeys(execution: Execution, table: TableDefinition, columnId: ColumnNumber): Task<void> {
  const outgoing = table.foreignKeys
    .filter(({ columnIds }) => columnIds.includes(columnId))
    .map((foreignKey) => ({ table, foreignKey }))
  const incoming = execution.catalog
    .referencesTo(table.id)
    .filter(({ foreignKey }) => foreignKey.parentColumnIds.includes(columnId))
  for (const { table: child, foreignKey } of [...outgoing, ...incoming]) {
    for (const id of [child.id, foreignKey.parentId]) {
      yield* execution.schema.lockObject(id, 'access exclusive')
      requireNoDeferredChecks(execution, execution.catalog.table(id), 'ALTER TABLE')
    }
    yield* checkForeignKey(execution, child, foreignKey)
  }
}
