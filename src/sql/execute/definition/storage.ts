/**
 * The spaces behind a table. Rows are never changed in place by DDL: the table moves to new spaces and the
 * old ones are dropped, so older snapshots keep what they saw and a rollback has nothing to repair.
 */
import { required } from '../../../context/invariant.ts'
import type { Task } from '../../../context/task.ts'
import type { Expression } from '../../bind/algebra.ts'
import { tableColumns } from '../../bind/table-expressions.ts'
import type { IndexDefinition, TableDefinition } from '../../catalog/objects.ts'
import { compileExpression } from '../compile/expression.ts'
import type { Execution } from '../execution.ts'
import { rewriteTable } from '../write/index.ts'
import { save } from './changes.ts'

/** A deferrable key may hold duplicates for a while, so it cannot be what rows are stored under. */
export function isClustering({ constraint }: IndexDefinition): boolean {
  return constraint?.kind === 'primary key' && !constraint.deferrable
}

export function inNewSpaces(execution: Execution, table: TableDefinition): TableDefinition {
  const { counters } = execution
  const space = counters.nextObjectId()
  return {
    ...table,
    space,
    columns: table.columns.map((column) => ({ ...column, missing: undefined })),
    droppedSlots: undefined,
    indexes: table.indexes.map((index) => ({ ...index, space: isClustering(index) ? space : counters.nextObjectId() })),
  }
}

export function dropSpaces(execution: Execution, table: TableDefinition): void {
  for (const space of new Set([table, ...table.indexes].map(({ space }) => space))) execution.writes.dropSpace(space)
  execution.counters.drop(table.space)
}

/** Makes `from` into `to`. A column keeps the value of its namesake unless `computed` gives it one from the old row. */
export function* rewrite(
  execution: Execution,
  from: TableDefinition,
  to: TableDefinition,
  computed: ReadonlyMap<string, Expression> = new Map(),
): Task<void> {
  const layout = tableColumns(from, execution.catalog)
  const byName = new Map(layout.map((column) => [column.name, column]))
  const copy = (name: string): Expression => {
    const { id, type } = required(byName.get(name), `the old column ${name}`)
    return { kind: 'column', id, type }
  }
  const values = to.columns.map(({ name }) => compileExpression(computed.get(name) ?? copy(name), layout))
  const moved = inNewSpaces(execution, to)
  yield* save(execution, moved)
  yield* rewriteTable(from, moved, values, execution)
  dropSpaces(execution, from)
}

/** Rewrites a table without the values that its rows still have for columns that were dropped. */
export function* purgeDroppedColumns(execution: Execution, id: TableDefinition['id']): Task<void> {
  yield* execution.schema.lockObject(id, 'access exclusive')
  const table = execution.catalog.get(id)
  if (table?.kind === 'table' && table.droppedSlots !== undefined) yield* rewrite(execution, table, table)
}
