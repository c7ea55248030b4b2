import { MAX_PREPARED_STATEMENTS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { PreparedStatement } from './prepared-statement.ts'

/** A session's prepared statements, which no rollback takes back. The one without a name is replaced freely. */
export class PreparedStatements {
  readonly #byName = new Map<string, PreparedStatement>()

  add(name: string, statement: PreparedStatement): void {
    if (name !== '' && this.#byName.has(name)) {
      throw sqlError('duplicate_prepared_statement', `prepared statement "${name}" already exists`)
    }
    if (name !== '' && this.#byName.size >= MAX_PREPARED_STATEMENTS) {
      throw sqlError('program_limit_exceeded', `a session can have ${MAX_PREPARED_STATEMENTS} prepared statements`, {
        hint: 'Deallocate those that are no longer used.',
      })
    }
    this.#byName.set(name, statement)
  }

  get(name: string): PreparedStatement {
    const statement = this.#byName.get(name)
    if (statement !== undefined) return statement
    const subject = name === '' ? 'unnamed prepared statement' : `prepared statement "${name}"`
    throw sqlError('invalid_sql_statement_name', `${subject} does not exist`)
  }

  remove(name: string): void {
    this.#byName.delete(name)
  }

  clear(): void {
    this.#byName.clear()
  }
}
