import { type Database, type Session, SqlError } from '../../src/index.ts'
import type { Engine, Outcome, TextRow } from './engine.ts'

/** Disposing of the engine closes its sessions, and leaves the database to the caller. */
export function furlongEngine(db: Database): Engine {
  const sessions: Session[] = []
  return {
    async session() {
      const session = await db.session()
      sessions.push(session)
      return { run: (sql, parameters = []) => run(session, sql, parameters) }
    },
    async lockWaits() {
      // A waiter that was cancelled leaves its queue on its next turn, which comes before this query's.
      await db.query('select')
      return (await db.inspect()).lockWaits
    },
    async [Symbol.asyncDispose]() {
      await Promise.all(sessions.map((session) => session.close()))
    },
  }
}

async function run(session: Session, sql: string, parameters: string[]): Promise<Outcome> {
  try {
    const result = await session.query<TextRow>(sql, parameters, { raw: true, rowMode: 'array' })
    const { command, rowCount, fields, rows, warnings } = result
    return { kind: 'success', command, rowCount, fields, rows, notices: warnings }
  } catch (error) {
    if (!(error instanceof SqlError)) throw error
    const { code, detail, hint, position, cause } = error
    // An internal error is a bug, and only its stack says where.
    const message = code === 'XX000' && cause instanceof Error ? (cause.stack ?? error.message) : error.message
    return { kind: 'failure', code, message, detail, hint, position }
  }
}
