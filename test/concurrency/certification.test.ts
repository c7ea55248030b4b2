/** Which serializable transactions fail. That none lets a cycle through is in serializability.test.ts. */
import { expect, test } from 'vitest'
import { explore } from '../../src/sim/index.ts'
import { openTestDatabase, openTuned } from '../support/database.ts'

const SCHEMA = `create table busy (id int primary key, n int); create table total (id int primary key, n int);
  insert into busy select g, 0 from generate_series(1, 50) g; insert into total values (1, 0)`
const SERIALIZABLE = { isolation: 'serializable' }

async function begin(db, modes = '') {
  const session = await db.session()
  await session.query(`begin isolation level serializable ${modes}`)
  return session
}

const outcomeOf = (session) =>
  session.query('commit').then(
    () => 'committed',
    (error) => error.code,
  )
const bump = (db, id, options = SERIALIZABLE) =>
  db.transaction((tx) => tx.query('update busy set n = n + 1 where id = $1', [id]), options)

test.each(['read committed', 'serializable'])('summing a table that is busy at %s never fails', async (isolation) => {
  const db = await openTestDatabase()
  await db.exec(SCHEMA)
  let isDone = false
  const others = [1, 2, 3].map(async (id) => {
    while (!isDone) {
      await bump(db, id, { isolation })
      await db.transaction((tx) => tx.query('select max(n) from busy'), { isolation, readOnly: true })
    }
  })
  try {
    for (let round = 0; round < 51; round++) {
      await db.transaction(async (tx) => {
        const { rows } = await tx.query('select sum(n) from busy')
        await bump(db, 9, { isolation })
        await tx.query('update total set n = $1', [rows[0].sum])
      }, SERIALIZABLE)
    }
  } finally {
    isDone = true
    await Promise.all(others)
  }
})

test.each([
  ['has read the total already', '', true, ['40001', 'committed']],
  ['reads the total afterwards', '', false, ['committed', '40001']],
  ['is read only', 'read only', false, ['40001', 'committed']],
  ['is deferrable', 'read only deferrable', false, ['40001', 'committed']],
])('a reader that saw a later change and %s', async (_case, modes, readsFirst, expected) => {
  const db = await openTestDatabase()
  await db.exec(SCHEMA)
  const summer = await begin(db)
  await summer.query('update total set n = (select sum(n) from busy)')
  await bump(db, 1)
  const reader = await begin(db, modes)
  await reader.query(readsFirst ? 'select * from busy, total' : 'select * from busy')
  const first = await outcomeOf(summer)
  await reader.query('select * from total')
  expect([first, await outcomeOf(reader)]).toEqual(expected)
})

test('a writer waits for a read-only transaction, and commits if that did not read what it wrote', async () => {
  const { ok, failures } = await explore(
    {
      setup: (db) => db.exec(SCHEMA),
      async client(db, { sleep }) {
        const summer = await begin(db)
        await summer.query('update total set n = (select sum(n) from busy)')
        await bump(db, 1)
        const reader = await begin(db, 'read only')
        await reader.query('select * from busy')
        const outcomes = [outcomeOf(summer), sleep(5).then(() => outcomeOf(reader))]
        expect(await Promise.all(outcomes)).toEqual(['committed', 'committed'])
        await Promise.all([summer.close(), reader.close()])
      },
    },
    { seeds: 5, faults: 'none' },
  )
  expect([ok, failures[0]?.failure?.story]).toEqual([true, undefined])
})

test('a single query does not fail, however long it takes', async () => {
  const db = await openTestDatabase()
  await db.exec(SCHEMA)
  const [summer, reader, gate] = [await begin(db), await db.session(), await db.session()]
  await summer.query('update total set n = (select sum(n) from busy)')
  await bump(db, 1)
  await gate.query('select pg_advisory_lock(1)')
  await reader.query("set default_transaction_isolation = 'serializable'")
  const reading = reader.query('select (select sum(n) from busy) as sum, pg_advisory_lock(1), (select n from total)')
  await expect.poll(async () => (await gate.query('select from pg_locks where not granted')).rowCount).toBe(1)
  expect(await outcomeOf(summer)).toBe('40001')
  await gate.close()
  expect((await reading).rows).toMatchObject([{ n: 0 }])
  await reader.close()
})

test('a read-only transaction waits for a commit that is already on its way', async () => {
  const db = await openTestDatabase()
  await db.exec(SCHEMA)
  const summer = await begin(db)
  await summer.query('update total set n = (select count(*) from busy)')
  await bump(db, 1)
  const reader = await begin(db, 'read only')
  const [, { rows }] = await Promise.all([summer.query('commit'), reader.query('select n from total')])
  expect([rows, await outcomeOf(reader)]).toEqual([[{ n: 50 }], 'committed'])
})

test.each([
  ['a deleted child', 'delete from child', 'delete from parent'],
  ['a freed key', 'delete from child', 'insert into child values (1, null)'],
  ['a rule that old rows broke', 'delete from child', 'alter table child add check (id > 1)'],
])('a transaction that missed a commit cannot also count on %s of it', async (_case, theirs, ours) => {
  const db = await openTestDatabase()
  await db.exec(`${SCHEMA}; create table parent (id int primary key); insert into parent values (1);
    create table child (id int primary key, parent int references parent); insert into child values (1, 1)`)
  const late = await begin(db)
  await late.query('select * from busy')
  await db.transaction((tx) => tx.exec(`update busy set n = 1; ${theirs}`), SERIALIZABLE)
  await late.query(ours)
  expect(await outcomeOf(late)).toBe('40001')
})

test('a transaction that outlasts the history still commits beside others on unrelated keys', async () => {
  const db = await openTuned({ historyKeys: 50 })
  await db.exec(SCHEMA)
  const [unrelated, summer, skewed] = [await begin(db), await begin(db), await begin(db)]
  await unrelated.query('update busy set n = n + 1 where id = 50')
  await summer.query('update total set n = (select sum(n) from busy where id < 10)')
  await skewed.query('update busy set n = (select n from busy where id = 1) where id = 40')
  await db.transaction(
    (tx) => tx.query('update busy set n = (select n from busy where id = 40) where id = 1'),
    SERIALIZABLE,
  )
  for (let count = 0; count < 100; count++) await bump(db, 2)
  expect([await outcomeOf(unrelated), await outcomeOf(summer), await outcomeOf(skewed)]).toEqual([
    'committed',
    'committed',
    '40001',
  ])
})
