import { type SqlError, sqlError } from '../../context/sql-error.ts'

/** Thrown to abandon an attempt. It is no error, and never gets past the loop that makes the attempts. */
export const RESTART: Error = new Error('the statement must start again')

/** For a statement that would have to start again, and cannot. */
export function staleViewError(detail?: string): SqlError {
  const message = 'could not serialize access due to a concurrent change of schema or key'
  return sqlError('serialization_failure', message, { detail })
}
