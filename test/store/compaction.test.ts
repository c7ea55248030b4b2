import { expect, test } from 'vitest'
import { seededRandom, testSeed } from '../support/seed.ts'
import { FaultyDisk } from './support/faulty-disk.ts'
import { applyEdits, type Edit, Model, Workload } from './support/model.ts'
import { entriesOf, openTestStore, seededHost } from './support/test-store.ts'

const seed = testSeed('compaction')
const ROUNDS = Number(process.env.ROUNDS ?? 4)

test.each(Array.from({ length: ROUNDS }, (_, round) => round))(
  'compaction shrinks the file beside commits, and a power failure at any point loses nothing (%i)',
  async (round) => {
    const random = seededRandom(seed + round)
    const workload = new Workload(random, 1500)
    const options = { cacheSizeBytes: workload.pick([0, 1 << 26]), checkpointIntervalBytes: 100_000 }
    const disk = new FaultyDisk(random)
    const db = await openTestStore(seededHost(disk, random), options)
    const models = [new Model()]
    const commit = (edits: Edit[]) => {
      const writes = db.store.createWriteSet()
      applyEdits(writes, edits)
      return db.commit(writes, () => models.push((models.at(-1) as Model).copy().apply(edits)))
    }
    const keys = Array.from({ length: 1500 }, (_, number) => workload.key(number))
    const [dropped, thinned, kept] = workload.spaces as [number, number, number]
    for (const space of workload.spaces) await commit(keys.map((key) => ({ space, key, value: workload.value() })))
    await commit([{ drop: dropped }])
    await commit(keys.filter(() => workload.chance(0.6)).map((key) => ({ space: thinned, key, value: undefined })))
    await commit(keys.filter(() => workload.chance(0.2)).map((key) => ({ space: kept, key, value: undefined })))
    const sizeBefore = disk.bytesOf('furlong.data').length

    const crashes: [FaultyDisk, number][] = []
    disk.intercept = (operation) => {
      const chance = operation === 'truncate' ? 0.3 : operation === 'sync' ? 0.02 : 0
      if (crashes.length < 4 && workload.chance(chance)) crashes.push([disk.afterPowerLoss(), models.length - 1])
    }
    let isWhole: boolean | undefined
    const compacting = db.compact().then((outcome) => {
      isWhole = outcome
    })
    for (let step = 0; step < 30 && isWhole === undefined; step++) await commit(workload.edits(2))
    await compacting
    disk.intercept = () => {}
    crashes.push([disk.afterPowerLoss(), models.length - 1])
    expect(isWhole).toBe(true)
    expect(disk.bytesOf('furlong.data').length).toBeLessThan(sizeBefore * 0.55)
    ;(models.at(-1) as Model).expectAllOf(db.store.latest)
    await db.close()

    for (const [crashed, acknowledged] of crashes) {
      const recovered = await openTestStore(seededHost(crashed, random), options)
      // The commit that was in flight may be there too.
      const contentsOf = (read: (space: number) => unknown) => JSON.stringify(workload.spaces.map(read))
      const found = contentsOf((space) => entriesOf(recovered.store.latest, space))
      const possible = models.slice(acknowledged, acknowledged + 2)
      expect(possible.some((model) => contentsOf((space) => model.entries(space)) === found)).toBe(true)
      await recovered.close()
    }
  },
)
