import type { Column, Relation } from '../bind/algebra.ts'
import { ownColumns } from '../bind/walk.ts'

/** The columns that a relation's consumer may read. */
export function outputsOf(relation: Relation): readonly Column[] {
  switch (relation.kind) {
    case 'join':
      return [...outputsOf(relation.left), ...outputsOf(relation.right)]
    case 'aggregate':
      return ownColumns(relation)
    default:
      return 'input' in relation ? [...outputsOf(relation.input), ...ownColumns(relation)] : ownColumns(relation)
  }
}
