/** The one door to the actors: the folders above import from here, and from no file behind it. */
export type { CopyChannel } from './commands/copy/channel.ts'
export { CopyOutput, copyTo } from './commands/copy/copy-to.ts'
export { findCursor } from './commands/cursor-commands.ts'
export { type Description, describeStatement } from './commands/prepared/describe.ts'
export { isOutdatedStatement, PreparedStatement } from './commands/prepared/prepared-statement.ts'
export { runCommand } from './commands/run-command.ts'
export { endsFailure, type Origin, SqlStatement } from './commands/sql-statement.ts'
export { controlTransaction } from './commands/transaction-control.ts'
export { backUp, fork } from './database/copies.ts'
export { type Inspection, inspect, type SessionInfo, type Verification, verify } from './database/inspection.ts'
export { startDatabase } from './database/start.ts'
export { DatabaseSupervisor } from './database/supervisor.ts'
export { LockOwner } from './lock/messages.ts'
export { describeWait } from './lock/reports.ts'
export { Inbox, type Notification } from './notifications/channels.ts'
export { checkChannel } from './notifications/outbox.ts'
export { OpenCursor, requireScroll } from './query/open-cursor.ts'
export { QueryPlan } from './query/query-plan.ts'
export { ReceivedLob } from './query/receive-lobs.ts'
export { lockTables, receiveLobs, startQuery } from './query/run-query.ts'
export { type QueryStatement, type Statement, StatementCache } from './query/statement-cache.ts'
export { RoutineCall } from './routines/routine-call.ts'
export type { HostRoutine, RoutineExtras, TriggerEvent } from './routines/routine-registry.ts'
export { isSource } from './routines/source.ts'
export { CopyFromRequest, CopyToRequest } from './session/copy-requests.ts'
export { CreateLobRequest } from './session/create-lob-request.ts'
export {
  CloseCursorRequest,
  type CursorQuery,
  FetchRequest,
  fetchBatches,
  fetchBy,
  noRowsError,
  OpenCursorRequest,
} from './session/cursor-requests.ts'
export { MultiRequest, type ResultSink } from './session/multi-request.ts'
export type { Body } from './session/open-bodies.ts'
export {
  BlockRequest,
  placeInScript,
  QueryRequest,
  type Reply,
  Request,
  type RequestOptions,
  ScriptRequest,
} from './session/requests.ts'
export { SessionActor, sessionClosedError, transactionEndedError } from './session/session-actor.ts'
export { watchSession } from './session/watch-session.ts'
export { canceledError, timeoutError, watchSignal } from './shared/abort.ts'
export type { CommitEvent, ErrorEvent, LogEntry, StatementEvent } from './shared/diagnostics.ts'
export { isThenable, Parameters, tolerateFailure } from './shared/parameters.ts'
export { commandResult, type Field, type QueryResult, type ResultColumn, ResultShape } from './shared/results.ts'
export { formatMilliseconds, settingLabel } from './shared/setting-definitions.ts'
export { Settings } from './shared/settings.ts'
export { SQL_ALLOWED_LEVELS, type SqlAllowed } from './shared/sql-allowed.ts'
export { handleBehind, LobHandle } from './state/lob-handle.ts'
export { Session } from './state/session.ts'
export type { Delegate } from './statement/delegate.ts'
export { runStatement } from './statement/run-statement.ts'
export { RESTART, StatementExecution, staleViewError } from './statement/statement-execution.ts'
export { valueFor } from './statement/statement-lobs.ts'
export { changeSetting } from './transaction/configure.ts'
