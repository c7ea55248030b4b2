import { expect, test } from 'vitest'
import { MemoryDisk } from '../../src/host/memory-disk.ts'
import { ALL_KEYS, type Snapshot } from '../../src/store/contract.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { FaultyDisk } from './support/faulty-disk.ts'
import { applyEdits, Model, Workload } from './support/model.ts'
import { bytesOf, entriesOf, numberKey, openTestStore, seededHost, textOf } from './support/test-store.ts'

const seed = testSeed('tree')

async function openOnFaultyDisk(options = {}) {
  const random = seededRandom(seed)
  const disk = new FaultyDisk(random)
  const host = seededHost(disk, random)
  return { disk, host, db: await openTestStore(host, options), dataBytes: () => disk.bytesOf('furlong.data').length }
}

function fill(db: Awaited<ReturnType<typeof openTestStore>>, space: number, count: number, value = 'v'.repeat(50)) {
  return db.write((writes) => {
    for (let number = 0; number < count; number++) writes.put(space, numberKey(number), bytesOf(value))
  })
}

test.each([0, 1, 2])('random commits, snapshots and reopens agree with a model (%i)', async (round) => {
  const random = seededRandom(seed + round)
  const workload = new Workload(random, 1200)
  const host = seededHost(new MemoryDisk(), random)
  const options = () => ({
    cacheSizeBytes: workload.pick([0, 200_000, 1 << 26]),
    checkpointIntervalBytes: workload.pick([30_000, 1 << 20]),
  })
  let db = await openTestStore(host, options())
  const model = new Model()
  const held: [Snapshot, Model][] = []
  const releaseOne = () => {
    for (const [snapshot, then] of held.splice(workload.below(held.length), 1)) {
      then.expectSamplesOf(snapshot, workload)
      snapshot.release()
    }
  }
  for (let step = 0; step < 70; step++) {
    const edits = workload.chance(0.03) ? [workload.drop()] : workload.edits(workload.pick([1, 5, 60, 200, 1200]))
    await db.write((writes) => applyEdits(writes, edits))
    model.apply(edits).expectSamplesOf(db.store.latest, workload)
    if (workload.chance(0.3)) held.push([db.store.snapshot(), model.copy()])
    if (workload.chance(0.25)) releaseOne()
    if (workload.chance(0.05)) expect(await db.verify()).toEqual([])
    if (workload.chance(0.04)) {
      while (held.length > 0) releaseOne()
      await db.close()
      db = await openTestStore(host, options())
    }
  }
  while (held.length > 0) releaseOne()
  model.expectAllOf(db.store.latest)
  for (const [space, entries] of model.spaces) expect(db.store.latest.estimateCount(space)).toBe(entries.size)
  await db.close()
})

test('a cursor keeps its place while its pages are evicted and its rows rewritten', async () => {
  const { db } = await openOnFaultyDisk({ cacheSizeBytes: 0 })
  await fill(db, 1, 3000, 'old'.repeat(30))
  const snapshot = db.store.snapshot()
  const cursor = snapshot.scan(1, ALL_KEYS, false)
  for (let number = 0; number < 3000; number++) {
    expect(cursor.next()).toBe(true)
    if (number % 700 === 0) await fill(db, 1, 3000, 'new'.repeat(30))
    expect(cursor.key() + textOf(cursor)).toBe(numberKey(number) + 'old'.repeat(30))
  }
  expect([cursor.next(), cursor.next()]).toEqual([false, false])
  snapshot.release()
  await db.close()
})

test.each([
  ['through the log', 1 << 26],
  ['by a checkpoint', 0],
])('readers see none of a long commit %s until they see all of it', async (_, cacheSizeBytes) => {
  const { db } = await openOnFaultyDisk({ cacheSizeBytes })
  await fill(db, 1, 3000, 'old')
  const seen = new Set<string>()
  let isDone = false
  const commit = fill(db, 1, 3000, 'new').then(() => {
    isDone = true
  })
  const look = () => [0, 1500, 2999].map((number) => textOf(db.store.latest.find(1, numberKey(number)))).join()
  while (!isDone) seen.add(await look())
  await commit
  expect([...seen.add(look())]).toEqual(['old,old,old', 'new,new,new'])
  await db.close()
})

