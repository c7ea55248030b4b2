import { expect, test } from 'vitest'
import { open, SqlError, sql } from '../../src/index.ts'
import { column, failureOf } from '../support/concurrency.ts'
import { openTestDatabase } from '../support/database.ts'

test('a result has rows, a count, a command and fields', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (id int primary key, name varchar(10))')
  expect(await db.query('insert into t values ($1, $2), (2, null)', [1, 'one'])).toEqual({
    rows: [],
    rowCount: 2,
    command: 'INSERT',
    fields: [],
    warnings: [],
  })
  expect(await db.query('select * from t where id = $1', [1])).toEqual({
    rows: [{ id: 1, name: 'one' }],
    rowCount: 1,
    command: 'SELECT',
    fields: [
      { name: 'id', type: 'integer' },
      { name: 'name', type: 'character varying' },
    ],
    warnings: [],
  })
})

test('values map to JavaScript and back', async () => {
  const db = await openTestDatabase()
  const values = {
    int2: 7,
    int8: 2n ** 62n,
    float8: 0.1,
    numeric: '12.50',
    boolean: true,
    text: 'zoë 🐎',
    uuid: '0e37df36-f698-11e6-8dd4-cb9ced3df976',
    timestamptz: new Date('2024-02-29T23:59:59.123Z'),
    date: '2024-02-29',
    timestamp: '2024-02-29 01:02:03.456789',
    interval: '1 day 02:00:00',
    bytea: new Uint8Array([0, 255]),
    jsonb: { a: [1, null] },
    'int4[]': [1, null, 3],
  }
  for (const [type, value] of Object.entries(values)) {
    expect(await column(db, `select $1::${type}`, [value]), type).toEqual([value])
  }
})

test.each([
  ['auto', [1, 9007199254740993n]],
  ['bigint', [1n, 9007199254740993n]],
  ['string', ['1', '9007199254740993']],
])('int8: %s', async (int8, expected) => {
  const db = await openTestDatabase(undefined, { int8 })
  expect(await column(db, 'values (1::int8), (9007199254740993)')).toEqual(expected)
})

test('rows come as arrays, or as text, when asked', async () => {
  const db = await openTestDatabase()
  const { rows } = await db.query('select 1 a, true a, null a', [], { rowMode: 'array', raw: true })
  expect(rows).toEqual([['1', 't', null]])
})

test('a column may be called __proto__', async () => {
  const db = await openTestDatabase()
  const [row] = (await db.query(`select '{"admin": true}'::jsonb as "__proto__"`)).rows
  expect(Object.entries(row)).toEqual([['__proto__', { admin: true }]])
  expect(row.admin).toBeUndefined()
})

test('templates pass values as parameters, and nest', async () => {
  const db = await openTestDatabase()
  const hostile = "'; drop table t; --"
  const condition = sql`n > ${1} and n < ${4}`
  const query = sql`select ${hostile} as s, n from generate_series(1, 5) n where ${condition} and n <> ${2}`
  expect((await db.query(query)).rows).toEqual([{ s: hostile, n: 3 }])
  expect((await db.query(sql`select ${5}::int`, { rowMode: 'array' })).rows).toEqual([[5]])
})

test('a promised parameter keeps its place in the order', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (position serial, n int)')
  await using session = await db.session()
  const late = new Promise((resolve) => setTimeout(resolve, 10, 1))
  await Promise.all([late, 2].map((n) => session.query('insert into t (n) values ($1)', [n])))
  expect(await column(db, 'select n from t order by position')).toEqual([1, 2])
  const cause = new Error('no value')
  expect(await failureOf(session.query('select $1', [Promise.reject(cause)]))).toMatchObject({ code: '22023', cause })
})

