/** What DDL leaves alone, now that objects and columns are known by id. */
import { expect, test } from 'vitest'
import { supervisorOf } from '../../src/client/database.ts'
import { open } from '../../src/index.ts'
import { expectClean, openTestDatabase, testDirectory } from '../support/database.ts'

const objectsOf = (db) => supervisorOf(db).data.published.catalog.objects
const rowsOf = async (db, text) => (await db.query(text, [], { raw: true, rowMode: 'array' })).rows

test.each([
  'alter table t add extra int default 1',
  'alter table t drop spare',
  'alter table t rename n to m',
  'alter table t rename to u',
  'alter schema s rename to z',
  'alter function f rename to g',
  "alter type mood rename value 'ok' to 'fine'",
])('%s changes one object, and moves no row', async (change) => {
  const db = await openTestDatabase()
  await db.exec(`
    create schema s; create type mood as enum ('ok');
    create function f(int) returns int language sql immutable return $1;
    create table t (spare text, id int primary key, n int check (f(n) > 0), mood mood default 'ok');
    create table s.child (id int references t);
    create view v as select f(n), 'ok'::mood from t join s.child using (id);
    insert into t values ('x', 1, 5); insert into s.child values (1)`)
  const before = objectsOf(db)
  await db.exec(change)
  const after = objectsOf(db)
  expect(after.filter((object) => !before.includes(object))).toHaveLength(1)
  expect(after.map(({ space }) => space)).toEqual(before.map(({ space }) => space))
  expect((await rowsOf(db, 'table v'))[0][0]).toBe('5')
})

test('the large objects of a dropped column go when their rows are next written', async () => {
  const directory = testDirectory()
  const first = await open(directory)
  await first.exec('create table file (id int primary key, body blob, name text)')
  for (const id of [1, 2, 3])
    await first.query("insert into file values ($1, $2, 'a')", [id, Buffer.alloc(100_000, id)])
  await first.exec('alter table file drop body')
  await expectClean(first)
  await first.close()
  const db = await openTestDatabase(directory)
  const { space } = supervisorOf(db).data.store.lobs.file
  const fullBytes = space.end
  await db.exec("update file set name = 'b' where id = 1; delete from file where id = 2")
  await expectClean(db)
  await db.exec('update file set id = 4 where id = 3')
  expect(await rowsOf(db, 'table file')).toEqual([
    ['1', 'b'],
    ['4', 'a'],
  ])
  await expect.poll(() => space.end).toBeLessThan(fullBytes / 3)
})

test('a table outlasts more dropped columns than a row has room for', async () => {
  const db = await openTestDatabase()
  const columns = Array.from({ length: 1599 }, (_, index) => `c${index} int`)
  await db.exec(`create table t (id int primary key, ${columns}); insert into t values (1, 0, 1, 2)`)
  await db.exec("alter table t drop c0, drop c1, add last text default 'here'")
  expect(await rowsOf(db, "select c2, last, attnum from t, pg_attribute where attname = 'last'")).toEqual([
    ['2', 'here', '1601'],
  ])
  expect(objectsOf(db).at(-1).droppedSlots).toBeUndefined()
})

test('SQL that was within the limits of a statement can be stored', async () => {
  const db = await openTestDatabase()
  const chain = Array.from({ length: 900 }, () => 'n').join(' + ')
  const pairs = Array.from({ length: 3000 }, (_, index) => `(${index}, ${index})`)
  const joins = Array.from({ length: 60 }, (_, index) => `join t t${index} using (n)`).join(' ')
  await db.exec(`create table t (n int check (${chain} > 0)); insert into t values (1);
    create view v as select ${chain} as sum from t ${joins} where (n, n) in (${pairs})`)
  expect(await rowsOf(db, 'table v')).toEqual([['900']])
  const nested = Array.from({ length: 40 }).reduce((inner) => `(${inner} between false and true)`, '(random() < 1)')
  await expect(db.exec(`create view w as select ${nested}`)).rejects.toMatchObject({ code: '54001' })
})
