import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'

const SETUP = `
  create table t (id int primary key, small smallint, name varchar(10), tags text[], at timestamptz);
  insert into t values (1, 2, 'a', '{x}', '2020-01-01 00:00Z')`

// Each condition settles $1, whose type then shows in the select list.
test.each([
  ['$1 is not null', 'a', 'text'],
  ['id = $1', '1', 'integer'],
  ['$1 is null or small = $1', '2', 'smallint'],
  ['name = $1', 'a', 'text'],
  ['id in ($1, 5000000000)', '1', 'bigint'],
  ['id = any ($1)', '{1}', 'integer[]'],
  ['name like any ($1)', '{a%}', 'text[]'],
  ['$1 = any (tags)', 'x', 'text'],
  ['tags @> $1', '{x}', 'text[]'],
  ['at between $1 and now()', '2019-01-01', 'timestamp with time zone'],
  ['id + $1 > 0', '1', 'integer'],
  ['round($1) = 1', '1', 'double precision'],
  ['coalesce($1, small) = 2', '2', 'smallint'],
  ['case when $1 then true end', 't', 'boolean'],
  ['(id, name) > ($1, name)', '0', 'integer'],
  ['id in (select $1 union select 1.0)', '1', 'numeric'],
  ['exists (select limit $1)', '1', 'bigint'],
  ["concat($1) = '1' and id = $1", '1', 'integer'],
])('in %s the parameter %s is %s', async (condition, value, type) => {
  const db = await openTestDatabase()
  await db.exec(SETUP)
  const { fields, rowCount } = await db.query(`select $1 from t where ${condition}`, [value])
  expect([fields[0]?.type, rowCount]).toEqual([type, 1])
})

test('a parameter takes the type of the column that it is written to', async () => {
  const db = await openTestDatabase()
  await db.exec(SETUP)
  await db.query('insert into t (id, tags) values ($1, $2), ($1 + 1, default)', [2, ['y']])
  await db.query('insert into t (id, small) select $1, $2 where not exists (select from t where id = $1)', [4, 7])
  await db.query('update t set (small, name) = ($1, $2) where id = $3', [9, 'z', 3])
  const { rows } = await db.query('select id, small, name, tags from t where id > 1 order by id', [], {
    rowMode: 'array',
  })
  expect(rows).toEqual([
    [2, null, null, ['y']],
    [3, 9, 'z', null],
    [4, 7, null, null],
  ])
})

test('parameters are numbered from 1 without gaps', async () => {
  const db = await openTestDatabase()
  await expect(db.query('select $2', [1, 2])).rejects.toMatchObject({ code: '42P18' })
  await expect(db.query('select $0')).rejects.toMatchObject({ code: '42P02', position: 8 })
  await expect(db.query('create view v as select $1')).rejects.toMatchObject({ code: '42P02' })
})

test('a cached plan reads again the literals that depend on the session', async () => {
  const db = await openTestDatabase()
  await using session = await db.session()
  const noon = async () => (await session.query("select timestamptz '2020-01-01 12:00' as at")).rows[0]
  expect(await noon()).toEqual({ at: new Date('2020-01-01T12:00Z') })
  await session.query("set time zone 'Asia/Tokyo'")
  expect(await noon()).toEqual({ at: new Date('2020-01-01T03:00Z') })
})

test('a timestamp column compared with an instant still uses its index', async () => {
  const db = await openTestDatabase()
  await db.exec(`
    create table event (at timestamp primary key);
    insert into event select timestamp '2020-01-01' + n * interval '1 hour' from generate_series(1, 500) n`)
  const { rows } = await db.query('explain select * from event where at > now()', [], { rowMode: 'array' })
  expect(rows.join('\n')).toMatch(/event_pkey/)
})
