/** CREATE TYPE … AS (…) and the ALTER TYPE of its attributes. A stored value names its fields by id, so none is rewritten. */

import { MAX_COLUMN_ID } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { QualifiedName } from '../../bind/command.ts'
import type { AttributeChange, ColumnType } from '../../bind/definition/definitions.ts'
import type { CompositeDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { edited, notice, save } from './changes.ts'
import { bareColumn, checkColumnList } from './columns.ts'
import { requireUnreadField } from './dependencies.ts'
import { dropTargets } from './drop.ts'
import { columnOf, lockType } from './lookup.ts'
import { claimName, creationSchema } from './naming.ts'
import { admitField, admitNewFieldType } from './type-users.ts'

export function* createComposite(
  execution: Execution,
  name: QualifiedName,
  attributes: readonly (ColumnType & { readonly name: string })[],
): Task<void> {
  const { id: schemaId } = yield* creationSchema(execution, name)
  yield* claimName(execution, 'composite', schemaId, name.name)
  const columns = attributes.map((attribute, position) => bareColumn(position + 1, attribute))
  checkColumnList(columns)
  const id = execution.counters.nextObjectId()
  yield* save(execution, { kind: 'composite', id, schemaId, name: name.name, columns, lastColumnId: columns.length })
}

export function* alterComposite(
  execution: Execution,
  name: QualifiedName,
  changes: readonly AttributeChange[],
): Task<void> {
  // As in ALTER TABLE, removals come first.
  for (const change of changes.toSorted(
    (left, right) => Number(right.kind === 'drop') - Number(left.kind === 'drop'),
  )) {
    const type = yield* lockType(execution, name, 'access exclusive')
    if (type.kind !== 'composite') throw sqlError('wrong_object_type', `"${name.name}" is not a composite type`)
    yield* changeAttribute(execution, type, change)
  }
}

function* changeAttribute(execution: Execution, type: CompositeDefinition, change: AttributeChange): Task<void> {
  if (change.kind === 'add') {
    requireFreeName(type, change.name)
    const lastColumnId = type.lastColumnId + 1
    if (lastColumnId > MAX_COLUMN_ID)
      throw sqlError(
        'too_many_columns',
        `types can have had at most ${MAX_COLUMN_ID} attributes, counting dropped ones`,
      )
    const columns = [...type.columns, bareColumn(lastColumnId, change)]
    checkColumnList(columns)
    yield* admitField(execution, type, change.type, false)
    return yield* save(execution, { ...type, columns, lastColumnId })
  }
  if (change.kind === 'drop' && change.ifExists && type.columns.every(({ name }) => name !== change.name))
    return notice(execution, `column "${change.name}" of relation "${type.name}" does not exist, skipping`)
  const { column } = columnOf(type, change.name)
  if (change.kind === 'drop')
    return yield* dropTargets(execution, [{ kind: 'attribute', type, column }], change.cascade ? 'cascade' : 'restrict')
  if (change.kind === 'rename') {
    requireFreeName(type, change.newName)
    return yield* save(execution, { ...type, columns: edited(type.columns, column, { name: change.newName }) })
  }
  yield* admitNewFieldType(execution, type, change.type)
  requireUnreadField(execution, type, column)
  const { typeOid, modifier, domainId } = bareColumn(column.id, change)
  yield* save(execution, { ...type, columns: edited(type.columns, column, { typeOid, modifier, domainId }) })
}

function requireFreeName(type: CompositeDefinition, name: string): void {
  if (type.columns.every((column) => column.name !== name)) return
  throw sqlError('duplicate_column', `column "${name}" of relation "${type.name}" already exists`)
}
