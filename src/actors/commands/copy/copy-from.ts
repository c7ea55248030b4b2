/** COPY FROM is one INSERT whose rows come from the caller, so it stands or falls whole, as any statement does. */

import { SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { BoundQuery, Expression } from '../../../sql/bind/algebra.ts'
import type { CopyCommand } from '../../../sql/bind/copy/command.ts'
import { bindCopyTarget } from '../../../sql/bind/copy/queries.ts'
import { visit } from '../../../sql/bind/walk.ts'
import type { Catalog } from '../../../sql/catalog/catalog.ts'
import type { SequenceDefinition } from '../../../sql/catalog/objects.ts'
import { RowReader } from '../../../sql/execute/copy/row-reader.ts'
import { BATCH_ROWS } from '../../../sql/execute/operator.ts'
import { prepareQuery } from '../../../sql/execute/prepare.ts'
import { lockTables } from '../../query/run-query.ts'
import { commandResult, type QueryResult } from '../../shared/results.ts'
import { RESTART, staleViewError } from '../../statement/restart-signal.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import { awaitSequence } from '../../statement/statement-locks.ts'
import type { CopyChannel } from './channel.ts'

export function* copyFrom(
  command: CopyCommand,
  channel: CopyChannel | undefined,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  if (channel?.receive === undefined) {
    throw sqlError('feature_not_supported', 'COPY FROM STDIN has no data to read here', {
      hint: 'Use copyFrom(statement, source).',
    })
  }
  const target = bindCopyTarget(command, execution)
  const reader = new RowReader(target, command.options, execution, () => source(execution))
  const bound = target.insertOf(reader)
  // Whatever could make the statement start again happens first, since its input can be read only once.
  for (const { parentId } of target.table.foreignKeys) yield* execution.schema.lockObject(parentId, 'row share')
  for (const sequence of sequencesDrawnBy(bound, execution.newestCatalog)) yield* awaitSequence(execution, sequence)
  yield* lockTables({ bound, writingAction: 'COPY FROM' }, execution) ?? []
  execution.openSnapshot()
  const inserts = prepareQuery(bound, execution).start(execution)
  const source = channel.receive(target.fields.length)
  let rowCount = 0
  try {
    for (let rows = yield* inserts.next(BATCH_ROWS); rows; rows = yield* inserts.next(BATCH_ROWS))
      rowCount += rows.length
  } catch (thrown) {
    if (thrown instanceof SqlError) reader.locate(thrown)
    throw thrown === RESTART ? staleViewError() : thrown
  }
  if (reader.skippedRows > 0) {
    const count = reader.skippedRows === 1 ? '1 row was' : `${reader.skippedRows} rows were`
    execution.warn({ level: 'notice', code: '00000', message: `${count} skipped due to data type incompatibility` })
  }
  return { ...commandResult('COPY', execution), rowCount }
}

function sequencesDrawnBy({ relation }: BoundQuery, catalog: Catalog): SequenceDefinition[] {
  const sequences: SequenceDefinition[] = []
  visit(relation, {
    expression(node: Expression): void {
      const [argument] = node.kind === 'call' && node.routine.name === 'nextval' ? node.args : []
      const object = argument?.kind === 'constant' ? catalog.get(Number(argument.value)) : undefined
      if (object?.kind === 'sequence') sequences.push(object)
    },
  })
  return sequences
}
