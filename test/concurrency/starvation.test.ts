/** Ordinary loads under which nobody may be shut out, or held up for ever. */
import { expect, test } from 'vitest'
import { MAX_RESTARTS } from '../../src/context/limits.ts'
import { open } from '../../src/index.ts'
import { openTestDatabase } from '../support/database.ts'

const lockWaitsReach = (db, count) =>
  expect.poll(async () => (await db.inspect()).lockWaits, { timeout: 20_000 }).toBe(count)

test('clients that insert a child and then update its parent take turns', async () => {
  const db = await openTestDatabase()
  await db.exec(`create table post (id int primary key, comments int); insert into post values (1, 0);
    create table comment (id serial primary key, post int references post)`)
  const commits = new Array(16).fill(0)
  let left = 800
  const client = async (_count, id) => {
    while (left-- > 0) {
      await db.transaction(async (tx) => {
        if (id > 0) await tx.query('insert into comment (post) values (1)')
        await tx.query('update post set comments = comments + 1')
      })
      commits[id]++
    }
  }
  await Promise.all(commits.map(client))
  expect(Math.min(...commits)).toBeGreaterThan(Math.max(...commits) / 2)
})

test('an open import of random keys holds up only an insert of one of them', async () => {
  const db = await openTestDatabase(undefined, { lockTimeout: 50 })
  await db.exec('create table t (id uuid primary key, n int)')
  await db.transaction(async (tx) => {
    await tx.query('insert into t select gen_random_uuid(), g from generate_series(1, 40000) g')
    await db.query('insert into t select gen_random_uuid(), 0 from generate_series(1, 500)')
    const { rows } = await tx.query('select id from t where n = 39000')
    await expect(db.query('insert into t values ($1, 0)', [rows[0].id])).rejects.toMatchObject({ code: '55P03' })
  })
})

test('a statement whose row keeps getting a new key fails in the end', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (id int primary key, n int); insert into t values (1, 0)')
  let attempts = 0
  db.function('move', { args: [], returns: 'int' }, async () => {
    await db.query('update t set id = id + 1')
    return ++attempts
  })
  await expect(db.query('update t set n = move()')).rejects.toMatchObject({ code: '40001' })
  expect(attempts).toBe(MAX_RESTARTS + 1)
})

test('COPY, which cannot start again, waits for a restart of its sequence', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (id serial primary key, n int)')
  await using other = await db.session()
  await other.exec('begin; alter sequence t_id_seq restart with 70')
  const copying = db.copyFrom('copy t (n) from stdin', ['1\n'])
  await lockWaitsReach(db, 1)
  await other.query('commit')
  await copying
  expect((await db.query('select id from t')).rows).toEqual([{ id: 70 }])
})

test('pg_blocking_pids answers for thousands of waiters', async () => {
  const db = await openTestDatabase()
  await db.exec('create table t (id int primary key); insert into t values (1)')
  await using holder = await db.session()
  const [, , { rows }] = await holder.exec('begin; delete from t; select pg_backend_pid() as pid')
  const waiters = Array.from({ length: 4000 }, () => db.query('delete from t'))
  await lockWaitsReach(db, 4000)
  const blocked = await db.query('select count(*) from pg_stat_activity where pg_blocking_pids(pid) = array[$1::int]', [
    rows[0].pid,
  ])
  expect(blocked.rows).toEqual([{ count: 4000 }])
  await holder.query('commit')
  await Promise.all(waiters)
})

test('close() lets the event loop turn, and no open transaction commits meanwhile', async () => {
  const db = await open()
  await db.exec('create table t (id int primary key)')
  const sessions = await Promise.all(Array.from({ length: 5000 }, () => db.session()))
  await Promise.all(sessions.map((session, id) => session.exec(`begin; insert into t values (${id})`)))
  const closing = db.close()
  await new Promise(setImmediate)
  expect((await db.inspect()).transactions).toBeGreaterThan(0)
  await expect(sessions.at(-1).query('commit')).rejects.toMatchObject({ code: '08003' })
  await closing
  expect(await db.inspect()).toMatchObject({ transactions: 0, locks: 0 })
})
