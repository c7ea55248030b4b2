/** The one door to the actors: the folders above import from here, and from no file behind it. */
export type { Backend, Origin, Relayed, RelayListener, StatementCall } from './commands/backend.ts'
export type { CopyChannel } from './commands/copy/channel.ts'
export { CopyOutput, copyTo } from './commands/copy/copy-to.ts'
export { findCursor } from './commands/cursor-commands.ts'
export type { Description } from './commands/description.ts'
export { describeStatement } from './commands/prepared/describe.ts'
export { isOutdatedStatement, PreparedStatement } from './commands/prepared/prepared-statement.ts'
export { type NamedStatement, PreparedStatements } from './commands/prepared/prepared-statements.ts'
export { endsFailure, SqlStatement } from './commands/sql-statement.ts'
export { controlTransaction } from './commands/transaction-control.ts'
export { backUp, fork } from './database/copies.ts'
export { type Inspection, inspect, type SessionInfo, type Verification, verify } from './database/inspection.ts'
export { startDatabase } from './database/start.ts'
export { DatabaseSupervisor } from './database/supervisor.ts'
export { LockOwner } from './lock/lock.ts'
export { describeWait } from './lock/reports.ts'
export { Inbox, type Notification } from './notifications/channels.ts'
export { checkChannel } from './notifications/outbox.ts'
export { noRowsError, OpenCursor, requireScroll } from './query/open-cursor.ts'
export { planInPieces } from './query/plan-in-pieces.ts'
export { QueryPlan, type QueryStatement } from './query/query-plan.ts'
export { ReceivedLob } from './query/receive-lobs.ts'
export { type QueryWitness, readyToRun, startQuery } from './query/run-query.ts'
export { type Statement, withDeclaredTypes } from './query/statement-cache.ts'
export { RoutineCall } from './routines/routine-call.ts'
export type { HostRoutine, RoutineExtras, TriggerEvent } from './routines/routine-registry.ts'
export { isSource } from './routines/source.ts'
export { CopyFromRequest, CopyToRequest } from './session/copy-requests.ts'
export { CreateLobRequest } from './session/create-lob-request.ts'
export {
  CloseCursorRequest,
  type CursorPlace,
  type CursorQuery,
  FetchRequest,
  fetchBatches,
  fetchBy,
  fetchIsAt,
  OpenCursorRequest,
} from './session/cursor-requests.ts'
export { MultiRequest, type ResultSink } from './session/multi-request.ts'
export type { Body } from './session/open-bodies.ts'
export {
  BlockRequest,
  placeInScript,
  QueryRequest,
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
export { handleBehind, type LentLob, LobHandle } from './state/lob-handle.ts'
export type { Reply } from './state/parts.ts'
export { Session } from './state/session.ts'
export { RESTART, staleViewError } from './statement/restart-signal.ts'
export { runStatement } from './statement/run-statement.ts'
export { StatementExecution } from './statement/statement-execution.ts'
export { changeSetting } from './transaction/configure.ts'
