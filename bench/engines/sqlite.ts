import { join } from 'node:path'
import Database from 'better-sqlite3'
import type { Engine, EngineSettings, Statements } from '../engine.ts'
import { cached, oneAtATime, withQuestionMarks } from './shared.ts'

export async function openSqlite({ directory }: EngineSettings): Promise<Engine> {
  const db = new Database(join(directory, 'bench.db'))
  for (const pragma of [
    'locking_mode = exclusive',
    'journal_mode = wal',
    'synchronous = full',
    'cache_size = -131072',
  ]) {
    db.pragma(pragma)
  }
  const prepare = cached((text) => db.prepare(withQuestionMarks(text)))
  const connection: Statements = {
    async query(text, params = []) {
      const statement = prepare(text)
      if (statement.reader) return { rows: statement.all(params) }
      statement.run(params)
      return { rows: [] }
    },
  }
  return { query: connection.query, transaction: oneAtATime(connection), close: async () => void db.close() }
}
