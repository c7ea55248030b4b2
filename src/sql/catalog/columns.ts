/** Objects refer to a column by its id, and a row in memory holds it at its position among the columns that remain. */

import { invariant, required } from '../../context/invariant.ts'
import type { ColumnNumber } from './ids.ts'
import type { ColumnDefinition, DomainDefinition, DroppedSlot, IndexDefinition, TableDefinition } from './objects.ts'

interface HasColumns {
  readonly columns: readonly ColumnDefinition[]
}

export function positionOfId({ columns }: HasColumns, id: ColumnNumber): number {
  // The columns are in order of id, so one can only have moved forward.
  let position = Math.min(id, columns.length) - 1
  while (position >= 0 && columns[position]?.id !== id) position--
  invariant(position >= 0, `a column with id ${id}`)
  return position
}

export function positionsOfIds(relation: HasColumns, ids: readonly ColumnNumber[]): number[] {
  return ids.map((id) => positionOfId(relation, id))
}

export function columnById(relation: HasColumns, id: ColumnNumber): ColumnDefinition {
  return required(relation.columns[positionOfId(relation, id)], 'a column')
}

/** The columns of the parts that are no expressions. */
export function plainColumnIds({ parts }: Pick<IndexDefinition, 'parts'>): ColumnNumber[] {
  return parts.flatMap(({ on }) => (typeof on === 'number' ? on : []))
}

/** What a stored row has a place for, in order. */
export function slotsOf({ columns, droppedSlots }: TableDefinition): readonly (ColumnDefinition | DroppedSlot)[] {
  return droppedSlots ? [...columns, ...droppedSlots].sort((left, right) => left.id - right.id) : columns
}

/** A domain's expressions are those of a table whose one column is `value`. */
export function tableOfDomain({ id, schemaId, name, typeOid, modifier, domainId }: DomainDefinition): TableDefinition {
  const columns = [{ id: 1, name: 'value', typeOid, modifier, domainId, notNull: false }]
  const parts = { indexes: [], checks: [], triggers: [], foreignKeys: [] }
  return { kind: 'table', id, schemaId, name, space: id, columns, lastColumnId: 1, ...parts }
}
