/** CREATE TABLE. The table starts as bare columns, and gains the rest by the same steps as ALTER TABLE takes. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { BoundQuery } from '../../bind/algebra.ts'
import type {
  CreateTable,
  CreateTableAs,
  NewConstraint,
  NewKey,
  TableHeading,
} from '../../bind/definition/definitions.ts'
import { bindSourceQuery, insertionInto } from '../../bind/definition/table-query.ts'
import { storeQuery } from '../../bind/store/index.ts'
import type { ColumnDefinition, ObjectId, TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS } from '../operator.ts'
import { prepareQuery } from '../prepare.ts'
import { save } from './changes.ts'
import { bareColumn, checkColumnList, columnLike, filledColumn } from './columns.ts'
import { addConstraints } from './constraints.ts'
import type { PlannedColumn } from './like.ts'
import { copyColumns, copyConstraints } from './like.ts'
import { claimName, creationSchema, isAlreadyThere } from './naming.ts'
import { isTemporary } from './views.ts'

export function* createTable(execution: Execution, statement: CreateTable): Task<void> {
  const { name, ifNotExists, elements } = statement
  const schema = yield* creationSchema(execution, name)
  if (yield* isAlreadyThere(execution, schema.id, name.name, ifNotExists)) return
  const planned: PlannedColumn[] = []
  const constraints: NewConstraint[] = []
  const afterwards: ((tableId: ObjectId) => Task<void>)[] = []
  for (const element of elements) {
    if (element.kind === 'like') {
      const { relation, columns } = yield* copyColumns(execution, element, planned.length)
      planned.push(...columns)
      if (relation.kind === 'table') afterwards.push((id) => copyConstraints(execution, element, relation, id))
    } else if (element.kind === 'column') {
      planned.push({ column: bareColumn(planned.length + 1, element), fill: element.fill })
      constraints.push(...element.constraints)
    } else {
      constraints.push(element)
    }
  }
  const bare = planned.map(({ column }) => column)
  const table = yield* createBareTable(execution, statement, schema.id, bare)
  const columns: ColumnDefinition[] = []
  for (const [position, { fill }] of planned.entries())
    columns.push(yield* filledColumn(execution, table, position, fill))
  if (planned.some(({ fill }) => fill)) yield* save(execution, { ...table, columns })
  yield* addConstraints(execution, table.id, forNewTable(constraints))
  for (const step of afterwards) yield* step(table.id)
}

function* createBareTable(
  execution: Execution,
  { name: { name }, onCommit }: TableHeading,
  schemaId: ObjectId,
  columns: readonly ColumnDefinition[],
): Task<TableDefinition> {
  checkColumnList(columns)
  yield* claimName(execution, 'table', schemaId, name)
  const [id, space] = [execution.counters.nextObjectId(), execution.counters.nextObjectId()]
  const table: TableDefinition = {
    kind: 'table',
    id,
    schemaId,
    name,
    space,
    columns,
    lastColumnId: columns.length,
    indexes: [],
    checks: [],
    triggers: [],
    foreignKeys: [],
    onCommit,
  }
  yield* save(execution, table)
  return table
}

/** With no rows every constraint is valid; and a unique constraint that repeats an earlier key only lends it its name. */
function forNewTable(constraints: readonly NewConstraint[]): NewConstraint[] {
  const keys: NewKey[] = []
  const others: NewConstraint[] = []
  const isPrimary = (constraint: NewConstraint): number => Number(constraint.kind === 'primary key')
  for (const constraint of constraints.toSorted((left, right) => isPrimary(right) - isPrimary(left))) {
    if (constraint.kind === 'check' || constraint.kind === 'foreign key') {
      others.push({ ...constraint, validated: true })
      continue
    }
    if (constraint.kind === 'exclusion') {
      others.push(constraint)
      continue
    }
    if (constraint.usingIndex !== undefined) {
      throw sqlError('feature_not_supported', 'cannot use an existing index in CREATE TABLE')
    }
    const twin = constraint.kind === 'unique' ? keys.find((key) => essenceOf(key) === essenceOf(constraint)) : undefined
    if (twin) keys[keys.indexOf(twin)] = { ...twin, name: twin.name ?? constraint.name }
    else keys.push(constraint)
  }
  return [...keys, ...others]
}

function essenceOf(key: NewKey): string {
  return JSON.stringify([key.columns, key.included, key.nullsNotDistinct, key.deferrable, key.initiallyDeferred])
}

/** The number of rows written, or undefined if the query was not run. */
export function* createTableAs(execution: Execution, statement: CreateTableAs): Task<number | undefined> {
  const { name, ifNotExists, columnNames, withData } = statement
  const view = statement.isMaterializedView ? storeQuery(statement.query, execution, 'materialized views') : undefined
  const query = view?.bound ?? bindSourceQuery(statement.query, execution)
  const schema = yield* creationSchema(execution, name)
  if (yield* isAlreadyThere(execution, schema.id, name.name, ifNotExists)) return undefined
  if (columnNames.length > query.columns.length) throw sqlError('syntax_error', 'too many column names were specified')
  const columns = query.columns.map((column, position) =>
    columnLike(column, columnNames[position] ?? column.name, position, execution.catalog),
  )
  let table = yield* createBareTable(execution, statement, schema.id, columns)
  if (view) {
    const { stored } = view
    if (stored.uses.some((id) => isTemporary(execution, id)))
      throw sqlError('feature_not_supported', 'materialized views must not use temporary tables or views')
    table = { ...table, materialized: { query: stored, isPopulated: withData } }
    yield* save(execution, table)
  }
  return withData ? yield* fill(execution, table, query) : undefined
}

/** Gives the number of rows. */
export function* fill(execution: Execution, table: TableDefinition, query: BoundQuery): Task<number> {
  for (const { table, access } of query.tables) {
    if (access !== 'read')
      yield* execution.schema.lockObject(table.id, access === 'write' ? 'row exclusive' : 'row share')
  }
  const source = prepareQuery(insertionInto(table, query), execution).start(execution)
  let rowCount = 0
  for (let rows = yield* source.next(BATCH_ROWS); rows; rows = yield* source.next(BATCH_ROWS)) rowCount += rows.length
  return rowCount
}
