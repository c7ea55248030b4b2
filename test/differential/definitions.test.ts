/** PGlite is a later version, which prints views differently, so this needs a real PostgreSQL 15. */
import { execFileSync } from 'node:child_process'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { postgresEngine } from '../../scripts/support/postgres-engine.ts'
import { openTestDatabase } from '../support/database.ts'
import { furlongEngine } from '../support/furlong-engine.ts'
import { type PostgresServer, postgresTool, startPostgres } from '../support/postgres-server.ts'
import { definitionWorkload } from './definitions.ts'
import { runSeed } from './run-seed.ts'

const initdb = postgresTool('initdb')
const isVersion15 = initdb !== undefined && / 15\./.test(execFileSync(initdb, ['--version'], { encoding: 'utf8' }))

describe.skipIf(!isVersion15)('stored SQL under random DDL', () => {
  let server: PostgresServer
  beforeAll(async () => {
    server = await startPostgres()
  })
  afterAll(() => server.stop())

  test.each([1, 2, 3, 4, 5, 6])('has the rows and the text that it has in PostgreSQL, seed %i', async (seed) => {
    await using postgres = await postgresEngine({ host: '127.0.0.1', port: server.port, user: 'postgres' })
    await using furlong = furlongEngine(await openTestDatabase())
    const report = await runSeed(seed, await postgres.session(), await furlong.session(), definitionWorkload)
    expect(report.differences.join('\n\n')).toBe('')
    expect(report.queriesWithRows).toBeGreaterThan(40)
  })
})
