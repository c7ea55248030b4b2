import { expect, test } from 'vitest'
import { column, failureOf } from '../support/concurrency.ts'
import { openTestDatabase } from '../support/database.ts'

async function setUp() {
  const db = await openTestDatabase()
  await db.exec('create table t (id int primary key)')
  db.procedure(
    'report',
    { args: ['integer'], out: { total: 'numeric' }, sqlAllowed: 'modifies sql data' },
    async (ctx, n) => {
      ctx.emit(await ctx.query('insert into t select generate_series(1, $1::int)', [n]))
      ctx.emit(await ctx.query('select id from t order by id'))
      return { total: n * 1.5 }
    },
  )
  return db
}

function recording(operation) {
  const events = []
  operation
    .onRows((index, result) => events.push([index, 'rows', result.rows]))
    .onCount((index, count) => events.push([index, 'count', count]))
    .onError((index, error) => events.push([index, 'error', error.code]))
  return events
}

async function collect(rows) {
  const collected = []
  for await (const row of rows) collected.push(row)
  return collected
}

test('a CALL gives its results in order, and then its OUT parameters', async () => {
  const db = await setUp()
  await using session = await db.session()
  const operation = session
    .multi('call report($1, null)')
    .set(1, Promise.resolve(2))
    .outParameter('total', 'numeric')
    .timeout(60_000)
  const [count, rows] = [operation.count(), operation.rows()]
  expect(await operation.submit()).toEqual({ total: '3' })
  expect([await count, await rows]).toEqual([2, [{ id: 1 }, { id: 2 }]])
  expect((await rows).fields).toEqual([{ name: 'id', type: 'integer' }])
})

test('unclaimed results go to the handlers with their index, and an error does not stop the script', async () => {
  const db = await setUp()
  const script = 'insert into t values ($1); insert into t values ($1); selec; insert into t values ($2); table t'
  await db.transaction(async (tx) => {
    const operation = tx.multi(script).set(1, 1).set(2, 2)
    const [first, second] = [operation.count(), operation.count()]
    const events = recording(operation)
    expect(await operation.submit()).toEqual({})
    expect([await first, (await failureOf(second)).code]).toEqual([1, '23505'])
    expect(events).toEqual([
      [1, 'error', '23505'],
      [2, 'error', '42601'],
      [3, 'count', 1],
      [4, 'rows', [{ id: 1 }, { id: 2 }]],
    ])
  })
  expect(await column(db, 'table t')).toEqual([1, 2])
})

test('a streamed result waits on disk, and can be read after submit', async () => {
  const db = await setUp()
  const operation = db.multi('set work_mem = 1; select generate_series(1, 5000) n; call report(1)')
  operation.count()
  const large = operation.stream()
  operation.count()
  const emitted = operation.stream()
  await operation.submit()
  expect((await db.inspect()).tempBytes).toBeGreaterThan(0)
  expect([(await collect(large)).length, await collect(emitted)]).toEqual([5000, [{ id: 1 }]])
  expect((await db.inspect()).sessions).toEqual([])
})

test.each([
  ['a result of the wrong kind', (db) => db.multi('insert into t values (1); delete from t'), '55000', [1]],
  ['a timeout', (db) => db.multi('select pg_sleep(1000); insert into t values (1)').timeout(5), '57014', []],
  [
    'a rejected parameter',
    (db) => db.multi('insert into t values (1); select $1').set(1, Promise.reject(new Error('no'))),
    '22023',
    [],
  ],
  ['a procedure that fails', (db) => db.multi('call report(1 / 0)'), '22012', []],
  [
    'an OUT parameter that is not there',
    (db) => db.multi('call report(1)').outParameter('sum', 'numeric'),
    '42703',
    [],
  ],
  ['an OUT parameter of another type', (db) => db.multi('call report(1)').outParameter('total', 'date'), '42804', []],
])('%s fails the whole operation', async (_what, make, code, ids) => {
  const db = await setUp()
  const operation = make(db)
  const rows = operation.rows()
  const events = recording(operation)
  expect([(await failureOf(operation.submit())).code, (await failureOf(rows)).code]).toEqual([code, code])
  expect(events).toEqual([])
  expect(await column(db, 'table t')).toEqual(ids)
})

test('a handler that throws stops the script, and leaves the transaction as it was', async () => {
  const db = await setUp()
  const thrown = new Error('in a handler')
  await db.transaction(async (tx) => {
    const operation = tx.multi('insert into t values (1); insert into t values (2)').onCount(() => {
      throw thrown
    })
    await expect(operation.submit()).rejects.toBe(thrown)
  })
  expect(await column(db, 'table t')).toEqual([1])
})

test('setting anything twice, or after submit, is 55000, and so is claiming a result too many', async () => {
  const db = await setUp()
  const operation = db
    .multi('select $1')
    .set(1, 'a')
    .onRows(() => {})
  const illegal = expect.objectContaining({ code: '55000' })
  expect(() => operation.set(1, 'b')).toThrow(illegal)
  expect(() => operation.onRows(() => {})).toThrow(illegal)
  const [, extra] = [operation.rows(), operation.rows()]
  await operation.submit()
  expect(() => operation.count()).toThrow(illegal)
  await expect(operation.submit()).rejects.toEqual(illegal)
  await expect(extra).rejects.toEqual(illegal)
})

test('submit waits for asynchronous handlers, and fails with one that rejects', async () => {
  const db = await setUp()
  const seen = []
  await db
    .multi('select 1; select 2')
    .onRows(async (index) => void seen.push((await db.query('insert into t values ($1)', [index])).rowCount))
    .submit()
  expect(seen).toEqual([1, 1])
  const thrown = new Error('in a handler')
  const failing = db.multi('selec').onError(() => Promise.reject(thrown))
  await expect(failing.submit()).rejects.toBe(thrown)
})

const MANY = 'select generate_series(1, 1000) n'
const NOTHING_HELD = { sessions: [], cursors: 0 }

test('a short stream holds nothing, read or not', async () => {
  const db = await setUp()
  const operation = db.multi('select 1 n')
  const rows = operation.stream()
  await operation.submit()
  expect(await db.inspect()).toMatchObject(NOTHING_HELD)
  expect(await collect(rows)).toEqual([{ n: 1 }])
})

test('a long stream that is never read is freed by disposal, before or after submit', async () => {
  const db = await setUp()
  const operation = db.multi(`${MANY}; ${MANY}`)
  const [early, late] = [operation.stream(), operation.stream()]
  await early[Symbol.asyncDispose]()
  await operation.submit()
  expect((await db.inspect()).cursors).toBe(1)
  await late[Symbol.asyncDispose]()
  expect(await db.inspect()).toMatchObject(NOTHING_HELD)
})

test('an operation that fails frees the long streams that nobody has begun to read', async () => {
  const db = await setUp()
  const operation = db.multi(`${MANY}; select 1`)
  const rows = operation.stream()
  operation.count()
  expect((await failureOf(operation.submit())).code).toBe('55000')
  expect(await db.inspect()).toMatchObject(NOTHING_HELD)
  expect((await failureOf(collect(rows))).code).toBe('55000')
})
