import { once } from 'node:events'
import { Readable } from 'node:stream'
import { finished, pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { SqlBlob, SqlClob } from '../../src/index.ts'
import {
  bodyOf,
  codeOf,
  drain,
  first,
  holds,
  inPieces,
  MiB,
  openFiles,
  openTiny,
  openTuned,
  sample,
} from './support.ts'

const FIVE = Uint8Array.of(1, 2, 3, 4, 5)
const kinds = (session) => session.contexts().map(({ kind }) => kind)

async function blobOf(tx, bytes) {
  const blob = await tx.createBlob()
  await blob.setBytes(1, bytes)
  return blob
}

test('positions and lengths are checked at both ends', async () => {
  const db = await openFiles()
  await db.transaction(async (tx) => {
    const blob = await blobOf(tx, FIVE)
    expect(await blob.getBytes(6, 3)).toEqual(Uint8Array.of())
    expect(await blob.getBytes(4, 9)).toEqual(Uint8Array.of(4, 5))
    expect(await drain(blob.readable(6, 0))).toHaveLength(0)
    expect([await blob.position(Uint8Array.of(), 6), await blob.position(Uint8Array.of(5), 6)]).toEqual([6, -1])
    const bad = [
      () => blob.getBytes(0, 1),
      () => blob.getBytes(7, 1),
      () => blob.getBytes(1, -1),
      () => blob.getBytes(1.5, 1),
      () => blob.getBytes(1, Number.NaN),
      () => blob.setBytes(7, FIVE),
      () => blob.setBytes(1, 5),
      () => blob.truncate(6),
      () => blob.readable(2, 5),
      () => blob.writable(7),
      () => blob.position(FIVE, 0),
      () => blob.position(FIVE, 99),
    ]
    for (const call of bad) expect(await codeOf(call), String(call)).toBe('22023')
    expect(await blob.bytes()).toEqual(FIVE)
  })
})

test('calls take effect in the order they were made, and a statement waits for those before it', async () => {
  const db = await openFiles()
  const bytes = sample(8 * MiB)
  await db.transaction(async (tx) => {
    const blob = await tx.createBlob()
    const [, , tail, stream] = await Promise.all([
      blob.setBytes(1, bytes),
      blob.truncate(7 * MiB),
      blob.getBytes(7 * MiB, 9),
      drain(blob.readable(7 * MiB, 1)),
      tx.query('insert into file (id, body) values (1, $1)', [blob]),
    ])
    expect([...tail, ...stream]).toEqual([bytes[7 * MiB - 1], bytes[7 * MiB - 1]])
  })
  expect(await holds(await bodyOf(db, 1), bytes.subarray(0, 7 * MiB))).toBe(true)
})

test('a write changes a private copy, and an open reader sees it', async () => {
  const db = await openTiny()
  await db.query('insert into file (id, body) values (1, $1)', [Buffer.alloc(64)])
  await db.transaction(async (tx) => {
    const blob = await bodyOf(tx, 1)
    const copy = await blob.clone()
    const reader = blob.readable()[Symbol.asyncIterator]()
    const { value: head } = await reader.next()
    head.fill(7)
    await sleep(1)
    await blob.setBytes(head.length + 1, Buffer.alloc(100, 1))
    expect(Buffer.concat(await Readable.from(reader).toArray())).toEqual(Buffer.alloc(100, 1))
    expect(await blob.getBytes(1, 1)).toEqual(Uint8Array.of(0))
    expect(await holds(copy, Buffer.alloc(64))).toBe(true)
    expect(await holds(await bodyOf(tx, 1), Buffer.alloc(64))).toBe(true)
  })
})

test('a channel reads, writes, locates and trims at a moving position', async () => {
  const db = await openFiles()
  await db.transaction(async (tx) => {
    const blob = await tx.createBlob()
    const channel = blob.channel()
    expect([await channel.write(Buffer.from('abcabc')), await channel.getPosition()]).toEqual([6, 7])
    expect([await channel.setPosition(99), await channel.setPosition(0)]).toEqual([7, 0])
    expect(await codeOf(channel.trim())).toBe('55000')
    expect(await codeOf(channel.setPosition(-1))).toBe('22023')
    const pattern = await blobOf(tx, Buffer.from('ab'))
    expect(await Promise.all([1, 2, 3].map(() => channel.locate(pattern)))).toEqual([1, 4, 0])
    expect(Buffer.from(await channel.read(2)).toString()).toBe('ab')
    await channel.trim()
    expect([await blob.length(), await channel.getPosition(), (await channel.read(5)).length]).toEqual([2, 3, 0])
  })
})

const ENDINGS = {
  free: (_session, blob) => blob.free(),
  commit: (session) => session.query('commit'),
  rollback: (session) => session.query('rollback'),
  'a rollback to a savepoint': (session) => session.query('rollback to before'),
  'an error that fails the transaction': (session) =>
    codeOf(session.exec("set on_error = 'transaction'; select 1 / 0")),
  close: (session) => session.close(),
}

test.each(Object.keys(ENDINGS))('%s ends a handle, its locator, its streams and its temporary space', async (name) => {
  const db = await openFiles()
  await using session = await db.session()
  await session.exec('begin; savepoint before')
  const blob = await blobOf(session, sample(2 * MiB))
  const streams = [blob.readable(), blob.writable()].map((stream) => codeOf(finished(stream)))
  blob.readable()
  expect(kinds(session)).toEqual(['session', 'transaction', 'lob'])
  expect((await db.inspect()).tempBytes).toBeGreaterThan(MiB)
  await ENDINGS[name](session, blob)
  expect(await Promise.all([...streams, codeOf(blob.length()), codeOf(blob.clone())])).toEqual(Array(4).fill('0F001'))
  expect(await db.inspect()).toMatchObject({ lobs: 0, tempBytes: 0 })
  await blob.free()
})

test('a failed statement takes its own handles with it, and leaves older ones', async () => {
  const db = await openFiles()
  await using session = await db.session()
  await session.exec('begin')
  const blob = await blobOf(session, FIVE)
  const failing = 'select $1::blob, 1 / (300 - n) from generate_series(1, 300) n'
  const error = await session.query(failing, [blob]).catch((thrown) => thrown)
  expect([error.code, error.contexts[0].kind, error.contexts.at(-1).kind]).toEqual(['22012', 'lob', 'statement'])
  expect(kinds(session)).toEqual(['session', 'transaction', 'lob'])
  expect(await blob.bytes()).toEqual(FIVE)
})

test('a handle or locator works only in its own session, and as its own type', async () => {
  const db = await openFiles()
  await using session = await db.session()
  const blob = await blobOf(session, FIVE)
  await session.query('insert into file (id, body) values (1, $1)', [blob])
  expect(await first(session, 'select sysibm.blobgetbytes($1, 2, 2)', [blob.locator])).toEqual(Uint8Array.of(2, 3))
  expect(await codeOf(session.query('select sysibm.clobgetlength($1)', [blob.locator]))).toBe('0F001')
  expect(await codeOf(session.query('select $1::clob', [blob]))).toBe('42804')
  await db.transaction(async (tx) => {
    const own = await blobOf(tx, FIVE)
    expect(await codeOf(tx.query('select sysibm.blobgetlength($1)', [blob.locator]))).toBe('0F001')
    expect(await codeOf(tx.query('update file set body = $1', [blob]))).toBe('0F001')
    expect(await codeOf(own.position(blob, 1))).toBe('0F001')
    await tx.query('select sysibm.blobreleaselocator($1)', [own.locator])
    expect(await codeOf(own.length())).toBe('0F001')
  })
})

test('outside a transaction, values up to 16 MiB are detached and larger ones are refused', async () => {
  const db = await openFiles()
  const bytes = sample(16 * MiB)
  await db.query("insert into file values (1, 'fits', $1, 'é'), (2, 'too large', $1::blob || '!', null)", [bytes])
  const [fits, large] = (await db.query('select * from file order by id')).rows
  const streamed = await Readable.from(db.stream('select note from file where id = 1')).toArray()
  await db.query('update file set body = $1 where id = 2', [fits.body])
  await db.exec('drop table file')
  await db.close()
  expect([fits.body instanceof SqlBlob, fits.note instanceof SqlClob, fits.body.locator]).toEqual([true, true, -1])
  expect(bytes.equals(await drain((await fits.body.clone()).readable()))).toBe(true)
  expect(await streamed[0].note.text()).toBe('é')
  expect(await codeOf(fits.body.truncate(0))).toBe('0F001')
  await expect(large.body.length()).rejects.toMatchObject({
    code: '0F001',
    hint: expect.stringContaining('transaction'),
  })
})

test('a statement can consume a stream of its own session, also inside a routine', async () => {
  const db = await openFiles()
  const bytes = sample(2 * MiB)
  db.function('copy_of', { args: ['blob'], returns: 'blob', sqlAllowed: 'modifies sql data' }, async (ctx, blob) => {
    await ctx.query('insert into file (id, body) values (2, $1)', [blob.readable()])
    const copy = await ctx.createBlob()
    await pipeline(blob.readable(), copy.writable())
    return copy
  })
  await db.transaction(async (tx) => {
    const blob = await blobOf(tx, bytes)
    await tx.query('insert into file (id, body) values (1, $1)', [blob.readable()])
    await tx.query('insert into file (id, body) select 3, copy_of(body) from file')
    expect((await db.inspect()).lobs).toBe(1)
  })
  for (const id of [1, 2, 3]) expect(await holds(await bodyOf(db, id), bytes)).toBe(true)
})

test('triggers and procedures get, change and return large objects', async () => {
  const db = await openTiny()
  db.function('sign', { returns: 'trigger' }, async ({ trigger }) => {
    await trigger.new.note.setString((await trigger.new.note.length()) + 1, ' (signed)')
  })
  db.procedure(
    'rewrite',
    { args: ['clob'], out: { copy: 'clob' }, sqlAllowed: 'modifies sql data' },
    async (ctx, note) => {
      await ctx.query('insert into file (id, note) values (1, $1)', [note])
      await ctx.query('commit')
      expect(await codeOf(note.length())).toBe('0F001')
      ctx.emit(await ctx.query('select note from file'))
      return { copy: await first(ctx, 'select note from file') }
    },
  )
  await db.exec('create trigger sign before insert on file for each row execute function sign()')
  const { rows, results } = await db.query('call rewrite($1, null)', [inPieces('a rather long letter', 3)])
  expect([await rows[0].copy.text(), await results[0].rows[0].note.text()]).toEqual(
    Array(2).fill('a rather long letter (signed)'),
  )
})

test('a search takes linear time on repetitive data, and can be cancelled', async () => {
  const db = await openFiles()
  await using session = await db.session()
  await session.exec('begin')
  const pattern = Buffer.concat([Buffer.alloc(100_000), Buffer.of(1), Buffer.alloc(100_000)])
  const blob = await blobOf(session, Buffer.concat([Buffer.alloc(2 * MiB), pattern]))
  expect(await blob.position(pattern, 1)).toBe(2 * MiB + 1)

  let huge = await blobOf(session, Buffer.alloc(MiB))
  for (let doubling = 0; doubling < 20; doubling++) huge = await first(session, 'select $1::blob || $1::blob', [huge])
  expect(await huge.length()).toBe(2 ** 40)
  expect(await huge.getBytes(2 ** 40, 2)).toEqual(Uint8Array.of(0))
  const cancelled = codeOf(huge.position(FIVE, 1))
  session.cancel()
  expect(await cancelled).toBe('57014')
  expect(await codeOf(huge.position(FIVE, 1, { signal: AbortSignal.timeout(5) }))).toBe('57014')
  for (const test of ["position('x' in $1::blob)", "$1::blob like '%x%'"]) {
    expect(await codeOf(session.query(`select ${test}`, [huge], { timeout: 5 }))).toBe('57014')
  }
  const byLocator = "select sysibm.blobgetpositionfrombytes($1, 'x', 1)"
  expect(await codeOf(session.query(byLocator, [huge.locator], { timeout: 5 }))).toBe('57014')
  expect([await codeOf(huge.bytes()), await codeOf(session.query('select $1::blob::bytea', [huge]))]).toEqual([
    '54000',
    '54000',
  ])
  await session.exec('alter table file alter name set not null')
  expect(await codeOf(session.query('insert into file (id, body) values (1, $1)', [huge]))).toBe('23502')
  const ended = codeOf(huge.position(FIVE, 1))
  await session.query('rollback')
  expect(await ended).toBe('0F001')
})

test('a transaction that is using a handle is not idle', async () => {
  let nowMs = 0
  const timers = new Set()
  const host = createMemoryHost()
  const setBackgroundTimer = (_delayMs, callback) => timers.add(callback) && { release: () => timers.delete(callback) }
  const clock = { ...host.clock, monotonicMs: () => nowMs, setBackgroundTimer }
  await using db = await openTuned({ ...host, clock }, {}, { idleTransactionTimeout: 1000, logger: () => {} })
  const pass = (durationMs) => {
    nowMs += durationMs
    for (const callback of [...timers]) callback()
  }
  const session = await db.session()
  await session.query('begin')
  const blob = await session.createBlob()
  for (let step = 0; step < 3; step++) {
    pass(900)
    expect(await blob.length()).toBe(0)
  }
  pass(1001)
  expect(await codeOf(blob.length())).toBe('0F001')
})

test('a CLOB refuses bad text and stays as it was', async () => {
  const db = await openFiles()
  await db.transaction(async (tx) => {
    const clob = await tx.createClob()
    await clob.setString(1, 'kept')
    for (const bad of ['a\ud83d', '\ude00a', 'a\0', Buffer.of(0xff), Buffer.of(0xe8, 0xaa)]) {
      expect(await codeOf(clob.setString(1, bad))).toBe('22021')
    }
    const stream = clob.writable(5)
    stream.end('\ud83d')
    expect((await once(stream, 'error'))[0].code).toBe('22021')
    expect(await clob.text()).toBe('kept')
  })
})
