import * as Effect from 'effect/Effect'
import * as Fiber from 'effect/Fiber'
import * as Stream from 'effect/Stream'
import { camelToSnake, snakeToCamel } from 'effect/String'
import * as Migrator from 'effect/sql/Migrator'
import { SqlClient } from 'effect/sql/SqlClient'
import { expect, test, vi } from 'vitest'
import { SqlError } from '../../src/index.ts'
import { FurlongClient, layer, layerFrom } from '../../src/integrations/effect/index.ts'
import { startProxy } from '../remote/support/proxy.ts'
import { startServer } from '../server/support/server.ts'
import { expectClean, openTestDatabase, testDirectory } from '../support/database.ts'
import { freePort } from '../support/postgres-server.ts'
import { meetingOf } from './meeting.ts'

async function run(program, { open, client } = {}) {
  const db = await openTestDatabase(undefined, open)
  await db.exec(`
    create table account (id int primary key, owner_name text, balance int not null default 100 check (balance >= 0));
    insert into account (id) values (1), (2)`)
  const effect = Effect.flatMap(FurlongClient, (sql) => Effect.gen(() => program(sql, db)))
  await Effect.runPromise(Effect.provide(effect, layerFrom(db, client)))
}

const reasonOf = (effect) => Effect.map(Effect.flip(effect), ({ reason }) => reason)
const balances = (sql) => Effect.map(sql`select balance from account order by id`.values, (rows) => rows.flat())
const deposit = (sql, id) => sql`update account set balance = balance + 1 where id = ${id}`
const untilBlocked = (db) =>
  Effect.promise(() => vi.waitFor(async () => expect((await db.inspect()).lockWaits).toBe(1), { timeout: 60_000 }))
/** It looks at once, since an interruption is not over until the engine has let go. */
const expectNothingHeld = (db) => Effect.promise(() => expectClean(db))

test('the layer opens a directory, and closes it with its scope', async () => {
  const directory = testDirectory()
  const on = (body) => Effect.provide(Effect.flatMap(SqlClient, body), layer({ directory, int8: 'bigint' }))
  await Effect.runPromise(on((sql) => sql`create table t (n int8); insert into t values (1)`))
  expect(await Effect.runPromise(on((sql) => sql`table t`))).toEqual([{ n: 1n }])

  await openTestDatabase(directory)
  const reason = await Effect.runPromise(reasonOf(on(() => Effect.void)))
  expect(reason).toMatchObject({ _tag: 'ConnectionError', cause: { code: '55006' } })
})

test('failures of a server are typed, and a commit that may have happened is not retryable', async () => {
  const { port } = (await startServer({ user: 'app', password: 'right' })).server
  const on = (directory, body = () => Effect.void) =>
    Effect.runPromise(reasonOf(Effect.provide(Effect.flatMap(SqlClient, body), layer({ directory, poolSize: 1 }))))
  const reason = (_tag, code, isRetryable) => ({ _tag, cause: { code }, isRetryable })
  expect(await on(`postgres://app:wrong@127.0.0.1:${port}/app`)).toMatchObject(
    reason('AuthenticationError', '28P01', false),
  )
  expect(await on(`postgres://app@127.0.0.1:${await freePort()}/app`)).toMatchObject(
    reason('ConnectionError', '08001', true),
  )
  const proxy = await startProxy(`postgres://app:right@127.0.0.1:${port}/app`)
  proxy.dropAnswerTo('31415')
  const inTransaction = (sql) => sql.withTransaction(sql`select ${31415}::int`)
  expect(await on(proxy.url, inTransaction)).toMatchObject(reason('ConnectionError', '08006', true))
  expect(await on(proxy.url, (sql) => sql`select ${31415}::int`)).toMatchObject(reason('UnknownError', '08007', false))
})

test('statement helpers and name transforms', () =>
  run(
    function* (sql) {
      const inserted = yield* sql`insert into account ${sql.insert([{ id: 3, ownerName: 'Cy' }]).returning('*')}`
      expect(inserted).toEqual([{ id: 3, ownerName: 'Cy', balance: 100 }])
      yield* sql`update account set ${sql.update({ ownerName: 'Al' })} where ${sql.in('id', [1, 2])}`
      expect(yield* sql`delete from account where owner_name = 'Al'`.raw).toMatchObject({ rowCount: 2 })
      const changes = sql.updateValues([{ was: 'Cy', now: 'Di' }], 'change')
      yield* sql`update account set owner_name = change.now from ${changes} where owner_name = was`
      const query = sql`select ${sql('ownerName')} from account where id = ${3}`
      expect(yield* Stream.runCollect(query.stream)).toEqual([{ ownerName: 'Di' }])
      expect(yield* sql.withoutTransforms()`select 1 as a_b`).toEqual([{ a_b: 1 }])
    },
    { client: { transformQueryNames: camelToSnake, transformResultNames: snakeToCamel } },
  ))

test('errors are typed, and keep the SQLSTATE', () =>
  run(function* (sql) {
    const duplicate = yield* reasonOf(sql`insert into account (id) values (1)`)
    expect(duplicate).toMatchObject({ _tag: 'UniqueViolation', constraint: 'account_pkey', cause: { code: '23505' } })
    expect(duplicate.cause).toBeInstanceOf(SqlError)
    const failures = {
      ConstraintError: sql`update account set balance = -1`,
      SqlSyntaxError: Stream.runDrain(sql`table missing`.stream),
      UnknownError: sql`select 1 / 0`,
      StatementTimeoutError: sql.use((db) => db.query('select pg_sleep(1000)', [], { timeout: 1 })),
    }
    for (const [tag, failure] of Object.entries(failures)) expect((yield* reasonOf(failure))._tag).toBe(tag)
    const bug = new Error('a bug')
    const dying = sql.use(() => Promise.reject(bug))
    expect(yield* Effect.catchDefect(dying, Effect.succeed)).toBe(bug)
  }))

