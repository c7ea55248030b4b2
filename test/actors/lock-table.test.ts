import { expect, test } from 'vitest'
import { blockersOf } from '../../src/actors/lock/deadlock.ts'
import { LockTable } from '../../src/actors/lock/lock-table.ts'
import { LockOwner } from '../../src/actors/lock/messages.ts'
import { conflict, ROW_MODES, TABLE_MODES } from '../../src/actors/lock/modes.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

function setUp(escalationThreshold = 1000) {
  const table = new LockTable(escalationThreshold, 1)
  let lastId = 0
  return {
    table,
    owner: () => Object.assign(new LockOwner(), { sessionId: ++lastId }),
    ask(owner, key, mode) {
      const request = {
        type: 'acquire',
        owner,
        space: 1,
        key,
        subject: { name: 't' },
        mode: ROW_MODES[mode],
        wake() {},
        outcome: 'refused',
      }
      table.receive(request)
      return request
    },
    end(owner) {
      table.receive({ type: 'withdraw', owner })
      table.receive({ type: 'release', owner, keep: 0 })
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

test('escalated locks take constant memory, and cover only the range that was touched', () => {
  const { table, owner, ask, end } = setUp(10)
  const [bulk, inside, outside] = [owner(), owner(), owner()]
  for (let row = 100; row < 900; row++) ask(bulk, String(row), 'update')
  expect(table.grantCount).toBe(11)
  expect(ask(outside, '950', 'update').outcome).toBe('granted')
  const blocked = ask(inside, '500', 'update')
  expect(blocked.outcome).toBe('waiting')
  end(bulk)
  expect(blocked.outcome).toBe('granted')
})

test.each([1000, 2])(
  'random requests never share a key in conflict and never get stuck (escalating at %i)',
  (threshold) => {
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
      else requests.push(ask(actor, pick([...'abcdef']), pick(Object.keys(ROW_MODES))))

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
