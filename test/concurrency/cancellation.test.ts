import { setImmediate } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { column, failureOf, untilWaiting } from '../support/concurrency.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'

async function setUp(options) {
  const db = await openTestDatabase(undefined, options)
  await db.exec(`
    create table t (id int primary key, n int);
    insert into t select id, id % 7 from generate_series(1, 2000) id`)
  return db
}

/** None of these would end by itself while the test runs. */
const ENDLESS = {
  'waiting for a lock': 'update t set n = 0 where id = 1',
  scanning: 'select count(*) from generate_series(1, 1e15::int8) n where n < 0',
  joining: 'select count(*) from t a, t b, t c, t d where a.n + b.n + c.n + d.n < 0',
  sorting: 'select a.id from t a, t b, t c order by a.n + b.n + c.n, b.id offset 7e9',
  recursing: 'with recursive r(n) as (select 1 union all select n from r) select count(*) from r',
  writing: 'insert into t select n, 0 from generate_series(3000, 2e9::int) n',
  sleeping: 'select pg_sleep(1000)',
}

const WAYS = {
  signal: (session, text) => session.query(text, [], { signal: AbortSignal.timeout(20) }),
  timeout: (session, text) => session.query(text, [], { timeout: 20 }),
  statement_timeout: (session, text) =>
    session.exec(`set local statement_timeout = 200; ${text}`).finally(() => session.query('reset statement_timeout')),
  'cancel()'(session, text) {
    setTimeout(() => session.cancel(), 20)
    return session.query(text)
  },
}

describe.each(Object.entries(WAYS))('%s stops a statement', (_way, run) => {
  test.each(Object.entries(ENDLESS))('that is %s, and its transaction goes on', async (_doing, text) => {
    const db = await setUp()
    await using holder = await db.session()
    await using session = await db.session()
    await holder.exec('begin; update t set n = 1 where id = 1')
    await session.exec('begin; delete from t where id = 2')
    const before = await db.inspect()
    expect(await failureOf(run(session, text))).toMatchObject({ code: '57014', severity: 'statement' })
    // Changes that have spilled share a file with the transaction's earlier ones, which goes when that ends.
    const ignored = { sessions: [], ...(text.startsWith('insert') && { tempBytes: 0 }) }
    expect({ ...(await db.inspect()), ...ignored }).toEqual({ ...before, ...ignored })
    await session.query('commit')
    expect(await column(db, 'select count(*) from t')).toEqual([1999])
  })
})

test('the statementTimeout option applies to every session', async () => {
  const db = await openTestDatabase(undefined, { statementTimeout: 500 })
  expect((await failureOf(db.query(ENDLESS.sleeping))).message).toContain('statement timeout')
})

test('a queued statement is cancelled in its place, and those around it are not', async () => {
  const db = await setUp()
  await using holder = await db.session()
  await using session = await db.session()
  await holder.exec('begin; update t set n = 1 where id = 1')
  const controller = new AbortController()
  const first = session.query('update t set n = 100 where id = 1')
  const aborted = failureOf(session.query('delete from t', [], { signal: controller.signal }))
  const timedOut = failureOf(session.query('delete from t', [], { timeout: 5 }))
  const last = column(session, 'select n from t where id = 1')
  controller.abort()
  expect([(await aborted).code, (await timedOut).code]).toEqual(['57014', '57014'])
  await holder.query('commit')
  expect([(await first).rowCount, await last]).toEqual([1, [100]])
})

test('a signal that is already aborted runs nothing', async () => {
  const db = await setUp()
  const signal = AbortSignal.abort()
  expect((await failureOf(db.query('delete from t', [], { signal }))).code).toBe('57014')
  expect((await failureOf(db.transaction(() => expect.unreachable(), { signal }))).code).toBe('57014')
  expect(await column(db, 'select count(*) from t')).toEqual([2000])
})

test('a cancel that is too late for a commit reports the commit, and misses the next statement', async () => {
  const db = await openTestDatabase(testDirectory())
  await db.exec('create table t (n int)')
  await using session = await db.session()
  let lateCancels = 0
  for (let n = 0; n < 20; n++) {
    const insert = session.query('insert into t values ($1)', [n])
    const next = session.query('select pg_sleep(0.001)')
    const [{ waitingFor }] = (await db.inspect()).sessions
    if (waitingFor === 'its commit to be stored') {
      session.cancel()
      lateCancels++
    }
    await Promise.all([insert, next, setImmediate()])
  }
  session.cancel()
  expect(await column(session, 'select count(*) from t')).toEqual([20])
  expect(lateCancels).toBeGreaterThan(0)
})

test('a lock timeout names the holder and the statement that took the lock', async () => {
  const db = await setUp({ lockTimeout: 10 })
  await using holder = await db.session()
  await holder.exec('begin; update t set n = 1 where id = 1; select 1')
  const error = await failureOf(db.query('delete from t where id = 1'))
  expect(error).toMatchObject({ code: '55P03', severity: 'statement' })
  expect(error.detail).toContain(`Session ${holder.id} holds ForNoKeyUpdate, taken by: update t set n = 1 where id = 1`)
})

test('a deadlock has one victim, which is told the cycle and loses its transaction at once', async () => {
  const db = await setUp({ lockTimeout: 0 })
  const sessions = await Promise.all([1, 2, 3].map(() => db.session()))
  const update = (id) => `update t set n = -1 where id = ${id}`
  for (const [index, session] of sessions.entries()) await session.exec(`begin; ${update(index + 1)}`)
  const [first, second, victim] = sessions
  const waiting = [first.exec(`${update(2)}; commit`), second.exec(`${update(3)}; commit`)]
  await untilWaiting(db, 2)
  const error = await failureOf(victim.query(update(1)))
  expect(error).toMatchObject({ code: '40P01', severity: 'transaction' })
  for (const [index, { id }] of sessions.entries()) {
    expect(error.detail).toContain(
      `Session ${id} waits for ForNoKeyUpdate on a row of "t"; blocked by session ${sessions[(index + 1) % 3].id}.`,
    )
    expect(error.detail).toContain(`Session ${id}: ${update(((index + 1) % 3) + 1)}`)
  }
  await Promise.all(waiting)
  expect((await failureOf(victim.query('select 1'))).code).toBe('25P02')
  expect((await victim.query('commit')).command).toBe('ROLLBACK')
})

test('a flood of short queries lets the event loop turn', async () => {
  const db = await setUp()
  let hasTurned = false
  setTimeout(() => {
    hasTurned = true
  })
  let queries = 0
  while (!hasTurned && queries++ < 1e6) await db.query('select n from t where id = 1')
  expect(hasTurned).toBe(true)
})
