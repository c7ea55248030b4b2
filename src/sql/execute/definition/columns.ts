/** New columns, and what fills them: a default, a sequence or a generation expression. */

import { required } from '../../../context/invariant.ts'
import { MAX_TABLE_COLUMNS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { ColumnFill, ColumnType, Identity, NewColumn, SequenceOptions } from '../../bind/definition/definitions.ts'
import { isBrokenBy, respell, storeExpression } from '../../bind/definition/stored-text.ts'
import type { Expression } from '../../bind/expression.ts'
import { bindColumnDefault } from '../../bind/table-expressions.ts'
import { volatilityOf } from '../../bind/walk.ts'
import { qualifiedText } from '../../catalog/names.ts'
import type { ColumnDefinition, SequenceDefinition, TableDefinition, ViewDefinition } from '../../catalog/objects.ts'
import { ByteWriter } from '../../types/bytes.ts'
import { quoteLiteral } from '../../types/identifier.ts'
import { isLobType } from '../../types/lob/lob.ts'
import { evaluate } from '../compile/evaluate.ts'
import { compileExpression } from '../compile/expression.ts'
import type { Execution } from '../execution.ts'
import { createRun } from '../run.ts'
import { validateTable } from '../write/index.ts'
import { dependentsOf, edited, save } from './changes.ts'
import { firstRepeated } from './lookup.ts'
import { generateName } from './naming.ts'
import { createSequence, isSequenceType } from './sequences.ts'
import { rewrite } from './storage.ts'

/** Marks a column as generated while the expressions are bound, since none of them may read such a column. */
const NOT_YET_BOUND = 'NULL'

export function bareColumn(
  column: ColumnType & Pick<NewColumn, 'name'> & Partial<Pick<NewColumn, 'notNull' | 'fill'>>,
): ColumnDefinition {
  const { name, type, modifier, notNull = false, fill } = column
  if ([type, type.element].some((each) => each && ['pseudo', 'unknown', 'composite'].includes(each.category))) {
    throw sqlError('invalid_table_definition', `column "${name}" has pseudo-type ${type.name}`)
  }
  return {
    name,
    typeOid: type.oid,
    modifier,
    domainId: column.domain?.id,
    notNull,
    generated: fill?.kind === 'generated' ? NOT_YET_BOUND : undefined,
  }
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
  if (fill.kind === 'serial') {
    const sequence = yield* createColumnSequence(execution, table, position, {})
    const name = quoteLiteral(qualifiedText(execution.catalog, sequence))
    return { ...column, default: `nextval(${name}::regclass)`, uses: [sequence.id] }
  }
  const target = { name: column.name, type: execution.catalog.typeByOid(column.typeOid), modifier: column.modifier }
  const { text, uses } = storeExpression(fill.expression, execution, { kind: fill.kind, table, target })
  if (fill.kind === 'generated') return { ...column, generated: text, uses }
  return { ...column, default: text === 'NULL' && column.domainId === undefined ? undefined : text, uses }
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
  return createSequence(execution, table.schemaId, name, { ...options, type }, { tableId: table.id, column: position })
}

/** Rows are rewritten only if each needs a value of its own. Otherwise the catalog remembers the one they share. */
export function* addColumn(execution: Execution, table: TableDefinition, added: NewColumn): Task<void> {
  const position = table.columns.length
  const columns = [...table.columns, bareColumn(added)]
  checkColumnList(columns)
  const column = yield* filledColumn(execution, { ...table, columns }, position, added.fill)
  const widened = { ...table, columns: [...table.columns, column] }
  yield* hideNewColumns(execution, widened)
  const value = bindColumnDefault(widened, position, execution)
  // Only rows can refer to a large object that is stored outside them.
  const mayBeStoredLob = isLobType(value.type) && value.kind !== 'constant'
  if (column.generated !== undefined || added.domain || mayBeStoredLob || volatilityOf(value) === 'volatile') {
    return yield* rewrite(execution, table, widened, new Map([[column.name, value]]))
  }
  const missing = yield* storedValueOf(execution, value)
  const result = { ...widened, columns: edited(widened.columns, column, { missing }) }
  yield* save(execution, result)
  if (column.notNull && missing === undefined) yield* validateTable(result, { notNull: [position] }, execution)
}

/** Gives columns that are about to be added an alias in each view where their names would be ambiguous. */
export function* hideNewColumns(execution: Execution, widened: TableDefinition | ViewDefinition): Task<void> {
  const after = execution.catalog.with(new Map([[widened.id, widened]]))
  for (const view of dependentsOf(execution, widened.id)) {
    if (isBrokenBy(view, widened, execution)) yield* save(execution, respell(view, execution, after))
  }
}

function* storedValueOf(execution: Execution, expression: Expression): Task<string | undefined> {
  const value = yield* evaluate(compileExpression(expression, []), [], createRun(execution))
  if (value === null) return undefined
  const writer = new ByteWriter()
  expression.type.write(value, writer)
  return writer.bytes.toString('hex', writer.start, writer.end)
}
