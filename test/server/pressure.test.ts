/** Clients that are slow, greedy or gone, and sessions that end under them. */
import { expect, test } from 'vitest'
import type { Database } from '../../src/index.ts'
import { bind, copyData, execute, flush, int32, parse, query, run, sync } from './support/messages.ts'
import { logIn } from './support/raw-client.ts'
import { startServer, untilWaitingFor } from './support/server.ts'

const ENDLESS = "select nextval('made'), repeat('x', 10000) from generate_series(1, 1000000000)"

async function start(...options: Parameters<typeof startServer>) {
  const { db, server, address } = await startServer(...options)
  await db.exec('create table t (id int primary key); create sequence made')
  return { db, server, address, ...(await logIn(address)) }
}

async function expectUnwound(db: Database) {
  await expect.poll(async () => (await db.inspect()).sessions, { timeout: 60_000 }).toEqual([])
  expect((await db.query('table t')).rows).toEqual([])
}

test.each([ENDLESS, `copy (${ENDLESS}) to stdout`])('a reader that stops holds up %s', async (text) => {
  const { db, socket, until, key } = await start()
  socket.pause().write(query(text))
  await untilWaitingFor(db, 'the client to read')
  const { rows } = await db.query<{ last_value: number }>('select last_value from made')
  expect(rows[0]?.last_value).toBeLessThan(10_000)
  await db.query('select pg_cancel_backend($1)', [key.readInt32BE()])
  socket.resume()
  expect((await until('Z')).slice(-20)).toBe('ERROR 57014, ready I')
})

test('a large object is sent no faster than it is read, and a cancellation waits for the end of its row', async () => {
  const { db, socket, replies, key } = await start()
  await db.query('create table big as select 1 as id, null::blob as body')
  await db.query('update big set body = $1', [Buffer.alloc(8 * 2 ** 20)])
  socket.pause().write(query('select body from big, generate_series(1, 1000)'))
  await untilWaitingFor(db, 'the client to read')
  await db.query('select pg_cancel_backend($1)', [key.readInt32BE()])
  socket.resume()
  expect((await replies('Z')).map(({ type }) => type).join('')).toMatch(/^TD{1,3}EZ$/)
})

test('a writer that runs ahead is not read until its turn', async () => {
  const { db, socket, replies } = await start()
  await using blocker = await db.session()
  await blocker.query('select pg_advisory_lock(1)')
  socket.write(query('select pg_advisory_xact_lock(1)'))
  const ignored = copyData('x'.repeat(2 ** 16))
  let sentCount = 0
  const hasRoom = () => new Promise((resolve) => socket.write(ignored, () => resolve(true)))
  const stalls = () => new Promise((resolve) => setTimeout(resolve, 100, false))
  while (sentCount < 2000 && (await Promise.race([hasRoom(), stalls()]))) sentCount++
  expect(sentCount).toBeLessThan(2000)
  await blocker.close()
  await replies('Z')
  expect((await replies('Z', query('select 1'))).map(({ type }) => type).join('')).toBe('TDCZ')
})

test.each([
  ['between statements', query('begin; insert into t values (1); create temp table scratch ()'), undefined],
  [
    'before its Sync',
    Buffer.concat([run('insert into t values (1)'), parse('table t'), bind(), execute(1), flush]),
    undefined,
  ],
  ['in a statement', query('insert into t values (1); select pg_sleep(1000)'), 'a timer'],
  ['in a result', query(`insert into t values (1); ${ENDLESS}`), 'the client to read'],
  ['in a COPY', Buffer.concat([query('copy t from stdin'), copyData('1\n')]), 'the client to write'],
])('a socket that drops %s unwinds its session', async (_, bytes, reason) => {
  const { db, socket } = await start()
  socket.pause().write(bytes)
  if (reason) await untilWaitingFor(db, reason)
  else await expect.poll(async () => (await db.inspect()).sessions[0]?.state).toBe('idle in transaction')
  socket.destroy()
  await expectUnwound(db)
})

test('a message over the limit ends the connection before it is read', async () => {
  const { db, send, until } = await start({ maxMessageSize: 2000 })
  expect(await send(query(`begin; insert into t values (1) -- ${'x'.repeat(1900)}`))).toMatch(/ready T$/)
  expect(await until('', Buffer.from('Q'), int32(2001))).toBe('FATAL 08P01')
  await expectUnwound(db)
})

test('a client is told why its session ended', async () => {
  const { db, server, address, until, key } = await start()
  await db.query('select pg_terminate_backend($1)', [key.readInt32BE()])
  expect(await until('')).toBe('FATAL 57P01')

  const idler = await logIn(address, { idle_in_transaction_session_timeout: '10ms' })
  expect(await idler.until('', query('begin; insert into t values (1)'))).toMatch(/ready T, FATAL 25P03$/)
  const unsynced = await logIn(address, { idle_in_transaction_session_timeout: '10ms' })
  expect(await unsynced.until('', run('insert into t values (1)'), flush)).toMatch(/INSERT 0 1, FATAL 25P03$/)

  const [idle, busy] = [await logIn(address), await logIn(address)]
  busy.socket.write(Buffer.concat([run('insert into t select 1 from pg_sleep(1000)'), sync]))
  await untilWaitingFor(db, 'a timer')
  await server.close()
  expect([await idle.until(''), await busy.until('')]).toEqual(['FATAL 57P01', 'parsed, bound, FATAL 57P01'])
  await expectUnwound(db)
})

test('a listener that stays in a transaction is cut off, and the notifier goes on', async () => {
  const { db, send, until } = await start()
  await send(query('listen a'))
  await send(query('begin'))
  const flood = "select count(pg_notify('a', n || repeat('x', 7900))) from generate_series(1, 2000) n"
  for (let round = 0; round < 5; round++) await db.query(flood)
  expect(await until('')).toBe('FATAL 54000')
})
