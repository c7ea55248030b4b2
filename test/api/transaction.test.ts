import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { column, failureOf, gate } from '../support/concurrency.ts'
import { openTestDatabase } from '../support/database.ts'

async function setUp(options) {
  const db = await openTestDatabase(undefined, options)
  await db.exec('create table t (id int primary key)')
  return { db, ids: () => column(db, 'select id from t order by id') }
}

const insert = (target, ...ids) => target.query('insert into t select unnest($1::int[])', [ids])

test('commits what the body did, and returns its value', async () => {
  const { db, ids } = await setUp()
  const value = await db.transaction(async (tx) => {
    await insert(tx, 1)
    expect(await ids()).toEqual([])
    return 'done'
  })
  expect([value, await ids()]).toEqual(['done', [1]])
})

test('rolls back when the body throws, and gives its error back unchanged', async () => {
  const { db, ids } = await setUp()
  const thrown = { reason: 'not even an Error' }
  const call = db.transaction(async (tx) => {
    await tx.exec('insert into t values (1); create table u (n int)')
    throw thrown
  })
  await expect(call).rejects.toBe(thrown)
  expect(await ids()).toEqual([])
  expect((await failureOf(db.query('table u'))).code).toBe('42P01')
})

test('a failed statement leaves no trace, and its transaction goes on', async () => {
  const { db, ids } = await setUp()
  await db.transaction(async (tx) => {
    await insert(tx, 1)
    const { locks } = await db.inspect()
    const error = await failureOf(insert(tx, 2, 3, 1))
    expect(error.contexts.map(({ kind }) => kind)).toEqual(['statement'])
    expect((await db.inspect()).locks).toBe(locks)
    await insert(tx, 3)
  })
  expect(await ids()).toEqual([1, 3])
})

test("with onError: 'transaction' it fails, even if the body swallows the error", async () => {
  const { db, ids } = await setUp({ onError: 'transaction' })
  const call = db.transaction(async (tx) => {
    await insert(tx, 1)
    await failureOf(insert(tx, 1))
    expect((await db.inspect()).locks).toBe(0)
    expect((await failureOf(insert(tx, 2))).code).toBe('25P02')
  })
  expect((await failureOf(call)).code).toBe('23505')
  expect(await ids()).toEqual([])
})

test.each(['statement', 'transaction'])('a nested transaction is a savepoint (onError: %s)', async (onError) => {
  const { db, ids } = await setUp({ onError })
  await db.transaction(async (tx) => {
    await insert(tx, 1)
    const failed = tx.transaction(async (inner) => {
      await inner.transaction((innermost) => insert(innermost, 2))
      await insert(inner, 1)
    })
    expect((await failureOf(failed)).code).toBe('23505')
    await tx.transaction((inner) => insert(inner, 3))
  })
  expect(await ids()).toEqual([1, 3])
})

test('a nested transaction can be read-only', async () => {
  const { db, ids } = await setUp()
  await db.transaction(async (tx) => {
    expect((await failureOf(tx.transaction((inner) => insert(inner, 1), { readOnly: true }))).code).toBe('25006')
    await tx.transaction((inner) => inner.query('select 1'), { readOnly: true })
    await insert(tx, 2)
  })
  expect(await ids()).toEqual([2])
})

test('transactions started together on one handle take turns', async () => {
  const { db, ids } = await setUp()
  await using session = await db.session()
  const three = (target, first) =>
    Promise.allSettled([
      target.transaction(async (tx) => {
        await insert(tx, first)
        await sleep(2)
        throw new Error('undo')
      }),
      insert(target, first + 1),
      target.transaction((tx) => insert(tx, first + 2)),
    ])
  await three(session, 1)
  await db.transaction((tx) => three(tx, 11))
  expect(await ids()).toEqual([2, 3, 12, 13])
})

