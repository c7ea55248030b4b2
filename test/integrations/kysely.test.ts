import * as library from 'kysely'
import { CompiledQuery, Kysely, sql } from 'kysely'
import { jsonArrayFrom, jsonObjectFrom } from 'kysely/helpers/postgres'
import { expect, onTestFinished, test, vi } from 'vitest'
import { open } from '../../src/index.ts'
import { FurlongDialect } from '../../src/integrations/kysely/index.ts'
import { openTestDatabase } from '../support/database.ts'
import { meetingOf } from './meeting.ts'

// These tests also run on the oldest and newest versions that the package allows. In 0.29 the migrator moved.
const MIGRATION = 'kysely/migration'
const isBefore29 = typeof library.Migrator === 'function'
const { Migrator } = isBefore29 ? library : await import(/* @vite-ignore */ MIGRATION)
const { AbortedTransactionError } = library

async function connect(config = {}, options = {}) {
  const database = await openTestDatabase(undefined, options)
  const db = new Kysely({ dialect: new FurlongDialect({ database, ...config }) })
  onTestFinished(() => db.destroy())
  await database.exec(`
    create table account (id serial primary key, name text not null unique, balance int not null default 100);
    insert into account (name) values ('Ada'), ('Bo')`)
  return { db, database }
}

const names = async (db) => (await db.selectFrom('account').select('name').orderBy('id').execute()).map((r) => r.name)
const add = (db, name) => db.insertInto('account').values({ name }).execute()

test('queries, writes and their counts', async () => {
  const { db } = await connect()
  await db.schema
    .createTable('pet')
    .addColumn('id', 'bigint', (column) => column.primaryKey().generatedAlwaysAsIdentity())
    .addColumn('owner', 'integer', (column) => column.references('account.id').onDelete('cascade'))
    .addColumn('name', 'varchar(20)')
    .execute()
  const pets = db.insertInto('pet').values([
    { owner: 1, name: 'Rex' },
    { owner: 1, name: 'Tom' },
  ])
  expect(await pets.returning('id').execute()).toEqual([{ id: '1' }, { id: '2' }])

  const upsert = db
    .insertInto('account')
    .values({ name: 'Bo', balance: 5 })
    .onConflict((conflict) => conflict.column('name').doUpdateSet((eb) => ({ balance: eb.ref('excluded.balance') })))
  expect((await upsert.executeTakeFirst()).numInsertedOrUpdatedRows).toBe(1n)

  const nested = db.selectFrom('account').select((eb) => {
    const own = eb.selectFrom('pet').select('pet.name').whereRef('owner', '=', 'account.id').orderBy('pet.id')
    return ['balance', jsonArrayFrom(own).as('pets'), jsonObjectFrom(own.limit(1)).as('first')]
  })
  expect(await nested.where('id', 'in', [1, 2]).orderBy('id').execute()).toEqual([
    { balance: 100, pets: [{ name: 'Rex' }, { name: 'Tom' }], first: { name: 'Rex' } },
    { balance: 5, pets: [], first: null },
  ])
  expect((await db.updateTable('pet').set({ name: 'Max' }).executeTakeFirst()).numUpdatedRows).toBe(2n)
  expect((await db.deleteFrom('account').where('id', '=', 1).executeTakeFirst()).numDeletedRows).toBe(1n)
  expect(await db.selectFrom('pet').select(db.fn.countAll().as('count')).execute()).toEqual([{ count: '0' }])
  await expect(add(db, 'Bo')).rejects.toMatchObject({ code: '23505', constraint: 'account_name_key' })
})

