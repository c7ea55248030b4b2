import { expect, test } from 'vitest'
import { seededRandom, testSeed } from '../support/seed.ts'
import { FaultyDisk } from './support/faulty-disk.ts'
import { bytesOf, entriesOf, openTestStore, seededHost, type TestStore } from './support/test-store.ts'

const seed = testSeed('fence')

test.each(['full', 'relaxed'] as const)(
  'of two owners the first stops, whenever the second arrives, and no acknowledged commit is lost (%s)',
  async (durability) => {
    for (let round = 0; round < 20; round++) {
      const random = seededRandom(seed + round)
      const options = { durability, cacheSizeBytes: 0, checkpointIntervalBytes: 5000 }
      const disk = new FaultyDisk(random)
      const time = { ms: 0 }
      const open = () => openTestStore(seededHost(new FaultyDisk(random, disk.media), random, time), options)
      const acknowledged: string[] = []
      const write = async (db: TestStore, key: string) => {
        await db.write((writes) => writes.put(1, key, bytesOf('v'.repeat(random() < 0.2 ? 20_000 : 900))))
        acknowledged.push(key)
      }
      const first = await open()
      const writing = (async () => {
        for (let step = 0; step < 1000; step++) await write(first, `first ${step}`)
      })().catch((error) => error)
      for (let turns = random() * 5000; turns > 0; turns--) await undefined
      const second = await open()
      for (let step = 0; step < 5; step++) await write(second, `second ${step}`)
      expect(await writing).toMatchObject({
        code: '58030',
        severity: 'database',
        message: expect.stringContaining('opened by another process'),
      })
      await first.finish()
      await first.abandon()
      await second.close()
      const third = await open()
      expect(entriesOf(third.store.latest, 1).map(([key]) => key)).toEqual(expect.arrayContaining(acknowledged))
      await third.close()
    }
  },
)

test('an owner whose clock has stood still acknowledges nothing after it has been replaced', async () => {
  const random = seededRandom(seed)
  const disk = new FaultyDisk(random)
  const first = await openTestStore(seededHost(disk, random))
  const put = (key: string) => first.write((writes) => writes.put(1, key, bytesOf('value')))
  await put('before')
  const second = await openTestStore(seededHost(new FaultyDisk(random, disk.media), random))
  await expect(put('after')).rejects.toMatchObject({ code: '58030' })
  await first.abandon()
  expect(entriesOf(second.store.latest, 1)).toEqual([['before', 'value']])
  await second.close()
})