test('a failure rolls back its own level', () =>
  run(function* (sql) {
    const failing = sql.withTransaction(Effect.andThen(deposit(sql, 2), Effect.fail('no')))
    expect(yield* Effect.flip(failing)).toBe('no')
    let isCommitted = false
    const note = sql.afterCommit(Effect.sync(() => (isCommitted = true)))
    yield* sql.withTransaction(Effect.all([deposit(sql, 1), Effect.flip(failing), note]))
    expect([yield* balances(sql), isCommitted]).toEqual([[101, 100], true])
    expect((yield* reasonOf(deposit(sql, 1).pipe(sql.transaction({ readOnly: true })))).cause.code).toBe('25006')
    const nested = sql.withTransaction(Effect.void.pipe(sql.transaction({ isolation: 'serializable' })))
    expect((yield* reasonOf(nested)).cause.code).toBe('25001')
  }))

test('serializable transactions overlap, and succeed when retried', () =>
  run(function* (sql) {
    const meet = meetingOf(10)
    let attempts = 0
    const increment = Effect.gen(function* () {
      attempts++
      const [balance] = yield* balances(sql)
      yield* Effect.promise(meet)
      yield* sql`update account set balance = ${balance + 1} where id = 1`
    }).pipe(sql.transaction({ isolation: 'serializable' }), Effect.retry({ while: (error) => error.isRetryable }))
    yield* Effect.all(Array(10).fill(increment), { concurrency: 'unbounded' })
    expect(yield* balances(sql)).toEqual([110, 100])
    expect(attempts).toBeGreaterThanOrEqual(19)
  }))

test.each([
  ['comes through a savepoint', (effect) => effect],
  ['fails the commit if it is swallowed', Effect.ignore],
])('a deadlock %s', (_, handle) =>
  run(function* (sql) {
    const meet = meetingOf(2)
    const cross = (first, second) =>
      Effect.all([deposit(sql, first), Effect.promise(meet), sql.withTransaction(handle(deposit(sql, second)))]).pipe(
        sql.withTransaction,
        Effect.match({ onSuccess: () => 'committed', onFailure: ({ reason }) => reason._tag }),
      )
    const outcomes = yield* Effect.all([cross(1, 2), cross(2, 1)], { concurrency: 2 })
    expect(outcomes.sort()).toEqual(['DeadlockError', 'committed'])
    expect(yield* balances(sql)).toEqual([101, 101])
  }),
)

test(`under onError: 'transaction', a swallowed error fails the commit`, () =>
  run(
    function* (sql) {
      const swallowing = sql.withTransaction(Effect.andThen(deposit(sql, 1), Effect.ignore(sql`select 1 / 0`)))
      expect((yield* reasonOf(swallowing)).cause.code).toBe('25P02')
    },
    { open: { onError: 'transaction' } },
  ))

test.each([
  ['statement', (sql) => sql`update account set balance = 0`],
  ['transaction', (sql) => sql.withTransaction(Effect.andThen(deposit(sql, 1), deposit(sql, 2)))],
  ['stream', (sql) => Stream.runDrain(sql`select * from account for update`.stream)],
])('interrupting a fiber cancels its %s and rolls back', (_, work) =>
  run(function* (sql, db) {
    const holder = yield* Effect.promise(() => db.session())
    yield* Effect.promise(() => holder.exec('begin; select from account where id = 2 for update'))
    const fiber = yield* Effect.forkChild(work(sql))
    yield* untilBlocked(db)
    yield* Fiber.interrupt(fiber)
    expect(yield* Effect.promise(() => db.inspect())).toMatchObject({ lockWaits: 0, transactions: 1 })
    yield* Effect.promise(() => holder.close())
    expect(yield* balances(sql)).toEqual([100, 100])
  }),
)

test('a timeout stops a statement that is computing, and its transaction goes on', () =>
  run(function* (sql) {
    const endless = Effect.timeoutOption(sql`select count(*) from generate_series(1, 1000000000000)`, 1)
    yield* sql.withTransaction(Effect.andThen(endless, deposit(sql, 1)))
    expect(yield* balances(sql)).toEqual([101, 100])
  }))

test('a stream is lazy, can run again, and sees its transaction', () =>
  run(function* (sql, db) {
    const some = sql`select n from generate_series(1, 1000000000000) n`.stream.pipe(Stream.take(300), Stream.runCollect)
    for (const rows of [yield* some, yield* some]) expect(rows.at(-1)).toEqual({ n: 300 })
    yield* expectNothingHeld(db)
    const read = Stream.runCollect(sql`select balance from account where id = 1`.stream)
    expect(yield* sql.withTransaction(Effect.andThen(deposit(sql, 1), read))).toEqual([{ balance: 101 }])
  }))

test("Effect's migrator runs each migration once", () =>
  run(function* (sql) {
    const migrate = Migrator.make({})({ loader: Migrator.fromRecord({ '1_deposit': deposit(sql, 1) }) })
    const runs = yield* Effect.all([migrate, migrate], { concurrency: 2 })
    expect(runs.flat()).toEqual([[1, 'deposit']])
    expect(yield* balances(sql)).toEqual([101, 100])
  }))
