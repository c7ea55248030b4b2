/** CREATE INDEX, and the indexes behind primary keys and unique constraints. */
import { required } from '../../../context/invariant.ts'
import { MAX_INDEX_PARTS } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateIndex, NewIndexPart, NewKey } from '../../bind/definition/definitions.ts'
import { isColumnReference, storeExpression } from '../../bind/definition/stored-text.ts'
import { bindStoredExpression } from '../../bind/table-expressions.ts'
import type { Dependent, IndexDefinition, IndexPart, TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { buildIndex, validateTable } from '../write/index.ts'
import { edited, notice, requireNoDeferredChecks, save } from './changes.ts'
import { columnOf, firstRepeated, lockIndexable } from './lookup.ts'
import { claimName, generateName, isAlreadyThere, requireFreeConstraintName } from './naming.ts'
import { isClustering, rewrite } from './storage.ts'

export type IndexShape = Omit<IndexDefinition, 'id' | 'space' | 'name'>

/** A B-tree answers whatever these would. Indexes of other methods are kept by name only, with no entries. */
const BUILT_METHODS = ['btree', 'hash']

export function* createIndex(execution: Execution, index: CreateIndex): Task<void> {
  const table = yield* lockIndexable(execution, index.table, 'share row exclusive')
  requireNoDeferredChecks(execution, table, 'CREATE INDEX')
  const { name, method, unique, nullsNotDistinct } = index
  const bound = index.parts.map((part) => bindPart(execution, table, part))
  const condition = index.predicate && storeExpression(index.predicate, execution, { kind: 'predicate', table })
  for (const column of index.included) columnOf(table, column, `column "${column}" does not exist`)
  if (name !== undefined && (yield* isAlreadyThere(execution, table.schemaId, name, index.ifNotExists))) return
  const isBuilt = BUILT_METHODS.includes(method)
  if (!isBuilt) notice(execution, `USING ${method} has no effect: the index is recorded, but no query will use it`)
  const shape: IndexShape = {
    parts: bound.map(({ part }) => part),
    unique,
    nullsNotDistinct,
    predicate: isBuilt ? condition?.text : 'false',
    method: method === 'btree' ? undefined : method,
    uses: [...bound, condition].flatMap((each) => each?.uses ?? []),
  }
  yield* addIndex(execution, table, name, [...index.parts.map(({ label }) => label), ...index.included], shape)
}

function bindPart(execution: Execution, table: TableDefinition, part: NewIndexPart): { part: IndexPart } & Dependent {
  const { source, descending, nullsFirst } = part
  if (typeof source === 'string') {
    const { position } = columnOf(table, source, `column "${source}" does not exist`)
    return { part: { source: position, descending, nullsFirst } }
  }
  const { text, uses, expression } = storeExpression(source, execution, { kind: 'index', table })
  return {
    part: {
      source: isColumnReference(source) && expression.kind === 'column' ? expression.id : text,
      descending,
      nullsFirst,
    },
    uses,
  }
}

/** Throws unless every part has a type that can be ordered. */
export function checkParts(execution: Execution, table: TableDefinition, parts: readonly IndexPart[]): void {
  if (parts.length > MAX_INDEX_PARTS) {
    throw sqlError('too_many_columns', `cannot use more than ${MAX_INDEX_PARTS} columns in an index`)
  }
  for (const { source } of parts) {
    const type =
      typeof source === 'string'
        ? bindStoredExpression(source, table, execution).type
        : execution.catalog.typeByOid(required(table.columns[source], 'a column').typeOid)
    if (type.ordering !== undefined && type.category !== 'composite') continue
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
  yield* buildIndex(indexed, index, execution)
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
  return generateName(execution, table, isPrimary ? [] : distinct, isPrimary ? 'pkey' : 'key', 'relation', 'constraint')
}

function requireNoPrimaryKey(table: TableDefinition): void {
  if (!table.indexes.some(({ constraint }) => constraint?.kind === 'primary key')) return
  throw sqlError('invalid_table_definition', `multiple primary keys for table "${table.name}" are not allowed`)
}

export function primaryKeyColumns({ constraint, parts }: IndexDefinition): number[] {
  return constraint?.kind === 'primary key'
    ? parts.map(({ source }) => source).filter((each) => typeof each === 'number')
    : []
}

function withKeyNotNull(table: TableDefinition, index: IndexDefinition): TableDefinition {
  const key = primaryKeyColumns(index)
  const columns = table.columns.map((column, position) =>
    key.includes(position) ? { ...column, notNull: true } : column,
  )
  return { ...table, columns }
}

function* validateKeyNotNull(execution: Execution, table: TableDefinition, index: IndexDefinition): Task<void> {
  const notNull = primaryKeyColumns(index)
  if (notNull.length > 0) yield* validateTable(table, { notNull }, execution)
}

export function* addKey(execution: Execution, table: TableDefinition, key: NewKey): Task<void> {
  const { kind, deferrable, initiallyDeferred, nullsNotDistinct } = key
  const constraint = { kind, deferrable, initiallyDeferred }
  if (key.usingIndex !== undefined) return yield* adoptIndex(execution, table, key.usingIndex, key.name, constraint)
  const repeated = firstRepeated(key.columns)
  if (repeated !== undefined)
    throw sqlError('duplicate_column', `column "${repeated}" appears twice in ${kind} constraint`)
  const labels = [...key.columns, ...key.included]
  const positions = labels.map((name) => columnOf(table, name, `column "${name}" named in key does not exist`).position)
  const parts = positions
    .slice(0, key.columns.length)
    .map((source) => ({ source, descending: false, nullsFirst: false }))
  yield* addIndex(execution, table, key.name, labels, { parts, unique: true, nullsNotDistinct, constraint })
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
  const indexes = edited(table.indexes, index, { name, constraint })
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
  if (index.parts.some(({ source }) => typeof source === 'string')) throw unfit(`index "${name}" contains expressions`)
  if (index.predicate !== undefined) throw unfit(`"${name}" is a partial index`)
  const odd = index.parts.findIndex(({ descending, nullsFirst }) => descending || nullsFirst)
  if (odd >= 0) throw unfit(`index "${name}" column number ${odd + 1} does not have default sorting behavior`)
  return index
}
