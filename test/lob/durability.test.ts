import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { supervisorOf } from '../../src/client/database.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { sliceOf } from '../../src/store/bytes.ts'
import { blockKey, encodeBlockEntry, LEDGER_SPACE, listedBlocks, listedRoots } from '../../src/store/lob/ledger.ts'
import { FaultyDisk } from '../store/support/faulty-disk.ts'
import { checked, openTestDatabase, testDirectory } from '../support/database.ts'
import { buildProgram } from '../support/program.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { bodyOf, codeOf, FILE_TABLE, first, holds, KiB, lobFileBytes, MiB, openTuned, sample } from './support.ts'

const INSERT = 'insert into file (id, body) values ($1, $2)'
const LOB_FILE = 'furlong.lobs'
const SMALL_CHUNKS = { lobChunkBytes: 4 * KiB, lobFanout: 4 }
const random = seededRandom(testSeed('large object durability'))

function openOnDisk(disk, options = {}) {
  return openTuned({ ...createMemoryHost(), disk }, SMALL_CHUNKS, { logger: () => {}, ...options })
}

async function withOneFile(options = {}) {
  const disk = new FaultyDisk(random)
  const db = await openOnDisk(disk, options)
  onTestFinished(() => db.close().catch(() => {}))
  await db.exec(FILE_TABLE)
  await db.query(INSERT, [1, sample(50 * KiB)])
  return { db, disk }
}

async function contentsOf(db) {
  return first(db, "select coalesce(string_agg(id || md5(body), ',' order by id), '') from file")
}

test('a kill in mid-upload leaves no row and no lost space', async () => {
  const directory = testDirectory()
  const child = spawn(process.execPath, [buildProgram('test/lob/uploader.ts'), directory])
  onTestFinished(() => void child.kill('SIGKILL'))
  await once(child.stdout, 'data')
  child.kill('SIGKILL')
  await once(child, 'exit')
  expect(lobFileBytes(directory)).toBeGreaterThan(3 * MiB)
  const db = await openTestDatabase(directory)
  expect(await first(db, 'select array_agg(id) from file')).toEqual([1])
  expect(await holds(await bodyOf(db, 1), Buffer.alloc(300_000, 'kept'))).toBe(true)
  expect(lobFileBytes(directory)).toBeLessThan(310_000)
})

test.each(['full', 'relaxed'])(
  'with %s durability, a power failure at any point leaves whole values',
  async (durability) => {
    const disk = new FaultyDisk(random)
    const db = checked(await openOnDisk(disk))
    await db.exec(FILE_TABLE)
    await db.close()
    const running = checked(await openOnDisk(disk, { durability }))
    const states = ['']
    const failures = []
    disk.intercept = (operation) => {
      if (operation === 'read' || (operation === 'write' && random() < 0.7)) return
      failures.push({ after: disk.afterPowerLoss(), acknowledged: states.length })
    }
    for (const [text, ...parameters] of [
      [INSERT, 1, sample(20 * KiB, 1)],
      ["insert into file (id, body) select 2, substring(body from 5000) || 'x' from file"],
      ['delete from file where id = 1'],
      [INSERT, 3, sample(20 * KiB, 2)],
      ['update file set body = $1 where id = 2', sample(9 * KiB, 3)],
      ['truncate file'],
      [INSERT, 4, sample(20 * KiB, 4)],
    ]) {
      await running.query(text, parameters)
      states.push(await contentsOf(running))
    }
    disk.intercept = () => {}
    expect(failures.length).toBeGreaterThan(10)
    for (const { after, acknowledged } of failures) {
      const recovered = checked(await openOnDisk(after))
      expect(states.slice(durability === 'full' ? acknowledged - 1 : 0, acknowledged + 1)).toContain(
        await contentsOf(recovered),
      )
      await recovered.close()
    }
  },
)

