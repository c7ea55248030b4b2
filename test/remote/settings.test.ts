import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { open } from '../../src/index.ts'
import { workspace } from '../cli/run.ts'
import { startServer } from '../server/support/server.ts'
import { pgbouncer, startPgbouncer } from './support/pgbouncer.ts'
import { furlongUrl, hasPostgres, openRemote, usePostgres, valuesOf } from './support/targets.ts'

const postgresUrl = usePostgres()

/** A database whose every default would make some value be misread. */
async function contraryUrl(): Promise<string> {
  const url = await postgresUrl()
  const settings = [
    "datestyle = 'SQL, DMY'",
    'intervalstyle = sql_standard',
    'extra_float_digits = 0',
    "timezone = 'America/Lima'",
    'standard_conforming_strings = off',
    'bytea_output = escape',
    'client_encoding = LATIN1',
    'array_nulls = off',
  ]
  await using db = await open(url)
  for (const setting of settings) await db.query(`alter database ${new URL(url).pathname.slice(1)} set ${setting}`)
  return url
}

const SAMPLE = `select date '2020-01-02', interval '-1 day -2 hours', 0.1::float8 + 0.2, timestamptz '2020-01-02 03:00',
  'a\\b', '\\x005c'::bytea, length($1::text), ($2::text[])[1] is null`
const EXPECTED = [
  '2020-01-02',
  '-1 days -02:00:00',
  '0.30000000000000004',
  '2020-01-02 03:00:00+00',
  'a\\b',
  '\\x005c',
  '1',
  't',
]
const sample = async (db) => (await db.query(SAMPLE, ['é', [null]], { raw: true, rowMode: 'array' })).rows[0]

const DROPS = { ignore_startup_parameters: 'options' }
const ROUTES = [
  ['directly', hasPostgres, async (url: string) => url],
  ['through a PgBouncer that refuses options', hasPostgres && pgbouncer, (url: string) => startPgbouncer(url)],
  ['through a PgBouncer that drops options', hasPostgres && pgbouncer, (url: string) => startPgbouncer(url, DROPS)],
] as const

describe.each(ROUTES)('%s', (_, isPresent, route) => {
  test.skipIf(!isPresent)('values are exact whatever the server would choose, and after every reset', async () => {
    const db = await openRemote(await route(await contraryUrl()), { poolSize: 1, lockTimeout: 1234 })
    for (const change of [
      'select',
      'reset all',
      'discard all',
      'reset datestyle; reset timezone; reset lock_timeout; set extra_float_digits to default',
      "select set_config('datestyle', 'German', false), set_config('intervalstyle', 'iso_8601', false)",
    ]) {
      await using session = await db.session()
      await session.exec(change)
      expect(await sample(session)).toEqual(EXPECTED)
      expect(await valuesOf(session, 'show lock_timeout')).toEqual(['1234ms'])
    }
    for await (const row of db.stream(SAMPLE, ['é', [null]], { raw: true, rowMode: 'array' }))
      expect(row).toEqual(EXPECTED)
    await expect(db.query('set extra_float_digits = 0')).rejects.toMatchObject({ code: '0A000' })
    await db.query('vacuum')
  })

  test.skipIf(!isPresent)(
    'PGOPTIONS applies unless the URL has options, but cannot change how values travel',
    async () => {
      const url = await route(await postgresUrl())
      vi.stubEnv('PGOPTIONS', "-c search_path=a,\\ b --app.owner=o'k\\\\ -cextra_float_digits=0")
      onTestFinished(() => void vi.unstubAllEnvs())
      const shown = "select current_setting('search_path'), current_setting('app.owner', true), 0.1::float8 + 0.2"
      expect(await valuesOf(await openRemote(url), shown)).toEqual(['a, b', "o'k\\", 0.1 + 0.2])
      expect(await valuesOf(await openRemote(`${url}?options=-c%20search_path%3Dc`), shown)).toEqual([
        'c',
        null,
        0.1 + 0.2,
      ])
    },
  )

  test.skipIf(!isPresent)('migrate finds every float as it was', async () => {
    const { furlong, start, directory } = workspace()
    await furlong('-c', "create table t as select 0.1::float8 + 0.2 as x, date '2020-01-02' as d")
    expect(await start(['migrate', directory, await route(await contraryUrl())]).done).toMatchObject({ code: 0 })
  })
})

