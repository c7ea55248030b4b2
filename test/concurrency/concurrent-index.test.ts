import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { Database } from '../../src/client/database.ts'
import { startOn } from '../../src/client/open.ts'
import { createNodeHost } from '../../src/host/node-host.ts'
import { FaultyDisk } from '../store/support/faulty-disk.ts'
import { column, failureOf, untilWaiting } from '../support/concurrency.ts'
import { checked, openTestDatabase } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const SCHEMA =
  'create table t (id int primary key, code int); insert into t select n, n from generate_series(1, 2000) n'
const BUILD = 'create unique index concurrently by_code on t (code)'
const IS_THERE = "select to_regclass('by_code') is not null"

/** The build has made its entries, and waits for `writer`, whose transaction is open. */
async function buildBehindWriter(db: Database, signal?: AbortSignal) {
  await db.exec(SCHEMA)
  const writer = await db.session()
  await writer.exec('begin; update t set code = -1 where id = 1')
  const building = db.query(BUILD, [], { signal })
  building.catch(() => {})
  await untilWaiting(db)
  return { writer, building }
}

test('writers go on while it waits for an older one, and the index has what all of them wrote', async () => {
  const db = await openTestDatabase()
  const { writer, building } = await buildBehindWriter(db)
  await db.query('insert into t values (3000, 3000)')
  await db.query('delete from t where id between 100 and 600')
  // Two rows exchange their values, so no order of single changes is free of a duplicate.
  await db.exec('update t set code = 3 where id = 2; update t set code = 2 where id = 3')
  expect(await column(db, IS_THERE)).toEqual([false])
  await writer.exec('insert into t values (3001, 100); commit')
  expect(await building).toMatchObject({ command: 'CREATE INDEX', warnings: [] })
  expect(await column(db, 'select id from t where code in (-1, 1, 2, 100, 101, 3000) order by code')).toEqual([
    1, 3, 3001, 3000,
  ])
  expect(await failureOf(db.query('insert into t values (3002, 3000)'))).toMatchObject({ code: '23505' })
})

test.each(['before', 'in the last moment of'])(
  'a duplicate that is committed %s the build fails it, and not the writer',
  async (when) => {
    const db = await openTestDatabase()
    const { writer, building } = await buildBehindWriter(db)
    await (when === 'before' ? db : writer).query('insert into t values (3000, 7)')
    await writer.exec('commit')
    expect(await failureOf(building)).toMatchObject({ code: '23505', detail: 'Key (code)=(7) is duplicated.' })
    expect(await column(db, IS_THERE)).toEqual([false])
    await db.query('delete from t where id = 3000')
    await db.query(BUILD)
  },
)

test('it gives up at the lock timeout', async () => {
  const db = await openTestDatabase(undefined, { lockTimeout: 100 })
  const { writer, building } = await buildBehindWriter(db)
  expect(await failureOf(building)).toMatchObject({ code: '55P03' })
  await writer.close()
})

test('inside a transaction it is an ordinary build, and says so', async () => {
  const db = await openTestDatabase()
  await db.exec(SCHEMA)
  const { warnings } = await db.transaction((tx) => tx.query(BUILD))
  expect(warnings).toMatchObject([{ message: expect.stringContaining('no effect in a transaction') }])
})

test('a cancellation or a crash leaves no entries behind', async () => {
  const start = async (disk: FaultyDisk) => {
    const supervisor = await startOn({ ...createNodeHost(), disk }, '/db', {}, () => {}, {})
    const entryCounts = () => supervisor.data.store.latest.state.spaces.trees().map(({ entryCount }) => entryCount)
    return {
      db: checked(new Database(supervisor)),
      largeSpaces: () => entryCounts().filter((count) => count >= 2000).length,
    }
  }
  const disk = new FaultyDisk(seededRandom(testSeed('concurrent index')))
  const { db, largeSpaces } = await start(disk)
  const controller = new AbortController()
  const { writer, building } = await buildBehindWriter(db, controller.signal)
  expect(largeSpaces()).toBe(2)

  const afterCrash = await start(disk.afterPowerLoss())
  expect([afterCrash.largeSpaces(), await column(afterCrash.db, IS_THERE)]).toEqual([1, [false]])
  await afterCrash.db.query('insert into t values (0, 7)')
  await afterCrash.db.query('create index concurrently by_code on t (code)')

  controller.abort()
  expect(await failureOf(building)).toMatchObject({ code: '57014' })
  while (largeSpaces() > 1) await sleep(1)
  await writer.close()
})
