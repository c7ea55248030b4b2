import { AsyncLocalStorage } from 'node:async_hooks'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { open } from '../../src/index.ts'
import { column, failureOf, gate, untilWaiting } from '../support/concurrency.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'

const ONE_ROW = 'create table t (id int primary key, n int); insert into t values (1, 0)'
const BUMP = 'update t set n = n + 1'

test('a session runs its requests in order, however many are queued', async () => {
  const db = await openTestDatabase()
  await db.exec(ONE_ROW)
  await using session = await db.session()
  const results = await Promise.all(Array.from({ length: 5000 }, () => session.query(`${BUMP} returning n`)))
  expect(results.every(({ rows }, index) => rows[0].n === index + 1)).toBe(true)
})

test('closing a session rolls back, and settles what was waiting', async () => {
  const db = await openTestDatabase()
  await db.exec(ONE_ROW)
  const [holder, waiter] = [await db.session(), await db.session()]
  await holder.exec(`begin; ${BUMP}`)
  const calls = [waiter.query(BUMP), waiter.query('select 1')].map(failureOf)
  await untilWaiting(db)
  await Promise.all([waiter.close(), holder.close(), holder.close()])
  calls.push(failureOf(waiter.query('select 1')))
  expect((await Promise.all(calls)).map(({ code }) => code)).toEqual(['08003', '08003', '08003'])
  expect(await column(db, 'select n from t')).toEqual([0])
  expect((await db.inspect()).sessions).toEqual([])
})

test('closing the database settles everything, keeps what was committing, and frees the directory', async () => {
  const directory = testDirectory()
  const db = await open(directory)
  await db.exec(ONE_ROW)
  const [locked, closed] = [gate(), gate()]
  const open_ = db.transaction(async (tx) => {
    await tx.query(BUMP)
    locked.open()
    await closed.opened
  })
  await locked.opened
  const calls = [db.query(BUMP), db.query('select pg_sleep(1000)'), open_].map(failureOf)
  await untilWaiting(db)
  const committing = db.query('insert into t values (2, 0)').then(
    () => [{ id: 2, n: 0 }],
    () => [],
  )
  await Promise.all([db.close(), db.close()])
  closed.open()
  expect((await Promise.all(calls)).map(({ code }) => code)).toEqual(['57P01', '57P01', '57P01'])
  expect((await failureOf(db.query('select 1'))).code).toBe('08003')
  const reopened = await openTestDatabase(directory)
  expect((await reopened.query('table t')).rows).toEqual([{ id: 1, n: 0 }, ...(await committing)])
})

test('a session that idles in a transaction is ended, and logged without its parameters', async () => {
  const entries = []
  const logged = gate()
  const logger = (entry) => {
    entries.push(entry)
    logged.open()
  }
  const db = await openTestDatabase(undefined, { logger })
  await db.exec('create table t (secret text)')
  const call = db.transaction(async (tx) => {
    await tx.query('insert into t values ($1)', ['hunter2'])
    await tx.query('set idle_in_transaction_session_timeout = 5')
    await Promise.all([logged.opened, db.query('select pg_sleep(0.02)')])
    expect(await failureOf(tx.query('select 1'))).toMatchObject({ code: '08003', cause: { code: '25P03' } })
  })
  expect(await failureOf(call)).toMatchObject({ code: '25P03', severity: 'session' })
  expect(entries).toMatchObject([{ code: '25P03', contexts: [{ kind: 'transaction' }, { kind: 'session' }] }])
  expect(JSON.stringify(entries)).not.toContain('hunter2')
  expect(await column(db, 'select count(*) from t')).toEqual([0])
})

test('sessions past maxSessions are refused until one closes', async () => {
  const db = await openTestDatabase(undefined, { maxSessions: 2 })
  const [first] = [await db.session(), await db.session()]
  expect((await failureOf(db.query('select 1'))).code).toBe('53300')
  await first.close()
  expect(await column(db, 'select 1')).toEqual([1])
})

test('inspect() and the system views show the stacks, and who waits for whom', async () => {
  const db = await openTestDatabase()
  await db.exec(ONE_ROW)
  await using holder = await db.session()
  await using waiter = await db.session()
  await holder.exec(`begin; ${BUMP}`)
  const blocked = waiter.query(BUMP)
  await untilWaiting(db)
  expect(await db.inspect()).toMatchObject({
    sessions: [
      { id: holder.id, state: 'idle in transaction', contexts: [{ kind: 'session' }, { kind: 'transaction' }] },
      {
        id: waiter.id,
        state: 'active',
        contexts: [{ kind: 'session' }, { kind: 'transaction' }, { kind: 'statement', description: BUMP }],
        waitingFor: 'ForNoKeyUpdate on a row of "t"',
        blockedBy: [holder.id],
      },
    ],
    transactions: 2,
    locks: 3,
    lockWaits: 1,
    snapshots: 1,
  })
  expect(await column(db, 'select pg_blocking_pids(pid) from pg_locks where not granted')).toEqual([[holder.id]])
  expect(await column(db, 'select query from pg_stat_activity where pid = $1', [waiter.id])).toEqual([BUMP])
  expect(await column(db, 'select kind from furlong_contexts where pid = $1', [holder.id])).toEqual([
    'session',
    'transaction',
  ])
  await holder.query('commit')
  await blocked
})

