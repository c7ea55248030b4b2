import { describe, expect, test } from 'vitest'
import type { Snapshot, WriteSet } from '../../src/store/contract.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { FaultyDisk } from './support/faulty-disk.ts'
import { applyEdits, type Edit, Model, Workload } from './support/model.ts'
import { bytesOf, numberKey, openTestStore, seededHost, type TestStore } from './support/test-store.ts'

const seed = testSeed('fork')
const ROUNDS = Number(process.env.ROUNDS ?? 6)

function fill(db: TestStore, space: number, count: number, value = 'v'.repeat(50)): WriteSet {
  const writes = db.store.createWriteSet()
  for (let number = 0; number < count; number++) writes.put(space, numberKey(2 * number), bytesOf(value))
  return writes
}

describe.each(['full', 'relaxed'] as const)('at %s durability', (durability) => {
  test.each(Array.from({ length: ROUNDS }, (_, round) => round))(
    'large and small commits to the same keys take effect in the order that they are published (%i)',
    async (round) => {
      const random = seededRandom(seed + round)
      const workload = new Workload(random, 400)
      const options = { durability, cacheSizeBytes: workload.pick([0, 1 << 26]), checkpointIntervalBytes: 30_000 }
      const disk = new FaultyDisk(random)
      const db = await openTestStore(seededHost(disk, random), options)
      const models = [new Model()]
      const newest = () => models.at(-1) as Model
      const spaces = [...workload.spaces]
      const held: [Snapshot, Model][] = []
      const crashes: [FaultyDisk, number][] = []
      disk.intercept = (operation) => {
        if (operation === 'sync' && workload.chance(0.02)) crashes.push([disk.afterPowerLoss(), db.store.version])
      }
      const commit = async (edits: Edit[], isAbandoned: boolean) => {
        const writes = db.store.createWriteSet()
        applyEdits(writes, edits)
        if (edits.length > 10 && workload.chance(0.5)) await db.run(writes.spill())
        if (workload.chance(0.9)) await db.prepare(writes)
        const late = workload.chance(0.2) && !edits.some((edit) => 'drop' in edit) ? workload.edits(2) : []
        applyEdits(writes, late)
        if (isAbandoned) writes.release()
        else await db.commit(writes, () => models.push(newest().copy().apply(edits).apply(late)))
      }
      let largeWriters = 2
      const writeLarge = async () => {
        for (let step = 0; step < 4; step++) {
          await commit(workload.chance(0.15) ? [{ drop: workload.space() }] : workload.edits(200), workload.chance(0.2))
        }
        largeWriters--
      }
      const writeSmall = async () => {
        while (largeWriters > 0) {
          await commit(workload.edits(workload.pick([1, 3, 10])), false)
          if (workload.chance(0.1)) held.push([db.store.snapshot(), newest()])
          if (workload.chance(0.03)) expect(await db.verify()).toEqual([])
          for (const [snapshot, model] of workload.chance(0.1) ? held.splice(workload.below(held.length), 1) : []) {
            model.expectAllOf(snapshot, spaces)
            snapshot.release()
          }
        }
      }
      await Promise.all([writeLarge(), writeLarge(), writeSmall()])
      disk.intercept = () => {}
      for (const [snapshot, model] of held) {
        model.expectAllOf(snapshot, spaces)
        snapshot.release()
      }
      newest().expectAllOf(db.store.latest, spaces)
      await db.close()
      for (const [crashed, acknowledged] of crashes) {
        const recovered = await openTestStore(seededHost(crashed, random), options)
        expect(recovered.store.version).toBeGreaterThanOrEqual(durability === 'full' ? acknowledged : 0)
        ;(models[recovered.store.version] as Model).expectAllOf(recovered.store.latest, spaces)
        await recovered.close()
      }
    },
  )
})

test.each(['import', 'update', 'drop'])('the turn of a large %s touches only a few pages', async (kind) => {
  const random = seededRandom(seed)
  const disk = new FaultyDisk(random)
  const db = await openTestStore(seededHost(disk, random), { cacheSizeBytes: 1 << 19 })
  if (kind !== 'import') await db.commit(fill(db, 1, 40_000))
  const writes = fill(db, 1, kind === 'drop' ? 0 : 40_000, 'w'.repeat(50))
  if (kind === 'drop') writes.dropSpace(1)
  let isPrepared = false
  const preparing = db.prepare(writes).then(() => {
    isPrepared = true
  })
  const smallSpace = kind === 'drop' ? 2 : 1
  let smallCount = 0
  while (!isPrepared)
    await db.write((small) => small.put(smallSpace, numberKey(2002 * smallCount++ + 1), bytesOf('small')))
  await preparing
  let operations = 0
  disk.intercept = () => operations++
  await db.commit(writes)
  expect(smallCount).toBeGreaterThan(0)
  // The large commit has over 300 pages.
  expect(operations).toBeLessThan(150)
  expect(db.store.latest.estimateCount(smallSpace)).toBe(smallCount + (kind === 'drop' ? 0 : 40_000))
  await db.close()
})