test.each(['UTC', 'America/St_Johns', 'Asia/Tokyo'])(
  'values go both ways as with node-postgres in %s',
  async (zone) => {
    vi.stubEnv('TZ', zone)
    onTestFinished(() => vi.unstubAllEnvs())
    const { db } = await connect()
    const instant = new Date('2024-02-29T23:30:00.120Z')
    const midnight = new Date(2024, 1, 29)
    const bytes = Buffer.from([0, 92, 255])
    const cases = [
      ['int8', 2n ** 62n, '4611686018427387904'],
      ['numeric(6,2)', 1.5, '1.50'],
      ['float8', Number.NEGATIVE_INFINITY],
      ['float4', 0.1],
      ['boolean', false],
      ['text', undefined, null],
      ['text', { a: 1 }, '{"a":1}'],
      ['timestamptz', instant],
      ['timestamptz', new Date('-000043-03-15T12:00:00Z')],
      ['timestamptz', new Date('0050-01-01T00:00:00Z')],
      ['timestamptz', new Date('+012345-01-01T00:00:00Z')],
      ['timestamptz', '-infinity', Number.NEGATIVE_INFINITY],
      ['timestamp', instant],
      ['timestamp', new Date('1880-06-01T01:02:03Z')],
      ['timestamp', '2024-02-29 00:00', midnight],
      ['date', midnight],
      ['time', '12:30', '12:30:00'],
      ['bytea', bytes],
      ['blob', bytes],
      ['clob', 'naïve'],
      ['jsonb', '{"a": [1]}', { a: [1] }],
      ['json', { a: null }],
      ['jsonb', [{ a: 1 }, 'b']],
      ['text[]', ['a"b', null, 'NULL', '{,}', '']],
      ['int[]', [[1], [2]]],
      ['int8[]', [1], ['1']],
      ['timestamp[]', [instant, null]],
      ['bytea[]', [bytes]],
      ['jsonb[]', [{ a: '"' }]],
    ]
    const echo = async (type, value) =>
      (await sql`select ${value}::${sql.raw(type)} as value`.execute(db)).rows[0].value
    for (const [type, sent, expected = sent] of cases) expect(await echo(type, sent), type).toStrictEqual(expected)

    const interval = await echo('interval', '1 day 2 hours')
    expect({ ...(await echo('interval', interval)) }).toEqual({ days: 1, hours: 2 })
    await expect(echo('date', new Date(Number.NaN))).rejects.toMatchObject({ name: 'SqlError' })
  },
)

test('parsers of your own, and a hook for each session', async () => {
  const { db } = await connect({
    parsers: { bigint: BigInt },
    onCreateConnection: (connection) => connection.executeQuery(CompiledQuery.raw(`set timezone = 'Asia/Kolkata'`)),
  })
  const query = sql`select array[1::int8] as ids, to_timestamp(0) as at, to_timestamp(0)::text as text, 1 as __proto__`
  const [row] = (await query.execute(db)).rows
  expect(Object.values(row)).toEqual([[1n], new Date(0), '1970-01-01 05:30:00+05:30', 1])
})

test('transactions overlap, and lose no update', async () => {
  const { db } = await connect()
  const meet = meetingOf(50)
  const deposit = async (trx) => {
    await meet()
    const { balance } = await trx.selectFrom('account').selectAll().where('id', '=', 1).forUpdate().executeTakeFirst()
    await trx
      .updateTable('account')
      .set({ balance: balance + 1 })
      .where('id', '=', 1)
      .execute()
  }
  await Promise.all(Array.from({ length: 50 }, () => db.transaction().execute(deposit)))
  expect(await db.selectFrom('account').select('balance').where('id', '=', 1).execute()).toEqual([{ balance: 150 }])
})

test('isolation levels and access modes', async () => {
  const { db } = await connect()
  const meet = meetingOf(2)
  const skew = (name) =>
    db
      .transaction()
      .setIsolationLevel('serializable')
      .execute(async (trx) => {
        await names(trx)
        await meet()
        await add(trx, name)
      })
  const outcomes = await Promise.allSettled([skew('Cy'), skew('Di')])
  expect(outcomes.map(({ reason }) => reason?.code).sort()).toEqual(['40001', undefined])

  const reading = db.transaction().setAccessMode('read only')
  await expect(reading.execute((trx) => add(trx, 'Ed'))).rejects.toMatchObject({ code: '25006' })
})

test('savepoints', async () => {
  const { db } = await connect()
  const trx = await db.startTransaction().execute()
  await add(trx, 'kept')
  const saved = await trx.savepoint('a "b"').execute()
  await add(saved, 'undone')
  await saved.rollbackToSavepoint('a "b"').execute()
  await saved.releaseSavepoint('a "b"').execute()
  expect(await names(db)).toEqual(['Ada', 'Bo'])
  await trx.commit().execute()
  expect(await names(db)).toEqual(['Ada', 'Bo', 'kept'])
})

test.skipIf(!AbortedTransactionError)('a lost transaction is not reported as committed', async () => {
  const { db } = await connect({}, { onError: 'transaction' })
  const swallowing = db.transaction().execute((trx) => add(trx, 'Ada').catch(() => {}))
  await expect(swallowing).rejects.toBeInstanceOf(AbortedTransactionError)
})

