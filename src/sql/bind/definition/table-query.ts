/** What DDL computes rows with: the query of CREATE TABLE AS, and the conversion of a column to another type. */

import { required } from '../../../context/invariant.ts'
import { hasCondition, sqlError } from '../../../context/sql-error.ts'
import { formatType } from '../../catalog/names.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import { parseExpression } from '../../parse/parse.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { quoteIdentifier } from '../../types/identifier.ts'
import { textType } from '../../types/text.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { BoundQuery, Expression, Relation, TableScan } from '../algebra.ts'
import { bindQuery } from '../bind-query.ts'
import { bindTableExpression } from '../table-expressions.ts'
import type { ColumnType, Source } from './definitions.ts'

export function bindSourceQuery({ node, statement }: Source, session: SessionServices): BoundQuery {
  const query = bindQuery({ ...statement, node }, session)
  if (query.parameterTypes.length > 0)
    throw sqlError('feature_not_supported', 'parameters in CREATE TABLE AS are not supported')
  return query
}

/** The table has exactly the query's columns. */
export function insertionInto(table: TableDefinition, query: BoundQuery): BoundQuery {
  const rowKey = { id: query.nextColumnId, name: '', type: textType, modifier: NO_MODIFIER }
  const columns = query.columns.map((column, position) => ({ ...column, id: rowKey.id + 1 + position }))
  const target: TableScan = { kind: 'table', table, alias: table.name, columns, rowKey }
  const relation: Relation = { kind: 'insert', target, source: query, onConflict: undefined, isRowByRow: false }
  return {
    ...query,
    command: 'INSERT',
    relation,
    columns: [],
    returnsRows: false,
    tables: [...query.tables, { table, access: 'write' }],
    nextColumnId: rowKey.id + 1 + columns.length,
  }
}

/** The column's new value, over the table's old row. */
export function bindConversion(
  table: TableDefinition,
  position: number,
  { type, modifier }: ColumnType,
  using: Source | undefined,
  session: SessionServices,
): Expression {
  const { name, generated } = required(table.columns[position], 'a column')
  if (using && generated !== undefined) {
    throw sqlError('invalid_column_definition', 'cannot specify USING when altering type of generated column')
  }
  const statement = using?.statement ?? parseExpression(quoteIdentifier(name))
  const purpose = { kind: 'using', table, target: { name, type, modifier } } as const
  try {
    return bindTableExpression(using?.node ?? statement.node, { statement }, session, purpose).expression
  } catch (error) {
    if (!hasCondition(error, 'datatype_mismatch') || !error.message.startsWith(`column "${name}"`)) throw error
    const subject = `${using ? 'result of USING clause for ' : ''}column "${name}"`
    const advice = using
      ? 'add an explicit cast'
      : `specify "USING ${quoteIdentifier(name)}::${formatType(session, type.oid, modifier)}"`
    throw sqlError('datatype_mismatch', `${subject} cannot be cast automatically to type ${type.name}`, {
      hint: `You might need to ${advice}.`,
    })
  }
}
