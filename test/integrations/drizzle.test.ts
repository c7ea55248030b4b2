import { cpSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { arrayContains, avg, count, desc, eq, ilike, relations, sql, TransactionRollbackError } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import { expect, test } from 'vitest'
import { drizzle, migrate } from '../../src/integrations/drizzle/index.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import { meetingOf } from './meeting.ts'

const migrationsFolder = fileURLToPath(new URL('drizzle-migrations', import.meta.url))
const role = pg.pgEnum('role', ['reader', 'editor'])
const author = pg.pgTable('author', {
  id: pg.integer().primaryKey().generatedAlwaysAsIdentity(),
  name: pg.varchar({ length: 40 }).notNull(),
  role: role().notNull().default('reader'),
  credit: pg.integer().notNull().default(100),
})
const post = pg.pgTable('post', {
  id: pg.serial().primaryKey(),
  authorId: pg.integer().notNull(),
  title: pg.text().notNull(),
  tags: pg.text().array().notNull().default([]),
  meta: pg.jsonb(),
  createdAt: pg.timestamp({ withTimezone: true }).notNull().defaultNow(),
})
const schema = {
  author,
  post,
  authorRelations: relations(author, ({ many }) => ({ posts: many(post) })),
  postRelations: relations(post, ({ one }) => ({
    author: one(author, { fields: [post.authorId], references: [author.id] }),
  })),
}
const createdAt = new Date('2024-02-29T23:30:00.120Z')

async function connect(config = {}) {
  const db = drizzle(await openTestDatabase(), { schema, casing: 'snake_case', ...config })
  await migrate(db, { migrationsFolder })
  await db.insert(post).values([
    { authorId: 1, title: 'Engines', tags: ['a "b"', 'c'], meta: { likes: [1] }, createdAt },
    { authorId: 1, title: 'Notes', createdAt },
  ])
  return db
}

const names = async (db) => (await db.select().from(author).orderBy(author.id)).map(({ name }) => name)

test('queries, joins, writes and their counts', async () => {
  const db = await connect()
  const joined = db.select({ name: author.name, post }).from(author).leftJoin(post, eq(post.authorId, author.id))
  expect(await joined.where(ilike(author.name, 'b%'))).toEqual([{ name: 'Bo', post: null }])
  expect(await db.select({ count: count(), mean: avg(post.id) }).from(post)).toEqual([
    { count: 2, mean: '1.5000000000000000' },
  ])
  expect(await db.$count(post, arrayContains(post.tags, ['a "b"']))).toBe(1)

  const upsert = db.insert(author).values({ name: 'Bo' })
  const set = { credit: sql`${author.credit} + 1` }
  expect(await upsert.onConflictDoUpdate({ target: author.name, set }).returning()).toEqual([
    { id: 2, name: 'Bo', role: 'reader', credit: 101 },
  ])
  expect((await db.update(post).set({ meta: null })).rowCount).toBe(2)
  expect((await db.delete(author).where(eq(author.id, 1))).rowCount).toBe(1)

  const result = await db.execute(sql`select count(*) from ${post}`)
  expect([result, result.rows]).toEqual([[{ count: '0' }], [{ count: '0' }]])
  await expect(db.insert(author).values({ name: 'Bo' })).rejects.toMatchObject({ cause: { code: '23505' } })
})

test('relational queries', async () => {
  const db = await connect()
  const posts = {
    columns: { title: true, tags: true, meta: true, createdAt: true },
    with: { author: { columns: { role: true } } },
    orderBy: desc(post.id),
    limit: 1,
    offset: 1,
  }
  const first = { title: 'Engines', tags: ['a "b"', 'c'], meta: { likes: [1] }, createdAt, author: { role: 'editor' } }
  expect(await db.query.author.findMany({ columns: { name: true }, with: { posts }, orderBy: author.id })).toEqual([
    { name: 'Ada', posts: [first] },
    { name: 'Bo', posts: [] },
  ])
  expect(await db.query.post.findFirst({ where: eq(post.id, 9) })).toBeUndefined()
})

test('prepared statements, and the logger', async () => {
  const logged = []
  const db = await connect({ logger: { logQuery: (_, parameters) => logged.push(parameters) } })
  const byId = db
    .select({ name: author.name })
    .from(author)
    .where(eq(author.id, sql.placeholder('id')))
    .prepare('by_id')
  expect(await Promise.all([1, 2].map((id) => byId.execute({ id })))).toEqual([[{ name: 'Ada' }], [{ name: 'Bo' }]])
  expect(logged.slice(-2)).toEqual([[1], [2]])
})

test('a cache answers until a write invalidates it', async () => {
  const entries = new Map()
  const cache = {
    strategy: () => 'all',
    get: async (key) => entries.get(key),
    put: async (key, value) => void entries.set(key, JSON.parse(JSON.stringify(value))),
    onMutate: async () => entries.clear(),
  }
  const db = await connect({ cache })
  await names(db)
  await db.$client.query(`update author set name = upper(name)`)
  expect(await names(db)).toEqual(['Ada', 'Bo'])
  await db.$cache.invalidate({ tables: 'author' })
  expect(await names(db)).toEqual(['ADA', 'BO'])
  await db.delete(author)
  expect(await names(db)).toEqual([])
})

test('every kind of column gives back what it was given', async () => {
  const db = await connect()
  const columns = {
    small: [pg.smallint(), -3],
    big: [pg.bigint({ mode: 'bigint' }), 2n ** 63n - 1n],
    bigNumber: [pg.bigint({ mode: 'number' }), 2 ** 50],
    exact: [pg.numeric({ precision: 30, scale: 2 }), '12345678901234567890.10'],
    real: [pg.real(), 0.1],
    double: [pg.doublePrecision(), 1e-300],
    flag: [pg.boolean(), false],
    key: [pg.uuid(), 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
    json: [pg.json(), [1, { a: null }]],
    jsonb: [pg.jsonb(), 'a string'],
    day: [pg.date(), '2024-02-29'],
    dayDate: [pg.date({ mode: 'date' }), new Date('2024-02-29')],
    time: [pg.time(), '12:30:00'],
    local: [pg.timestamp(), createdAt],
    precise: [pg.timestamp({ withTimezone: true, mode: 'string' }), '2024-02-29 23:30:00.123456+00'],
    span: [pg.interval(), '1 day 02:00:00'],
    grid: [pg.integer().array().array(), [[1], [2]]],
    roles: [role().array(), ['editor', 'reader']],
    instants: [pg.timestamp({ withTimezone: true }).array(), [createdAt]],
    amounts: [pg.numeric().array(), ['0.10']],
    bytes: [pg.customType({ dataType: () => 'bytea' })(), Buffer.from([0, 92, 255])],
  }
  const part = (index) => Object.fromEntries(Object.entries(columns).map(([name, pair]) => [name, pair[index]]))
  const sample = pg.pgTable('sample', part(0))
  const definitions = Object.keys(columns).map((name) => sql`${sample[name]} ${sql.raw(sample[name].getSQLType())}`)
  const text = new pg.PgDialect({ casing: 'snake_case' }).sqlToQuery(sql.join(definitions, sql`, `)).sql
  await db.execute(`create table sample (${text.replaceAll('"sample".', '')})`)
  await db.insert(sample).values(part(1))
  expect(await db.select().from(sample)).toStrictEqual([part(1)])
})

test.each(['10.5', 'true', 'null', '"a"', '{"a": 1}', 'plain'])('the JSON string %j stays a string', async (text) => {
  const db = await connect()
  expect(await db.update(post).set({ meta: text }).returning({ meta: post.meta })).toContainEqual({ meta: text })
  const inner = db
    .select({ meta: post.meta, mapped: sql`meta`.mapWith(post.meta).as('mapped') })
    .from(post)
    .as('inner')
  expect(await db.select().from(inner).limit(1)).toEqual([{ meta: text, mapped: text }])
  expect((await db.query.post.findFirst()).meta).toBe(text)
  expect((await db.query.author.findFirst({ with: { posts: true } })).posts[0].meta).toBe(text)
  expect((await db.execute('select meta from post'))[0]).toEqual({ meta: text })

  const lists = pg.pgTable('lists', { plain: pg.json(), many: pg.jsonb().array() })
  await db.execute('create table lists (plain json, many jsonb[])')
  const row = { plain: text, many: [text, 1] }
  expect(await db.insert(lists).values(row).returning()).toEqual([row])
})

test('nested transactions are savepoints', async () => {
  const db = await connect()
  await db.transaction(async (tx) => {
    await tx.transaction(async (inner) => {
      await inner.insert(author).values({ name: 'kept' })
      const undone = inner.transaction(async (innermost) => {
        await innermost.insert(author).values({ name: 'undone' })
        innermost.rollback()
      })
      await expect(undone).rejects.toBeInstanceOf(TransactionRollbackError)
    })
    expect(await tx.query.author.findMany()).toHaveLength(3)
    expect(await names(db)).toEqual(['Ada', 'Bo'])
  })
  expect(await names(db)).toEqual(['Ada', 'Bo', 'kept'])
  const reading = db.transaction((tx) => tx.delete(post), { accessMode: 'read only', deferrable: true })
  await expect(reading).rejects.toMatchObject({ cause: { code: '25006' } })
})

test('transactions overlap, and lose no update', async () => {
  const db = await connect()
  const meet = meetingOf(50)
  const spend = async (tx) => {
    await meet()
    const [{ credit }] = await tx.select().from(author).where(eq(author.id, 1)).for('update')
    await tx
      .update(author)
      .set({ credit: credit - 1 })
      .where(eq(author.id, 1))
  }
  await Promise.all(Array.from({ length: 50 }, () => db.transaction(spend)))
  expect(await db.query.author.findFirst({ where: eq(author.id, 1) })).toMatchObject({ credit: 50 })
})

test('a serialization failure at commit has the shape of any other error', async () => {
  const db = await connect()
  const meet = meetingOf(2)
  const skew = (name) => async (tx) => {
    await names(tx)
    await tx.insert(author).values({ name })
    await meet()
  }
  const outcomes = await Promise.allSettled(
    ['Cy', 'Di'].map((name) => db.transaction(skew(name), { isolationLevel: 'serializable' })),
  )
  expect(outcomes.map(({ reason }) => reason?.cause.code).sort()).toEqual(['40001', undefined])
})

test('it runs inside a transaction of the database', async () => {
  const db = await connect()
  const abandoned = db.$client.transaction(async (tx) => {
    await drizzle(tx).transaction((inner) => inner.insert(author).values({ name: 'Cy' }))
    throw new Error('abandoned')
  })
  await expect(abandoned).rejects.toThrow('abandoned')
  expect(await names(db)).toEqual(['Ada', 'Bo'])
})

test('migrations run once, and all or not at all', async () => {
  const db = drizzle(await openTestDatabase())
  const broken = testDirectory()
  cpSync(migrationsFolder, broken, { recursive: true })
  writeFileSync(join(broken, '0001_seed.sql'), 'select 1 / 0;')
  await expect(migrate(db, { migrationsFolder: broken })).rejects.toMatchObject({ cause: { code: '22012' } })
  await expect(names(db)).rejects.toMatchObject({ cause: { code: '42P01' } })

  await Promise.all([1, 2, 3].map(() => migrate(db, { migrationsFolder })))
  expect(await names(db)).toEqual(['Ada', 'Bo'])
  expect(await db.$count(sql`drizzle.__drizzle_migrations`)).toBe(2)
})
