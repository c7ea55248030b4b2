import { deepStrictEqual, strictEqual } from 'node:assert'
import { expect, test } from 'vitest'
import { MemoryDisk } from '../../src/host/memory-disk.ts'
import { ALL_KEYS } from '../../src/store/contract.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { FaultyDisk } from './support/faulty-disk.ts'
import { applyEdits, type Edit, Model, Workload } from './support/model.ts'
import { bytesOf, entriesOf, numberKey, openTestStore, seededHost, textOf } from './support/test-store.ts'

const seed = testSeed('write set')

async function begin(round: number) {
  const random = seededRandom(seed + round)
  const workload = new Workload(random, 400)
  const db = await openTestStore(seededHost(new MemoryDisk(), random), {
    cacheSizeBytes: 0,
    writeSetMemoryBytes: 30_000,
  })
  const committed = [...workload.edits(300), ...workload.edits(300)]
  await db.write((writes) => applyEdits(writes, committed))
  const writes = db.store.createWriteSet()
  const history: Edit[] = []
  const write = (edits: Edit[]) => {
    applyEdits(writes, edits)
    history.push(...edits)
  }
  const rollBack = (position: number) => {
    writes.rollbackTo(position)
    history.length = position
  }
  const modelAt = (position: number) => new Model().apply(committed).apply(history.slice(0, position))
  return { db, workload, writes, history, write, rollBack, modelAt }
}

test.each([0, 1, 2])('views, rollbacks and spills agree with a model (%i)', async (round) => {
  const { db, workload, writes, history, write, rollBack, modelAt } = await begin(round)
  const snapshot = db.store.snapshot()
  const live = writes.over(snapshot)
  for (let step = 0; step < 130; step++) {
    write(workload.chance(0.005) ? [workload.drop()] : workload.edits(workload.pick([1, 10, 80])))
    if (round % 3 > 0 && workload.chance(0.8)) await db.run(writes.spill())
    if (workload.chance(0.2)) rollBack(Math.max(0, history.length - workload.below(workload.pick([5, 100, 300]))))
    strictEqual(writes.position, history.length)
    const position = workload.below(history.length + 1)
    modelAt(history.length).expectSamplesOf(live, workload)
    modelAt(position).expectSamplesOf(writes.over(snapshot, position), workload)
    const [space, key] = [workload.space(), workload.key()]
    const isChanged = history.slice(position).some((edit) => 'key' in edit && edit.space === space && edit.key === key)
    strictEqual(writes.changedSince(position, space, key), isChanged)
  }
  snapshot.release()
  await db.commit(writes)
  modelAt(history.length).expectAllOf(db.store.latest)
  await db.close()
})

test.each([0, 1])('a cursor is right while its own write set changes and spills (%i)', async (round) => {
  const { db, workload, writes, history, write, rollBack, modelAt } = await begin(10 + round)
  const snapshot = db.store.snapshot()
  for (let scan = 0; scan < 4; scan++) {
    write(workload.edits(200))
    const [space, reverse, start, isLive] = [workload.space(), scan % 2 === 1, history.length, scan >= 2]
    const cursor = writes.over(snapshot, isLive ? undefined : start).scan(space, ALL_KEYS, reverse)
    let ahead = modelAt(start).entries(space, ALL_KEYS, reverse)
    while (cursor.next()) {
      const value = textOf(cursor)
      const key = cursor.key()
      deepStrictEqual([key, value], ahead.shift())
      if (workload.chance(0.7)) continue
      write(workload.edits(4))
      if (workload.chance(0.2)) await db.run(writes.spill())
      if (workload.chance(0.1)) rollBack(Math.max(start, history.length - 10))
      for (let count = 0; count < 10; count++) snapshot.find(workload.space(), workload.key())
      const rest = reverse ? { low: '', high: key } : { low: `${key}\0`, high: undefined }
      if (isLive) ahead = modelAt(history.length).entries(space, rest, reverse)
    }
    expect(ahead).toEqual([])
  }
  snapshot.release()
  writes.release()
  await db.close()
})

