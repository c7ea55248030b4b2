import { explore, simulate } from 'furlong/sim'
import { expect, test } from 'vitest'
import { shopScenario } from './scenario.mjs'

// Each test names the fault that its bug needs, if any, and how often it strikes. With the default faults, each bug is found too.
test.each([
  ['lost-update', {}, /product \d sold 2 of 5, and has 4 left/],
  ['write-skew', {}, /customer 1 has 2 orders/],
  ['double-charge', { responseLost: 0.2 }, /was charged 2 times/],
  ['lost-job', { serviceKill: 0.01 }, /was never paid/],
  ['leaked-connection', { cancel: 0.02 }, /\(service \d\) is idle in transaction/],
  ['early-event', { cancel: 0.01 }, /was announced, and does not exist/],
])('the simulator finds the bug %s', async (bug, faults, message) => {
  const { failures } = await explore(shopScenario(bug), { seeds: 200, faults, maxFailures: 1 })
  const [{ seed, failure }] = failures
  expect(failure.message).toMatch(message)
  expect(failure.faults).toHaveLength(Object.keys(faults).length)

  const replayed = await simulate(shopScenario(bug), { seed, only: failure.faults, shrink: false })
  expect(replayed.failure.story).toBe(failure.story)
})

// `npm run sim:shop` tries 2,000 seeds.
test('the shop without them survives every fault', async () => {
  const { failures, activity, warnings } = await explore(shopScenario(), { seeds: 10 })
  expect(failures[0]?.failure.story).toBeUndefined()
  expect(warnings).toEqual([])
  expect(activity.commits).toBeGreaterThan(50)
})
