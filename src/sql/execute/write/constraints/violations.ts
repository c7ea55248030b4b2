/** The errors of constraints, worded as PostgreSQL words them. */

import { required } from '../../../../context/invariant.ts'
import { type SqlError, sqlError } from '../../../../context/sql-error.ts'
import { isLob } from '../../../../store/lob/node.ts'
import { slice } from '../../../../store/lob/rope.ts'
import { keyParts } from '../../../catalog/exclusion.ts'
import type { ForeignKeyDefinition, TableDefinition } from '../../../catalog/objects.ts'
import { partText } from '../../../system/definition-text.ts'
import type { SessionServices } from '../../../system/session-services.ts'
import type { Environment, Row, SqlType, Value } from '../../../types/type.ts'
import type { IndexShape } from '../table/index-shape.ts'

const SHOWN_VALUE_LENGTH = 64

/** What it takes to show a table's rows. */
interface ShownTable {
  readonly table: TableDefinition
  readonly types: readonly SqlType[]
}

interface ShownLink {
  readonly foreignKey: ForeignKeyDefinition
  readonly columns: readonly number[]
  readonly parentColumns: readonly number[]
  readonly child: ShownTable
  readonly parent: ShownTable
}

export function notNullViolation(shape: ShownTable, position: number, row: Row, environment: Environment): SqlError {
  const table = shape.table.name
  const column = columnName(shape, position)
  const message = `null value in column "${column}" of relation "${table}" violates not-null constraint`
  return sqlError('not_null_violation', message, { detail: describeRow(shape, row, environment), table, column })
}

export function checkViolation(shape: ShownTable, constraint: string, row: Row, environment: Environment): SqlError {
  const table = shape.table.name
  const message = `new row for relation "${table}" violates check constraint "${constraint}"`
  return sqlError('check_violation', message, { detail: describeRow(shape, row, environment), table, constraint })
}

export function uniqueViolation(
  shape: ShownTable,
  index: IndexShape,
  row: Row,
  environment: SessionServices,
): SqlError {
  const constraint = index.definition.name
  return sqlError('unique_violation', `duplicate key value violates unique constraint "${constraint}"`, {
    detail: `${describeIndexKey(shape, index, row, environment)} already exists.`,
    table: shape.table.name,
    constraint,
  })
}

export function duplicateInNewIndex(
  shape: ShownTable,
  index: IndexShape,
  row: Row,
  environment: SessionServices,
): SqlError {
  const constraint = index.definition.name
  return sqlError('unique_violation', `could not create unique index "${constraint}"`, {
    detail: `${describeIndexKey(shape, index, row, environment)} is duplicated.`,
    table: shape.table.name,
    constraint,
  })
}

export function exclusionViolation(
  shape: ShownTable,
  index: IndexShape,
  row: Row,
  rival: Row,
  environment: SessionServices,
): SqlError {
  const constraint = index.definition.name
  const [own, other] = [row, rival].map((each) => describeIndexKey(shape, index, each, environment))
  return sqlError('exclusion_violation', `conflicting key value violates exclusion constraint "${constraint}"`, {
    detail: `${own} conflicts with existing ${other?.replace('Key', 'key')}.`,
    table: shape.table.name,
    constraint,
  })
}

export function conflictInNewIndex(
  shape: ShownTable,
  index: IndexShape,
  row: Row,
  rival: Row,
  environment: SessionServices,
): SqlError {
  const constraint = index.definition.name
  const [own, other] = [row, rival].map((each) => describeIndexKey(shape, index, each, environment))
  return sqlError('exclusion_violation', `could not create exclusion constraint "${constraint}"`, {
    detail: `${own} conflicts with ${other?.replace('Key', 'key')}.`,
    table: shape.table.name,
    constraint,
  })
}

export function nullInExistingRow(shape: ShownTable, position: number): SqlError {
  const table = shape.table.name
  const column = columnName(shape, position)
  const message = `column "${column}" of relation "${table}" contains null values`
  return sqlError('not_null_violation', message, { table, column })
}

export function checkFailsExistingRow({ table }: ShownTable, constraint: string): SqlError {
  const message = `check constraint "${constraint}" of relation "${table.name}" is violated by some row`
  return sqlError('check_violation', message, { table: table.name, constraint })
}

export function missingParent(
  { child, parent, foreignKey, columns }: ShownLink,
  row: Row,
  environment: Environment,
): SqlError {
  const table = child.table.name
  const values = columns.map((position) => row[position] ?? null)
  const detail = values.includes(null)
    ? 'MATCH FULL does not allow mixing of null and nonnull key values.'
    : `${describeColumns(child, columns, values, environment)} is not present in table "${parent.table.name}".`
  const message = `insert or update on table "${table}" violates foreign key constraint "${foreignKey.name}"`
  return sqlError('foreign_key_violation', message, { detail, table, constraint: foreignKey.name })
}

/** `values` are those of the foreign key's parent columns. */
export function stillReferenced(
  { child, parent, foreignKey, parentColumns }: ShownLink,
  values: Row,
  environment: Environment,
): SqlError {
  const table = child.table.name
  const key = describeColumns(parent, parentColumns, values, environment)
  return sqlError(
    'foreign_key_violation',
    `update or delete on table "${parent.table.name}" violates foreign key constraint "${foreignKey.name}" on table "${table}"`,
    { detail: `${key} is still referenced from table "${table}".`, table, constraint: foreignKey.name },
  )
}

function columnName({ table }: ShownTable, position: number): string {
  return required(table.columns[position], 'column').name
}

function show(type: SqlType | undefined, value: Value | undefined, environment: Environment): string {
  return value === null || value === undefined ? 'null' : required(type, 'type').format(value, environment)
}

function describeRow({ types }: ShownTable, row: Row, environment: Environment): string {
  const values = types.map((type, position) => {
    const value = row[position]
    const shown = isLob(value) ? slice(environment.lobs.store, value, 0, SHOWN_VALUE_LENGTH + 1) : value
    const text = show(type, shown, environment)
    return text.length > SHOWN_VALUE_LENGTH ? `${text.slice(0, SHOWN_VALUE_LENGTH).toWellFormed()}...` : text
  })
  return `Failing row contains (${values.join(', ')}).`
}

function describeIndexKey(shape: ShownTable, index: IndexShape, row: Row, environment: SessionServices): string {
  const names = index.definition.parts.map(({ on }) => partText(environment, shape.table, on, 'pretty'))
  const values = index.definition.parts.map((part) => {
    const { type, position } = required(index.parts[keyParts(index.definition).indexOf(part)], 'a part')
    return show(type, row[position], environment)
  })
  return `Key (${names.join(', ')})=(${values.join(', ')})`
}

function describeColumns(
  shape: ShownTable,
  positions: readonly number[],
  values: Row,
  environment: Environment,
): string {
  const names = positions.map((position) => columnName(shape, position))
  const shown = positions.map((position, place) => show(shape.types[position], values[place], environment))
  return `Key (${names.join(', ')})=(${shown.join(', ')})`
}
