/**
 * Where a session's SQL is carried out: on this process's data, or on a server. Whichever it is, the session keeps its
 * queue, context stack, savepoints, timers, cursors and large objects here, and so behaves in the same way.
 */

import type { Resource } from '../../context/resource.ts'
import type { SqlError } from '../../context/sql-error.ts'
import type { Eventual, Task } from '../../context/task.ts'
import type { CallCommand } from '../../sql/bind/call.ts'
import type { Conclusion } from '../../sql/bind/command.ts'
import type { CopyCommand } from '../../sql/bind/copy/command.ts'
import type { CursorOptions } from '../../sql/bind/cursor-command.ts'
import type { Notification } from '../notifications/channels.ts'
import type { OpenCursor } from '../query/open-cursor.ts'
import type { QueryStatement } from '../query/query-plan.ts'
import type { Statement } from '../query/statement-cache.ts'
import type { Parameters } from '../shared/parameters.ts'
import type { QueryResult, ResultOptions } from '../shared/results.ts'
import type { StatementBackend, StatementExecution } from '../statement/statement-execution.ts'
import type { CopyChannel } from './copy/channel.ts'

/**
 * Who sent a statement, which decides what it may do to the transaction: a `session` anything; a
 * lone `call` on the database may not begin one; the `body` of `transaction()` may not end its own;
 * and `transaction()` itself is the `manager`.
 */
export type Origin = 'session' | 'call' | 'body' | 'manager'

export interface StatementOptions extends ResultOptions {
  readonly copy?: CopyChannel | undefined
}

/** One statement, as its sender gave it. */
export interface StatementCall {
  readonly backend: Backend
  readonly text: string
  readonly parameters: Parameters
  readonly options: StatementOptions
  readonly origin: Origin
  /** Set by COMMIT and ROLLBACK as they run. */
  conclusion: Conclusion | undefined
  /** Runs the query that the statement is or stands for. A sender that streams rows has its own way to. */
  runQuery(query: QueryStatement, parameters: Parameters, execution: StatementExecution): Eventual<QueryResult<object>>
}

export interface RelayListener {
  heard(notification: Notification): void
  /** No more will be heard, and some may have been missed. */
  lost(error: SqlError): void
}

export interface Relayed extends Resource {
  /** Whatever commits after this resolves is heard. */
  readonly ready: Promise<void>
}

export interface Backend extends StatementBackend {
  /** What kind of statement it is, as far as can be told without running it. */
  classify(text: string): Statement
  run(statement: Statement, call: StatementCall, execution: StatementExecution): Eventual<QueryResult<object>>
  /** Over the rows of a query, or those that a COPY TO gives. */
  openCursor(
    source: string | CopyCommand,
    parameters: Parameters,
    options: CursorOptions,
    execution: StatementExecution,
  ): Task<OpenCursor>
  /** The type of each OUT parameter of a CALL, by name. Undefined if the CALL itself will report what is wrong. */
  describeCall(
    command: CallCommand,
    text: string,
    execution: StatementExecution,
  ): Eventual<ReadonlyMap<string, string> | undefined>
  /** The oid of a type, for declaring a parameter. */
  typeOid(name: string, execution: StatementExecution): Eventual<number>
  /** For a backend whose commits are made elsewhere: brings a channel's notifications here, until it is released. */
  relay?(channel: string, listener: RelayListener): Relayed
  /** Called once every session has ended. Never rejects. */
  close(): Promise<void>
}
