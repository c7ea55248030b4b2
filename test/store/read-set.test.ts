import { isDeepStrictEqual } from 'node:util'
import { expect, test } from 'vitest'
import { MemoryDisk } from '../../src/host/memory-disk.ts'
import { ALL_KEYS, type Reader } from '../../src/store/contract.ts'
import { footprintsMeet } from '../../src/store/writes/footprint.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { applyEdits, type Edit, Workload } from './support/model.ts'
import { bytesOf, numberKey, openTestStore, seededHost, textOf } from './support/test-store.ts'

const seed = testSeed('read set')

test('reads are current exactly while what was read is the same, and meet the writes that change it', async () => {
  const random = seededRandom(seed)
  const workload = new Workload(random, 300)
  const db = await openTestStore(seededHost(new MemoryDisk(), random), { cacheSizeBytes: 0 })
  const outcomes = new Set<boolean>()
  for (let step = 0; step < 300; step++) {
    const [space, key, range, reverse] = [workload.space(), workload.key(), workload.range(), workload.chance(0.5)]
    const limit = workload.pick([0, 1, 20, 1000])
    const read = (reader: Reader) => {
      const seen = [textOf(reader.find(space, key))]
      const cursor = reader.scan(space, range, reverse)
      for (let count = 0; count < limit && cursor.next(); count++) seen.push(cursor.key(), textOf(cursor))
      return seen
    }
    const snapshot = db.store.snapshot()
    const reads = db.store.createReadSet(snapshot)
    const seen = read(reads.reader)
    const edits: Edit[] = workload.chance(0.01) ? [workload.drop()] : workload.edits(workload.pick([1, 30]))
    let written = new Map()
    await db.write((writes) => {
      applyEdits(writes, edits)
      written = writes.footprint()
    })
    const newest = db.store.snapshot()
    const expected = isDeepStrictEqual(seen, read(newest))
    expect(await db.run(reads.isCurrent(newest, () => false))).toBe(expected)
    if (!expected) expect(footprintsMeet(reads.footprint(), written)).toBe(true)
    newest.release()
    outcomes.add(expected)
    snapshot.release()
  }
  expect(outcomes.size).toBe(2)
  await db.close()
})

test('covers knows how far a scan got, and forgets nothing when the reads grow too many', async () => {
  const db = await openTestStore(seededHost(new MemoryDisk(), seededRandom(seed)))
  await db.write((writes) => {
    for (const key of 'bdf') writes.put(1, key, bytesOf(''))
  })
  const snapshot = db.store.snapshot()
  const reads = db.store.createReadSet(snapshot)
  const cursor = reads.reader.scan(1, ALL_KEYS, false)
  cursor.next()
  cursor.next()
  reads.reader.find(1, 'x')
  expect([...'abcdefx'].filter((key) => reads.covers(1, key)).join('')).toBe('abcdx')
  for (let number = 10; number < 120_000; number++) reads.reader.find(2, numberKey(number))
  expect([9, 10, 119_999, 120_000].map((number) => reads.covers(2, numberKey(number)))).toEqual([
    false,
    true,
    true,
    false,
  ])
  snapshot.release()
  await db.close()
})
