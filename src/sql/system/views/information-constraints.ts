/** The SQL standard's views of constraints. */

import { required } from '../../../context/invariant.ts'
import type { Catalog, Reference } from '../../catalog/catalog.ts'
import { columnById } from '../../catalog/columns.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import type { IndexDefinition, ObjectId, TableDefinition } from '../../catalog/objects.ts'
import { expressionText } from '../../catalog/print/index.ts'
import type { Scalar } from '../../catalog/stored-sql.ts'
import { constraintText, domainCheckText } from '../definition-text.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { defineView, int4, name, varchar } from './define.ts'
import { nameColumns, yesOrNo } from './information-schema.ts'
import {
  allColumns,
  allConstraints,
  allDomainChecks,
  allTables,
  type ConstraintItem,
  constrainedColumns,
  deferralOf,
  indexColumns,
  kindOf,
} from './items.ts'

const SCHEMA = 'information_schema'

interface ColumnUse extends ConstraintItem {
  /** The table that the column is in. */
  readonly owner: TableDefinition
  readonly columnId: ColumnNumber
  readonly ordinal: number
}

function constraintName({ table, constraint }: ConstraintItem): { schemaId: ObjectId; name: string } {
  return { schemaId: table.schemaId, name: constraint.name }
}

/** The standard knows no exclusion constraints. */
function standardConstraints(session: SessionServices): ConstraintItem[] {
  return allConstraints(session).filter(({ constraint }) => kindOf(constraint) !== 'exclusion')
}

/** The standard counts NOT NULL as a check. */
function withNotNulls(session: SessionServices): ConstraintItem[] {
  const notNulls = [...allColumns(session)].flatMap(({ relation: table, column }): ConstraintItem[] => {
    if (table.kind !== 'table' || !column.notNull) return []
    const name = `${table.schemaId}_${table.id}_${column.id}_not_null`
    const tree: Scalar = { kind: 'test', operand: { kind: 'attribute', columnId: column.id }, phrase: 'IS NOT NULL' }
    return [
      { table, constraint: { id: 0, name, expression: { tree, uses: [], columnIds: [column.id] }, validated: true } },
    ]
  })
  return [...standardConstraints(session), ...notNulls]
}

function uses(item: ConstraintItem, owner: TableDefinition, ids: readonly ColumnNumber[]): ColumnUse[] {
  return ids.map((columnId, ordinal) => ({ ...item, owner, columnId, ordinal }))
}

function keyColumns(session: SessionServices): ColumnUse[] {
  return standardConstraints(session)
    .filter(({ constraint }) => kindOf(constraint) !== 'check')
    .flatMap((item) => uses(item, item.table, constrainedColumns(item.constraint)))
}

/** For a foreign key these are the parent's columns. */
function usedColumns(session: SessionServices): ColumnUse[] {
  return standardConstraints(session).flatMap((item) => {
    const { table, constraint } = item
    if (!('parentId' in constraint)) return uses(item, table, constrainedColumns(constraint))
    return uses(item, session.catalog.table(constraint.parentId), constraint.parentColumnIds)
  })
}

function allForeignKeys(session: SessionServices): Reference[] {
  return allTables(session).flatMap((table) => table.foreignKeys.map((foreignKey) => ({ table, foreignKey })))
}

function parentIndex(catalog: Catalog, { parentId, parentIndexId }: Reference['foreignKey']): IndexDefinition {
  return required(
    catalog.table(parentId).indexes.find(({ id }) => id === parentIndexId),
    "a foreign key's index",
  )
}

const tableConstraints = defineView(SCHEMA, 'table_constraints', 13_010, withNotNulls, {
  ...nameColumns('constraint', constraintName),
  ...nameColumns<ConstraintItem>('table', ({ table }) => table),
  constraint_type: varchar(({ constraint }) => kindOf(constraint).toUpperCase()),
  is_deferrable: yesOrNo(({ constraint }) => deferralOf(constraint).deferrable),
  initially_deferred: yesOrNo(({ constraint }) => deferralOf(constraint).initiallyDeferred),
  enforced: varchar('YES'),
  nulls_distinct: varchar(({ constraint }) =>
    'parts' in constraint && kindOf(constraint) === 'unique' ? (constraint.nullsNotDistinct ? 'NO' : 'YES') : undefined,
  ),
})

const keyColumnUsage = defineView(SCHEMA, 'key_column_usage', 13_011, keyColumns, {
  ...nameColumns('constraint', constraintName),
  ...nameColumns<ColumnUse>('table', ({ owner }) => owner),
  column_name: name(({ owner, columnId }) => columnById(owner, columnId).name),
  ordinal_position: int4(({ ordinal }) => ordinal + 1),
  position_in_unique_constraint: int4(({ constraint, ordinal }, { catalog }) =>
    'parentId' in constraint
      ? indexColumns(parentIndex(catalog, constraint)).indexOf(constraint.parentColumnIds[ordinal] ?? -1) + 1
      : undefined,
  ),
})

const constraintColumnUsage = defineView(SCHEMA, 'constraint_column_usage', 13_012, usedColumns, {
  ...nameColumns<ColumnUse>('table', ({ owner }) => owner),
  column_name: name(({ owner, columnId }) => columnById(owner, columnId).name),
  ...nameColumns('constraint', constraintName),
})

const referentialConstraints = defineView(SCHEMA, 'referential_constraints', 13_013, allForeignKeys, {
  ...nameColumns<Reference>('constraint', ({ table, foreignKey }) => constraintName({ table, constraint: foreignKey })),
  ...nameColumns<Reference>('unique_constraint', ({ foreignKey }, catalog) =>
    constraintName({ table: catalog.table(foreignKey.parentId), constraint: parentIndex(catalog, foreignKey) }),
  ),
  match_option: varchar(({ foreignKey }) => (foreignKey.matchFull ? 'FULL' : 'NONE')),
  update_rule: varchar(({ foreignKey }) => foreignKey.onUpdate.toUpperCase()),
  delete_rule: varchar(({ foreignKey }) => foreignKey.onDelete.toUpperCase()),
})

function allChecks(session: SessionServices): ConstraintItem[] {
  return [...withNotNulls(session), ...allDomainChecks(session)].filter(
    ({ constraint }) => kindOf(constraint) === 'check',
  )
}

const checkConstraints = defineView(SCHEMA, 'check_constraints', 13_014, allChecks, {
  ...nameColumns('constraint', constraintName),
  check_clause: varchar(({ table, constraint, domain }, session) =>
    domain && 'expression' in constraint
      ? domainCheckText(session, constraint).slice('CHECK '.length)
      : constraint.id === 0 && 'expression' in constraint
        ? expressionText(session, constraint.expression, table, 'pretty')
        : constraintText(session, table, constraint).slice('CHECK '.length),
  ),
})

const domainConstraints = defineView(SCHEMA, 'domain_constraints', 13_031, allDomainChecks, {
  ...nameColumns('constraint', constraintName),
  ...nameColumns<ConstraintItem>('domain', ({ table }) => table),
  is_deferrable: yesOrNo(() => false),
  initially_deferred: yesOrNo(() => false),
})

export const STANDARD_CONSTRAINT_VIEWS: readonly SystemView[] = [
  tableConstraints,
  keyColumnUsage,
  constraintColumnUsage,
  referentialConstraints,
  checkConstraints,
  domainConstraints,
]
