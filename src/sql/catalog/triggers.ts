import type { TableDefinition, ViewDefinition } from './objects.ts'

const standIns = new WeakMap<ViewDefinition, TableDefinition>()

/** To its triggers, a view is a table with its name and columns, and no storage or constraints. */
export function asTriggerTable(relation: TableDefinition | ViewDefinition): TableDefinition {
  if (relation.kind === 'table') return relation
  const { id, schemaId, name, columns, triggers = [] } = relation
  const table: TableDefinition = standIns.get(relation) ?? {
    kind: 'table',
    id,
    schemaId,
    name,
    columns,
    triggers,
    space: id,
    lastColumnId: columns.length,
    indexes: [],
    checks: [],
    foreignKeys: [],
  }
  standIns.set(relation, table)
  return table
}
