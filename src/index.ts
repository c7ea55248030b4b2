export type {
  CommitEvent,
  ErrorEvent,
  Field,
  Inspection,
  LogEntry,
  Notification,
  QueryResult,
  SessionInfo,
  SqlAllowed,
  StatementEvent,
  TriggerEvent,
  Verification,
} from './actors/index.ts'
export type { CopySource } from './client/copy.ts'
export type { Cursor } from './client/cursor.ts'
export type { Database } from './client/database.ts'
export type { BlobChannel } from './client/lobs/blob-channel.ts'
export { SqlBlob } from './client/lobs/sql-blob.ts'
export { SqlClob } from './client/lobs/sql-clob.ts'
export type { MultiOperation } from './client/multi-operation.ts'
export type { RowList } from './client/multi-results.ts'
export { open } from './client/open.ts'
export type {
  CopyOptions,
  CursorOptions,
  Logger,
  OpenOptions,
  QueryOptions,
  RemoteOptions,
  StreamOptions,
  TransactionOptions,
} from './client/options.ts'
export type { Queryable, Row } from './client/queryable.ts'
export type { FunctionOptions, ProcedureOptions, RoutineContext } from './client/routines.ts'
export type { RowStream } from './client/row-stream.ts'
export type { Session } from './client/session.ts'
export { type SqlTemplate, sql } from './client/sql-template.ts'
export type { ListenOptions, Subscription } from './client/subscription.ts'
export type { Transaction } from './client/transaction.ts'
export type { Severity } from './context/severity.ts'
export { type ContextInfo, type ContextKind, SqlError, type SqlWarning } from './context/sql-error.ts'
export type { OperatorStatistics } from './sql/execute/statistics.ts'
