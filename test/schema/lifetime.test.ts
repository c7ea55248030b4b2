import { expect, test } from 'vitest'
import type { Database } from '../../src/index.ts'
import { column } from '../support/concurrency.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'

const EVERY_KIND = `
  create schema app;
  create type app.mood as enum ('sad', 'glad');
  create sequence app.ticket start 100 increment 10;
  create function app.twice(n int) returns int language sql immutable return n * 2;
  create table app.person (id serial primary key, mood app.mood default 'glad', age int check (age >= 0));
  create table app.pet (
    id int generated always as identity,
    owner int references app.person on delete cascade,
    legs int generated always as (app.twice(2)) stored
  );
  create unique index one_each on app.pet (app.twice(owner)) where owner > 0;
  create view app.owners as select p.* from app.person p join app.pet on owner = p.id;
  comment on table app.pet is 'kept';
  insert into app.person (age) values (30);
  insert into app.pet (owner) values (1);
  alter table app.person add ticket bigint default 7;
  alter table app.person alter ticket set default nextval('app.ticket');
  alter type app.mood add value 'fine' before 'glad';
`

function describeCatalog(db: Database) {
  return column(
    db,
    `select nspname::text from pg_namespace
     union all select relname from pg_class
     union all select enumlabel from pg_enum
     union all select proname from pg_proc
     union all select attname || ' ' || format_type(atttypid, atttypmod) from pg_attribute
     union all select adbin from pg_attrdef
     union all select pg_get_constraintdef(oid) from pg_constraint
     union all select indexdef from pg_indexes
     union all select definition from pg_views
     union all select description from pg_description`,
  )
}

test('every kind of object works after a reopen', async () => {
  const directory = testDirectory()
  const first = await openTestDatabase(directory)
  await first.exec(`${EVERY_KIND}; select setval('app.ticket', 500, false); drop schema public`)
  const described = await describeCatalog(first)
  await first.close()

  const db = await openTestDatabase(directory)
  expect(await describeCatalog(db)).toEqual(described)
  await db.query(`insert into app.person (mood) values ('fine')`)
  expect((await db.query('select * from app.person order by mood')).rows).toEqual([
    { id: 2, mood: 'fine', age: null, ticket: 500 },
    { id: 1, mood: 'glad', age: 30, ticket: 7 },
  ])
  expect((await db.query('insert into app.pet (owner) values (2) returning *')).rows).toEqual([
    { id: 2, owner: 2, legs: 4 },
  ])
  await expect(db.query('insert into app.pet (owner) values (1)')).rejects.toMatchObject({ constraint: 'one_each' })
  await expect(db.query('insert into app.pet (owner) values (9)')).rejects.toMatchObject({ code: '23503' })
  await expect(db.query('update app.person set age = -1')).rejects.toMatchObject({ code: '23514' })
  await expect(db.query('drop function app.twice')).rejects.toMatchObject({ code: '2BP01' })
  await expect(db.query('create table t ()')).rejects.toMatchObject({ code: '3F000' })
  expect(await column(db, 'select id from app.owners order by 1')).toEqual([1, 2])
})

test('a rollback takes back the creation of every kind of object', async () => {
  const db = await openTestDatabase()
  const empty = await describeCatalog(db)
  await db.exec(`begin; ${EVERY_KIND}; rollback`)
  expect(await describeCatalog(db)).toEqual(empty)
})

test('a rollback to a savepoint brings back dropped objects with their rows and counters', async () => {
  const db = await openTestDatabase()
  await db.exec(EVERY_KIND)
  const described = await describeCatalog(db)
  await db.exec('begin; savepoint s; truncate app.pet restart identity; drop schema app cascade; rollback to s; commit')
  expect(await describeCatalog(db)).toEqual(described)
  expect(await column(db, 'insert into app.person default values returning id')).toEqual([2])
  await db.query('insert into app.pet (owner) values (2)')
  expect(await column(db, 'select id from app.pet order by 1')).toEqual([1, 2])
})

test('temporary objects go with their session, and with the database', async () => {
  const directory = testDirectory()
  const first = await openTestDatabase(directory)
  const empty = await describeCatalog(first)
  const [closed, abandoned] = [await first.session(), await first.session()]
  await closed.exec('create temp table t (id serial primary key); create view v as table t')
  await closed.close()
  await first.query('create temp table u as select 1')
  await expect.poll(() => describeCatalog(first)).toEqual(empty)
  await abandoned.query('create temp table t as select 1')
  await first.close()
  expect(await describeCatalog(await openTestDatabase(directory))).toEqual(empty)
})

test('hundreds of labels can be added at one place in an enum', async () => {
  const db = await openTestDatabase()
  const labels = Array.from({ length: 200 }, (_, index) => `label ${index}`)
  await db.exec(
    `create type e as enum ('first', 'last'); ${labels.map((label) => `alter type e add value '${label}' before 'last';`).join('')}`,
  )
  expect(await column(db, 'select v from unnest(enum_range(null::e)) v order by v')).toEqual([
    'first',
    ...labels,
    'last',
  ])
})