test("diagnostics are published in the caller's context, and that context survives every call", async () => {
  const db = await openTestDatabase()
  await db.exec(ONE_ROW)
  const storage = new AsyncLocalStorage()
  const events = []
  for (const name of ['furlong:statement', 'furlong:commit', 'furlong:error']) {
    const listener = (event) =>
      events.push(`${storage.getStore()} ${name} ${event.error?.code ?? event.command ?? ''}`.trim())
    subscribe(name, listener)
    onTestFinished(() => unsubscribe(name, listener))
  }
  const request = (id) =>
    storage.run(id, async () => {
      await db.transaction(async (tx) => {
        expect(storage.getStore()).toBe(id)
        await tx.query(BUMP)
        await failureOf(tx.query('select 1 / 0'))
        expect(storage.getStore()).toBe(id)
      })
      expect(storage.getStore()).toBe(id)
    })
  await Promise.all(['a', 'b'].map(request))
  for (const id of ['a', 'b']) {
    expect(events.filter((event) => event.startsWith(id))).toEqual(
      ['statement BEGIN', 'statement UPDATE', 'error 22012', 'commit', 'statement COMMIT'].map(
        (end) => `${id} furlong:${end}`,
      ),
    )
  }
})

test('a transaction whose body never settles rejects once its session has ended', async () => {
  const db = await open()
  const [closed, idle] = [await db.session(), await db.session()]
  await idle.query('set idle_in_transaction_session_timeout = 1')
  const forever = () => new Promise(() => {})
  const { opened, open: onNested } = gate()
  const calls = [closed, idle, db].map((handle) => failureOf(handle.transaction(forever)))
  const outer = db.transaction((tx) => {
    calls.push(failureOf(tx.transaction(() => forever(onNested()))))
  })
  calls.push(failureOf(outer))
  await opened
  await closed.close()
  await expect.poll(() => idle.contexts()).toEqual([])
  await db.close()
  expect((await Promise.all(calls)).map(({ code }) => code)).toEqual(['08003', '25P03', '57P01', '57P01', '57P01'])
})

test('the stack of a statement that fails at once shows its caller', async () => {
  const db = await openTestDatabase()
  async function misspell() {
    await db.query('select 1', [], { rowmode: 'array' })
  }
  const { stack } = await failureOf(misspell())
  expect(stack).toContain('misspell')
  expect(stack).not.toContain('checkOptions')
})

test.each([
  ['commits', 'select 1', 'resolved', [1, 2, 3, 4]],
  ['fails to commit', 'insert into child values (99)', '23503', [2, 3, 4]],
])('calls made on a session while its transaction %s wait their turn', async (_what, statement, outcome, ids) => {
  const db = await openTestDatabase(testDirectory())
  await db.exec(`create table t (id int primary key, turn serial);
    create table child (id int references t deferrable initially deferred)`)
  await using session = await db.session()
  const insert = (handle, id: number) => handle.query('insert into t values ($1)', [id])
  const [bodyEnd, lastStatement] = [gate(), gate()]
  const first = session.transaction(async (tx) => {
    await insert(tx, 1)
    await tx.query(statement)
    void tx.query('select $1::int', [lastStatement.opened.then(() => 0)])
    bodyEnd.open()
  })
  const calls = [insert(session, 2)]
  await bodyEnd.opened
  await setImmediate()
  calls.push(
    session.transaction((tx) => insert(tx, 3)),
    insert(session, 4),
  )
  lastStatement.open()
  expect(
    await first.then(
      () => 'resolved',
      ({ code }) => code,
    ),
  ).toBe(outcome)
  await Promise.all(calls)
  expect(await column(db, 'select id from t order by turn')).toEqual(ids)
})

test('handlers and sources see the context of their own caller, also after waiting in the queue', async () => {
  const db = await openTestDatabase()
  await db.exec('create table file (body blob)')
  await using session = await db.session()
  const storage = new AsyncLocalStorage()
  const seen = []
  async function* source() {
    seen.push(storage.getStore())
    yield 'x'
  }
  const calls = {
    first: () => session.query('select pg_sleep(0.001)'),
    handler: () =>
      session
        .multi('select 1')
        .onRows(() => seen.push(storage.getStore()))
        .submit(),
    parameter: () => session.query('insert into file values ($1)', [source()]),
    promised: () => session.query('insert into file values ($1)', [Promise.resolve(source())]),
    stream: () => session.query('insert into file values ($1)', [Readable.from(source())]),
    cursor: () => session.cursor('select length($1::blob)', [source()]),
    copy: () => session.copyFrom('copy file from stdin', source()),
  }
  await Promise.all(Object.entries(calls).map(([name, call]) => storage.run(name, call)))
  expect(seen).toEqual(Object.keys(calls).slice(1))
})

test('a stream and a copy out are each published once', async () => {
  const db = await openTestDatabase()
  const texts = ['select generate_series(1, 1000)', 'copy (select 1) to stdout']
  const events = []
  const listener = ({ text, command }) => events.push([text, command])
  subscribe('furlong:statement', listener)
  onTestFinished(() => unsubscribe('furlong:statement', listener))
  for await (const _ of db.stream(texts[0]));
  await db.copyTo(texts[1]).toArray()
  expect(events).toEqual(texts.map((text) => [text, 'DECLARE CURSOR']))
})
