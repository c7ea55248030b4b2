import { toSqlError } from './sql-error.ts'

/** Changes that can be taken back: a transaction's, or those made since a savepoint. */
export interface Undoable {
  rollback(): void
}

/** After a rollback that failed, nobody knows which changes remain, so the database must stop. */
export function rollbackOrStop(changes: Undoable): void {
  try {
    changes.rollback()
  } catch (thrown) {
    const error = toSqlError(thrown)
    error.severity = 'database'
    throw error
  }
}
