import { CONDITIONS, type Condition, severityOf } from './conditions.ts'
import type { Severity } from './severity.ts'

export type ContextKind = 'session' | 'transaction' | 'statement' | 'lob'

/** A context as callers see it. The description never holds parameter values. */
export interface ContextInfo {
  readonly kind: ContextKind
  readonly description: string
}

export interface SqlErrorFields {
  readonly detail?: string | undefined
  readonly hint?: string | undefined
  /** Where in the SQL text the error is, in characters from 1. */
  readonly position?: number | undefined
  readonly table?: string | undefined
  readonly column?: string | undefined
  readonly constraint?: string | undefined
  readonly cause?: unknown
}

/** Every failure of the engine. */
export class SqlError extends Error {
  override readonly name: string = 'SqlError'
  /** PostgreSQL's SQLSTATE for the condition. */
  readonly code: string
  /** How far the error unwound. Cleanup that fails can raise it above the code's own. */
  severity: Severity
  detail: string | undefined
  hint: string | undefined
  /** Where in the SQL text the error is, in characters from 1. */
  position: number | undefined
  /** The line of a COPY's data that failed, from 1. */
  declare line?: number
  table: string | undefined
  column: string | undefined
  constraint: string | undefined
  /** What was unwound, innermost first. */
  readonly contexts: ContextInfo[] = []
  /** Errors raised during cleanup. */
  readonly suppressed: SqlError[] = []

  constructor(code: string, message: string, fields: SqlErrorFields = {}) {
    super(message, fields.cause === undefined ? undefined : { cause: fields.cause })
    this.code = code
    this.severity = severityOf(code)
    this.detail = fields.detail
    this.hint = fields.hint
    this.position = fields.position
    this.table = fields.table
    this.column = fields.column
    this.constraint = fields.constraint
  }
}

/** Something worth telling the caller that did not stop the statement. */
export interface SqlWarning {
  readonly level: 'notice' | 'warning'
  readonly code: string
  readonly message: string
}

export function sqlError(condition: Condition, message: string, fields?: SqlErrorFields): SqlError {
  return new SqlError(CONDITIONS[condition].code, message, fields)
}

export function unsupported(feature: string, fields?: SqlErrorFields): SqlError {
  return sqlError('feature_not_supported', `${feature} is not supported`, fields)
}

/** For an error that strikes several sessions, since each adds its own contexts to it. */
export function copyOf(error: SqlError): SqlError {
  const copy = new SqlError(error.code, error.message, error)
  copy.severity = error.severity
  return copy
}

export function hasCondition(error: unknown, condition: Condition): error is SqlError {
  return error instanceof SqlError && error.code === CONDITIONS[condition].code
}

/** Classifies whatever the engine threw. Anything unforeseen is a bug, and ends the session. */
export function toSqlError(thrown: unknown): SqlError {
  if (thrown instanceof SqlError) return thrown
  if (thrown instanceof RangeError && thrown.message.includes('call stack')) {
    return sqlError('statement_too_complex', 'stack depth limit exceeded', { cause: thrown })
  }
  if (thrown instanceof RangeError && thrown.message === 'Invalid string length') {
    return sqlError('program_limit_exceeded', 'value length exceeds the maximum allowed', { cause: thrown })
  }
  const message = thrown instanceof Error ? thrown.message : String(thrown)
  return sqlError('internal_error', `internal error: ${message}`, { cause: thrown })
}
