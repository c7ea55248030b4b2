/** CREATE INDEX, and the indexes behind primary keys and unique constraints. */

import { MAX_INDEX_PARTS } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateIndex, NewExclusion, NewIndexPart, NewKey } from '../../bind/definition/definitions.ts'
import { hasOrdering } from '../../bind/scalar/comparison.ts'
import { storeExpression } from '../../bind/store/index.ts'
import { bindStoredExpression } from '../../bind/table-expressions.ts'
import { columnById, plainColumnIds, positionsOfIds } from '../../catalog/columns.ts'
import { isExclusion } from '../../catalog/exclusion.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import type { IndexMethod } from '../../catalog/index-methods.ts'
import { BTREE, isDefaultClass } from '../../catalog/index-methods.ts'
import { keyExpressions } from '../../catalog/lookup-keys.ts'
import type { IndexDefinition, IndexPart, TableDefinition } from '../../catalog/objects.ts'
import type { SqlType } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { conflictTest } from '../write/constraints/exclusion-rule.ts'
import { buildIndex, validateTable } from '../write/index.ts'
import type { OnlineWork } from '../write/maintenance/online-work.ts'
import { edited, notice, requireNoDeferredChecks, save } from './changes.ts'
import { columnOf, firstRepeated, lockIndexable } from './lookup.ts'
import { claimName, generateName, isAlreadyThere, requireFreeConstraintName } from './naming.ts'
import { isClustering, rewrite } from './storage.ts'

export type IndexShape = Omit<IndexDefinition, 'id' | 'space' | 'name'>

export function* createIndex(execution: Execution, index: CreateIndex): Task<void> {
  const online = index.concurrently ? execution.onlineWork : undefined
  if (index.concurrently && !online)
    notice(execution, 'CONCURRENTLY has no effect in a transaction: writers wait until it ends')
  const table = yield* lockIndexable(execution, index.table, online ? 'share update exclusive' : 'share row exclusive')
  requireNoDeferredChecks(execution, table, 'CREATE INDEX')
  const { name, method, unique, nullsNotDistinct } = index
  const parts = index.parts.map((part) => bindPart(execution, table, method, part))
  const predicate = index.predicate && storeExpression(index.predicate, execution, { kind: 'predicate', table }).stored
  const includedIds = includedColumns(table, index.included, 'does not exist')
  if (name !== undefined && (yield* isAlreadyThere(execution, table.schemaId, name, index.ifNotExists))) return
  if (!method.isBuilt)
    notice(execution, `USING ${method.name} has no effect: the index is recorded, but no query will use it`)
  const shape: IndexShape = {
    parts,
    includedIds,
    unique,
    nullsNotDistinct,
    predicate,
    method: method === BTREE ? undefined : method.name,
    isEmpty: method.isBuilt ? undefined : true,
  }
  yield* addIndex(execution, table, name, [...index.parts.map(({ label }) => label), ...index.included], shape, online)
}

function columnIds(table: TableDefinition, names: readonly string[], complaint: string): ColumnNumber[] {
  return names.map((name) => columnOf(table, name, `column "${name}" ${complaint}`).column.id)
}

function includedColumns(
  table: TableDefinition,
  names: readonly string[],
  complaint: string,
): ColumnNumber[] | undefined {
  return names.length > 0 ? columnIds(table, names, complaint) : undefined
}

function bindPart(execution: Execution, table: TableDefinition, method: IndexMethod, part: NewIndexPart): IndexPart {
  const { source, descending, nullsFirst, operatorClass } = part
  const bound =
    typeof source === 'string'
      ? columnOf(table, source, `column "${source}" does not exist`).column.id
      : storeExpression(source, execution, { kind: 'index', table }).stored
  const on = typeof bound === 'object' && bound.tree.kind === 'attribute' ? bound.tree.columnId : bound
  const isDefault =
    operatorClass === undefined || isDefaultClass(method, operatorClass, typeOfPart(execution, table, on))
  return { on, descending, nullsFirst, operatorClass: isDefault ? undefined : operatorClass }
}

