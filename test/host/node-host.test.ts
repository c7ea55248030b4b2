import { afterEach, expect, test, vi } from 'vitest'
import { createMemoryHost } from '../../src/host/node-host.ts'

const { scheduler, clock, random, disk } = createMemoryHost()

afterEach(() => vi.useRealTimers())

function useUpSlice() {
  while (!scheduler.sliceExpired());
}

test('deferred callbacks run in order, after their caller, across slices', async () => {
  const order: string[] = []
  await new Promise<void>((done) => {
    scheduler.defer(() => {
      scheduler.defer(() => done(void order.push('third')))
      order.push('first')
      useUpSlice()
    })
    scheduler.defer(() => order.push('second'))
    order.push('caller')
  })
  expect(order).toEqual(['caller', 'first', 'second', 'third'])
})

test('an urgent callback goes ahead of those that wait', async () => {
  const order: string[] = []
  await new Promise<void>((done) => {
    scheduler.defer(() => done(void order.push('ordinary')))
    scheduler.defer(() => order.push('urgent'), true)
  })
  expect(order).toEqual(['urgent', 'ordinary'])
})

test('a flood of deferred work lets timers fire', async () => {
  let hasFired = false
  setTimeout(() => {
    hasFired = true
  }, 1)
  let count = 0
  for (; !hasFired && count < 5_000_000; count++) await new Promise<void>((resume) => scheduler.defer(resume))
  expect(hasFired).toBe(true)
})

test('a slice stays expired across promises, until the event loop has had a turn', async () => {
  useUpSlice()
  await Promise.resolve()
  expect(scheduler.sliceExpired()).toBe(true)
  await new Promise(setImmediate)
  expect(scheduler.sliceExpired()).toBe(false)
})

test('fake timers stop neither the scheduler nor the clock', async () => {
  vi.useFakeTimers({ now: 0 })
  useUpSlice()
  await new Promise<void>((resume) => scheduler.defer(resume))
  await new Promise<void>((elapsed) => clock.setTimer(1, elapsed))
  expect(clock.nowMs()).toBeGreaterThan(Date.UTC(2020))
})

test('a timer that is released, or set beyond what Node allows, does not fire', async () => {
  const fired: string[] = []
  clock.setTimer(0, () => fired.push('released')).release()
  const distant = clock.setTimer(2 ** 40, () => fired.push('distant'))
  clock.setBackgroundTimer(0, () => fired.push('background'))
  await new Promise<void>((elapsed) => clock.setTimer(10, elapsed))
  distant.release()
  expect(fired).toEqual(['background'])
})

test('random bytes are never handed out twice', () => {
  const draws = Array.from({ length: 1000 }, () => random.bytes(16))
  expect(new Set(draws.map((bytes) => bytes.join())).size).toBe(1000)
  expect(random.bytes(10_000)).toHaveLength(10_000)
})

test('a file in memory reads zeros where it was never written, or was cut', async () => {
  await disk.createDirectory('/db')
  const file = disk.open('/db/file', 'create')
  file.write(0, Buffer.from('abcdef'))
  file.truncate(2)
  file.write(40_000, Buffer.from('z'))
  const read = (offset: number) => {
    const target = Buffer.alloc(4, '?')
    return target.toString('latin1', 0, file.read(offset, target))
  }
  expect([0, 20_000, 39_999, 40_001].map(read)).toEqual(['ab\0\0', '\0\0\0\0', '\0z', ''])
})
