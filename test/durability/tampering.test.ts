/** What happens when someone moves, relinks or wipes a database's files from outside. */
import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { open } from '../../src/index.ts'
import { failureOf } from '../support/concurrency.ts'
import { checked, testDirectory } from '../support/database.ts'

const LOB_BYTES = 9000

function insertLob(db, byte) {
  return db.query('insert into t values ($1)', [Buffer.alloc(LOB_BYTES, byte)])
}

async function create(directory) {
  const db = await open(directory)
  await db.query('create table t (body blob)')
  return db
}

async function createWithLob(directory, byte) {
  await using db = await create(directory)
  await insertLob(db, byte)
}

async function lobsIn(directory) {
  const { rows } = await checked(await open(directory)).query('select body from t')
  return Promise.all(rows.map(async ({ body }) => (await body.bytes())[0]))
}

// Windows refuses to move a directory that has open files.
describe.skipIf(process.platform === 'win32')('while a database is open', () => {
  test('pointing its symbolic link elsewhere harms neither directory', async () => {
    const root = testDirectory()
    const [own, other, link] = ['own', 'other', 'link'].map((name) => join(root, name))
    await createWithLob(other, 1)
    mkdirSync(own)
    symlinkSync(own, link)
    const db = await create(link)
    unlinkSync(link)
    symlinkSync(other, link)
    await insertLob(db, 2)
    await db.close()
    expect([await lobsIn(own), await lobsIn(other)]).toEqual([[2], [1]])
  })

  test('moving its directory stops it from writing into the one that takes its place', async () => {
    const root = testDirectory()
    const [first, second] = [join(root, 'first'), join(root, 'second')]
    const db = await create(first)
    renameSync(first, second)
    await createWithLob(first, 1)
    expect(await failureOf(insertLob(db, 2))).toMatchObject({
      code: '58030',
      message: expect.stringContaining('moved or removed'),
    })
    await db.close()
    expect([await lobsIn(first), await lobsIn(second)]).toEqual([[1], []])
  })

  test('removing its directory is reported by verify', async () => {
    const directory = join(testDirectory(), 'db')
    await using db = await create(directory)
    rmSync(directory, { recursive: true })
    expect(await db.verify()).toEqual({ ok: false, problems: [expect.stringContaining('moved or removed')] })
  })
})

test('a log of zeros is damage, and not a log with no commits', async () => {
  const root = testDirectory()
  const [live, crashed] = [join(root, 'live'), join(root, 'crashed')]
  const db = checked(await open(live))
  await db.query('create table t as select generate_series(1, 500) as id')
  cpSync(live, crashed, { recursive: true, filter: (path) => !path.includes('furlong.lock-') })
  const log = join(crashed, 'furlong.log-0')
  writeFileSync(log, readFileSync(log).fill(0))
  const error = await failureOf(open(crashed))
  expect(error.code).toBe('XX001')
  expect(error.message).toContain('furlong.log-0')
})
