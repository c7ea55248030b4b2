import { describe, expect, test } from 'vitest'
import { openOn } from '../../src/client/open.ts'
import { Bell } from '../../src/context/bell.ts'
import { MemoryBudget } from '../../src/context/memory.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { checked } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { createTables, OPERATORS, tryOperator } from './operators.ts'

const MIB = 2 ** 20
const random = seededRandom(testSeed('memory budget'))
const SORT = 'select min(m) from (select md5(n::text) m from generate_series(1, 6000) n order by 1 offset 0) s'

/** `watch.peak` is the most that the budget had given out whenever the engine asked for the time. */
async function openWithBudget(limitBytes) {
  const host = createMemoryHost()
  const budget = new MemoryBudget(limitBytes, host.clock)
  const watch = { peak: 0 }
  const scheduler = {
    defer: (callback, isUrgent) => host.scheduler.defer(callback, isUrgent),
    sliceExpired(nowMs) {
      watch.peak = Math.max(watch.peak, budget.bytes)
      return host.scheduler.sliceExpired(nowMs)
    },
  }
  const db = checked(await openOn({ ...host, scheduler, memory: budget.forDatabase() }, '/memory', {}))
  return { db, budget, watch }
}

async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 1))
}

/** Sessions that have been admitted, and then stand still in the middle of a statement while the budget is crowded. */
async function crowdOut(db, budget) {
  const release = new Bell()
  let arrived = 0
  db.function('stand_still', { returns: 'int' }, () => {
    arrived++
    return release.next().then(() => 1)
  })
  const text =
    'select stand_still() from (select row_number() over () from generate_series(1, 2000) offset 0) s limit 1'
  const standing = Array.from({ length: 4 }, () => db.query(text))
  await until(() => arrived === 4)
  const ballast = budget.forDatabase()
  ballast.add(budget.limitBytes * 0.8 - budget.bytes)
  return async () => {
    ballast.release()
    release.ring()
    await Promise.all(standing)
  }
}

test('every operator stays within the budget, and gives back all that it took', async () => {
  const { db, budget, watch } = await openWithBudget(3 * MIB)
  const tables = await createTables(db, random, 0.05, 4 * MIB)
  for (const [name, operator] of Object.entries(OPERATORS)) {
    const table = tables[Math.floor(random() * tables.length)]
    watch.peak = 0
    expect(await tryOperator(db, operator, table), `${name} over ${table.name}`).toBe('right')
    expect(watch.peak, `${name} over ${table.name}`).toBeLessThan(1.25 * budget.limitBytes)
    expect(budget.bytes, name).toBe(0)
  }
})

test('sorts that would not fit together take turns, and all succeed', async () => {
  const { db, budget, watch } = await openWithBudget(6 * MIB)
  const { rows } = await db.query(SORT)
  expect(watch.peak * 40).toBeGreaterThan(2 * budget.limitBytes)
  const results = await Promise.all(Array.from({ length: 40 }, () => db.query(SORT)))
  expect(results.map((result) => result.rows)).toEqual(results.map(() => rows))
  expect(watch.peak).toBeLessThan(1.25 * budget.limitBytes)
  expect(budget.admission.size).toBe(0)
})

test('a subquery that is left unfinished for each row holds the memory of one run', async () => {
  const { db, watch } = await openWithBudget(3 * MIB)
  const { rowCount } = await db.query(
    'select (select row_number() over (order by -m) from generate_series(n, n + 500) m limit 1) from generate_series(1, 100) n',
  )
  expect(rowCount).toBe(100)
  expect(watch.peak).toBeLessThan(MIB / 4)
})

test('cursors that stand open leave room for more', async () => {
  const { db, budget } = await openWithBudget(4 * MIB)
  await db.exec(`create table t as select n, repeat('x', 1000) v from generate_series(1, 600) n`)
  await using session = await db.session()
  await session.exec('begin')
  for (let index = 0; index < 40; index++)
    await session.exec(`declare c${index} cursor for select * from t; move 300 in c${index}`)
  expect(budget.bytes).toBeLessThan(0.75 * budget.limitBytes)
})

test('open transactions spill their changes once the budget is short', async () => {
  const { db, budget } = await openWithBudget(4 * MIB)
  await db.exec('create table t (m text primary key, v text)')
  const sessions = await Promise.all(Array.from({ length: 8 }, () => db.session()))
  for (const [index, session] of sessions.entries()) {
    await session.exec(
      `begin; insert into t select md5(n || '.${index}'), repeat('x', 2000) from generate_series(1, 500) n`,
    )
  }
  expect(budget.bytes).toBeGreaterThan(MIB)
  expect(budget.bytes).toBeLessThan(budget.limitBytes)
  for (const session of sessions) await session.exec('commit')
  expect((await db.query('select count(*) from t')).rows).toEqual([{ count: 4000 }])
})

describe('while the budget is crowded', () => {
  test('small statements go ahead, and one that waits can be cancelled', async () => {
    const { db, budget } = await openWithBudget(16 * MIB)
    const end = await crowdOut(db, budget)
    const controller = new AbortController()
    const waiting = db.query(SORT, [], { signal: controller.signal }).catch((error) => error.code)
    await until(async () => (await db.inspect()).sessions.some(({ waitingFor }) => waitingFor === 'memory'))
    expect((await db.query('select n from generate_series(1, 3) n order by n desc')).rowCount).toBe(3)
    controller.abort()
    expect(await waiting).toBe('57014')
    await end()
    expect(budget.admission.size).toBe(0)
  })

  test('a cursor that meets a heavy row waits in the fetch that wants it', async () => {
    const { db, budget } = await openWithBudget(16 * MIB)
    await db.exec(
      `create table t (n int primary key, v text); insert into t values (1, ''), (2, repeat('x', 100000)), (3, '')`,
    )
    const end = await crowdOut(db, budget)
    const lengths = []
    for await (const { v } of db.stream('select v from t order by n')) lengths.push(v.length)
    expect(lengths).toEqual([0, 100_000, 0])
    await end()
    expect(budget.admission.size).toBe(0)
  })

  test('nobody waits for ever behind statements that stand still', async () => {
    const { db, budget } = await openWithBudget(16 * MIB)
    const end = await crowdOut(db, budget)
    expect((await db.query(SORT)).rowCount).toBe(1)
    await end()
  })

  test('what cannot spill fails its own statement, and its transaction goes on', async () => {
    const { db, budget } = await openWithBudget(16 * MIB)
    const ballast = budget.forDatabase()
    const text = 'select cardinality(array_agg(n)) from generate_series(1, 100000) n'
    await db.transaction(async (tx) => {
      ballast.add(15 * MIB)
      await expect(tx.query(text)).rejects.toMatchObject({ code: '53200', severity: 'statement' })
      ballast.release()
      expect((await tx.query(text)).rows).toEqual([{ cardinality: 100_000 }])
    })
  })
})
