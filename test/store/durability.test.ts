import { describe, expect, test } from 'vitest'
import { diskError } from '../../src/host/disk.ts'
import type { StoreOptions } from '../../src/store/store.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { FaultyDisk, type Operation } from './support/faulty-disk.ts'
import { applyEdits, type Edit, Model, Workload } from './support/model.ts'
import { bytesOf, entriesOf, numberKey, openTestStore, seededHost, type TestStore } from './support/test-store.ts'

const seed = testSeed('durability')

/** Random commits, and what may be found of them after a crash. */
class Scenario {
  readonly random: () => number
  readonly workload: Workload
  readonly options: Partial<StoreOptions>
  /** In order, without those that failed for a full disk. */
  history: Edit[][] = []
  acknowledged = 0

  constructor(round: number, durability: 'full' | 'relaxed' = 'full') {
    this.random = seededRandom(seed + round)
    this.workload = new Workload(this.random, 150)
    this.options = {
      durability,
      cacheSizeBytes: this.workload.pick([0, 0, 1 << 26]),
      checkpointIntervalBytes: this.workload.pick([15_000, 60_000]),
    }
  }

  open(disk: FaultyDisk) {
    return openTestStore(seededHost(disk, this.random), this.options)
  }

  /** Sends a few commits at once, and gives the codes of those that failed. */
  async commitSome(db: TestStore) {
    const { workload } = this
    const codes: string[] = []
    const commitOne = async () => {
      const edits = workload.chance(0.03) ? [workload.drop()] : workload.edits(workload.pick([1, 2, 5, 10, 70]))
      const writes = db.store.createWriteSet()
      applyEdits(writes, edits)
      try {
        if (workload.chance(0.1)) await db.run(writes.spill())
        this.history.push(edits)
        await db.commit(writes, () => {
          this.acknowledged = this.history.indexOf(edits) + 1
        })
      } catch (error) {
        writes.release()
        codes.push((error as { code: string }).code)
        if (codes.at(-1) === '53100') this.history = this.history.filter((other) => other !== edits)
      }
    }
    await Promise.all(Array.from({ length: workload.pick([1, 1, 3]) }, commitOne))
    return codes
  }

  /** Returns how many commits it has: all of the first `atLeast`, and no part of any that it lacks. */
  expectPrefix(db: TestStore, atLeast: number) {
    const count = db.store.version
    expect(count).toBeGreaterThanOrEqual(atLeast)
    expect(count).toBeLessThanOrEqual(this.history.length)
    const spaces = new Model().apply(this.history.flat()).spaces.keys()
    new Model().apply(this.history.slice(0, count).flat()).expectAllOf(db.store.latest, spaces)
    return count
  }
}

function failOnce(disk: FaultyDisk, kind: Operation, skipped: number) {
  const fault = { name: '', retries: 0 }
  let seen = 0
  disk.intercept = (operation, name) => {
    if (operation !== kind) return
    if (name === fault.name) fault.retries++
    if (seen++ !== skipped) return
    fault.name = name
    throw diskError('EIO', 'i/o error')
  }
  return fault
}

