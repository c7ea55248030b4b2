/** ALTER COLUMN … TYPE. The checks, indexes and triggers that read the column are stored afresh for its new type. */

import { hasCondition, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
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

type SetType = Extract<ColumnStep, { kind: 'setType' }>

export function* changeType(execution: Execution, table: TableDefinition, step: SetType): Task<void> {
  const { column, position } = columnOf(table, step.column)
  const { typeOid, modifier, domainId } = bareColumn(column.id, { ...step, name: column.name })
  const value = bindConversion(table, position, step, step.using, execution)
  requireUnused(execution, table, column)
  yield* admitNewFieldType(execution, table, step.type)
  requireUnreadField(execution, table, column)
  const retyped = { ...table, columns: edited(table.columns, column, { typeOid, modifier, domainId }) }
  checkDefault(execution, retyped, position, step)
  const altered = mapExpressions(retyped, execution.catalog, (stored, purpose) =>
    stored === (column.default ?? column.generated) || stored.columnIds.includes(column.id)
      ? restate(stored, table, execution, purpose)
      : stored,
  )
  for (const { parts } of altered.indexes) checkParts(execution, altered, parts)
  const sequence = identitySequence(execution, column)
  if (sequence) {
    requireIdentityType(typeOid)
    yield* alterSequence(execution, sequence, { type: step.type })
  }
  if (step.using === undefined && keepsValues(column, step)) return yield* save(execution, altered)
  yield* rewrite(execution, table, altered, new Map([[column.name, value]]))
  yield* recheckForeignKeys(execution, execution.catalog.table(table.id), column.id)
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