test.each([
  [(db) => db.query('select $1, $2', [1, undefined]), '22023', 'parameter $2 is undefined'],
  [(db) => db.query('select $1', []), '08P01', 'the statement takes 1'],
  [(db) => db.query('select 1', [1]), '08P01', 'the statement takes 0'],
  [(db) => db.query('select 1', { raw: true }), '22023', 'parameters must be an array'],
  [(db) => db.query('select 1', [], { timeOut: 5 }), '22023', 'unknown option "timeOut"'],
  [(db) => db.query('select 1', [], { timeout: -1 }), '22023', 'option "timeout" must be'],
  [(db) => db.query(42), '22023', 'must be a string'],
  [(db) => db.query('select 1; select 2'), '42601', 'several statements'],
  [(db) => db.query('begin'), '25000', 'db.transaction()'],
  [(db) => db.transaction(() => {}, { isolation: 'snapshot' }), '22023', 'option "isolation" must be'],
  [(db) => db.transaction('select 1'), '22023', 'must be a function'],
  [() => open(undefined, { cachesize: 1 }), '22023', 'unknown option "cachesize"'],
  [() => open(''), '22023', 'must be a path'],
])('a bad call is a clear error (%#)', async (call, code, message) => {
  const error = await failureOf(call(await openTestDatabase()))
  expect(error.code).toBe(code)
  expect(error.message).toContain(message)
})

test('an error says what failed, and what was unwound', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (id int primary key); insert into t values (1)')
  const error = await failureOf(db.query('insert into t values ($1)', [1]))
  expect(error).toBeInstanceOf(SqlError)
  expect(error).toMatchObject({
    code: '23505',
    severity: 'statement',
    table: 't',
    constraint: 't_pkey',
    detail: 'Key (id)=(1) already exists.',
    contexts: [
      { kind: 'statement', description: 'insert into t values ($1)' },
      { kind: 'transaction', description: 'read committed transaction' },
    ],
    suppressed: [],
  })
})

test('a script commits each statement, and stops at the first error with its place in the script', async () => {
  const db = await openTestDatabase()
  const script = "create table t (s text); insert into t values ('🐎'); selec 1; insert into t values ('b')"
  const error = await failureOf(db.exec(script))
  expect([...script].slice(error.position - 1, error.position + 4).join('')).toBe('selec')
  expect(await column(db, 'select s from t')).toEqual(['🐎'])
  expect((await db.exec('select 1;; -- done')).map(({ command }) => command)).toEqual(['SELECT'])
})

test('a script that leaves a transaction open is rolled back', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (n int); begin; insert into t values (1); commit')
  const error = await failureOf(db.exec('begin; insert into t values (2)'))
  expect(error).toMatchObject({ code: '25000', hint: expect.stringContaining('transaction()') })
  expect(await column(db, 'select n from t')).toEqual([1])
})

test('nothing of one call reaches the next', async () => {
  const db = await openTestDatabase()
  await db.exec(`set timezone = 'Asia/Tokyo'; select pg_advisory_lock(1); create sequence s; select nextval('s')`)
  await db.transaction((tx) => tx.exec(`set app.user_id = '7'; select pg_advisory_lock(2)`))
  await failureOf(db.exec(`set on_error = 'transaction'; begin; select 1 / 0`))
  const temporary = 'create temporary table scratch (n int)'
  for (const call of [
    () => db.exec(temporary),
    () => failureOf(db.exec(`${temporary}; selec`)),
    () => db.transaction((tx) => tx.query(temporary)),
  ]) {
    await call()
    expect(await db.inspect()).toMatchObject({ sessions: [], locks: 0 })
  }
  expect(await column(db, 'show timezone')).toEqual(['UTC'])
  expect(await column(db, `select current_setting('app.user_id', true)`)).toEqual([null])
  expect(await column(db, 'select count(*) from pg_locks')).toEqual([0])
  expect((await failureOf(db.query(`select currval('s')`))).code).toBe('55000')
  expect((await failureOf(db.query('select * from scratch'))).code).toBe('42P01')
})

test('a cached plan follows the schema and the search path', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (a int); insert into t values (1); create schema s; create table s.t as select 3 c')
  expect((await db.query('select * from t')).rows).toEqual([{ a: 1 }])
  await db.exec('alter table t add b int default 2')
  expect((await db.query('select * from t')).rows).toEqual([{ a: 1, b: 2 }])
  await using session = await db.session()
  await session.query('set search_path = s')
  expect((await session.query('select * from t')).rows).toEqual([{ c: 3 }])
})