test('starting another on the busy outer handle is an error, not a hang', async () => {
  const { db } = await setUp()
  await using session = await db.session()
  await session.transaction(async (tx) => {
    expect((await failureOf(session.transaction(() => {}))).code).toBe('25001')
    await tx.transaction(async () => expect((await failureOf(tx.transaction(() => {}))).code).toBe('25001'))
  })
})

test('a nested transaction that was not awaited is committed whole, or not at all', async () => {
  const { db, ids } = await setUp()
  const slowly = (first) => async (inner) => {
    await insert(inner, first)
    await sleep(5)
    await insert(inner, first + 1)
  }
  await db.transaction((tx) => void tx.transaction(slowly(1)))
  const stragglers = []
  const abandoned = db.transaction(async (tx) => {
    stragglers.push(failureOf(tx.transaction(slowly(3))), failureOf(insert(tx, 5)))
    await sleep(1)
    throw new Error('undo')
  })
  await expect(abandoned).rejects.toThrow('undo')
  expect((await Promise.all(stragglers)).map(({ code }) => code)).toEqual(['25P01', '25P01'])
  expect(await ids()).toEqual([1, 2])
})

test('a handle that outlives its transaction cannot reach the next one', async () => {
  const { db, ids } = await setUp()
  const leaked = await db.transaction((tx) => ({ tx }))
  await db.transaction(async () => expect((await failureOf(insert(leaked.tx, 1))).code).toBe('25P01'))
  expect(await ids()).toEqual([])
})

test('the body cannot end its own transaction, or a savepoint around it', async () => {
  const { db } = await setUp()
  await db.transaction(async (tx) => {
    expect((await failureOf(tx.query('commit'))).code).toBe('2D000')
    await tx.query('savepoint mine')
    await tx.transaction(async (inner) => expect((await failureOf(inner.query('release mine'))).code).toBe('3B001'))
  })
})

test('a commit that fails ends the transaction', async () => {
  const { db } = await setUp()
  await db.exec('create table child (id int references t deferrable initially deferred)')
  await using session = await db.session()
  await session.exec('begin; insert into child values (1)')
  const error = await failureOf(session.query('commit'))
  expect(error).toMatchObject({ code: '23503', severity: 'transaction' })
  expect(session.contexts().map(({ kind }) => kind)).toEqual(['session'])
  expect(await column(session, 'select count(*) from child')).toEqual([0])
})

test('retries rerun the body after a serialization failure, even one that it swallowed', async () => {
  const { db } = await setUp()
  await db.exec('create table counter (n int); insert into counter values (0)')
  let runs = 0
  const body = async (tx) => {
    await tx.query('select n from counter')
    if (++runs % 3 !== 0) await db.query('update counter set n = n + 1')
    await tx.query('update counter set n = n + 100').catch(() => {})
  }
  await db.transaction(body, { isolation: 'repeatable read', retries: 2 })
  expect([runs, await column(db, 'select n from counter')]).toEqual([3, [102]])
  const error = await failureOf(db.transaction(body, { isolation: 'repeatable read', retries: 1 }))
  expect([runs, error.code, error.severity]).toEqual([5, '40001', 'transaction'])
})

test('other errors are not retried', async () => {
  const { db } = await setUp()
  let runs = 0
  await failureOf(db.transaction((tx) => insert(tx, ++runs, runs), { retries: 5 }))
  expect(runs).toBe(1)
})

test('an abort rolls back at once, whatever the body is waiting for', async () => {
  const { db, ids } = await setUp()
  const controller = new AbortController()
  const [reached, never] = [gate(), gate()]
  const body = (tx) =>
    tx.transaction(async (inner) => {
      await insert(inner, 1)
      reached.open()
      await never.opened
    })
  const call = failureOf(db.transaction(body, { signal: controller.signal }))
  await reached.opened
  controller.abort('gone')
  expect(await call).toMatchObject({ code: '57014', cause: 'gone' })
  expect(await ids()).toEqual([])
})
