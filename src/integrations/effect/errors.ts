/** Furlong's errors as Effect's `SqlError`, whose `reason` is the tag to match on. */
import * as Sql from 'effect/sql/SqlError'
import { SqlError } from '../../index.ts'

/** The engine's own error, with its SQLSTATE, is the reason's `cause`. */
export function typedError(cause: SqlError): Sql.SqlError {
  return new Sql.SqlError({ reason: reasonFor(cause) })
}

export function hasLostTransaction({ reason: { cause } }: Sql.SqlError): boolean {
  return cause instanceof SqlError && (cause.severity !== 'statement' || cause.code === '25P02')
}

function isConflict(error: unknown): error is SqlError {
  return error instanceof SqlError && (error.code === '40001' || error.code === '40P01')
}

function reasonFor(cause: SqlError): Sql.SqlErrorReason {
  const fields = { cause, message: cause.message }
  switch (cause.code) {
    case '23505':
      return new Sql.UniqueViolation({ ...fields, constraint: cause.constraint ?? 'unknown' })
    case '40001':
      return new Sql.SerializationError(fields)
    case '40P01':
      return new Sql.DeadlockError(fields)
    case '55P03':
      return new Sql.LockTimeoutError(fields)
    case '57014':
      return new Sql.StatementTimeoutError(fields)
    case '42501':
      return new Sql.AuthorizationError(fields)
    case '25P02':
      // A transaction lost to a deadlock is as worth running again as it was when that happened.
      return isConflict(cause.cause) ? reasonFor(cause.cause) : new Sql.UnknownError(fields)
    case '08007':
    case '08P01':
      // Effect would retry a ConnectionError. The first of these may have committed, and the second would recur.
      return new Sql.UnknownError(fields)
    case '25P03':
    case '53300':
    case '55006':
    case '57P01':
    case '57P03':
      return new Sql.ConnectionError(fields)
  }
  if (cause.code.startsWith('08')) return new Sql.ConnectionError(fields)
  if (cause.code.startsWith('28')) return new Sql.AuthenticationError(fields)
  if (cause.code.startsWith('23')) return new Sql.ConstraintError(fields)
  return cause.code.startsWith('42') ? new Sql.SqlSyntaxError(fields) : new Sql.UnknownError(fields)
}