export function typeOfPart(execution: Execution, table: TableDefinition, on: IndexPart['on']): SqlType {
  if (typeof on === 'number') return execution.catalog.typeByOid(columnById(table, on).typeOid)
  return bindStoredExpression(on, table, execution).type
}

/** Throws unless every part has a type that can be ordered. */
export function checkParts(execution: Execution, table: TableDefinition, parts: readonly IndexPart[]): void {
  if (parts.length > MAX_INDEX_PARTS) {
    throw sqlError('too_many_columns', `cannot use more than ${MAX_INDEX_PARTS} columns in an index`)
  }
  for (const { on, operator } of parts) {
    const type = typeOfPart(execution, table, on)
    if (operator !== undefined) conflictTest(operator, type)
    if (hasOrdering(type)) continue
    throw sqlError('undefined_object', `data type ${type.name} has no default operator class for access method "btree"`)
  }
}

/** `labels` are what a generated name is made of. */
export function* addIndex(
  execution: Execution,
  table: TableDefinition,
  givenName: string | undefined,
  labels: readonly string[],
  shape: IndexShape,
  online?: OnlineWork,
): Task<void> {
  checkParts(execution, table, shape.parts)
  const name = givenName ?? indexName(execution, table, labels, shape)
  if (shape.constraint?.kind === 'primary key') requireNoPrimaryKey(table)
  yield* claimName(execution, 'index', table.schemaId, name)
  if (shape.constraint) requireFreeConstraintName(table, name)
  const { counters } = execution
  const index = { ...shape, id: counters.nextObjectId(), name, space: counters.nextObjectId() }
  const indexed = withKeyNotNull({ ...table, indexes: [...table.indexes, index] }, index)
  if (isClustering(index)) return yield* rewrite(execution, table, indexed)
  yield* save(execution, indexed)
  if (!index.isEmpty) yield* buildIndex(indexed, index, execution, online)
  yield* validateKeyNotNull(execution, indexed, index)
}

function indexName(execution: Execution, table: TableDefinition, labels: readonly string[], shape: IndexShape): string {
  const distinct: string[] = []
  for (const label of labels) {
    let number = 0
    while (distinct.includes(label + (number || ''))) number++
    distinct.push(label + (number || ''))
  }
  if (shape.constraint === undefined) return generateName(execution, table, distinct, 'idx', 'relation')
  const isPrimary = shape.constraint.kind === 'primary key'
  return generateName(
    execution,
    table,
    isPrimary ? [] : distinct,
    isPrimary ? 'pkey' : isExclusion(shape) ? 'excl' : 'key',
    'relation',
    'constraint',
  )
}

function requireNoPrimaryKey(table: TableDefinition): void {
  if (!table.indexes.some(({ constraint }) => constraint?.kind === 'primary key')) return
  throw sqlError('invalid_table_definition', `multiple primary keys for table "${table.name}" are not allowed`)
}

export function primaryKeyColumns(index: IndexDefinition): ColumnNumber[] {
  return index.constraint?.kind === 'primary key' ? plainColumnIds(index) : []
}

function withKeyNotNull(table: TableDefinition, index: IndexDefinition): TableDefinition {
  const key = primaryKeyColumns(index)
  return {
    ...table,
    columns: table.columns.map((column) => (key.includes(column.id) ? { ...column, notNull: true } : column)),
  }
}

function* validateKeyNotNull(execution: Execution, table: TableDefinition, index: IndexDefinition): Task<void> {
  const notNull = positionsOfIds(table, primaryKeyColumns(index))
  if (notNull.length > 0) yield* validateTable(table, { notNull }, execution)
}

export function* addKey(execution: Execution, table: TableDefinition, key: NewKey): Task<void> {
  const { kind, deferrable, initiallyDeferred, nullsNotDistinct } = key
  const constraint = { kind, deferrable, initiallyDeferred }
  if (key.usingIndex !== undefined) return yield* adoptIndex(execution, table, key.usingIndex, key.name, constraint)
  const repeated = firstRepeated(key.columns)
  if (repeated !== undefined)
    throw sqlError('duplicate_column', `column "${repeated}" appears twice in ${kind} constraint`)
  const complaint = 'named in key does not exist'
  const parts = columnIds(table, key.columns, complaint).map((on) => ({ on, descending: false, nullsFirst: false }))
  const shape = {
    parts,
    includedIds: includedColumns(table, key.included, complaint),
    unique: true,
    nullsNotDistinct,
    constraint,
  }
  yield* addIndex(execution, table, key.name, [...key.columns, ...key.included], shape)
}

