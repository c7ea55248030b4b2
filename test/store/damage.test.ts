import { crc32 } from 'node:zlib'
import { beforeAll, expect, test } from 'vitest'
import { FORMAT_VERSION } from '../../src/store/durability/header.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { FaultyDisk } from './support/faulty-disk.ts'
import { bytesOf, entriesOf, numberKey, openTestStore, seededHost, type TestStore } from './support/test-store.ts'

const PAGE = 8192
const DATA = 'furlong.data'
const LOG = 'furlong.log-0'
const random = seededRandom(testSeed('damage'))

const open = (disk: FaultyDisk) => openTestStore(seededHost(disk, random))
const damageIn = (name: string) => ({ code: 'XX001', message: expect.stringContaining(name) })

function fill(db: TestStore, start: number, count: number, label: string) {
  return db.write((writes) => {
    for (let number = start; number < start + count; number++) {
      writes.put(1, numberKey(number), bytesOf(`${label}${number};`.repeat(number % 100 === 0 ? 2000 : 10)))
    }
  })
}

function flip(bytes: Buffer, offset: number) {
  bytes[offset] = (bytes[offset] ?? 0) ^ (1 << (random() * 8))
}

async function readAll(disk: FaultyDisk) {
  const db = await open(disk)
  try {
    return entriesOf(db.store.latest, 1)
  } finally {
    await db.abandon()
  }
}

/** Killed with a checkpoint and five commits after it. */
let killed: FaultyDisk
let expected: Awaited<ReturnType<typeof readAll>>

beforeAll(async () => {
  const disk = new FaultyDisk(random)
  const first = await open(disk)
  await fill(first, 0, 600, 'first')
  await first.close()
  const second = await open(disk)
  for (let commit = 0; commit < 5; commit++) await fill(second, 590 + commit * 10, 10, `commit${commit}:`)
  expected = entriesOf(second.store.latest, 1)
  killed = disk.copy()
  await second.abandon()
})

test('a flipped bit anywhere is harmless or is reported, and never gives a wrong row', async () => {
  const reported = new Set<string>()
  for (let round = 0; round < 80; round++) {
    const disk = killed.copy()
    const name = round % 2 === 0 ? DATA : LOG
    const bytes = disk.bytesOf(name)
    flip(bytes, Math.floor(random() * bytes.length))
    const outcome = await readAll(disk).catch((error: Error) => error)
    if (outcome instanceof Error) reported.add(name)
    if (outcome instanceof Error) expect(outcome).toMatchObject(damageIn(name))
    else expect(outcome).toEqual(expected)
  }
  expect(reported.size).toBe(2)
})

test.each([0, 2, 4])('damage to logged commit %i is not taken for a torn tail', async (commit) => {
  const disk = killed.copy()
  flip(disk.bytesOf(LOG), disk.bytesOf(LOG).indexOf(`commit${commit}:`))
  await expect(open(disk)).rejects.toMatchObject(damageIn(LOG))
})

test('a torn tail is dropped', async () => {
  const disk = killed.copy()
  const log = disk.bytesOf(LOG)
  log.fill(0, log.lastIndexOf('commit4:'))
  expect(await readAll(disk)).toEqual(expected.slice(0, -10))
})

test('either header slot stands in for the other', async () => {
  for (const slots of [[0], [1], [0, 1]]) {
    const disk = killed.copy()
    for (const slot of slots) flip(disk.bytesOf(DATA), slot * PAGE + 30)
    if (slots.length === 1) expect(await readAll(disk)).toEqual(expected)
    else await expect(open(disk)).rejects.toMatchObject(damageIn(DATA))
  }
})

test.each([DATA, LOG, 'furlong.log-1'])('a missing or truncated %s is reported at open', async (name) => {
  const whole = killed.bytesOf(name)
  for (const bytes of [undefined, whole.subarray(0, 0), whole.subarray(0, whole.length / 4)]) {
    const disk = killed.copy()
    disk.replace(name, bytes)
    await expect(open(disk)).rejects.toMatchObject(damageIn(name))
    expect([disk.openFiles, disk.isLocked]).toEqual([0, false])
  }
})

test('a page that was written to the wrong place is reported', async () => {
  const disk = killed.copy()
  const data = disk.bytesOf(DATA)
  const pageOf = (text: string) => data.indexOf(text) - (data.indexOf(text) % PAGE)
  data.copy(data, pageOf('first150;'), pageOf('first350;'), pageOf('first350;') + PAGE)
  await expect(readAll(disk)).rejects.toMatchObject(damageIn('belongs elsewhere'))
})

test('a write that the disk lost is reported', async () => {
  const disk = new FaultyDisk(random)
  const images: Buffer[] = []
  for (const label of ['a', 'b', 'c']) {
    const db = await open(disk)
    await fill(db, 1, 5, `${label}-side`)
    await db.close()
    images.push(Buffer.from(disk.bytesOf(DATA)))
  }
  const data = disk.bytesOf(DATA)
  const start = data.indexOf('c-side') - (data.indexOf('c-side') % PAGE)
  images[1]?.copy(data, start, start, start + PAGE)
  await expect(readAll(disk)).rejects.toMatchObject(damageIn('not the version'))
})

test.each([
  ['a cached page', DATA, (bytes: Buffer) => bytes.indexOf('first150;')],
  ['a chain', DATA, (bytes: Buffer) => bytes.indexOf('first300;')],
  ['a header slot', DATA, () => PAGE + 30],
  ['the log', LOG, (bytes: Buffer) => bytes.indexOf('fresh')],
])('verify finds damage on disk to %s', async (_, name, offsetIn) => {
  const disk = killed.copy()
  const db = await open(disk)
  await fill(db, 1001, 1, 'fresh')
  entriesOf(db.store.latest, 1)
  expect(await db.verify()).toEqual([])
  flip(disk.bytesOf(name), offsetIn(disk.bytesOf(name)))
  expect(await db.verify()).toEqual([expect.stringContaining(name)])
  await db.abandon()
})

test('verify finds keys out of order in a page whose checksum is good', async () => {
  const disk = killed.copy()
  const db = await open(disk)
  const data = disk.bytesOf(DATA)
  const valueStart = data.indexOf('first150;')
  const page = data.subarray(valueStart - (valueStart % PAGE)).subarray(0, PAGE)
  data[valueStart - 4] = 0xff
  page.writeUInt32LE(crc32(page.subarray(4)))
  expect(await db.verify()).toEqual([expect.stringContaining('out of order')])
  await db.abandon()
})

test('a newer format is refused untouched', async () => {
  const disk = killed.copy()
  for (const start of [0, PAGE]) {
    const slot = disk.bytesOf(DATA).subarray(start, start + 128)
    slot.writeUInt32LE(FORMAT_VERSION + 1, 8)
    slot.writeUInt32LE(crc32(slot.subarray(0, 124)), 124)
  }
  const operations = new Set<string>()
  disk.intercept = (operation) => void operations.add(operation)
  await expect(open(disk)).rejects.toMatchObject({
    code: '0A000',
    message: expect.stringContaining(`version ${FORMAT_VERSION + 1}`),
  })
  expect([...operations]).toEqual(['read'])
})
