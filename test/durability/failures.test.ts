/** What a caller and a logger see when the disk fails. The store's own tests cover what is left on it. */
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { openOn } from '../../src/client/open.ts'
import { diskError } from '../../src/host/disk.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { open } from '../../src/index.ts'
import { column, failureOf, untilWaiting } from '../support/concurrency.ts'
import { checked, openTestDatabase, testDirectory } from '../support/database.ts'

/** Set `faults.write` or `faults.sync` to an error code, and every such call fails with it. */
function faultyHost() {
  const host = createMemoryHost()
  const faults = {}
  const openFile = host.disk.open.bind(host.disk)
  host.disk.open = (path, mode) => {
    const file = openFile(path, mode)
    const [write, sync] = [file.write.bind(file), file.sync.bind(file)]
    file.sync = () => (faults.sync ? Promise.reject(diskError(faults.sync, path)) : sync())
    file.write = (offset, bytes) => {
      if (faults.write) throw diskError(faults.write, path)
      return write(offset, bytes)
    }
    return file
  }
  return { host, faults }
}

const SCHEMA = "create table t (id int primary key, secret text); insert into t values (1, 'kept')"

test('a blank log that is cut off while it first grows is not taken for a wiped one', async () => {
  const { host, faults } = faultyHost()
  await (await openOn(host, '/db', {})).close()
  for (const name of ['log-0', 'log-1']) host.disk.open(`/db/furlong.${name}`, 'update').write(0, Buffer.alloc(4096))
  const db = await openOn(host, '/db', {})
  faults.sync = 'EIO'
  expect(await failureOf(db.query('create table t as select generate_series(1, 500)'))).toMatchObject({ code: '58030' })
  await db.close()
  faults.sync = undefined
  expect(await column(checked(await openOn(host, '/db', {})), "select to_regclass('t') is null")).toEqual([true])
})

test('a full disk fails the commit with 53100, and the database goes on once there is room', async () => {
  const { host, faults } = faultyHost()
  const db = checked(await openOn(host, '/db', {}))
  await db.exec(SCHEMA)
  faults.write = 'ENOSPC'
  const error = await failureOf(db.transaction((tx) => tx.exec('delete from t; create table u ()')))
  expect(error).toMatchObject({ code: '53100', severity: 'transaction' })
  expect(await column(db, "select secret from t where to_regclass('u') is null")).toEqual(['kept'])
  faults.write = undefined
  await db.query("insert into t values (2, 'later')")
  await db.close()
  expect(await column(checked(await openOn(host, '/db', {})), 'select secret from t')).toEqual(['kept', 'later'])
})

test('a failed sync ends every session, is logged without parameters, and a new open recovers', async () => {
  const { host, faults } = faultyHost()
  const entries = []
  const db = await openOn(host, '/db', { logger: { error: (entry) => entries.push(entry) } })
  await db.exec(SCHEMA)
  const holder = await db.session()
  await holder.exec('begin; delete from t')
  const waiting = failureOf(db.query('delete from t'))
  await untilWaiting(db)
  faults.sync = 'EIO'
  const error = await failureOf(db.query('insert into t values (2, $1)', ['hunter2']))
  expect([error, await waiting]).toMatchObject([0, 1].map(() => ({ code: '58030', severity: 'database' })))
  for (const target of [db, holder]) {
    expect(await failureOf(target.query('select 1'))).toMatchObject({ code: '08003', cause: { code: '58030' } })
  }
  expect(entries).toContainEqual(expect.objectContaining({ code: '58030', contexts: error.contexts }))
  expect(error.contexts.map(({ kind }) => kind)).toEqual(['statement', 'transaction', 'session'])
  expect(JSON.stringify(entries)).not.toContain('hunter2')
  await db.close()
  expect(await db.inspect()).toMatchObject({ sessions: [], locks: 0, snapshots: 0 })
  faults.sync = undefined
  expect(await column(checked(await openOn(host, '/db', {})), 'select secret from t where id = 1')).toEqual(['kept'])
})

test('a damaged page is XX001 naming the file, and the directory is free as soon as the caller hears of it', async () => {
  const directory = testDirectory()
  const first = await openTestDatabase(directory)
  await first.exec(SCHEMA)
  await first.close()
  const path = join(directory, 'furlong.data')
  const intact = readFileSync(path)
  writeFileSync(path, intact.toString('latin1').replaceAll('kept', 'kEpt'), 'latin1')
  const db = await open(directory)
  expect(await db.verify()).toEqual({ ok: false, problems: expect.arrayContaining([expect.stringContaining(path)]) })
  const error = await failureOf(db.query('table t'))
  expect(error).toMatchObject({ code: 'XX001', severity: 'database', message: expect.stringContaining(path) })
  await (await open(directory)).close()
})

test('a fault in the engine itself ends only its session, as XX000', async () => {
  const bug = new TypeError('a bug')
  const host = createMemoryHost()
  const entries = []
  let isBroken = false
  const next = () => {
    if (isBroken) throw bug
    return 0.5
  }
  const random = { next, bytes: (count) => host.random.bytes(count) }
  const db = checked(await openOn({ ...host, random }, '/db', { logger: (entry) => entries.push(entry) }))
  await db.exec(SCHEMA)
  const session = await db.session()
  await session.exec('begin; delete from t')
  isBroken = true
  expect(await failureOf(session.query('select random()'))).toMatchObject({
    code: 'XX000',
    severity: 'session',
    cause: bug,
  })
  expect(entries).toMatchObject([{ code: 'XX000', sessionId: session.id }])
  expect(await column(db, 'select secret from t')).toEqual(['kept'])
})
