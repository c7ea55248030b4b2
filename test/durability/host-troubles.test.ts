/** Troubles of the host that pass, or that put nothing durable in doubt. */
import { promises, readdirSync, rmSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { Server } from 'node:net'
import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { openOn } from '../../src/client/open.ts'
import { diskError } from '../../src/host/disk.ts'
import { createNodeHost } from '../../src/host/node-host.ts'
import { open } from '../../src/index.ts'
import { FaultyDisk } from '../store/support/faulty-disk.ts'
import { column, failureOf } from '../support/concurrency.ts'
import { checked, openTestDatabase, testDirectory } from '../support/database.ts'
import { seededRandom } from '../support/seed.ts'

afterEach(() => {
  vi.restoreAllMocks()
  syncBuiltinESMExports()
})

const SORT = 'select count(*) from (select md5(n::text) from generate_series(1, 5000) n order by 1 offset 1) sorted'
const UPLOAD = "insert into f values (repeat('x', 10000)::bytea::blob)"

test.each([
  ['a sort that spills', SORT, 'create', 'furlong.scratch', 'EMFILE', '53000'],
  ['a sort that spills', SORT, 'write', 'furlong.scratch', 'EIO', '58030'],
  ['a sort that spills', SORT, 'read', 'furlong.scratch', 'EIO', '58030'],
  ['the first large object', UPLOAD, 'create', 'furlong.lobs', 'ENFILE', '53000'],
  ['the first large object', UPLOAD, 'create', 'furlong.lobs', 'EACCES', '58030'],
  ['the first large object', UPLOAD, 'syncDirectory', 'db', 'EMFILE', '53000'],
])('only the statement fails when %s meets trouble (%#)', async (_, statement, failing, prefix, trouble, code) => {
  const disk = new FaultyDisk(seededRandom(1))
  const db = checked(await openOn({ ...createNodeHost(), disk }, '/db', {}))
  await using session = await db.session()
  await session.exec("set work_mem = '64kB'; create table f (data blob)")
  disk.intercept = (operation, name) => {
    if (operation === failing && name.startsWith(prefix)) throw diskError(trouble, 'trouble')
  }
  const failure = await failureOf(session.query(statement))
  expect(failure.code).toBe(code)
  expect(['statement', 'transaction']).toContain(failure.severity)
  disk.intercept = () => {}
  await session.query(statement)
  const afterCrash = checked(await openOn({ ...createNodeHost(), disk: disk.afterPowerLoss() }, '/db', {}))
  expect(await column(afterCrash, 'select count(*) from f')).toEqual([statement === UPLOAD ? 1 : 0])
})

test.skipIf(process.platform === 'win32')('an owner whose lock is removed stops before it loses a commit', async () => {
  const directory = testDirectory()
  const first = await open(directory)
  await first.exec('create table t (n int); insert into t values (1)')
  for (const name of readdirSync(directory)) if (name.startsWith('furlong.lock-')) rmSync(join(directory, name))
  await first.query('insert into t values (2)')
  const second = await openTestDatabase(directory)
  await second.query('insert into t values (3)')
  expect(await failureOf(first.query('insert into t values (4)'))).toMatchObject({
    code: '58030',
    severity: 'database',
    message: expect.stringContaining('opened by another process'),
  })
  await first.close()
  await second.query('insert into t values (5)')
  await second.close()
  expect(await column(await openTestDatabase(directory), 'select n from t order by n')).toEqual([1, 2, 3, 5])
})

test('a file system that can neither change the mode of a socket nor sync a directory will do', async () => {
  const openFile = promises.open
  const refuse = vi.fn(() => Promise.reject(diskError('EINVAL', 'invalid argument')))
  vi.spyOn(promises, 'chmod').mockImplementation(refuse)
  vi.spyOn(promises, 'open').mockImplementation(async (...args) =>
    Object.assign(await openFile(...args), { sync: refuse }),
  )
  syncBuiltinESMExports()
  const directory = join(testDirectory(), 'new')
  const db = await openTestDatabase(directory)
  await db.exec(`create table f (data blob); ${UPLOAD}`)
  expect(await failureOf(open(directory))).toMatchObject({ code: '55006' })
  expect(refuse.mock.calls.length).toBeGreaterThan(3)
})

test.skipIf(process.platform === 'win32')('open gives advice where sockets are not supported', async () => {
  vi.spyOn(Server.prototype, 'listen').mockImplementation(function (this: Server) {
    queueMicrotask(() => this.emit('error', diskError('ENOTSUP', 'operation not supported')))
    return this
  })
  const directory = testDirectory()
  expect(await failureOf(open(directory))).toMatchObject({
    code: '58030',
    detail: expect.stringContaining('does not support them'),
    hint: expect.stringContaining('named volume'),
  })
  expect(readdirSync(directory)).toEqual([])
})
