import { expect, test } from 'vitest'
import { blockersOf } from '../../src/actors/lock/deadlock.ts'
import { LockOwner } from '../../src/actors/lock/lock.ts'
import { LockTable } from '../../src/actors/lock/lock-table.ts'
import { conflict, ROW_MODES, TABLE_MODES } from '../../src/actors/lock/modes.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

/** Each request's `outcome` is the last reply that it got. */
function setUp(escalationThreshold = 1000, maxFingerprints = undefined) {
  const table = new LockTable(escalationThreshold, 1, maxFingerprints)
  const requests = [undefined]
  const send = (reply) => {
    requests[reply.number].outcome = reply.error ?? (reply.type === 'queued' ? 'waiting' : reply.type)
  }
  let lastId = 0
  return {
    table,
    owner: () => Object.assign(new LockOwner({ send }), { sessionId: ++lastId }),
    ask(owner, key, mode) {
      const target = { space: 1, key, subject: { name: 't' }, mode: ROW_MODES[mode] ?? mode }
      const request = { type: 'acquire', owner, number: requests.length, ...target, mayWait: true }
      requests.push(request)
      table.receive(request)
      return request
    },
    end(owner) {
      if (owner.waiting) table.receive({ type: 'withdraw', owner, number: owner.waiting.request.number })
      table.receive({ type: 'release', owner, mark: 0 })
    },
  }
}

test('the conflict tables are symmetric', () => {
  for (const modes of [Object.values(ROW_MODES), Object.values(TABLE_MODES)]) {
    for (const first of modes) for (const second of modes) expect(conflict(first, second)).toBe(conflict(second, first))
  }
})

test('a reader does not overtake a waiting writer', () => {
  const { owner, ask, end } = setUp()
  const [reader, writer, late] = [owner(), owner(), owner()]
  ask(reader, 'k', 'share')
  const requests = [ask(writer, 'k', 'update'), ask(late, 'k', 'share')]
  end(reader)
  expect(requests.map(({ outcome }) => outcome)).toEqual(['granted', 'waiting'])
  end(writer)
  expect(requests[1].outcome).toBe('granted')
})

test('a holder that upgrades goes ahead of those who wait for it', () => {
  const { owner, ask } = setUp()
  const [holder, waiter] = [owner(), owner()]
  ask(holder, 'k', 'share')
  ask(waiter, 'k', 'update')
  expect(ask(holder, 'k', 'update').outcome).toBe('granted')
})

test('a cycle that only a queue order makes has no victim', () => {
  const { owner, ask } = setUp()
  const [first, writer, third] = [owner(), owner(), owner()]
  ask(first, 'a', 'share')
  ask(third, 'b', 'update')
  ask(writer, 'a', 'update')
  const queued = ask(third, 'a', 'share')
  expect(queued.outcome).toBe('waiting')
  expect(ask(first, 'b', 'update').outcome).toBe('waiting')
  expect(queued.outcome).toBe('granted')
})

test('holders of key share take their turns like anyone else', () => {
  const { owner, ask, end } = setUp()
  const owners = Array.from({ length: 6 }, owner)
  // The fourth has inserted no child.
  for (const each of owners.toSpliced(3, 1)) ask(each, 'post', 'key share')
  const requests = owners.map((each) => ask(each, 'post', 'no key update'))
  for (const [turn, each] of owners.entries()) {
    expect(requests.findLastIndex(({ outcome }) => outcome === 'granted')).toBe(turn)
    end(each)
  }
})

test('key share passes a queued update for as long as that would wait anyway, and then only for a while', () => {
  const { owner, ask, end } = setUp()
  let holder = owner()
  ask(holder, 'post', 'key share')
  const update = ask(owner(), 'post', 'update')
  for (let count = 0; count < 500; count++) {
    const child = owner()
    expect(ask(child, 'post', 'key share').outcome).toBe('granted')
    end(child)
  }
  let overlaps = 0
  for (; update.outcome === 'waiting' && overlaps < 500; overlaps++) {
    const next = owner()
    ask(next, 'post', 'key share')
    end(holder)
    holder = next
  }
  expect(update.outcome).toBe('granted')
  expect(overlaps).toBeGreaterThan(10)
})

