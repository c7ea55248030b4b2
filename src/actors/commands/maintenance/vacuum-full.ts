/** VACUUM FULL shrinks the files. It changes no row, so it needs neither a snapshot nor a lock that holds anyone up. */
import type { Task } from '../../../context/task.ts'
import type { QualifiedName } from '../../../sql/bind/command.ts'
import { executeDefinition } from '../../../sql/execute/definition/index.ts'
import type { ParsedStatement } from '../../../sql/parse/parse.ts'
import type { Space } from '../../../store/contract.ts'
import { commandResult, type QueryResult } from '../../shared/results.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'

/** With no `tables`, it is for all of them. */
export function* vacuumFull(
  statement: ParsedStatement,
  tables: readonly QualifiedName[],
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const { command } = yield* executeDefinition(statement, execution)
  const { store, storage } = execution.session.data
  const isWhole = yield* store.compact({
    spaces: tables.length === 0 ? undefined : new Set(tables.flatMap((name) => spacesOf(name, execution))),
    resources: execution.resources,
    send: (request) => storage.send({ type: 'commit', request }),
    sleep: (durationMs) => execution.sleep(durationMs),
  })
  if (!isWhole) {
    execution.warn({
      level: 'warning',
      code: '01000',
      message: 'VACUUM FULL stopped early, because an open transaction, cursor or backup still reads the old pages',
    })
  }
  return commandResult(command, execution)
}

function spacesOf({ schema, name }: QualifiedName, execution: StatementExecution): Space[] {
  const relation = execution.catalog.findRelation(schema, name, execution)
  return relation?.kind === 'table' ? [relation, ...relation.indexes].map(({ space }) => space) : []
}
