import pg from 'pg'
import { expect, onTestFinished } from 'vitest'
import type { Database, OpenOptions } from '../../../src/index.ts'
import { type ServeOptions, serve } from '../../../src/server/index.ts'
import { openTestDatabase } from '../../support/database.ts'

/** A database served on loopback. When the test ends, closing the server must leave no session behind. */
export async function startServer(options: ServeOptions = {}, openOptions?: OpenOptions) {
  const db = await openTestDatabase(undefined, openOptions)
  const server = await serve(db, { port: 0, ...options })
  onTestFinished(async () => {
    await server.close()
    expect((await db.inspect()).sessions).toEqual([])
  })
  return { db, server, address: { host: '127.0.0.1', port: server.port, user: 'app', database: 'app' } }
}

export async function connectPg(config: pg.ClientConfig): Promise<pg.Client> {
  const client = new pg.Client(config)
  client.on('error', () => {})
  await client.connect()
  onTestFinished(() => client.end())
  return client
}

export async function untilWaitingFor(db: Database, reason: string): Promise<void> {
  const waits = async () => (await db.query('select wait_event from pg_stat_activity')).rows
  await expect.poll(waits, { interval: 10, timeout: 60_000 }).toContainEqual({ wait_event: reason })
}