describe.each(['full', 'relaxed'] as const)('at %s durability', (durability) => {
  test.each([0, 1])('power loss leaves a prefix of the commits, and can strike recovery too (%i)', async (round) => {
    const scenario = new Scenario(round, durability)
    const crashes: { disk: FaultyDisk; atLeast: number }[] = []
    const watch = (disk: FaultyDisk, rate: number, atLeast: () => number) => {
      disk.intercept = (operation) => {
        const chance = operation === 'read' ? 0 : operation === 'write' ? rate / 20 : rate
        if (scenario.random() < chance) crashes.push({ disk: disk.afterPowerLoss(), atLeast: atLeast() })
      }
    }
    const disk = new FaultyDisk(scenario.random)
    let closed = 0
    watch(disk, 0.2, () => (durability === 'full' ? scenario.acknowledged : closed))
    for (let life = 0; life < 2; life++) {
      const db = await scenario.open(disk)
      for (let step = 0; step < 15; step++) expect(await scenario.commitSome(db)).toEqual([])
      await db.close()
      closed = scenario.acknowledged
    }
    crashes.push({ disk: disk.afterPowerLoss(), atLeast: closed })
    for (const crash of crashes) {
      watch(crash.disk, 0.04, () => crash.atLeast)
      const db = await scenario.open(crash.disk)
      crash.atLeast = scenario.expectPrefix(db, crash.atLeast)
      await db.close()
    }
  })

  test.each(['sync', 'write', 'read'] as const)('a failed %s stops the store, and loses nothing', async (kind) => {
    for (let round = 0; round < 6; round++) {
      const scenario = new Scenario(round, durability)
      const disk = new FaultyDisk(scenario.random)
      const db = await scenario.open(disk)
      const fault = failOnce(disk, kind, scenario.workload.below(kind === 'read' ? 5 : 30))
      const codes: string[] = []
      while (db.failures.length === 0 && codes.length === 0) codes.push(...(await scenario.commitSome(db)))
      // A spill that fails is its own transaction's affair, and the layer above decides.
      if (db.failures.length > 0) {
        expect(new Set([...codes, ...(await scenario.commitSome(db))])).toEqual(new Set(['58030']))
        expect(db.failures).toMatchObject([{ code: '58030', severity: 'database' }])
        expect(await db.finish()).toBe(db.failures[0])
      }
      await db.abandon()
      if (kind === 'sync') expect(fault.retries).toBe(0)
      expect([disk.openFiles, disk.isLocked]).toEqual([0, false])

      // The failed writes can still be read, and what recovery shows of them must now be durable.
      const reopened = await scenario.open(disk)
      const count = scenario.expectPrefix(reopened, scenario.acknowledged)
      const afterCrash = await scenario.open(disk.afterPowerLoss())
      expect(scenario.expectPrefix(afterCrash, count)).toBe(count)
      await Promise.all([reopened.close(), afterCrash.close()])
    }
  })

  test.each([0, 1, 2])('a full disk fails commits, loses nothing, and passes (%i)', async (round) => {
    const scenario = new Scenario(round, durability)
    const { workload } = scenario
    const disk = new FaultyDisk(scenario.random)
    let db = await scenario.open(disk)
    const codes = new Set<string>()
    for (let spell = 0; spell < 8; spell++) {
      disk.freeBytes = spell === 0 ? 0 : workload.below(workload.pick([1, 30_000, 200_000]))
      const refusalRate = workload.pick([0, 0, 0.05, 1])
      disk.intercept = (operation) => {
        if (operation === 'write' && workload.chance(refusalRate)) throw diskError('ENOSPC', 'no space left on device')
      }
      for (let step = 0; step < 8; step++) for (const code of await scenario.commitSome(db)) codes.add(code)
      scenario.expectPrefix(db, scenario.history.length)
      const afterCrash = await scenario.open(disk.afterPowerLoss())
      scenario.expectPrefix(afterCrash, durability === 'full' ? scenario.history.length : 0)
      await afterCrash.close()
      if (workload.chance(0.3)) {
        await db.close()
        db = await scenario.open(disk)
      }
      disk.freeBytes = Number.POSITIVE_INFINITY
      disk.intercept = () => {}
      expect(await scenario.commitSome(db)).toEqual([])
    }
    expect([...codes]).toEqual(['53100'])
    scenario.expectPrefix(db, scenario.history.length)
    await db.close()
  })
})

test('power loss at every step of creation leaves a directory that opens', async () => {
  const scenario = new Scenario(0)
  const disk = new FaultyDisk(scenario.random)
  const crashes: FaultyDisk[] = []
  disk.intercept = () => crashes.push(disk.copy(), disk.afterPowerLoss(), disk.afterPowerLoss())
  await (await scenario.open(disk)).abandon()
  for (const crashed of crashes) {
    const db = await scenario.open(crashed)
    expect(db.store.version).toBe(0)
    await db.close()
  }
})