test.each([0, 1, 2, 3])('keys that mostly come in order agree with a model (%i)', async (round) => {
  const { db, workload, writes, history, write, rollBack, modelAt } = await begin(20 + round)
  const snapshot = db.store.snapshot()
  const spaces = [workload.space(), workload.space()]
  // Those of odd rounds come after the committed keys, so that the commit appends them to the trees.
  const keyAt = (number: number) => (round % 2 === 1 ? '\xff'.repeat(12) : '') + numberKey(number)
  let last = 0
  for (let step = 0; step < 40; step++) {
    const space = workload.pick(spaces)
    for (let count = workload.pick([1, 50, 900]); count > 0; count--) {
      const value = workload.chance(0.02) ? undefined : 'v'.repeat(workload.chance(0.002) ? 9000 : workload.below(200))
      write([{ space, key: keyAt(++last), value }])
      if (writes.isFull) await db.run(writes.spill())
    }
    if (round >= 2 && workload.chance(0.1))
      write([{ space, key: keyAt(Math.max(0, last + 2000 - workload.below(4000))), value: 'stray' }])
    if (workload.chance(0.15)) rollBack(Math.max(0, history.length - workload.below(workload.pick([5, 2000]))))
    const [key, position] = [keyAt(Math.max(0, last + 100 - workload.below(1000))), workload.below(history.length + 1)]
    const isTo = (edit: Edit) => 'key' in edit && edit.space === space && edit.key === key
    if (workload.chance(0.3)) strictEqual(writes.changedSince(position, space, key), history.slice(position).some(isTo))
    if (workload.chance(0.3)) {
      const found = writes.over(snapshot).find(space, key)
      strictEqual(found && textOf(found), history.findLast(isTo)?.value)
    }
    if (workload.chance(0.05)) modelAt(position).expectAllOf(writes.over(snapshot, position))
  }
  snapshot.release()
  await db.commit(writes)
  modelAt(history.length).expectAllOf(db.store.latest)
  await db.close()
})

test('after many spills, absent keys are rarely looked for on disk, and release frees the file', async () => {
  const random = seededRandom(seed)
  const disk = new FaultyDisk(random)
  const db = await openTestStore(seededHost(disk, random), { writeSetMemoryBytes: 20_000 })
  const writes = db.store.createWriteSet()
  for (let index = 0; index < 20_000; index++) {
    writes.put(1, numberKey(((index * 7919) % 20_000) * 2), bytesOf('value'))
    if (writes.isFull) await db.run(writes.spill())
  }
  expect(db.store.tempBytes).toBeGreaterThan(20_000 * 9)
  let reads = 0
  disk.intercept = () => void reads++
  const view = writes.over(db.store.latest)
  for (let index = 0; index < 2000; index++) strictEqual(view.find(1, numberKey(index * 20 + 1)), undefined)
  expect(reads).toBeLessThan(400)
  expect(view.estimateCount(1)).toBe(20_000)
  writes.release()
  await db.close()
  expect((await disk.list('/db')).sort()).toEqual(['furlong.data', 'furlong.log-0', 'furlong.log-1'])
})

test('what was written to a dropped space is not committed', async () => {
  const random = seededRandom(seed)
  const disk = new FaultyDisk(random)
  const db = await openTestStore(seededHost(disk, random))
  await db.write((writes) => {
    writes.put(1, 'key', bytesOf('short-lived'))
    writes.dropSpace(1)
    writes.put(2, 'key', bytesOf('long-lived'))
  })
  const log = disk.bytesOf('furlong.log-0')
  expect([log.includes('short-lived'), log.includes('long-lived')]).toEqual([false, true])
  expect(entriesOf(db.store.latest, 1)).toEqual([])
  await db.close()
})