test.skipIf(isBefore29)('a signal cancels the statement that is running', async () => {
  const { db, database } = await connect()
  const options = { signal: AbortSignal.timeout(50), inflightQueryAbortStrategy: 'cancel query' }
  await expect(sql`select pg_sleep(1000)`.execute(db, options)).rejects.toMatchObject({ name: 'TimeoutError' })
  await expect.poll(async () => (await database.inspect()).sessions).toEqual([])
})

test('streams are lazy, and free their cursor however they end', async () => {
  const { db, database } = await connect()
  const series = db.selectFrom(sql`generate_series(1, 1000000000000)`.as('n')).select('n')
  const seen = []
  for await (const { n } of series.stream(2)) if (seen.push(n) === 5) break
  expect(seen).toEqual(['1', '2', '3', '4', '5'])
  expect((await database.inspect()).cursors).toBe(0)

  await db.transaction().execute(async (trx) => {
    await trx.updateTable('account').set({ balance: 0 }).execute()
    const drained = trx.selectFrom('account').select('name').where('balance', '=', 0)
    for await (const { name } of drained.stream()) await add(db, `${name}'s twin`)
  })
  for await (const _ of db.deleteFrom('account').where('id', '<', 3).returning('id').stream(1)) break
  expect(await names(db)).toEqual(["Ada's twin", "Bo's twin"])
  await expect(db.selectFrom('missing').selectAll().stream().next()).rejects.toMatchObject({ code: '42P01' })
})

test('migrators take turns, and a failed migration leaves nothing', async () => {
  const { db } = await connect()
  const migrations = {
    1: {
      up: (db) => db.schema.createTable('tag').addColumn('name', 'text').execute(),
      down: (db) => db.schema.dropTable('tag').execute(),
    },
    2: {
      up: (db) => sql`insert into tag values ('a'); insert into tag values ('b');`.execute(db),
      down: async () => {},
    },
  }
  const migrator = () => new Migrator({ db, provider: { getMigrations: async () => migrations } })
  const runs = await Promise.all([1, 2, 3].map(() => migrator().migrateToLatest()))
  expect(runs.map(({ error, results }) => error ?? results.length).sort()).toEqual([0, 0, 2])

  migrations[3] = { up: (db) => sql`delete from tag; select 1 / 0`.execute(db) }
  expect((await migrator().migrateToLatest()).error).toMatchObject({ code: '22012' })
  expect(await db.selectFrom('tag').selectAll().execute()).toEqual([{ name: 'a' }, { name: 'b' }])

  await migrator().migrateDown()
  await migrator().migrateDown()
  expect((await db.introspection.getTables()).map(({ name }) => name)).toEqual(['account'])
})

test('introspection', async () => {
  const { db, database } = await connect()
  // The first releases of 0.28 cannot introspect a schema whose name needs quotes, on PostgreSQL either.
  const schema = AbortedTransactionError ? 'My App' : 'app'
  await database.exec(`
    create schema "${schema}";
    create type "${schema}".mood as enum ('calm');
    create view "${schema}".moods as select 'calm'::"${schema}".mood as mood, array[1] as ids;
    alter table account drop column balance;
    comment on column account.name is 'In full'`)
  expect(await db.introspection.getSchemas()).toContainEqual({ name: schema })
  const plain = { dataTypeSchema: 'pg_catalog', hasDefaultValue: false, isAutoIncrementing: false, isNullable: true }
  expect(await db.introspection.getTables()).toMatchObject([
    {
      schema,
      name: 'moods',
      isView: true,
      columns: [
        { ...plain, name: 'mood', dataType: 'mood', dataTypeSchema: schema },
        { ...plain, name: 'ids', dataType: '_int4' },
      ],
    },
    {
      schema: 'public',
      name: 'account',
      isView: false,
      columns: [
        { ...plain, name: 'id', dataType: 'int4', isNullable: false, hasDefaultValue: true, isAutoIncrementing: true },
        { ...plain, name: 'name', dataType: 'text', isNullable: false, comment: 'In full' },
      ],
    },
  ])
})

test('destroy waits for work in flight, and closes only what the dialect opened', async () => {
  const { db, database } = await connect()
  const trx = await db.startTransaction().execute()
  await add(trx, 'Cy')
  await Promise.all([db.destroy(), trx.commit().execute()])
  expect((await database.query('table account')).rowCount).toBe(3)
  expect((await database.inspect()).sessions).toEqual([])

  const own = await open()
  const owner = new Kysely({ dialect: new FurlongDialect({ database: () => own }) })
  await sql`select 1`.execute(owner)
  await owner.destroy()
  await expect(own.query('select 1')).rejects.toMatchObject({ code: '08003' })
})
