import { expect, test } from 'vitest'
import { sql } from '../../src/index.ts'
import { column, failureOf } from '../support/concurrency.ts'
import { expectClean, openTestDatabase } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const ALL = 'select id from t order by id'

async function setUp(rowCount = 5) {
  const db = await openTestDatabase()
  await db.exec(`create table t (id int primary key); insert into t select generate_series(1, ${rowCount})`)
  return { db, session: await db.session() }
}

async function idsOf(rows) {
  const ids = []
  for await (const { id } of rows) ids.push(id)
  return ids
}

test('a stream gives every row, from the database, a session or a transaction', async () => {
  const { db, session } = await setUp(1000)
  const expected = await column(db, ALL)
  expect(await idsOf(db.stream(ALL))).toEqual(expected)
  expect(await idsOf(session.stream(sql`select id from t where id > ${998}`))).toEqual([999, 1000])
  expect(await db.transaction((tx) => idsOf(tx.stream(ALL)))).toEqual(expected)
})

test('a stream runs no further ahead than a batch, and leaving the loop frees it', async () => {
  const { db } = await setUp()
  let produced = 0
  db.function('counted', { args: ['bigint'], returns: 'bigint' }, (_ctx, n) => {
    produced++
    return n
  })
  for await (const { id } of db.stream('select counted(n) id from generate_series(1, 1e15::int8) n')) {
    expect(produced - id).toBeLessThan(256)
    if (id === 1) expect(await db.inspect()).toMatchObject({ cursors: 1, snapshots: 1, transactions: 0 })
    if (id === 600) break
  }
  expect((await db.inspect()).sessions).toHaveLength(1)
})

test('a stream keeps its view while the same session changes the table', async () => {
  const { db, session } = await setUp(600)
  const run = async (target) => {
    let count = 0
    for await (const { id } of target.stream(ALL))
      count += (await target.query('update t set id = id + 1000 where id = $1', [id])).rowCount
    return count
  }
  expect([await run(session), await session.transaction(run)]).toEqual([600, 600])
  expect(await column(db, 'select min(id) from t')).toEqual([2001])
})

test('a streamed write happens whole, however little is read', async () => {
  const { db } = await setUp(600)
  for await (const _ of db.stream('delete from t returning id')) break
  expect(await column(db, 'select count(*) from t')).toEqual([0])
  expect((await failureOf(idsOf(db.stream('insert into t values (1)')))).code).toBe('42P11')
})

test('an abort ends a stream between rows', async () => {
  const { db } = await setUp()
  const controller = new AbortController()
  const rows = db.stream(ALL, [], { signal: controller.signal })
  await rows.next()
  controller.abort()
  expect((await failureOf(rows.next())).code).toBe('57014')
})

test('an error in a fetch closes the whole tree, and the transaction goes on', async () => {
  const { db, session } = await setUp(3000)
  await session.exec('begin; set local work_mem = 1; delete from t where id = 3000')
  const cursor = await session.cursor(
    'select (select 1 / (s.id - 2998) from t where id = 1) from (select id from t order by -id) s',
  )
  await cursor.next()
  expect((await db.inspect()).tempBytes).toBeGreaterThan(0)
  expect((await failureOf(cursor.next())).code).toBe('22012')
  expect(await db.inspect()).toMatchObject({ cursors: 0, snapshots: 0, tempBytes: 0, transactions: 1 })
  expect((await failureOf(cursor.next())).code).toBe('34000')
  await session.query('commit')
  expect(await column(db, 'select count(*) from t')).toEqual([2999])
})

test.each([0, 1, 1500])('random moves over %i rows, spilled, agree with an array', async (rowCount) => {
  const { db, session } = await setUp(rowCount)
  const random = seededRandom(testSeed('cursor moves'))
  await session.query('set work_mem = 1')
  await using cursor = await session.cursor(ALL, [], { scroll: true })
  let position = 0
  for (let step = 0; step < 300; step++) {
    const n = Math.round((random() - 0.5) * 2.4 * (rowCount + 1)) || 1
    const targets = {
      next: position + 1,
      previous: position - 1,
      first: 1,
      last: rowCount,
      absolute: n > 0 ? n : rowCount + 1 + n,
      relative: position + n,
      beforeFirst: 0,
      afterLast: rowCount + 1,
    }
    const [move, target] = Object.entries(targets)[Math.floor(random() * 8)]
    if (move === 'relative' && cursor.rowNumber === 0) {
      expect((await failureOf(cursor.relative(n))).code).toBe('24000')
      continue
    }
    position = Math.max(0, Math.min(rowCount + 1, target))
    const isOnRow = position >= 1 && position <= rowCount
    expect(await cursor[move](n)).toEqual(isOnRow ? { id: position } : null)
    expect(cursor.rowNumber).toBe(isOnRow ? position : 0)
  }
  expect((await db.inspect()).tempBytes > 0).toBe(rowCount > 1)
})

