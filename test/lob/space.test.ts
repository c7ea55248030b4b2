/** Who keeps a large object's blocks, and that they come back. */
import { expect, test } from 'vitest'
import { supervisorOf } from '../../src/client/database.ts'
import { checked, openTestDatabase, testDirectory } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { bodyOf, drain, first, holds, KiB, lobFileBytes, MiB, openFiles, openTiny, sample } from './support.ts'

const INSERT = 'insert into file (id, body) values ($1, $2)'
const BYTES = sample(MiB)

async function withOneFile() {
  const directory = testDirectory()
  const db = await openFiles(directory)
  await db.query(INSERT, [1, BYTES])
  /** Would land on the first file's blocks if they were free. */
  const churn = async () => {
    await db.query(INSERT, [99, sample(MiB, 1)])
    await db.query('delete from file where id = 99')
  }
  return { db, directory, churn }
}

test.each([
  'delete from file',
  "update file set body = 'small'",
  'update file set body = substring(body from 5 for 9)',
  'insert into file (id) values (1) on conflict (id) do update set body = null',
  'update file set id = 2; insert into file select 3, name, body from file; truncate file',
  'create table copy as select * from file; drop table file, copy',
  'begin; insert into file select 2, name, body || body from file; drop table file; commit',
  'alter table file drop column name; alter table file drop column body; update file set id = id',
  'alter table file alter body type bytea; alter table file alter body type blob; delete from file',
  'create table parent as select 1 as id; alter table parent add primary key (id); alter table file add foreign key (id) references parent on delete cascade; delete from parent',
  'create function body() returns blob stable language sql as $$ select body from file $$; create table other as select 1; alter table other add body blob default body(); delete from file; select md5(body) from other; drop table other',
  'begin; create temporary table copy on commit drop as select * from file; delete from file; commit',
])('space comes back after: %s', async (script) => {
  const { db, directory } = await withOneFile()
  await using session = await db.session()
  await session.exec(script)
  expect(lobFileBytes(directory)).toBe(0)
})

test('DROP COLUMN touches no row, so its space comes back with VACUUM FULL', async () => {
  const { db, directory } = await withOneFile()
  await db.query('alter table file drop column body')
  expect(lobFileBytes(directory)).toBeGreaterThanOrEqual(MiB)
  await db.query('vacuum full')
  expect(lobFileBytes(directory)).toBe(0)
})

test('copies and edits share their chunks, which are written once and not to the log', async () => {
  const { db, directory } = await withOneFile()
  await db.exec('insert into file (id, body) select n, body from file, generate_series(2, 500) n')
  await db.exec("update file set name = 'all'; alter table file drop column note")
  await db.exec("update file set body = body || '!' || body where id = 7; delete from file where id < 7")
  expect(lobFileBytes(directory)).toBeLessThan(MiB + 32 * KiB)
  await db.close()
  const reopened = await openTestDatabase(directory)
  expect(await holds(await bodyOf(reopened, 7), Buffer.concat([BYTES, Buffer.from('!'), BYTES]))).toBe(true)
  expect(await holds(await bodyOf(await reopened.fork().then(checked), 500), BYTES)).toBe(true)
})

const READERS = {
  'a handle': async (session) => {
    await session.query('begin')
    const blob = await bodyOf(session, 1)
    return () => drain(blob.readable())
  },
  'a snapshot': async (session) => {
    await session.exec('begin isolation level repeatable read; select 1')
    return async () => (await bodyOf(session, 1)).bytes()
  },
  'a held cursor': async (session) => {
    await session.query('begin')
    const cursor = await session.cursor('select body from file', [], { hold: true })
    await session.query('commit')
    return async () => (await cursor.next()).body.bytes()
  },
  'an uncommitted copy': async (session) => {
    await session.exec('begin; create table copy as select body from file')
    return async () => {
      await session.query('commit')
      return (await first(session, 'delete from copy returning body')).bytes()
    }
  },
}

test.each(Object.keys(READERS))('%s keeps a deleted value, blocks nobody, and keeps nothing newer', async (name) => {
  const { db, directory, churn } = await withOneFile()
  const session = await db.session()
  const read = await READERS[name](session)
  await db.query('delete from file')
  await churn()
  expect(lobFileBytes(directory)).toBeLessThan(MiB + 32 * KiB)
  expect(await db.verify()).toEqual({ ok: true, problems: [] })
  expect(BYTES.equals(await read())).toBe(true)
  await session.close()
  expect(lobFileBytes(directory)).toBe(0)
})

test("a SQL function's result outlasts the statement inside it", async () => {
  const db = await openTiny()
  await db.exec(`
    create function doubled(value blob) returns blob volatile language sql as $$ select 1; select value || value $$;
    insert into file (id, body) select n, doubled(convert_to(repeat(n::text, 500), 'utf8')::blob) from generate_series(1, 3) n`)
  for (const id of [1, 2, 3]) expect(await holds(await bodyOf(db, id), Buffer.alloc(1000, String(id)))).toBe(true)
})

test('rows keep their large objects through a sort and a join that spill', async () => {
  const db = await openTiny()
  await db.exec("insert into file (id, note) select n, repeat('é' || n, 20) from generate_series(1, 200) n")
  const [, { rows }] = await db.exec(`
    set work_mem = '1kB';
    select id, note::text from (
      select a.id, a.note || b.note as note from file a join file b on a.id + 0 = b.id + 0 order by -a.id offset 0
    ) sorted`)
  expect(rows).toEqual(Array.from({ length: 200 }, (_, at) => ({ id: 200 - at, note: `é${200 - at}`.repeat(40) })))
})

test('transactions that copy, edit and delete the same values at once keep exact counts', async () => {
  const random = seededRandom(testSeed('large object races'))
  const below = (count: number) => Math.floor(random() * count)
  const db = await openTiny()
  const upsert = 'on conflict (id) do update set name = excluded.name, body = excluded.body'
  const insertAs = (body: string, from = '') =>
    `insert into file (id, name, body) select $1, md5(body), body from (select ${body} as body ${from}) new ${upsert}`
  const steps = [
    (tx) => tx.query(insertAs('$2::blob'), [below(6), sample(below(300), below(99))]),
    (tx) => tx.query(insertAs('body', 'from file where id = $2'), [below(6), below(6)]),
    (tx) =>
      tx.query(insertAs('substring(body from 20 for 200) || body', 'from file where id = $2 and length(body) < 2000'), [
        below(6),
        below(6),
      ]),
    (tx) => tx.query('delete from file where id = $1', [below(6)]),
    async (tx) => expect(await first(tx, 'select count(*) from file where md5(body) <> name')).toBe(0),
  ]
  const client = async () => {
    for (let round = 0; round < 40; round++) {
      const isolation = ['read committed', 'repeatable read', 'serializable'][below(3)]
      const body = async (tx) => {
        for (let count = 1 + below(3); count > 0; count--) await steps[below(steps.length)](tx)
      }
      await db
        .transaction(body, { isolation })
        .catch((error) => expect(['40001', '40P01'], String(error)).toContain(error.code))
      if (below(20) === 0) expect(await db.verify()).toEqual({ ok: true, problems: [] })
    }
  }
  await Promise.all(Array.from({ length: 8 }, client))
  await db.exec('delete from file')
  expect(supervisorOf(db).data.store.lobs.file.sizeBytes).toBe(0)
})
