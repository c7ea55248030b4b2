import { randomBytes } from 'node:crypto'
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { openOn } from '../../src/client/open.ts'
import { type Disk, diskError } from '../../src/host/disk.ts'
import { MemoryDisk } from '../../src/host/memory-disk.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import type { Database, SqlBlob } from '../../src/index.ts'
import { checked, openTestDatabase, testDirectory } from '../support/database.ts'

const ACCOUNTS = `create table account (id serial primary key, balance int, note text);
  create index on account (note);
  insert into account (balance, note) select 100, repeat(md5(n::text), case when n % 100 = 0 then 900 else 1 end)
  from generate_series(1, 2000) n`

async function scalar(db: Database, query: string) {
  return (await db.query(query, [], { rowMode: 'array' })).rows[0]?.[0]
}

describe('backup', () => {
  test('holds one commit, while transfers and checkpoints go on', async () => {
    const db = await openTestDatabase(testDirectory(), { cacheSize: 256 * 1024, durability: 'relaxed' })
    await db.exec(`${ACCOUNTS}; create table transfer (id serial)`)
    await using session = await db.session()
    await session.exec('create temp table scratch (a int); begin; insert into account (balance) values (1)')
    let transfers = 0
    let isDone = false
    const move = async (from: number) => {
      for (let step = 1; !isDone; step++) {
        await db.transaction(async (tx) => {
          await tx.query('update account set balance = balance - 1 where id = $1', [from])
          await tx.query('update account set balance = balance + 1 where id = $1', [5 + ((step * 37) % 1990)])
          await tx.query('insert into transfer default values')
        })
        transfers++
      }
    }
    const load = Promise.all([1, 2, 3, 4].map(move))
    const backups = []
    for (let round = 0; round < 3; round++) {
      backups.push({ directory: join(testDirectory(), 'new', 'copy'), acknowledged: transfers })
      await db.backup(backups.at(-1)?.directory ?? '')
    }
    isDone = true
    await load
    expect(backups.at(-1)?.acknowledged).toBeGreaterThan(0)
    for (const { directory, acknowledged } of backups) {
      const copy = await openTestDatabase(directory)
      const moved = await scalar(copy, 'select 400 - sum(balance) from account where id <= 4')
      expect(await scalar(copy, 'select sum(balance) from account')).toBe(200_000)
      expect(await scalar(copy, 'select count(*) from transfer')).toBe(moved)
      expect(moved).toBeGreaterThanOrEqual(acknowledged)
      expect(await scalar(copy, "select count(*) from pg_class where relname = 'scratch'")).toBe(0)
      await copy.query('insert into account (balance) values (0)')
    }
  })

  test('puts a database in memory on disk, and refuses a directory that holds anything', async () => {
    const db = await openTestDatabase()
    const [directory, taken] = [testDirectory(), testDirectory()]
    await db.exec('create table t as select 7 as a')
    const outcomes = await Promise.allSettled([db.backup(directory), db.backup(directory)])
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected'])
    await expect(db.backup(directory)).rejects.toMatchObject({ code: '55000' })
    expect(await scalar(await openTestDatabase(directory), 'table t')).toBe(7)
    writeFileSync(join(taken, 'notes'), 'mine')
    await expect(db.backup(taken)).rejects.toThrow('is not empty')
    await expect(db.backup(join(taken, 'notes'))).rejects.toThrow('is not a directory')
    expect(readdirSync(taken)).toEqual(['notes'])
  })

  test('leaves no database behind, wherever it fails or dies, and does not stop its source', async () => {
    const memory = new MemoryDisk()
    let onWrite = () => {}
    const disk: Disk = {
      list: (directory) => memory.list(directory),
      createDirectory: (directory) => memory.createDirectory(directory),
      syncDirectory: async () => onWrite(),
      lock: (directory) => memory.lock(directory),
      rename: (from, to) => memory.rename(from, to),
      remove: (path) => memory.remove(path),
      open(path, mode) {
        const file = memory.open(path, mode)
        const write = file.write.bind(file)
        if (!path.startsWith('/copy')) return file
        return Object.assign(file, {
          sync: async () => onWrite(),
          write(offset: number, bytes: Uint8Array) {
            onWrite()
            return write(offset, bytes)
          },
        })
      },
    }
    const db = checked(await openOn({ ...createMemoryHost(), disk }, '/source', {}))
    await db.exec("create table t as select 7 as a, repeat('x', 100000)::clob as b")
    const refusals = []
    for (let failAt = 1; ; failAt++) {
      let count = 0
      let remains = memory
      onWrite = () => {
        if (++count !== failAt) return
        remains = memory.clone()
        throw diskError('EIO', 'the device failed')
      }
      const failure = await db.backup('/copy').catch((error) => error)
      if (failure === undefined) break
      expect(failure).toMatchObject({ code: '58030', severity: 'statement' })
      expect(await memory.list('/copy')).toEqual([])
      const opened = await openOn({ ...createMemoryHost(), disk: remains }, '/copy', {}).catch((error) => error)
      if (opened instanceof Error) refusals.push(opened.message)
      else expect(await scalar(checked(opened), 'select a from t')).toBe(7)
    }
    expect(new Set(refusals)).toEqual(new Set(['directory "/copy" is not a Furlong database']))
  })
})