describe.each([...ROUTES, ['on a Furlong server', true, furlongUrl] as const])('%s', (_, isPresent, route) => {
  test.skipIf(!isPresent).each(['options=-c%20TimeZone%3DAsia/Tokyo', 'TimeZone=Asia/Tokyo'])(
    '%s moves parameters and literals alike',
    async (query) => {
      await using session = await (
        await openRemote(`${await route(hasPostgres ? await postgresUrl() : '')}?${query}`)
      ).session()
      await session.exec("set timezone = 'UTC'; reset timezone")
      const { rows } = await session.query(
        "select $1::timestamptz, '2020-01-02 09:00'::timestamptz",
        ['2020-01-02 09:00'],
        { raw: true, rowMode: 'array' },
      )
      expect(rows).toEqual([['2020-01-02 09:00:00+09', '2020-01-02 09:00:00+09']])
    },
  )
})

test.skipIf(!hasPostgres || !pgbouncer)(
  'values are exact when a pooler moves each transaction to another backend',
  async () => {
    const url = await startPgbouncer(await contraryUrl(), {
      pool_mode: 'transaction',
      server_round_robin: 1,
      default_pool_size: 3,
    })
    const db = await openRemote(url)
    const inTransaction = () => db.transaction(sample, { isolation: 'serializable' })
    const samples = await Promise.all(Array.from({ length: 60 }, (_, n) => (n % 3 ? sample(db) : inTransaction())))
    expect(samples).toEqual(samples.map(() => EXPECTED))
  },
)

describe('with fewer connections than the pool would like', () => {
  async function limitedRole(): Promise<string> {
    const url = await postgresUrl()
    const role = new URL(url).pathname.slice(1)
    await using db = await open(url)
    await db.query(`create role ${role} login connection limit 2`)
    return url.replace('postgres@', `${role}@`)
  }
  const limitedFurlong = async () =>
    `postgres://app@127.0.0.1:${(await startServer({}, { maxSessions: 2 })).server.port}/app`
  const limitedPooler = (settings) => async () => startPgbouncer(await postgresUrl(), settings)

  test.for([
    ['a Furlong server', true, limitedFurlong],
    ['a role', hasPostgres, limitedRole],
    ["PgBouncer's clients", hasPostgres && pgbouncer, limitedPooler({ max_client_conn: 2 })],
    ["PgBouncer's pool", hasPostgres && pgbouncer, limitedPooler({ default_pool_size: 2 })],
  ] as const)('calls queue for %s, until connectTimeout', async ([, isPresent, target], { skip }) => {
    if (!isPresent) skip()
    const db = await openRemote(await target(), { poolSize: 8, connectTimeout: 1000 })
    const numbers = Array.from({ length: 24 }, (_, n) => n)
    const answers = await Promise.all(numbers.map((n) => valuesOf(db, 'select $1::int from pg_sleep(0.005)', [n])))
    expect(answers.flat()).toEqual(numbers)
    const nested = db.transaction(() => db.transaction(() => db.query('select 1')))
    await expect(nested).rejects.toMatchObject({ code: '53300' })
  })

  test('a call waits for another process to leave', async () => {
    const url = await limitedFurlong()
    const [db, other] = [await openRemote(url), await open(url)]
    await db.transaction(async () => {
      const waiting = valuesOf(db, 'select 1')
      setTimeout(() => other.close(), 120)
      expect(await waiting).toEqual([1])
    })
  })
})