test('misuse is an error that leaves the cursor open', async () => {
  const { session } = await setUp()
  await using cursor = await session.cursor(ALL)
  await cursor.next()
  expect((await failureOf(cursor.previous())).code).toBe('55000')
  expect((await failureOf(cursor.last())).code).toBe('55000')
  expect((await failureOf(cursor.absolute(0))).code).toBe('22023')
  expect(await cursor.next()).toEqual({ id: 2 })
})

test('a commit closes cursors but for held ones, which keep what the transaction saw and hold no snapshot', async () => {
  const { db, session } = await setUp()
  const [plain, held] = await session.transaction(async (tx) => {
    await tx.query('delete from t where id = 2')
    const cursors = [await tx.cursor(ALL), await tx.cursor(ALL, [], { hold: true })]
    await cursors[1].next()
    return cursors
  })
  await db.query('delete from t')
  expect(await db.inspect()).toMatchObject({ cursors: 1, snapshots: 0 })
  expect((await failureOf(plain.next())).code).toBe('25P01')
  await session.exec('begin; rollback')
  expect([await held.next(), held.rowNumber]).toEqual([{ id: 3 }, 2])
  await session.close()
  expect((await failureOf(held.next())).code).toBe('08003')
})

test('a rollback closes the cursors opened since, held or not', async () => {
  const { db, session } = await setUp()
  await session.query('begin')
  const older = await session.cursor(ALL, [], { hold: true })
  await session.query('savepoint s')
  const newer = await session.cursor(ALL, [], { hold: true })
  await session.query('rollback to s')
  expect((await failureOf(newer.next())).code).toBe('34000')
  expect(await older.next()).toEqual({ id: 1 })
  await session.query('rollback')
  await expectClean(db)
})

test('a cursor FOR UPDATE locks rows as it reaches them', async () => {
  const { db } = await setUp()
  await db.transaction(async (tx) => {
    await (await tx.cursor(`${ALL} for update`)).next()
    expect(await column(db, `${ALL} for update skip locked`)).toEqual([2, 3, 4, 5])
  })
})

test.each([
  ['stream', (db, signal) => db.stream(ALL, [], { signal })],
  ['copyTo', (db, signal) => db.copyTo('copy t to stdout', { signal })[Symbol.asyncIterator]()],
])('aborting frees a %s whose reader does not come back', async (_name, start) => {
  const { db, session } = await setUp(20_000)
  await session.close()
  const controller = new AbortController()
  const rows = start(db, controller.signal)
  await rows.next()
  controller.abort()
  await expect.poll(() => db.inspect()).toMatchObject({ sessions: [], cursors: 0, snapshots: 0 })
  await using successor = await db.session()
  expect((await failureOf(idsOf(rows))).code).toBe('57014')
  expect(await column(successor, 'select 1')).toEqual([1])
})

test('disposing of a stream frees it', async () => {
  const { db } = await setUp(1000)
  {
    await using rows = db.stream(ALL)
    await rows.next()
    expect((await db.inspect()).cursors).toBe(1)
  }
  expect((await db.inspect()).cursors).toBe(0)
})

test('a loop over a cursor goes on from its position, and leaves it open', async () => {
  const { session } = await setUp()
  const cursor = await session.cursor(ALL)
  for await (const { id } of cursor) if (id === 2) break
  expect([await cursor.next(), cursor.rowNumber]).toEqual([{ id: 3 }, 3])
  for await (const { id } of cursor) if (id === 4) break
  await cursor.close()
  expect(cursor.rowNumber).toBe(0)
})

test('a cursor outlasts the nested transaction that opened it, unless that rolls back', async () => {
  const { db } = await setUp()
  await db.transaction(async (tx) => {
    const kept = await tx.transaction((inner) => inner.cursor(ALL))
    const lost = await tx
      .transaction(async (inner) => Promise.reject(await inner.cursor(ALL)))
      .catch((cursor) => cursor)
    expect(await idsOf(kept)).toEqual([1, 2, 3, 4, 5])
    expect((await failureOf(lost.next())).code).toBe('34000')
  })
})