export function* addExclusion(execution: Execution, table: TableDefinition, added: NewExclusion): Task<void> {
  const { kind, method, deferrable, initiallyDeferred, included } = added
  const misfit = method.isBuilt ? added.parts.find(({ operator }) => operator !== '=') : undefined
  if (misfit) {
    const message = `operator ${misfit.operator} is not a member of an operator family of access method "${method.name}"`
    throw sqlError('wrong_object_type', message, { hint: 'Write EXCLUDE USING gist.' })
  }
  const shape: IndexShape = {
    parts: added.parts.map((part) => ({ ...bindPart(execution, table, method, part), operator: part.operator })),
    includedIds: includedColumns(table, included, 'named in key does not exist'),
    unique: false,
    nullsNotDistinct: false,
    predicate: added.predicate && storeExpression(added.predicate, execution, { kind: 'predicate', table }).stored,
    method: method === BTREE ? undefined : method.name,
    constraint: { kind, deferrable, initiallyDeferred },
  }
  yield* addIndex(execution, table, added.name, [...added.parts.map(({ label }) => label), ...included], shape)
}

function* adoptIndex(
  execution: Execution,
  table: TableDefinition,
  indexName: string,
  givenName: string | undefined,
  constraint: NonNullable<IndexDefinition['constraint']>,
): Task<void> {
  const index = adoptableIndex(execution, table, indexName)
  const name = givenName ?? indexName
  if (constraint.kind === 'primary key') requireNoPrimaryKey(table)
  requireFreeConstraintName(table, name)
  if (
    constraint.deferrable &&
    execution.catalog.referencesTo(table.id).some((each) => each.foreignKey.parentIndexId === index.id)
  ) {
    throw sqlError(
      'object_not_in_prerequisite_state',
      `index "${indexName}" backs a foreign key and cannot be deferred`,
    )
  }
  if (name !== indexName) {
    notice(execution, `ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "${indexName}" to "${name}"`)
    yield* claimName(execution, 'index', table.schemaId, name)
  }
  // A constraint's definition has no place for an operator class, and every one here has the type's own equality.
  const parts = index.parts.map((part) => ({ ...part, operatorClass: undefined }))
  const indexes = edited(table.indexes, index, { name, constraint, parts })
  const adopted = withKeyNotNull({ ...table, indexes }, { ...index, constraint })
  // Being primary or deferrable changes how entries are keyed.
  if (constraint.kind === 'primary key' || constraint.deferrable) yield* rewrite(execution, table, adopted)
  else yield* save(execution, adopted)
}

function adoptableIndex(execution: Execution, table: TableDefinition, name: string): IndexDefinition {
  const index = table.indexes.find((candidate) => candidate.name === name)
  const unfit = (problem: string): SqlError =>
    sqlError('wrong_object_type', problem, {
      detail: 'Cannot create a primary key or unique constraint using such an index.',
    })
  if (index === undefined && execution.catalog.named('relation', table.schemaId, name).length > 0) {
    throw sqlError('object_not_in_prerequisite_state', `index "${name}" does not belong to table "${table.name}"`)
  }
  if (index === undefined) throw sqlError('undefined_object', `index "${name}" does not exist`)
  if (index.constraint) {
    throw sqlError('object_not_in_prerequisite_state', `index "${name}" is already associated with a constraint`)
  }
  if (!index.unique) throw unfit(`"${name}" is not a unique index`)
  if (keyExpressions(index).length > 0) throw unfit(`index "${name}" contains expressions`)
  if (index.predicate !== undefined) throw unfit(`"${name}" is a partial index`)
  const odd = index.parts.findIndex(({ descending, nullsFirst }) => descending || nullsFirst)
  if (odd >= 0) throw unfit(`index "${name}" column number ${odd + 1} does not have default sorting behavior`)
  return index
}