test('what recovery shows on a full disk is durable, even if its sync had failed', async () => {
  const scenario = new Scenario(0)
  const disk = new FaultyDisk(scenario.random)
  const db = await scenario.open(disk)
  const put = (key: string) => db.write((writes) => writes.put(1, key, bytesOf('value')))
  let dataWrites = 0
  await put('acknowledged')
  disk.intercept = (operation) => {
    if (operation === 'sync') throw diskError('EIO', 'i/o error')
  }
  await expect(put('in doubt')).rejects.toMatchObject({ code: '58030' })
  await db.abandon()
  disk.intercept = (operation, name) => {
    if (operation === 'write' && name === 'furlong.data' && ++dataWrites > 2) throw diskError('ENOSPC', 'no space left')
  }
  const reopened = await scenario.open(disk)
  expect(entriesOf(reopened.store.latest, 1)).toHaveLength(2)
  await expect(reopened.write((writes) => writes.delete(1, 'any'))).rejects.toMatchObject({ code: '53100' })
  const afterCrash = await scenario.open(disk.afterPowerLoss())
  expect(entriesOf(afterCrash.store.latest, 1)).toHaveLength(2)
  await Promise.all([reopened.close(), afterCrash.close()])
})

test('an open that fails at any step holds nothing, and the next succeeds', async () => {
  const scenario = new Scenario(0)
  for (let step = 0, hasFailed = true; hasFailed; step++) {
    const disk = new FaultyDisk(scenario.random)
    let seen = 0
    disk.intercept = () => {
      if (seen++ === step) throw diskError('EIO', 'i/o error')
    }
    const outcome = await scenario.open(disk).then(
      (db) => db.abandon(),
      (error) => error.code,
    )
    hasFailed = seen > step
    expect([outcome, disk.openFiles, disk.isLocked]).toEqual([hasFailed ? '58030' : undefined, 0, false])
    disk.intercept = () => {}
    await (await scenario.open(disk)).close()
  }
})

test('commits that arrive together share one sync', async () => {
  const scenario = new Scenario(0)
  const disk = new FaultyDisk(scenario.random)
  const db = await scenario.open(disk)
  const put = (number: number) => db.write((writes) => writes.put(1, numberKey(number), bytesOf('value')))
  await put(0)
  const syncs: string[] = []
  disk.intercept = (operation, name) => operation === 'sync' && syncs.push(name)
  await Promise.all(Array.from({ length: 50 }, (_, number) => put(number)))
  expect(syncs).toEqual(['furlong.log-0'])
  await db.close()
})

test('a relaxed commit is synced soon, unasked', async () => {
  const scenario = new Scenario(0, 'relaxed')
  const disk = new FaultyDisk(scenario.random)
  const db = await scenario.open(disk)
  await db.write((writes) => writes.put(1, 'key', bytesOf('value')))
  await new Promise(setImmediate)
  for (let crash = 0; crash < 10; crash++) {
    const afterCrash = await scenario.open(disk.afterPowerLoss())
    expect(entriesOf(afterCrash.store.latest, 1)).toEqual([['key', 'value']])
    await afterCrash.close()
  }
  await db.close()
})

test('close finishes the commits before it and refuses those after', async () => {
  const scenario = new Scenario(0)
  const disk = new FaultyDisk(scenario.random)
  const db = await scenario.open(disk)
  const put = (key: string) => db.write((writes) => writes.put(1, key, bytesOf(''))).catch((error) => error.code)
  const outcomes = await Promise.all([put('before'), db.verify(), db.finish(), put('after'), db.finish()])
  expect(outcomes).toEqual([undefined, [], undefined, '57P01', undefined])
  await db.abandon()
  const reopened = await scenario.open(disk.afterPowerLoss())
  expect(entriesOf(reopened.store.latest, 1)).toEqual([['before', '']])
  await reopened.close()
})

test('a large commit that fills the disk gives the space back', async () => {
  const scenario = new Scenario(0)
  const disk = new FaultyDisk(scenario.random)
  const db = await scenario.open(disk)
  await db.write((writes) => writes.put(2, 'first', bytesOf('')))
  disk.freeBytes = 500_000
  const fill = (count: number) =>
    db.write((writes) => {
      for (let number = 0; number < count; number++) writes.put(1, numberKey(number), bytesOf('v'.repeat(100)))
    })
  await expect(fill(10_000)).rejects.toMatchObject({ code: '53100' })
  expect(disk.freeBytes).toBeGreaterThan(450_000)
  await fill(10)
  expect(db.store.latest.estimateCount(1)).toBe(10)
  await db.close()
})
