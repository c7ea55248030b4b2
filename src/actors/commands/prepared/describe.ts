/** What a statement takes and gives, found without running it. */

import type { Command } from '../../../sql/bind/command.ts'
import { textType } from '../../../sql/types/text.ts'
import { QueryPlan, type QueryStatement } from '../../query/query-plan.ts'
import type { Statement } from '../../query/statement-cache.ts'
import { settingLabel } from '../../shared/setting-definitions.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import { describeCall } from '../call-procedure.ts'
import { findCursor } from '../cursor-commands.ts'
import type { Description } from '../description.ts'
import { PreparedStatements } from './prepared-statements.ts'

const NOTHING: Description = { parameterTypes: [], columns: undefined }

export function describeQuery(statement: QueryStatement, execution: StatementExecution): Description {
  const { parameterTypes, returnsRows, columns } = QueryPlan.of(statement, execution).bound
  return { parameterTypes, columns: returnsRows ? columns : undefined }
}

export function describeStatement(
  statement: Statement,
  declaredOids: readonly number[],
  execution: StatementExecution,
): Description {
  if (statement.kind === 'query') return describeQuery(statement, execution)
  return statement.kind === 'command' ? describeCommand(statement.command, declaredOids, execution) : NOTHING
}

function describeCommand(
  command: Command,
  declaredOids: readonly number[],
  execution: StatementExecution,
): Description {
  const { session } = execution
  switch (command.kind) {
    case 'show':
      return { ...NOTHING, columns: [{ name: settingLabel(command.name), type: textType }] }
    case 'fetch':
      return command.returnsRows
        ? { ...NOTHING, columns: findCursor(command.name, session)?.plan.bound.columns }
        : NOTHING
    case 'execute':
      return { ...NOTHING, columns: PreparedStatements.of(session).get(command.name).describe(execution).columns }
    case 'call':
      return describeCall(command, declaredOids, execution)
    case 'declare':
    case 'explain': {
      const { parameterTypes } = QueryPlan.within(command.query, declaredOids, execution).bound
      return {
        parameterTypes,
        columns: command.kind === 'explain' ? [{ name: 'QUERY PLAN', type: textType }] : undefined,
      }
    }
    default:
      return NOTHING
  }
}
