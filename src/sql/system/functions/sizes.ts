/** What tables and indexes take on disk. A table is stored in its primary key, which so takes nothing of its own. */
import type { Task } from '../../../context/task.ts'
import type { Space } from '../../../store/contract.ts'
import type { IndexDefinition, TableDefinition } from '../../catalog/objects.ts'
import { strictFunction } from '../../functions/define.ts'
import { int8Type } from '../../types/integer.ts'
import type { Value } from '../../types/type.ts'
import { regclassType } from '../object-name-types.ts'
import type { SessionServices } from '../session-services.ts'
import type { SessionFunction } from './define.ts'

type Part = 'itself' | 'indexes'

function spacesOf(table: TableDefinition, indexes: readonly IndexDefinition[]): Space[] {
  return indexes.map(({ space }) => space).filter((space) => space !== table.space)
}

function sizeFunction(name: string, ...parts: Part[]): SessionFunction {
  return strictFunction<SessionServices>(name, [regclassType], int8Type, 'volatile', {
    kind: 'suspending',
    *call(session: SessionServices, id: Value): Task<Value> {
      const table = session.catalog.ownerOf(Number(id))
      if (table?.kind !== 'table') return table === undefined ? null : 0
      const isTable = table.id === id
      const index = table.indexes.filter((candidate) => candidate.id === id)
      const spaces: Record<Part, Space[]> = {
        itself: isTable ? [table.space] : spacesOf(table, index),
        indexes: isTable ? spacesOf(table, table.indexes) : [],
      }
      return yield* session.sizeOf(parts.flatMap((part) => spaces[part]))
    },
  })
}

export const SIZE_FUNCTIONS: readonly SessionFunction[] = [
  sizeFunction('pg_relation_size', 'itself'),
  sizeFunction('pg_table_size', 'itself'),
  sizeFunction('pg_indexes_size', 'indexes'),
  sizeFunction('pg_total_relation_size', 'itself', 'indexes'),
]
