/**
 * Where a database sends its SQL when the data is on a server. Its sessions still keep their queues, context
 * stacks, savepoints, timers, cursors and large objects here, and so behave as they do embedded.
 */
import type { Task } from '../../context/task.ts'
import type { CopyCommand } from '../../sql/bind/copy/command.ts'
import type { CursorOptions } from '../../sql/bind/cursor-command.ts'
import type { SqlStatement } from '../commands/sql-statement.ts'
import type { OpenCursor } from '../query/open-cursor.ts'
import type { Statement } from '../query/statement-cache.ts'
import type { Parameters } from '../shared/parameters.ts'
import type { QueryResult, ResultColumn } from '../shared/results.ts'
import type { Session } from '../state/session.ts'
import type { StatementExecution } from './statement-execution.ts'

export interface Delegate {
  /** What kind of statement it is, as far as can be told without the server. */
  get(text: string): Statement
  run(kind: Statement, statement: SqlStatement, execution: StatementExecution): Task<QueryResult<object>>
  openCursor(
    text: string,
    parameters: Parameters,
    options: CursorOptions,
    execution: StatementExecution,
  ): Task<OpenCursor>
  /** The columns that a statement would return. */
  describe(text: string, execution: StatementExecution): Task<readonly ResultColumn[]>
  /** The text of the query whose rows a COPY TO gives. */
  copiedQuery(command: CopyCommand, execution: StatementExecution): Task<string>
  /** Whether the server has a transaction open for the session. */
  needsCommit(session: Session): boolean
  commit(session: Session): Task<void>
  /** Called once every session has ended. Never rejects. */
  close(): Promise<void>
}
