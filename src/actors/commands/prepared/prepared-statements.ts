import { MAX_PREPARED_STATEMENTS } from '../../../context/limits.ts'
import type { SessionContext } from '../../../context/session-context.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Statement } from '../../query/statement-cache.ts'
import type { Session } from '../../state/session.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import type { Description } from '../description.ts'

/** What EXECUTE and the protocol need of a `PreparedStatement`. */
export interface NamedStatement {
  readonly text: string
  readonly parameterOids: readonly number[]
  /** Ready to run once `describe` has checked it against the same catalog. */
  readonly statement: Statement
  describe(execution: StatementExecution): Description
}

const bySession = new WeakMap<SessionContext, PreparedStatements>()

/** A session's prepared statements, which no rollback takes back. The one without a name is replaced freely. */
export class PreparedStatements {
  readonly #byName = new Map<string, NamedStatement>()

  static of({ context }: Session): PreparedStatements {
    const statements = bySession.get(context) ?? new PreparedStatements()
    bySession.set(context, statements)
    return statements
  }

  add(name: string, statement: NamedStatement): void {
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

  get(name: string): NamedStatement {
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
