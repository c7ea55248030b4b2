import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { expect, test } from 'vitest'
import { testDirectory } from '../support/database.ts'
import {
  bodyOf,
  codeOf,
  first,
  holds,
  inPieces,
  KiB,
  lobFileBytes,
  MiB,
  openFiles,
  sample,
  stalled,
} from './support.ts'

const INSERT = 'insert into file (id, body) values ($1, $2)'
const BYTES = sample(MiB + 77)

const SOURCES = {
  'a Node stream': () => Readable.from(inPieces(BYTES, 70_001)),
  'a web stream': () => Readable.toWeb(Readable.from(inPieces(BYTES, 70_001), { objectMode: false })),
  'a generator': () => inPieces(BYTES, 70_001),
  'an iterable that hides one iterator': () => {
    const iterator = inPieces(BYTES, 70_001)
    return { [Symbol.asyncIterator]: () => iterator }
  },
}

test.each(Object.keys(SOURCES))('%s goes into many rows once, and is refused the second time', async (name) => {
  const directory = testDirectory()
  const db = await openFiles(directory)
  const source = SOURCES[name]()
  await db.query('insert into file (id, body) select n, $1 from generate_series(1, 20) n', [source])
  expect(await holds(await bodyOf(db, 20), BYTES)).toBe(true)
  expect(lobFileBytes(directory)).toBeLessThan(BYTES.length + 32 * KiB)
  await expect(db.query(INSERT, [21, source])).rejects.toMatchObject({
    code: '55000',
    message: /already been consumed/,
  })
})

test('a source that can start again may, a stream that was read elsewhere may not, and an empty one is empty', async () => {
  const db = await openFiles()
  const repeatable = { [Symbol.asyncIterator]: () => inPieces(BYTES, MiB) }
  for (const id of [1, 2]) await db.query(INSERT, [id, repeatable])
  expect(await holds(await bodyOf(db, 2), BYTES)).toBe(true)
  for (const source of [SOURCES['a Node stream'](), SOURCES['a web stream']()]) {
    for await (const _ of source);
    expect(await codeOf(db.query(INSERT, [3, source]))).toBe('55000')
  }
  await db.query(INSERT, [3, Promise.resolve(Readable.from([]))])
  expect(await (await bodyOf(db, 3)).length()).toBe(0)
})

test('a Blob is a source that can be read any number of times', async () => {
  const db = await openFiles()
  const source = new Blob([BYTES])
  for (const id of [1, 2]) await db.query(INSERT, [id, source])
  expect(await holds(await bodyOf(db, 2), BYTES)).toBe(true)
})

test('a source may reuse its buffer', async () => {
  const db = await openFiles()
  const buffer = Buffer.alloc(256 * KiB)
  async function* reusing() {
    for (let at = 0; at < BYTES.length; at += buffer.length) yield buffer.subarray(0, BYTES.copy(buffer, 0, at))
  }
  await db.query(INSERT, [1, reusing()])
  expect(await holds(await bodyOf(db, 1), BYTES)).toBe(true)
})

test('a slow source holds nothing, and its bytes survive a change of schema and a recheck', async () => {
  const db = await openFiles()
  await db.query(INSERT, [1, 'old'])
  const { source, reached, proceed } = stalled(BYTES)
  const update = db.query('update file set body = $1 where id = 1', [source])
  await reached
  expect(await db.inspect()).toMatchObject({ locks: 0, snapshots: 0 })
  await db.exec('alter table file drop column note')
  await using other = await db.session()
  await other.exec("begin; update file set name = 'renamed'")
  proceed(Buffer.of())
  await expect.poll(async () => (await db.inspect()).lockWaits, { interval: 1 }).toBe(1)
  await other.query('commit')
  await update
  expect(await first(db, 'select name from file')).toBe('renamed')
  expect(await holds(await bodyOf(db, 1), BYTES)).toBe(true)
})

