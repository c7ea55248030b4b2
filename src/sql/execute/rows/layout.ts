import { invariant } from '../../../context/invariant.ts'
import type { Column } from '../../bind/algebra.ts'
import type { Layout } from '../../plan/plan.ts'
import type { SqlType } from '../../types/type.ts'

export interface Field {
  readonly position: number
  readonly type: SqlType
}

export function positionOf(layout: Layout, column: Column): number {
  const position = layout.findIndex(({ id }) => id === column.id)
  invariant(position >= 0, 'a column to be in its layout')
  return position
}

export function fieldsOf(layout: Layout, columns: readonly Column[]): Field[] {
  return columns.map((column) => ({ position: positionOf(layout, column), type: column.type }))
}

export function allFields(layout: Layout): Field[] {
  return layout.map(({ type }, position) => ({ position, type }))
}
