import { inspect } from 'node:util'
import { expect, test } from 'vitest'
import { open } from '../../src/index.ts'
import { serve } from '../../src/server/index.ts'
import { startServer } from '../server/support/server.ts'
import { freePort } from '../support/postgres-server.ts'
import { startProxy } from './support/proxy.ts'
import { furlongUrl, openRemote, valuesOf } from './support/targets.ts'

test('the pool is bounded, and every waiter settles', async () => {
  const { db: served, server } = await startServer()
  const db = await openRemote(`postgres://app@127.0.0.1:${server.port}/app`, { poolSize: 2, connectTimeout: 0 })
  const answers = await Promise.all(Array.from({ length: 40 }, (_, n) => valuesOf(db, 'select $1::int', [n])))
  expect(answers.flat()).toEqual(Array.from({ length: 40 }, (_, n) => n))
  const [first, second] = [await db.session(), await db.session()]
  await Promise.all([first.query('begin'), second.query('begin')])
  expect((await served.inspect()).sessions).toHaveLength(2)
  await expect(db.query('select 1', [], { timeout: 10 })).rejects.toMatchObject({ code: '57014' })
  const waiting = db.session().then(async (third) => [await valuesOf(third, 'select 1')])
  await first.close()
  expect(await waiting).toEqual([[1]])
  const stranded = expect(db.query('select 1')).rejects.toMatchObject({ code: '57P01' })
  await db.close()
  await stranded
  await expect.poll(async () => (await served.inspect()).sessions).toEqual([])
})

test('a wait for a connection has a limit', async () => {
  const db = await openRemote(await furlongUrl(), { poolSize: 1, connectTimeout: 1000 })
  await expect(db.transaction(() => db.query('select 1'))).rejects.toMatchObject({ code: '53300' })
  expect(await valuesOf(db, 'select 1')).toEqual([1])
})

test('a lost connection ends its session, and during a commit leaves the outcome unknown', async () => {
  const proxy = await startProxy(await furlongUrl())
  const db = await openRemote(proxy.url, { poolSize: 1 })
  await db.exec('create table t (id int)')
  const session = await db.session()
  await session.exec('begin; insert into t values (1)')
  proxy.dropAll()
  await expect(session.query('select 1')).rejects.toMatchObject({ code: '08006', severity: 'session' })
  await expect(session.query('select 1')).rejects.toMatchObject({ code: '08003' })

  proxy.dropAnswerTo('COMMIT')
  const committing = db.transaction((tx) => tx.query('insert into t values (2)'), { retries: 5 })
  await expect(committing).rejects.toMatchObject({ code: '08007', severity: 'session' })
  proxy.dropAnswerTo('31415')
  await expect(db.query('insert into t values ($1)', [31415])).rejects.toMatchObject({ code: '08007' })
  proxy.dropAnswerTo(undefined)
  expect(await valuesOf(db, 'select id from t order by id')).toEqual([2, 31415])
})

test('subscriptions share one connection beyond the pool, and fail when it is lost', async () => {
  const { db: served, server } = await startServer()
  const proxy = await startProxy(`postgres://app@127.0.0.1:${server.port}/app`)
  const db = await openRemote(proxy.url, { poolSize: 1 })
  const connectionCount = async () => (await served.inspect()).sessions.length
  const both = await Promise.all([db.listen('a'), db.listen('b')])
  await db.query('select 1')
  expect(await connectionCount()).toBe(2)
  await Promise.all(both.map((each) => each.close()))
  await expect.poll(connectionCount).toBe(1)

  const next = (await db.listen('a'))[Symbol.asyncIterator]().next()
  proxy.dropAll()
  await expect(next).rejects.toMatchObject({ code: '08006' })
  proxy.dropAnswerTo('LISTEN')
  await expect(db.listen('a')).rejects.toMatchObject({ code: '08006' })
  proxy.dropAnswerTo(undefined)

  const again = (await db.listen('a'))[Symbol.asyncIterator]()
  await served.query("notify a, 'back'")
  expect((await again.next()).value).toMatchObject({ payload: 'back' })
  await again.return()
})

test('of several hosts, one that answers is found', async () => {
  const url = (await furlongUrl()).replace('@', `@127.0.0.1:${await freePort()},`)
  expect(await valuesOf(await openRemote(url), 'select 1')).toEqual([1])
})

test('no error holds the password', async () => {
  const { port } = (await startServer({ user: 'app', password: 'right' })).server
  const closed = await freePort()
  const cases = [
    [`postgres://app:sesame@127.0.0.1:${port}/app`, '28P01'],
    [`postgres://app:sesame@127.0.0.1:${closed}/app`, '08001'],
    [`postgres://app@127.0.0.1:${closed}/app?password=sesame`, '08001'],
    ['postgres://app:sesame@127.0.0.1:port/app', '22023'],
    [`postgres://127.0.0.1:${closed}/sesame@127.0.0.1:${closed}/app`, '22023'],
  ]
  for (const [url, code] of cases) {
    const error = await open(url).catch((thrown) => thrown)
    expect(error).toMatchObject({ code })
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain('sesame')
  }
  expect(await valuesOf(await openRemote(`postgres://app:right@127.0.0.1:${port}/app`), 'select 1')).toEqual([1])
})

test.each([
  ['50%', '50%'],
  ['a%zb%2', 'a%zb%2'],
  ['100%ab', '100%ab'],
  ['p%40ss%C3%A9%', 'p@ssé%'],
])('%s in a URL is the password %s', async (written, password) => {
  const { port } = (await startServer({ user: 'app', password })).server
  expect(await valuesOf(await openRemote(`postgres://app:${written}@127.0.0.1:${port}/app`), 'select 1')).toEqual([1])
})

test('what cannot work on a server says why', async () => {
  const db = await openRemote(await furlongUrl())
  const calls = [
    () => db.function('f', { returns: 'integer' }, () => 1),
    () => db.procedure('p', {}, () => {}),
    () => db.fork(),
    () => db.verify(),
    () => db.backup('unused'),
    () => db.query('select 1', [], { stats: true }),
    () => db.exec('begin; commit and chain'),
    () => serve(db, { port: 0 }),
  ]
  for (const call of calls) {
    await expect((async () => call())()).rejects.toMatchObject({
      code: '0A000',
      message: expect.stringContaining('on a server'),
    })
  }
})