test('a full disk fails the upload or the write with 53100, and nothing is lost', async () => {
  const { db, disk } = await withOneFile()
  const before = [await contentsOf(db), disk.bytesOf(LOB_FILE).length]
  disk.freeBytes = 100 * KiB
  expect(await codeOf(db.query(INSERT, [2, sample(MiB)]))).toBe('53100')
  await db.transaction(async (tx) => {
    const blob = await bodyOf(tx, 1)
    expect(await codeOf(blob.setBytes(7, sample(MiB)))).toBe('53100')
    expect(await holds(blob, sample(50 * KiB))).toBe(true)
  })
  disk.freeBytes = Number.POSITIVE_INFINITY
  disk.intercept = (operation, name) => {
    if (operation !== 'write' || name === LOB_FILE) return
    disk.intercept = () => {}
    throw Object.assign(new Error('full'), { code: 'ENOSPC' })
  }
  const wide = 'x'.repeat(5 * MiB)
  expect(await codeOf(db.query('update file set body = $1, name = $2', [sample(20 * KiB, 1), wide]))).toBe('53100')
  expect(await contentsOf(db)).toBe(before[0])
  expect(disk.bytesOf(LOB_FILE).length).toBeLessThan(before[1] + 4 * KiB)
  await db.query(INSERT, [2, sample(MiB)])
  await checked(db).close()
})

test('a failed sync of the file stops the database before the row is logged', async () => {
  const { db, disk } = await withOneFile()
  const before = await contentsOf(db)
  disk.intercept = (operation, name) => {
    if (operation === 'sync' && name === LOB_FILE) throw Object.assign(new Error('failed'), { code: 'EIO' })
  }
  expect(await codeOf(db.query(INSERT, [2, sample(50 * KiB, 1)]))).toBe('58030')
  expect(await contentsOf(checked(await openOnDisk(disk.copy())))).toBe(before)
})

test('other columns, lengths and copies never read the value, and a position reads one path', async () => {
  const { db, disk } = await withOneFile()
  await db.query(INSERT, [2, sample(4 * MiB)])
  await db.close()
  const reopened = checked(await openOnDisk(disk))
  let reads = 0
  disk.intercept = (operation, name) => {
    if (operation === 'read' && name === LOB_FILE) reads++
  }
  await reopened.transaction(async (tx) => {
    await tx.exec("update file set name = 'x', id = id + 10; insert into file select id + 10, name, body from file")
    const { rows } = await tx.query('select *, length(body) from file order by name, length(body) desc')
    await (await rows[0].body.clone()).length()
  })
  expect(reads).toBe(0)
  await reopened.transaction(async (tx) => (await bodyOf(tx, 12)).getBytes(3 * MiB, 1))
  expect(reads).toBeGreaterThan(0)
  expect(reads).toBeLessThanOrEqual(Math.log2((4 * MiB) / SMALL_CHUNKS.lobChunkBytes) + 1)
})

test('damage is found by verify and by a read, and a missing or short file at open', async () => {
  const { db, disk } = await withOneFile()
  for (const bytes of [undefined, disk.bytesOf(LOB_FILE).subarray(0, 9 * KiB)]) {
    const copy = disk.copy()
    copy.replace(LOB_FILE, bytes)
    await expect(openOnDisk(copy)).rejects.toMatchObject({ code: 'XX001', message: expect.stringContaining(LOB_FILE) })
  }
  disk.bytesOf(LOB_FILE)[100] ^= 1
  expect((await db.verify()).problems).toEqual([expect.stringContaining('block 0 fails its checksum')])
  expect(await codeOf(db.transaction(async (tx) => (await bodyOf(tx, 1)).bytes()))).toBe('XX001')
  expect(await codeOf(db.query('select 1'))).not.toBe('no error')
})

const MISCOUNTS = {
  'is in use but not listed': (writes, { block }) => writes.delete(LEDGER_SPACE, blockKey(block.address)),
  'has 0 users, not 1': (writes, { store }) => {
    const address = store.lobs.file.space.take(1)
    writes.put(LEDGER_SPACE, blockKey(address), sliceOf(encodeBlockEntry(1, 0, { address, blockBytes: 1 }, address)))
  },
  'is lost': (_writes, { store }) => store.lobs.file.space.take(1),
  'is kept for 2 values, but 1 refer to it': (writes, { entry }) => writes.refer(entry.space, entry.root, 1),
}

test.each(Object.keys(MISCOUNTS))('verify reports a block that %s', async (problem) => {
  const { db } = await withOneFile()
  const { store, storage } = supervisorOf(db).data
  const [block] = listedBlocks(store.latest)
  const [entry] = listedRoots(store.latest, undefined)
  const writes = store.createWriteSet()
  MISCOUNTS[problem](writes, { store, block, entry })
  await new Promise((published, failed) => storage.send({ type: 'commit', request: { writes, published, failed } }))
  writes.release()
  expect((await db.verify()).problems).toEqual([expect.stringContaining(problem)])
})