test('a source that throws, or an abort, leaves no row and no space', async () => {
  const directory = testDirectory()
  const db = await openFiles(directory)
  const failing = stalled(BYTES)
  const cause = new Error('connection reset')
  failing.proceed(cause)
  await expect(db.query(INSERT, [1, failing.source])).rejects.toMatchObject({ code: '22023', cause })

  const stream = new PassThrough()
  const controller = new AbortController()
  const aborted = codeOf(db.query(INSERT, [1, stream], { signal: controller.signal }))
  stream.write(BYTES)
  await expect.poll(() => lobFileBytes(directory), { interval: 1 }).toBeGreaterThan(0)
  controller.abort()
  expect([await aborted, stream.destroyed]).toEqual(['57014', true])
  expect([await first(db, 'select count(*) from file'), lobFileBytes(directory)]).toEqual([0, 0])
})

test('a bad source is an error of its statement alone', async () => {
  const db = await openFiles()
  await db.transaction(async (tx) => {
    async function* reentrant() {
      yield String(await first(tx, 'select 1'))
    }
    const sleeping = tx.query('select pg_sleep(0.02)')
    const missing = tx.query(INSERT, [1, createReadStream(join(testDirectory(), 'absent'))])
    await expect(missing).rejects.toMatchObject({ code: '22023', cause: { code: 'ENOENT' } })
    await sleeping
    await expect(tx.query(INSERT, [1, reentrant()])).rejects.toMatchObject({ cause: { code: '55006' } })
    expect(await codeOf(tx.query(INSERT, [1, Readable.from([5])]))).toBe('22023')
    expect(await codeOf(tx.query(INSERT, [1, {}]))).toBe('22P02')
    for (const pieces of [
      [Buffer.of(0xc3), 'a'],
      [Buffer.of(0xc3)],
      ['\ud83d', Buffer.of(0x61)],
      [Buffer.of(0xed, 0xa0, 0x80)],
    ]) {
      expect(await codeOf(tx.query('select $1::clob', [Readable.from(pieces)]))).toBe('22021')
    }
    await tx.query(INSERT, [1, 'fine'])
  })
})

test('a declared length stops an endless source, and cuts only the blanks of a CLOB', async () => {
  const db = await openFiles()
  await db.exec('create table short (body blob(1000), note clob(3))')
  const endless = Readable.from(
    (function* () {
      for (;;) yield BYTES
    })(),
  )
  expect(await codeOf(db.query('insert into short (body) values ($1)', [endless]))).toBe('22001')
  const padded = `é😀語${' '.repeat(MiB)}`
  const insert = 'insert into short (note) values ($1) returning note'
  expect(await (await first(db, insert, [inPieces(padded, 99_999)])).text()).toBe('é😀語')
  expect(await codeOf(db.query(insert, [inPieces(`${padded}x`, 99_999)]))).toBe('22001')
  await db.query('insert into file (id, note) values (1, $1)', [padded])
  expect(await first(db, 'insert into short (note) select note from file returning length(note)')).toBe(3)
  expect(await codeOf(db.query("insert into short (note) select note || 'x' from file"))).toBe('22001')
})

test('a stream may fail before its turn, when it is promised or set on an operation', async () => {
  const db = await openFiles()
  const broken = () => new PassThrough().destroy(new Error('gone'))
  await using session = await db.session()
  const operation = session.multi(INSERT).set(1, 1).set(2, broken())
  const sleep = session.query('select pg_sleep(0.01)')
  expect(await codeOf(() => session.query(INSERT, [1, Promise.resolve(broken())]))).toBe('22023')
  const count = operation.count()
  await Promise.all([sleep, operation.submit()])
  expect(await codeOf(() => count)).toBe('22023')
})

test('the locator routines that return nothing can be called as procedures', async () => {
  const db = await openFiles()
  await db.transaction(async (tx) => {
    const [blob, clob] = [await tx.createBlob(), await tx.createClob()]
    await tx.query('call sysibm.blobsetbytes($1, 1, 2, $2)', [blob.locator, Uint8Array.of(7, 8, 9)])
    await tx.query("CALL SYSIBM.CLOBSETSTRING($1, 1, 3, 'né!')", [clob.locator])
    await tx.query('call sysibm.clobtruncate($1, 2)', [clob.locator])
    expect([await blob.bytes(), await clob.text()]).toEqual([Uint8Array.of(7, 8), 'né'])
    await tx.query('call sysibm.blobreleaselocator($1)', [blob.locator])
    expect(await codeOf(() => tx.query('call sysibm.blobtruncate($1, 0)', [blob.locator]))).toBe('0F001')
  })
})
