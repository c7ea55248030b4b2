import pg from 'pg'
import type { Engine, EngineSettings, Statements } from '../engine.ts'
import { between, cached, retrying } from './shared.ts'

const MAX_CONNECTIONS = 64

export async function openPostgres({ clients, postgresPort }: EngineSettings): Promise<Engine> {
  const pool = new pg.Pool({
    host: '127.0.0.1',
    port: postgresPort,
    user: 'postgres',
    max: Math.min(clients, MAX_CONNECTIONS),
  })
  await pool.query('drop schema public cascade; create schema public')
  let preparedCount = 0
  const nameOf = cached(() => `statement_${preparedCount++}`)
  const statementsOn = (target: pg.Pool | pg.PoolClient): Statements => ({
    query: (text, params = []) => target.query({ name: nameOf(text), text, values: [...params] }),
  })
  return {
    query: statementsOn(pool).query,
    async transaction(body) {
      const client = await pool.connect()
      await retrying(
        (error) => error instanceof pg.DatabaseError && error.code === '40P01',
        () => between(statementsOn(client), 'begin', body),
      ).finally(() => client.release())
    },
    close: () => pool.end(),
  }
}
