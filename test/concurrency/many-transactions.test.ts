import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { column, gate } from '../support/concurrency.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'

const COUNT = 10_000

/** Every transaction is open before any goes on. */
async function runTogether(directory, isolation, before, after) {
  const db = await openTestDatabase(directory, { lockTimeout: 0 })
  await db.exec(`
    create table account (id int primary key, balance int not null);
    insert into account select id, 0 from generate_series(0, ${COUNT}) id`)
  const allOpen = gate()
  let open = 0
  const body = (id) => async (tx) => {
    await tx.query(before, [id])
    if (++open === COUNT) {
      expect((await db.inspect()).transactions).toBe(COUNT)
      allOpen.open()
    }
    await allOpen.opened
    await sleep(1)
    await tx.query(after, [id])
  }
  await Promise.all(Array.from({ length: COUNT }, (_, index) => db.transaction(body(index + 1), { isolation })))
  return db
}

const OWN_ROW = 'update account set balance = balance + 1 where id = $1'

test.each(['read committed', 'serializable'])('10,000 at once on separate rows all commit at %s', async (isolation) => {
  const db = await runTogether(testDirectory(), isolation, OWN_ROW, OWN_ROW)
  expect(await column(db, 'select count(*) from account where balance = 2')).toEqual([COUNT])
})

test('10,000 at once on one hot row all commit', async () => {
  const db = await runTogether(
    undefined,
    'read committed',
    OWN_ROW,
    'update account set balance = balance + $1 where id = 0',
  )
  expect(await column(db, 'select balance from account where id = 0')).toEqual([(COUNT * (COUNT + 1)) / 2])
  expect(await column(db, 'select count(*) from account where balance = 1')).toEqual([COUNT])
})

test('a transaction past the escalation threshold holds up only the rows in its range', async () => {
  const db = await openTestDatabase(undefined, { lockTimeout: 20 })
  await db.exec(
    'create table t (id int primary key, n int); insert into t select id, 0 from generate_series(1, 60000) id',
  )
  await db.transaction(async (tx) => {
    await tx.query('update t set n = 1 where id <= 50000')
    expect((await db.inspect()).locks).toBeLessThan(35_000)
    await db.query('update t set n = 2 where id = 55000')
    await expect(db.query('update t set n = 2 where id = 45000')).rejects.toMatchObject({ code: '55P03' })
  })
})