test('key share that was queued passes an update ahead of it', () => {
  const { owner, ask, end } = setUp()
  const first = owner()
  ask(first, 'k', 'update')
  const requests = ['no key update', 'update', 'share', 'key share'].map((mode) => ask(owner(), 'k', mode))
  end(first)
  expect(requests.map(({ outcome }) => outcome)).toEqual(['granted', 'waiting', 'waiting', 'granted'])
})

test('escalated locks are one grant, and cover the keys that were taken and none between them', () => {
  const { table, owner, ask, end } = setUp(10)
  const bulk = owner()
  const keyOf = (row) => String((row * 7919) % 100_003)
  for (let row = 0; row < 40_000; row += 2) ask(bulk, keyOf(row), 'update')
  expect(table.grantCount).toBe(11)
  const requests = Array.from({ length: 400 }, (_, step) => ask(owner(), keyOf(step * 99), 'update'))
  expect(requests.map(({ outcome }) => outcome)).toEqual(requests.map((_, step) => (step % 2 ? 'granted' : 'waiting')))
  end(bulk)
  expect(table.waitCount).toBe(0)
})

test('with no memory left they cover a range, and the memory comes back', () => {
  const { owner, ask, end } = setUp(10, 100)
  const load = (last) => {
    const bulk = owner()
    for (let row = 100; row < last; row += 2) ask(bulk, String(row), 'update')
    const other = owner()
    const outcomes = ['151', '950', '501'].map((key) => ask(other, key, 'update').outcome)
    end(other)
    end(bulk)
    return outcomes
  }
  expect(load(900)).toEqual(['granted', 'granted', 'waiting'])
  expect(load(200)).toEqual(['granted', 'granted', 'granted'])
})

test.each([
  ['row', 1000, ROW_MODES],
  ['row', 2, ROW_MODES],
  ['table', 1000, TABLE_MODES],
])(
  'random requests in %s modes never share a key in conflict and never get stuck (escalating at %i)',
  (_family, threshold, modes) => {
    const random = seededRandom(testSeed('lock table'))
    const pick = (items) => items[Math.floor(random() * items.length)]
    const { table, owner, ask, end } = setUp(threshold)
    const requestsOf = new Map(Array.from({ length: 8 }, () => [owner(), []]))
    const finish = (finished) => {
      end(finished)
      requestsOf.set(finished, [])
    }
    let deadlocks = 0
    for (let step = 0; step < 20_000; step++) {
      const running = [...requestsOf.keys()].filter(({ waiting }) => waiting === undefined)
      if (running.length === 0) expect.fail(`everybody waits at step ${step}`)
      const actor = random() < 0.03 ? pick([...requestsOf.keys()]) : pick(running)
      const requests = requestsOf.get(actor)
      const wasVictim = typeof requests.at(-1)?.outcome === 'object'
      if (wasVictim) deadlocks++
      if (wasVictim || actor.waiting || random() < 0.15) finish(actor)
      else requests.push(ask(actor, pick([...'abcdef']), pick(Object.values(modes))))

      const held = [...requestsOf.values()].flat().filter(({ outcome }) => outcome === 'granted')
      const clash = held.find((one) =>
        held.some((other) => one.owner !== other.owner && one.key === other.key && conflict(one.mode, other.mode)),
      )
      if (clash) expect.fail(`conflicting holders of ${clash.key} at step ${step}`)
      // Peel off whoever waits for nobody that is left: what remains is a cycle, or waits for no reason.
      const left = new Set([...requestsOf.keys()].filter(({ waiting }) => waiting))
      if ([...left].some(({ waiting }) => [...blockersOf(waiting)].length === 0))
        expect.fail(`idle wait at step ${step}`)
      for (let round = 0; round < requestsOf.size; round++) {
        for (const one of left) if (![...blockersOf(one.waiting)].some((blocker) => left.has(blocker))) left.delete(one)
      }
      if (left.size > 0) expect.fail(`an undetected cycle at step ${step}`)
    }
    for (const each of requestsOf.keys()) finish(each)
    expect([table.grantCount, table.waitCount]).toEqual([0, 0])
    expect(deadlocks).toBeGreaterThan(0)
  },
)
