/** Getting space back: VACUUM FULL, and the way out of a full disk. */
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { Database } from '../../src/client/database.ts'
import { startOn } from '../../src/client/open.ts'
import { createNodeHost } from '../../src/host/node-host.ts'
import { FaultyDisk } from '../store/support/faulty-disk.ts'
import { column, failureOf } from '../support/concurrency.ts'
import { checked, openTestDatabase, testDirectory } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const MB = 2 ** 20
const seed = testSeed('space')

function sizeOf(directory: string, prefix = 'furlong.') {
  const names = readdirSync(directory).filter((name) => name.startsWith(prefix))
  return names.reduce((total, name) => total + statSync(join(directory, name)).size, 0)
}

const SCHEMA = 'create table t (id serial primary key, tag text, body text); create index on t (tag)'
const fill = (count: number) =>
  `insert into t (tag, body) select md5(random()::text), repeat('x', 200) from generate_series(1, ${count})`
const DIGEST = "select md5(string_agg(id || tag, '' order by id)) from t"

describe('VACUUM FULL', () => {
  test('gives back the space of deleted rows, of dropped tables and of the log, while the database is open', async () => {
    const directory = testDirectory()
    const db = await openTestDatabase(directory)
    await db.exec(`create table gone as select repeat('y', 50000) from generate_series(1, 100); ${SCHEMA}`)
    for (let batch = 0; batch < 4; batch++) await db.query(fill(5000))
    await db.exec('drop table gone; delete from t where id % 2 = 0')
    const [digest, before] = [await column(db, DIGEST), sizeOf(directory)]
    await db.exec('vacuum; vacuum (full false)')
    expect(sizeOf(directory)).toBeGreaterThanOrEqual(before)
    expect(await db.query('vacuum full')).toMatchObject({ command: 'VACUUM', warnings: [] })
    // 10,000 rows of 250 bytes, their index, and the reserve.
    expect(sizeOf(directory)).toBeLessThan(3.5 * MB)
    expect(before).toBeGreaterThan(12 * MB)
    expect(await column(db, DIGEST)).toEqual(digest)
    await db.close()
    expect(await column(await openTestDatabase(directory), DIGEST)).toEqual(digest)
  })

  test.each([
    ['gaps that fit the values', 300_000],
    ['gaps too small for any chunk', 100_000],
  ])('moves large objects into %s, under open handles and into backups', async (_, deletedBytes) => {
    const [directory, backup] = [testDirectory(), testDirectory()]
    const db = await openTestDatabase(directory)
    const bytesOf = (id: number) => Buffer.alloc(id % 2 ? 256 * 1024 : deletedBytes, `value ${id}`)
    const insert = (into: Database, id: number) => into.query('insert into f values ($1, $2)', [id, bytesOf(id)])
    const expectAll = async (from: Database, count: number) => {
      const { rows } = await from.query('select id, data::bytea from f')
      expect(rows.filter(({ id, data }) => bytesOf(id).equals(data))).toHaveLength(count)
    }
    await db.exec('create table f (id int primary key, data blob)')
    for (let id = 0; id < 40; id++) await insert(db, id)
    await db.exec('create table copy as select * from f where id = 39; delete from f where id % 2 = 0')
    await db.transaction(async (tx) => {
      const [{ data }] = (await tx.query('select data from copy')).rows
      expect((await db.query('vacuum (full, analyze) f')).warnings).toEqual([])
      expect(bytesOf(39).equals(await data.getBytes(1, 256 * 1024))).toBe(true)
    })
    expect(sizeOf(directory, 'furlong.lobs')).toBeLessThan(20 * 256 * 1024 * 1.07)
    // These take places whose addresses belong to blocks that have moved.
    for (let id = 41; id < 80; id += 2) await insert(db, id)
    await db.exec('delete from f where id < 10; vacuum full')
    await expectAll(db, 35)
    await db.backup(backup)
    await db.close()
    for (const each of [directory, backup]) {
      const reopened = await openTestDatabase(each)
      await insert(reopened, 81)
      await expectAll(reopened, 36)
      await reopened.exec('drop table f, copy; vacuum full')
      expect(sizeOf(each, 'furlong.lobs')).toBe(0)
    }
  })

  test('removes the values of dropped columns', async () => {
    const directory = testDirectory()
    const db = await openTestDatabase(directory)
    await db.exec(`create table t (id serial, body text, data blob); create index on t (id);
      insert into t (body, data) select repeat('x', 9000), repeat('y', 9000)::bytea from generate_series(1, 300);
      alter table t drop body, drop data`)
    expect(sizeOf(directory)).toBeGreaterThan(5 * MB)
    await db.query('vacuum full t')
    expect(sizeOf(directory)).toBeLessThan(MB / 2)
    await db.query('insert into t default values')
    expect(await column(db, 'select sum(id) from t where id >= 300')).toEqual([601])
  })

  test('says so when a snapshot keeps the old pages, and does not grow the file', async () => {
    const directory = testDirectory()
    const db = await openTestDatabase(directory)
    await db.exec(`${SCHEMA}; ${fill(10_000)}`)
    await using reader = await db.session()
    await reader.exec('begin isolation level repeatable read; select 1 from t limit 1')
    await db.query('delete from t where id % 2 = 0')
    const before = sizeOf(directory)
    expect((await db.query('vacuum full')).warnings).toMatchObject([
      { message: expect.stringMatching(/stopped early/) },
    ])
    expect(sizeOf(directory)).toBeLessThanOrEqual(before)
    expect(await column(reader, 'select count(*) from t')).toEqual([10_000])
  })

  test('checks its names and its option, and can be cancelled', async () => {
    const db = await openTestDatabase(testDirectory())
    await db.exec(`${SCHEMA}; ${fill(10_000)}; delete from t where id % 2 = 0`)
    expect(await failureOf(db.query('vacuum full nosuch'))).toMatchObject({ code: '42P01' })
    expect(await failureOf(db.query('vacuum (full maybe)'))).toMatchObject({ code: '42601' })
    expect(await failureOf(db.query('vacuum full', [], { signal: AbortSignal.timeout(1) }))).toMatchObject({
      code: '57014',
    })
  })
})

