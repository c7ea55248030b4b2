import { join } from 'node:path'
import { connect } from '@tursodatabase/database'
import type { Engine, EngineSettings, Statements } from '../engine.ts'
import { between, cached, oneAtATime, retrying, withQuestionMarks } from './shared.ts'

type Connection = Statements & Pick<Engine, 'close'>

async function connectTo(directory: string, journalMode: 'wal' | 'mvcc'): Promise<Connection> {
  const db = await connect(join(directory, 'bench.db'))
  await db.exec(`pragma journal_mode = '${journalMode}'; pragma synchronous = full; pragma cache_size = -131072`)
  const prepare = cached((text) => db.prepare(withQuestionMarks(text)))
  return {
    query: async (text, params = []) => ({ rows: await (await prepare(text)).all(...params) }),
    close: () => db.close(),
  }
}

export async function openTurso({ directory }: EngineSettings): Promise<Engine> {
  const connection = await connectTo(directory, 'wal')
  return { ...connection, transaction: oneAtATime(connection) }
}

/** A connection for each client, and BEGIN CONCURRENT. */
export async function openConcurrentTurso({ directory, clients }: EngineSettings): Promise<Engine> {
  const first = await connectTo(directory, 'mvcc')
  const idle: Connection[] = []
  for (let count = 0; count < clients; count++) idle.push(await connectTo(directory, 'mvcc'))
  return {
    query: first.query,
    async transaction(body) {
      const connection = idle.pop() ?? first
      await retrying(
        (error) => /conflict|busy|locked|snapshot|dependency/i.test(String(error)),
        () => between(connection, 'begin concurrent', body),
      )
      idle.push(connection)
    },
    close: async () => void (await Promise.all([first, ...idle].map((connection) => connection.close()))),
  }
}
