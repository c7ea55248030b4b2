import { expect, test } from 'vitest'
import { supervisorOf } from '../../src/client/database.ts'
import { openTestDatabase } from '../support/database.ts'

/** `run` gives a query's rows, and the plan that gave them. */
async function setUp(schema) {
  const db = await openTestDatabase()
  await db.exec(schema)
  const { backend } = supervisorOf(db).openSession()
  const run = async (text, on = db) => {
    const { rows } = await on.query(text, [], { rowMode: 'array' })
    return { rows, plan: backend.classify(text).plan }
  }
  return { db, run }
}

test('a plan outlasts definitions that it does not use', async () => {
  const { db, run } = await setUp('create table t (a int primary key); create view v as select a + 1 as b from t')
  const texts = ['select * from v where b = 1', 'update t set a = 2']
  const before = [await run(texts[0]), await run(texts[1])]
  await using other = await db.session()
  await other.exec('create temp table t (z text); create table u (a int); create index on u (a); drop table u')
  await run(texts[0], other)
  for (const [index, text] of texts.entries()) expect((await run(text)).plan).toBe(before[index].plan)
})

test.each([
  ['select * from t', 'alter table t add column c int default 7', [[1, 'sad', 7]]],
  ['select * from t', 'create table first.t as select 9', [[9]]],
  ['select m from t', "alter type mood rename value 'sad' to 'blue'", [['blue']]],
  ['select * from v', 'create or replace view v as select 5 as a', [[5]]],
  ['select * from v', "create or replace function f(int) returns int language sql as 'select $1 + 2'", [[3]]],
  ['select f(1::smallint)', "create function f(smallint) returns int language sql as 'select 0'", [[0]]],
  ['insert into t (a) values (2) returning m', "alter table t alter m set default 'sad'", [['sad']]],
])('%s is planned again after %s', async (text, change, expected) => {
  const { db, run } =
    await setUp(`create schema first; create type mood as enum ('sad'); create table t (a int, m mood);
    insert into t values (1, 'sad'); create function f(int) returns int language sql as 'select $1 + 1';
    create view v as select f(a) as a from t`)
  await using session = await db.session()
  await session.query('set search_path = first, public')
  await run(text, session)
  await db.query(change)
  expect((await run(text, session)).rows).toEqual(expected)
})

test('sessions with different search paths each keep their plan', async () => {
  const tenants = Array.from({ length: 40 }, (_, id) => id)
  const { db, run } = await setUp(
    tenants.map((id) => `create schema s${id}; create table s${id}.t as select ${id}`).join(';'),
  )
  const plans = new Set()
  await using session = await db.session()
  for (const id of [...tenants, ...tenants]) {
    await session.query(`set search_path = s${id}`)
    const { rows, plan } = await run('select * from t', session)
    expect(rows).toEqual([[id]])
    plans.add(plan)
  }
  expect(plans.size).toBe(tenants.length)
})