describe('on a full disk', () => {
  async function openOn(disk: FaultyDisk) {
    const host = { ...createNodeHost(), disk }
    return checked(new Database(await startOn(host, '/db', {}, () => {}, { writeSetMemoryBytes: MB / 2 })))
  }

  test.each([
    ['delete from t', 'at once'],
    ['delete from t', 'after reopening'],
    ['delete from t where id % 3 > 0', 'at once'],
    ['truncate t', 'at once'],
    [`drop table t; ${SCHEMA}`, 'after reopening'],
    ['batches', 'at once'],
  ])('%s makes room, %s', async (wayOut, when) => {
    const disk = new FaultyDisk(seededRandom(seed))
    disk.freeBytes = 4 * MB
    let db = await openOn(disk)
    await db.exec(SCHEMA)
    let count = 0
    for (const size of [200, 20]) {
      const failure = await failureOf(
        (async () => {
          for (;;) count += (await db.query(fill(size))).rowCount
        })(),
      )
      expect(failure.code).toBe('53100')
    }
    expect(count).toBeGreaterThan(2000)
    if (when === 'after reopening') await db.close()
    disk.freeBytes = 0
    if (when === 'after reopening') db = await openOn(disk)
    expect(await column(db, 'select count(*) from t')).toEqual([count])
    if (wayOut !== 'batches') await db.exec(wayOut)
    else {
      await db.query('delete from t where id = 7')
      await db.query("update t set body = repeat('y', 200) where id = 8")
      const batch = 'delete from t where id in (select id from t order by tag limit 20)'
      for (let step = 0; step < 20; step++) await db.query(batch)
      await db.query('delete from t where id > 100')
    }
    for (let batch = 0; batch < 5; batch++) await db.query(fill(200))
    await db.query('vacuum full')
    expect(disk.freeBytes).toBeGreaterThan(MB / 2)
    const digest = await column(db, DIGEST)
    expect(await column(await openOn(disk.afterPowerLoss()), DIGEST)).toEqual(digest)
  })
})
