/** New columns, and what fills them: a default, a sequence or a generation expression. */

import { required } from '../../../context/invariant.ts'
import { MAX_COLUMN_ID, MAX_TABLE_COLUMNS } from '../../../context/limits.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Column, Expression } from '../../bind/algebra.ts'
import type { ColumnFill, ColumnType, Identity, NewColumn, SequenceOptions } from '../../bind/definition/definitions.ts'
import { mentionsDomain } from '../../bind/scalar/domain.ts'
import type { Written } from '../../bind/store/index.ts'
import { storeExpression } from '../../bind/store/index.ts'
import { bindColumnDefault } from '../../bind/table-expressions.ts'
import { volatilityOf } from '../../bind/walk.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import { slotsOf } from '../../catalog/columns.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import type { ColumnDefinition, SequenceDefinition, TableDefinition } from '../../catalog/objects.ts'
import { isNullConstant } from '../../catalog/print/constant.ts'
import type { StoredExpression } from '../../catalog/stored-sql.ts'
import { parseExpression } from '../../parse/parse.ts'
import { ByteWriter } from '../../types/bytes.ts'
import { isLobType } from '../../types/lob/lob.ts'
import { unknownType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { evaluate } from '../compile/evaluate.ts'
import { compileExpression } from '../compile/expression.ts'
import type { Execution } from '../execution.ts'
import { createRun } from '../run.ts'
import { validateTable } from '../write/index.ts'
import { edited, save } from './changes.ts'
import { firstRepeated } from './lookup.ts'
import { generateName } from './naming.ts'
import { createSequence, isSequenceType } from './sequences.ts'
import { rewrite } from './storage.ts'
import { admitField, holdsLobs } from './type-users.ts'

/** Marks a column as generated while the expressions are bound, since none of them may read such a column. */
export const NOT_YET_BOUND: StoredExpression = {
  tree: { kind: 'constant', typeOid: unknownType.oid, modifier: NO_MODIFIER },
  uses: [],
  columnIds: [],
}

export function bareColumn(
  id: ColumnNumber,
  column: ColumnType & Pick<NewColumn, 'name'> & Partial<Pick<NewColumn, 'notNull' | 'fill'>>,
): ColumnDefinition {
  const { name, type, modifier, notNull = false, fill } = column
  requireStorable(name, type)
  return {
    id,
    name,
    typeOid: type.oid,
    modifier,
    domainId: column.domain?.id,
    notNull,
    generated: fill?.kind === 'generated' ? NOT_YET_BOUND : undefined,
  }
}

/** For a table or view that takes its columns from a query. */
export function columnLike(
  { type, modifier, domain }: Column,
  name: string,
  position: number,
  catalog: Catalog,
): ColumnDefinition {
  return bareColumn(position + 1, { name, type, modifier, domain: catalog.domainOf({ domainId: domain?.oid }) })
}

export function requireStorable(name: string, type: SqlType): void {
  if (!isLobType(type) && holdsLobs(type)) throw unsupported(`a large object inside a value of type ${type.name}`)
  if (![type, type.element].some((each) => each && ['pseudo', 'unknown'].includes(each.category))) return
  throw sqlError('invalid_table_definition', `column "${name}" has pseudo-type ${type.name}`)
}

export function checkColumnList(columns: readonly ColumnDefinition[]): void {
  if (columns.length > MAX_TABLE_COLUMNS) {
    throw sqlError('too_many_columns', `tables can have at most ${MAX_TABLE_COLUMNS} columns`)
  }
  const repeated = firstRepeated(columns.map(({ name }) => name))
  if (repeated !== undefined) throw sqlError('duplicate_column', `column "${repeated}" specified more than once`)
}

/** The column with its fill. Creates a sequence if it needs one, but leaves the table to be saved by the caller. */
export function* filledColumn(
  execution: Execution,
  table: TableDefinition,
  position: number,
  fill: ColumnFill | undefined,
): Task<ColumnDefinition> {
  const column = required(table.columns[position], 'a column')
  if (fill === undefined) return column
  if (fill.kind === 'identity') return { ...column, identity: yield* createIdentity(execution, table, position, fill) }
  const target = { name: column.name, type: execution.catalog.typeByOid(column.typeOid), modifier: column.modifier }
  const written = fill.kind === 'serial' ? yield* serialDefault(execution, table, position) : fill.expression
  const kind = fill.kind === 'generated' ? 'generated' : 'default'
  const { stored } = storeExpression(written, execution, { kind, table, target })
  // As in PostgreSQL, a null is a default only if it overrides a domain's, or must be cast to fit a modifier.
  const isNone = isNullConstant(stored.tree) && column.domainId === undefined
  return kind === 'generated' ? { ...column, generated: stored } : { ...column, default: isNone ? undefined : stored }
}

function* serialDefault(execution: Execution, table: TableDefinition, position: number): Task<Written> {
  const sequence = yield* createColumnSequence(execution, table, position, {})
  return { node: parseExpression(`pg_catalog.nextval('${sequence.id}'::pg_catalog.regclass)`).node }
}

function* createIdentity(
  execution: Execution,
  table: TableDefinition,
  position: number,
  { always, options }: Identity,
): Task<ColumnDefinition['identity']> {
  requireIdentityType(required(table.columns[position], 'a column').typeOid)
  if (options.type || options.ownedBy !== undefined) throw sqlError('syntax_error', 'conflicting or redundant options')
  const { schema = execution.catalog.schemaNameOf(table) } = options.name ?? {}
  if (execution.catalog.findSchema(schema, execution)?.id !== table.schemaId) {
    throw sqlError('object_not_in_prerequisite_state', 'sequence must be in same schema as table it is linked to')
  }
  return { always, sequenceId: (yield* createColumnSequence(execution, table, position, options)).id }
}

export function requireIdentityType(typeOid: number): void {
  if (isSequenceType(typeOid)) return
  throw sqlError('invalid_parameter_value', 'identity column type must be smallint, integer, or bigint')
}

function createColumnSequence(
  execution: Execution,
  table: TableDefinition,
  position: number,
  options: SequenceOptions,
): Task<SequenceDefinition> {
  const column = required(table.columns[position], 'a column')
  const name = options.name?.name ?? generateName(execution, table, [column.name], 'seq', 'relation')
  const type = execution.catalog.typeByOid(column.typeOid)
  return createSequence(
    execution,
    table.schemaId,
    name,
    { ...options, type },
    { tableId: table.id, columnId: column.id },
  )
}

/** Rows are rewritten only if each needs a value of its own. Otherwise the catalog remembers the one they share. */
export function* addColumn(execution: Execution, table: TableDefinition, added: NewColumn): Task<void> {
  const position = table.columns.length
  const lastColumnId = table.lastColumnId + 1
  if (lastColumnId > MAX_COLUMN_ID) {
    throw sqlError('too_many_columns', `tables can have had at most ${MAX_COLUMN_ID} columns, counting dropped ones`)
  }
  const columns = [...table.columns, bareColumn(lastColumnId, added)]
  checkColumnList(columns)
  const column = yield* filledColumn(execution, { ...table, columns }, position, added.fill)
  const widened = { ...table, columns: [...table.columns, column], lastColumnId }
  const value = bindColumnDefault(widened, position, execution)
  yield* admitField(
    execution,
    table,
    added.type,
    value.kind !== 'constant' || value.value !== null || column.generated !== undefined,
  )
  // Only rows can refer to a large object that is stored outside them.
  const mayBeStoredLob = isLobType(value.type) && value.kind !== 'constant'
  const isOwnValue =
    column.generated !== undefined ||
    added.domain ||
    mentionsDomain(added.type) ||
    mayBeStoredLob ||
    volatilityOf(value) === 'volatile'
  if (isOwnValue || slotsOf(widened).length > MAX_TABLE_COLUMNS) {
    return yield* rewrite(execution, table, widened, new Map([[column.name, value]]))
  }
  const missing = yield* storedValueOf(execution, value)
  const result = { ...widened, columns: edited(widened.columns, column, { missing }) }
  yield* save(execution, result)
  if (column.notNull && missing === undefined) yield* validateTable(result, { notNull: [position] }, execution)
}

function* storedValueOf(execution: Execution, expression: Expression): Task<string | undefined> {
  const value = yield* evaluate(compileExpression(expression, []), [], createRun(execution))
  if (value === null) return undefined
  const writer = new ByteWriter()
  expression.type.write(value, writer)
  return writer.bytes.toString('hex', writer.start, writer.end)
}
