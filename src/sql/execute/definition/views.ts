/** CREATE [OR REPLACE] VIEW. */

import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateView } from '../../bind/definition/definitions.ts'
import { storeQuery } from '../../bind/store/index.ts'
import { obstacleToUpdates } from '../../bind/write/target.ts'
import { formatType, isTemporarySchema } from '../../catalog/names.ts'
import type { ColumnDefinition, ObjectId, ViewDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { notice, save } from './changes.ts'
import { checkColumnList, columnLike } from './columns.ts'
import { notA } from './lookup.ts'
import { claimName, creationSchema } from './naming.ts'
import { admitField } from './type-users.ts'

export function* createView(execution: Execution, statement: CreateView): Task<void> {
  const { name, columnNames, checkOption } = statement
  const { stored: query, bound } = storeQuery(statement.query, execution, 'views')
  const { uses } = query
  if (columnNames.length > bound.columns.length) {
    throw sqlError('syntax_error', 'CREATE VIEW specifies more column names than columns')
  }
  const columns = bound.columns.map((column, position) =>
    columnLike(column, columnNames[position] ?? column.name, position, execution.catalog),
  )
  checkColumnList(columns)
  const readsTemporary = uses.some((id) => isTemporary(execution, id))
  if (readsTemporary && !name.temporary) notice(execution, `view "${name.name}" will be a temporary view`)
  const { id: schemaId } = yield* creationSchema(execution, { ...name, temporary: name.temporary || readsTemporary })
  const [existing] = statement.replace ? execution.catalog.named('relation', schemaId, name.name) : []
  if (existing === undefined) {
    yield* claimName(execution, 'view', schemaId, name.name)
    const id = execution.counters.nextObjectId()
    return yield* saveView(execution, { kind: 'view', id, schemaId, name: name.name, query, checkOption, columns })
  }
  if (existing.kind !== 'view') throw notA('view', name.name)
  yield* execution.schema.lockObject(existing.id, 'access exclusive')
  checkReplacement(execution, existing, columns)
  yield* requireNoCycle(execution, existing, uses)
  for (const { type } of bound.columns.slice(existing.columns.length))
    yield* admitField(execution, existing, type, false)
  const commented = columns.map((column, position) => existing.columns[position] ?? column)
  yield* saveView(execution, { ...existing, query, checkOption, columns: commented })
}

function* saveView(execution: Execution, view: ViewDefinition): Task<void> {
  const obstacle = view.checkOption && obstacleToUpdates(view, execution)
  if (obstacle) {
    const hint = `Views ${obstacle} are not automatically updatable.`
    throw sqlError('feature_not_supported', 'WITH CHECK OPTION is supported only on automatically updatable views', {
      hint,
    })
  }
  yield* save(execution, view)
}

export function isTemporary({ catalog }: Execution, id: ObjectId): boolean {
  const object = catalog.get(id)
  return object !== undefined && object.kind !== 'schema' && isTemporarySchema(catalog.schemaNameOf(object))
}

/** What reads the view must go on working, so columns can only be added at the end. */
function checkReplacement(execution: Execution, view: ViewDefinition, columns: readonly ColumnDefinition[]): void {
  const invalid = (message: string): SqlError => sqlError('invalid_table_definition', message)
  for (const [position, old] of view.columns.entries()) {
    const column = columns[position]
    if (column === undefined || columns.length < view.columns.length) throw invalid('cannot drop columns from view')
    if (column.name !== old.name) throw invalid(`cannot change name of view column "${old.name}" to "${column.name}"`)
    if (column.typeOid === old.typeOid && column.modifier === old.modifier) continue
    const [from, to] = [old, column].map(({ typeOid, modifier }) => formatType(execution, typeOid, modifier))
    throw invalid(`cannot change data type of view column "${old.name}" from ${from} to ${to}`)
  }
}

/** Locks the views on the way, so that two transactions cannot each close half of a cycle. */
function* requireNoCycle(execution: Execution, view: ViewDefinition, uses: readonly ObjectId[]): Task<void> {
  const reached = new Set(uses)
  for (const id of reached) {
    if (id === view.id)
      throw sqlError('invalid_object_definition', `infinite recursion detected in rules for relation "${view.name}"`)
    const object = execution.catalog.get(id)
    if (object?.kind !== 'view') continue
    yield* execution.schema.lockObject(id, 'access share')
    for (const next of object.query.uses) reached.add(next)
  }
}
