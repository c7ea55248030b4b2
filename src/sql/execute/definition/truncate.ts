/** TRUNCATE: the table moves to empty spaces, at a cost that does not depend on its size. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Definition } from '../../bind/definition/definitions.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { fireTruncateTriggers } from '../write/index.ts'
import { dependentsOf, notice, requireNoDeferredChecks, save } from './changes.ts'
import { lockTable } from './lookup.ts'
import { alterSequence, sequencesOf } from './sequences.ts'
import { dropSpaces, inNewSpaces } from './storage.ts'

export function* truncate(execution: Execution, statement: Extract<Definition, { kind: 'truncate' }>): Task<void> {
  const tables = new Set<TableDefinition>()
  for (const name of statement.tables) tables.add(yield* lockTable(execution, name, 'access exclusive'))
  for (const table of tables) {
    requireNoDeferredChecks(execution, table, 'TRUNCATE')
    for (const child of dependentsOf(execution, table.id)) {
      if (child.kind !== 'table' || tables.has(child) || child.foreignKeys.every((key) => key.parentId !== table.id))
        continue
      if (!statement.cascade) {
        throw sqlError('feature_not_supported', 'cannot truncate a table referenced in a foreign key constraint', {
          detail: `Table "${child.name}" references "${table.name}".`,
          hint: `Truncate table "${child.name}" at the same time, or use TRUNCATE ... CASCADE.`,
        })
      }
      yield* execution.schema.lockObject(child.id, 'access exclusive')
      notice(execution, `truncate cascades to table "${child.name}"`)
      tables.add(child)
    }
  }
  const fire = function* (timing: 'BEFORE' | 'AFTER'): Task<void> {
    for (const table of tables) yield* fireTruncateTriggers(table, timing, execution)
  }
  yield* fire('BEFORE')
  for (const table of tables) {
    yield* empty(execution, table)
    for (const sequence of statement.restartIdentity ? sequencesOf(execution, table) : []) {
      yield* alterSequence(execution, sequence, { restart: null })
    }
  }
  yield* fire('AFTER')
}

export function* empty(execution: Execution, table: TableDefinition): Task<void> {
  yield* save(execution, inNewSpaces(execution, table))
  dropSpaces(execution, table)
}