describe('fork', () => {
  test('is independent of its source and its siblings, and has the routines and options', async () => {
    const db = await openTestDatabase(testDirectory(), { int8: 'bigint' })
    db.function('twice', { args: ['int'], returns: 'int' }, (_ctx, n: number) => 2 * n)
    await db.exec(ACCOUNTS)
    const [first, second] = await Promise.all([db.fork().then(checked), db.fork().then(checked)])
    await db.query('delete from account where id > 10')
    const third = checked(await db.fork())
    await db.close()
    await expect(db.fork()).rejects.toMatchObject({ code: '08003' })
    first.function('twice', { args: ['int'], returns: 'int' }, () => 0)
    await first.exec('update account set balance = 1, note = null; insert into account (balance) values (5)')
    const grandchild = checked(await first.fork())
    await first.close()
    const summary = 'select array[count(*), max(id), sum(twice(balance))] from account'
    expect(await scalar(second, summary)).toEqual([2000n, 2000n, 400_000n])
    expect(await scalar(third, summary)).toEqual([10n, 10n, 2000n])
    expect(await scalar(grandchild, summary)).toEqual([2001n, 2001n, 0n])
  })

  test('a cloned disk shares nothing that either side writes or cuts', async () => {
    const disk = new MemoryDisk()
    await disk.createDirectory('/d')
    disk.open('/d/f', 'create').write(0, Buffer.from('abcd'))
    const disks = [disk, disk.clone(), disk.clone()]
    const files = disks.map((each) => each.open('/d/f', 'update'))
    files[0]?.write(0, Buffer.from('X'))
    files[1]?.truncate(2)
    const contents = files.map((file) => {
      const bytes = Buffer.alloc(4)
      return bytes.toString('latin1', 0, file.read(0, bytes))
    })
    expect(contents).toEqual(['Xbcd', 'ab', 'abcd'])
  })
})

test('backups and forks carry large objects, and keep those that their source deletes', async () => {
  const db = await openTestDatabase()
  const body = randomBytes(3_000_000)
  await db.exec('create table file (id int primary key, body blob)')
  await db.query('insert into file values (0, $1), (1, $2)', [randomBytes(500_000), body])
  await db.exec('insert into file select 2, body from file where id = 1; delete from file where id = 0')
  const directory = testDirectory()
  await db.backup(directory)
  const fork = checked(await db.fork())
  await db.query('delete from file')
  await db.query('insert into file values (3, $1)', [randomBytes(3_000_000)])
  for (const copy of [await openTestDatabase(directory), fork]) {
    const { rows } = await copy.query<{ body: SqlBlob }>('select body from file')
    expect(rows).toHaveLength(2)
    for (const row of rows) expect(body.equals(await row.body.bytes())).toBe(true)
    await copy.query('delete from file where id = 1')
  }
})
