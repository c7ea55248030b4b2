/** VACUUM FULL shrinks the files. That changes no row, so it needs neither a snapshot nor a lock that holds anyone up. */
import { ResourceScope } from '../../context/resource.ts'
import { hasCondition } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { QualifiedName } from '../../sql/bind/command.ts'
import type { TableDefinition } from '../../sql/catalog/objects.ts'
import { executeDefinition, purgeDroppedColumns } from '../../sql/execute/definition/index.ts'
import type { ParsedStatement } from '../../sql/parse/parse.ts'
import { commandResult, type QueryResult } from '../shared/results.ts'
import { onNewSnapshot, prepareCommit } from '../statement/commit.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'

/** With no `names`, it is for all tables. */
export function* vacuumFull(
  statement: ParsedStatement,
  names: readonly QualifiedName[],
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const { command } = yield* executeDefinition(statement, execution)
  const { session, transaction, catalog } = execution
  const { store, storage } = session.data
  const chosen =
    names.length === 0
      ? catalog.objects
      : names.map(({ schema, name }) => catalog.findRelation(schema, name, execution))
  const tables = chosen.filter((object) => object?.kind === 'table')
  const mayCommit = !session.isInTransaction && !transaction.state.readOnly
  for (const table of tables) if (table.droppedSlots !== undefined && mayCommit) yield* purge(table, execution)
  const isWhole = yield* store.compact({
    spaces:
      names.length === 0
        ? undefined
        : new Set(tables.flatMap((table) => [table, ...table.indexes]).map(({ space }) => space)),
    resources: execution.resources,
    send: (request) => storage.send({ type: 'commit', request }),
    sleep: (durationMs) => execution.sleep(durationMs),
  })
  if (!isWhole)
    warn(execution, 'stopped early, because an open transaction, cursor or backup still reads the old pages')
  return commandResult(command, execution)
}

/** The rewrite commits at once, so that its lock is brief and the old rows are gone before the files are shrunk. */
function* purge({ id, name }: TableDefinition, execution: StatementExecution): Task<void> {
  const { session, transaction, backend, resources } = execution
  const scope = new ResourceScope()
  const held = resources.own({ release: () => scope.releaseAll() })
  const inner = execution.within(scope)
  try {
    yield* onNewSnapshot(inner, (attempt) => purgeDroppedColumns(attempt, id))
    yield* prepareCommit(inner)
    yield* backend.commit(session, transaction)
  } catch (error) {
    if (!hasCondition(error, 'disk_full')) throw error
    warn(execution, `kept the values of the dropped columns of "${name}", because the disk has no room to rewrite it`)
  }
  resources.releaseEarly(held)
  transaction.renew(session.host.clock.nowMs())
}

function warn(execution: StatementExecution, message: string): void {
  execution.warn({ level: 'warning', code: '01000', message: `VACUUM FULL ${message}` })
}
