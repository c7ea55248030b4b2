/** What the engine tells the outside about its work: `diagnostics_channel` messages and log entries. */
import { type Channel, channel } from 'node:diagnostics_channel'
import { severityOf } from '../../context/conditions.ts'
import { isAtLeast, type Severity } from '../../context/severity.ts'
import type { ContextInfo, SqlError } from '../../context/sql-error.ts'

/** Published on `furlong:statement` for each statement that succeeds. */
export interface StatementEvent {
  readonly sessionId: number
  readonly text: string
  readonly command: string
  readonly rowCount: number
  readonly durationMs: number
}

/** Published on `furlong:commit` for each commit that stored something. */
export interface CommitEvent {
  readonly sessionId: number
  readonly isolation: string
  /** From the transaction's start. */
  readonly durationMs: number
}

/** Published on `furlong:error` for each statement that fails. */
export interface ErrorEvent {
  readonly sessionId: number
  readonly text: string
  readonly error: SqlError
}

export const statementChannel: Channel = channel('furlong:statement')
export const commitChannel: Channel = channel('furlong:commit')
export const errorChannel: Channel = channel('furlong:error')

export function hasSubscribers(): boolean {
  return statementChannel.hasSubscribers || commitChannel.hasSubscribers || errorChannel.hasSubscribers
}

/** An error that ended a session or the database. It never holds parameter values. */
export interface LogEntry {
  readonly level: 'error'
  readonly code: string
  readonly severity: Severity
  readonly message: string
  /** Absent when the error arose in the background. */
  readonly sessionId: number | undefined
  /** What was unwound, innermost first. */
  readonly contexts: readonly ContextInfo[]
}

export function logEntryOf(error: SqlError, sessionId: number | undefined): LogEntry {
  // A data error quotes the data, and gets here when its cleanup failed: only the failure is quoted then.
  const messages = [error, ...error.suppressed].map(({ code, message }) =>
    isAtLeast(severityOf(code), 'session') ? message : `error ${code}`,
  )
  const { code, severity, contexts } = error
  return { level: 'error', code, severity, message: messages.join('; during cleanup: '), sessionId, contexts }
}
