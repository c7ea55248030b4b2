import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import postgres from 'postgres'
import { expect, onTestFinished, test } from 'vitest'
import { CREATE_ACCOUNTS, runTransfers } from './support/bank.ts'
import { startServer, untilWaitingFor } from './support/server.ts'

async function start(max = 1) {
  const { db, address } = await startServer({ password: 'secret' })
  const sql = postgres({ ...address, password: 'secret', max })
  onTestFinished(() => sql.end())
  await sql.unsafe(CREATE_ACCOUNTS)
  return { db, sql }
}

test('runs concurrent transactions, with savepoints', async () => {
  const { db, sql } = await start(4)
  await runTransfers(db, (to, from, amount) =>
    sql.begin(async (tx) => {
      await tx`update account set balance = balance + ${amount} where id = ${to}`
      await tx.savepoint((inner) => inner`update account set balance = -1 where id = ${to}`).catch(() => {})
      await tx`update account set balance = balance - ${amount} where id = ${from}`
    }),
  )
})

test('pipelines queries, and maps values', async () => {
  const { sql } = await start()
  const results = await Promise.allSettled([2, 0, 4].map((n) => sql`select 8 / ${n} as n`))
  expect(results).toMatchObject([{ value: [{ n: 4 }] }, { reason: { code: '22012' } }, { value: [{ n: 2 }] }])
  const at = new Date(1e12)
  expect(
    await sql`select ${at}::timestamptz at, ${true}::bool ok, ${Buffer.of(1)}::bytea as data, ${sql.json({ a: 1 })} as doc,
      ${['a', 'b']}::text[] as tags, array(select id from account where id in ${sql([1, 2])} order by id) as ids`,
  ).toEqual([{ at, ok: true, data: Buffer.of(1), doc: { a: 1 }, tags: ['a', 'b'], ids: [1, 2] }])
})

test('prepares again when a table changes', async () => {
  const { sql } = await start()
  const first = () => sql`select * from account where id = ${0}`
  await first()
  await sql`alter table account add owner text`
  expect(await first()).toEqual([{ id: 0, balance: 100, owner: null }])
})

test('reads with a cursor, and copies', async () => {
  const { sql } = await start()
  await pipeline(Readable.from(['5\t1\n', '6\t2\n']), await sql`copy account from stdin`.writable())
  const sizes = []
  for await (const rows of sql`select * from account`.cursor(3)) sizes.push(rows.length)
  expect(sizes).toEqual([3, 3, 1])
  for await (const _ of sql`select * from account`.cursor(1)) break
  expect(await text(await sql`copy (select * from account where id > 4) to stdout csv`.readable())).toBe('5,1\n6,2\n')
})

test('listens, and cancels', async () => {
  const { db, sql } = await start()
  const heard: string[] = []
  await sql.listen('Jobs', (payload) => heard.push(payload))
  await sql.notify('Jobs', 'one')
  await expect.poll(() => heard).toEqual(['one'])
  const sleeping = sql`select pg_sleep(1000)`.execute()
  await untilWaitingFor(db, 'a timer')
  sleeping.cancel()
  await expect(sleeping).rejects.toMatchObject({ code: '57014' })
})
