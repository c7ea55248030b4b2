/** PREPARE, EXECUTE and DEALLOCATE. */

import { invariant } from '../../../context/invariant.ts'
import { unsupported } from '../../../context/sql-error.ts'
import { asTask, type Task } from '../../../context/task.ts'
import type { PreparedCommand } from '../../../sql/bind/prepared-command.ts'
import { prepareQuery } from '../../../sql/execute/prepare.ts'
import type { Row, Value } from '../../../sql/types/type.ts'
import type { QueryStatement } from '../../query/query-plan.ts'
import { Parameters } from '../../shared/parameters.ts'
import { commandResult, type QueryResult } from '../../shared/results.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import type { StatementCall } from '../backend.ts'
import { PreparedStatement } from './prepared-statement.ts'
import { PreparedStatements } from './prepared-statements.ts'

/** Values that have their SQL types already. */
class Arguments extends Parameters {
  readonly #row: Row

  constructor(row: Row) {
    super([])
    this.#row = row
  }

  override convert(): Value[] {
    return this.#row
  }
}

export function* runPreparedCommand(
  command: PreparedCommand,
  statement: StatementCall,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  const preparedStatements = PreparedStatements.of(execution.session)
  if (command.kind === 'execute') {
    const [query, parameters] = yield* resolveExecute(command, execution)
    return yield* asTask(statement.runQuery(query, parameters, execution))
  }
  if (command.kind === 'prepare') {
    const query: QueryStatement = { kind: 'query', parsed: command.query, plan: undefined }
    const oids = command.declaredOids(execution)
    preparedStatements.add(command.name, new PreparedStatement(statement.text, query, oids, execution))
    return commandResult('PREPARE', execution)
  }
  if (command.name === undefined) {
    preparedStatements.clear()
    return commandResult('DEALLOCATE ALL', execution)
  }
  preparedStatements.get(command.name)
  preparedStatements.remove(command.name)
  return commandResult('DEALLOCATE', execution)
}

function* resolveExecute(
  command: PreparedCommand & { readonly kind: 'execute' },
  outer: StatementExecution,
): Task<[QueryStatement, Parameters]> {
  const prepared = PreparedStatements.of(outer.session).get(command.name)
  const { parameterTypes } = prepared.describe(outer)
  const { statement } = prepared
  if (statement.kind !== 'query') throw unsupported('EXECUTE of anything but SELECT, INSERT, UPDATE and DELETE')
  const bound = command.bindArguments(parameterTypes, outer)
  const execution = outer.within(outer.resources)
  execution.openSnapshot()
  const [row] = (yield* prepareQuery(bound, execution).start(execution).next(1)) ?? []
  invariant(row !== undefined, 'a row of arguments')
  // An argument may have waited, and the query takes its snapshot only now.
  if (outer.transaction.fixedView === undefined && outer.session.data.published !== outer.published) outer.restart()
  return [statement, new Arguments(row)]
}