const RESERVE_BYTES = 40 * 8192

test('ascending keys fill their pages, in one run or in several at once', async () => {
  const { db, dataBytes } = await openOnFaultyDisk()
  for (let batch = 0; batch < 100; batch++) {
    await db.write((writes) => {
      for (let index = 0; index < 300; index++) {
        writes.put(1, numberKey(index % 3) + numberKey(batch * 300 + index), bytesOf('v'.repeat(50)))
      }
    })
  }
  await db.close()
  expect(dataBytes()).toBeLessThan(30_000 * (8 + 50 + 6) * 1.1 + RESERVE_BYTES)
})

test('the file levels off under updates, even while one old snapshot is held', async () => {
  const { db, dataBytes } = await openOnFaultyDisk({ checkpointIntervalBytes: 20_000, cacheSizeBytes: 0 })
  await fill(db, 1, 5000)
  const loadedBytes = dataBytes()
  const old = db.store.snapshot()
  for (let step = 0; step < 2000; step++) {
    const brief = db.store.snapshot()
    await db.write((writes) => writes.put(1, numberKey((step * 997) % 5000), bytesOf('w'.repeat(50))))
    brief.release()
  }
  expect(dataBytes()).toBeLessThan(loadedBytes * 4.5)
  expect(new Set(entriesOf(old, 1).map(([, value]) => value))).toEqual(new Set(['v'.repeat(50)]))
  old.release()
  await db.close()
})

test.each(['deleted', 'dropped'])('the pages of %s entries are used again', async (how) => {
  const { db, dataBytes } = await openOnFaultyDisk({ cacheSizeBytes: 0, checkpointIntervalBytes: 1 })
  await fill(db, 1, 20_000)
  const loadedBytes = dataBytes()
  await db.write((writes) => {
    if (how === 'dropped') writes.dropSpace(1)
    else for (let number = 0; number < 20_000; number++) if (number % 50 !== 0) writes.delete(1, numberKey(number))
  })
  await fill(db, 2, 20_000)
  expect(dataBytes()).toBeLessThan(loadedBytes * 1.15)
  expect(entriesOf(db.store.latest, 1)).toHaveLength(how === 'dropped' ? 0 : 400)
  await db.close()
})

test('opening reads a few pages, however many there are', async () => {
  const { db, disk, host } = await openOnFaultyDisk()
  await fill(db, 1, 30_000)
  await db.close()
  let reads = 0
  disk.intercept = (operation) => {
    if (operation === 'read') reads++
  }
  const reopened = await openTestStore(host)
  expect(reads).toBeLessThan(30)
  await reopened.close()
})

test('keyAt samples a space from end to end', async () => {
  const { db } = await openOnFaultyDisk()
  await fill(db, 1, 10_000)
  const snapshot = db.store.snapshot()
  const at = (fraction: number) => Buffer.from(snapshot.keyAt(1, fraction) ?? '', 'latin1').readUInt32BE()
  expect([at(0), at(1), snapshot.keyAt(2, 0.5)]).toEqual([0, 9999, undefined])
  expect(Math.abs(at(0.3) - 3000)).toBeLessThan(200)
  snapshot.release()
  await db.close()
})

test('thousands of spaces survive a reopen', async () => {
  const { db, host } = await openOnFaultyDisk()
  const spaces = Array.from({ length: 1500 }, (_, index) => index * 1024)
  await db.write((writes) => {
    for (const space of spaces) writes.put(space, 'k', bytesOf(`${space}`))
  })
  await db.close()
  const reopened = await openTestStore(host)
  expect(spaces.map((space) => Number(textOf(reopened.store.latest.find(space, 'k'))))).toEqual(spaces)
  await reopened.close()
})
