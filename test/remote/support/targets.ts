/** The places that a database can be. Each test gets an empty one, and must leave nothing held. */
import { afterAll, expect, onTestFinished } from 'vitest'
import { type Database, type OpenOptions, open, type RemoteOptions } from '../../../src/index.ts'
import { startServer } from '../../server/support/server.ts'
import { openTestDatabase } from '../../support/database.ts'
import { type PostgresServer, postgresTool, startPostgres } from '../../support/postgres-server.ts'

export const hasPostgres = postgresTool('initdb') !== undefined

export async function openRemote(url: string, options?: RemoteOptions): Promise<Database> {
  const db = await open(url, options)
  onTestFinished(async () => {
    const { sessions, ...held } = await db.inspect()
    await db.close()
    expect(Object.values(held).filter((count) => count !== 0)).toEqual([])
  })
  return db
}

export async function furlongUrl(): Promise<string> {
  return `postgres://app@127.0.0.1:${(await startServer()).server.port}/app`
}

/** One server for the file, started when it is first needed. The function gives the URL of a new database on it. */
export function usePostgres(): () => Promise<string> {
  let started: Promise<PostgresServer> | undefined
  let admin: Database | undefined
  let count = 0
  afterAll(async () => {
    await admin?.close()
    await (await started)?.stop()
  })
  return async () => {
    started ??= startPostgres({ fsync: 'off', deadlock_timeout: '50ms' })
    const base = `postgres://postgres@127.0.0.1:${(await started).port}`
    admin ??= await open(`${base}/postgres`)
    const name = `test_${++count}`
    await admin.query(`create database ${name}`)
    return `${base}/${name}`
  }
}

/** For a contract that holds wherever the data is: a way to open each place, by its name. */
export function useTargets() {
  const postgresUrl = usePostgres()
  return {
    embedded: (options?: OpenOptions) => openTestDatabase(undefined, options),
    'a Furlong server': async (options?: OpenOptions) => openRemote(await furlongUrl(), options),
    PostgreSQL: async (options?: OpenOptions) => openRemote(await postgresUrl(), options),
  }
}

export async function valuesOf(db: Pick<Database, 'query'>, text: string, params: unknown[] = []): Promise<unknown[]> {
  return (await db.query(text, params, { rowMode: 'array' })).rows.flat()
}
