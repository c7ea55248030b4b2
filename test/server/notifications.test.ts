import { expect, test } from 'vitest'
import { type Database, open, type Subscription } from '../../src/index.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'

/** What it has heard so far. This closes it. */
async function payloadsOf(db: Database, subscription: Subscription): Promise<string[]> {
  await db.query("notify jobs, 'end'")
  const payloads: string[] = []
  for await (const { payload } of subscription) {
    if (payload === 'end') break
    payloads.push(payload)
  }
  return payloads
}

test('only what commits is heard, and each once', async () => {
  const db = await openTestDatabase()
  await db.query("notify jobs, 'before'")
  const subscription = await db.listen('jobs')
  await db.exec(`
    begin; notify jobs, 'rolled back'; rollback;
    begin; notify jobs, 'a'; notify other, 'x';
    savepoint s; notify jobs, 'b'; notify jobs, 'undone'; rollback to s;
    notify jobs; select pg_notify('jobs', p) from unnest(array['a', 'b', null]) p; commit;
    notify jobs, 'a'`)
  await db.transaction(async (tx) => {
    await expect(
      tx.query("select pg_notify('jobs', 'failed'), 1 / n from generate_series(1, 0, -1) n"),
    ).rejects.toThrow()
    await tx.query("notify jobs, 'kept'")
  })
  await db.query('create table t (id int unique deferrable initially deferred)')
  await expect(db.exec("begin; notify jobs, 'refused'; insert into t values (1), (1); commit")).rejects.toThrow()
  expect(await payloadsOf(db, subscription)).toEqual(['a', '', 'b', 'a', 'kept'])
  expect((await db.inspect()).sessions).toEqual([])
})

test('they come in commit order, once their rows can be read', async () => {
  const db = await openTestDatabase(testDirectory())
  await db.exec('create table counter as select 0 as n')
  const subscription = await db.listen('jobs')
  const bump = "update counter set n = n + 1 returning pg_notify('jobs', n::text)"
  const writers = Promise.all(Array.from({ length: 30 }, () => db.transaction((tx) => tx.query(bump))))
  let expected = 1
  for await (const { payload } of subscription) {
    expect(payload).toBe(String(expected))
    expect((await db.query('select n >= $1 as seen from counter', [payload])).rows).toEqual([{ seen: true }])
    if (expected++ === 30) break
  }
  await writers
})

test('a loop ends quietly when it is closed, and with an error otherwise', async () => {
  const db = await open()
  const controller = new AbortController()
  const subscriptions = [
    await db.listen('a'),
    await db.listen('a', { signal: controller.signal }),
    await db.listen('a'),
  ]
  const loops = Promise.allSettled(subscriptions.map((subscription) => subscription[Symbol.asyncIterator]().next()))
  await subscriptions[0]?.close()
  controller.abort()
  await db.close()
  expect(await loops).toMatchObject([
    { value: { done: true } },
    { reason: { code: '57014' } },
    { reason: { code: '57P01' } },
  ])
})

test('everything is bounded', async () => {
  const db = await openTestDatabase()
  const flood = "select count(pg_notify('jobs', n || repeat('x', 7900))) from generate_series(1, $1) n"
  await expect(db.query(flood, [2200])).rejects.toMatchObject({ code: '54000' })
  await expect(db.query("select pg_notify('jobs', repeat('é', 4000))")).rejects.toMatchObject({ code: '22023' })
  await expect(db.query("select pg_notify(null, 'x')")).rejects.toMatchObject({ code: '22023' })
  await expect(db.listen('x'.repeat(64))).rejects.toMatchObject({ code: '22023' })
  await expect(db.query('listen jobs')).rejects.toMatchObject({ code: '0A000', hint: 'Use db.listen().' })
  const subscription = await db.listen('jobs')
  for (let round = 0; round < 5; round++) await db.query(flood, [2000])
  await expect(payloadsOf(db, subscription)).rejects.toMatchObject({ code: '54000' })
})
