import { explore, simulate } from 'furlong/sim'
import { expect, test } from 'vitest'
import { shopScenario } from './scenario.mjs'

// Naming the faults that a test is about makes it quick. With the default faults, each bug is found too.
test.each([
  ['lost-update', [], /product \d sold 2 of 5, and has 4 left/],
  ['write-skew', [], /customer 1 has 2 orders/],
  ['double-charge', ['responseLost'], /was charged 2 times/],
  ['lost-job', ['serviceKill'], /was never paid/],
  ['leaked-connection', ['cancel'], /\(service \d\) is idle in transaction/],
  ['early-event', ['connectionReset'], /was announced, and does not exist/],
])('the simulator finds the bug %s', async (bug, faults, message) => {
  const { failures } = await explore(shopScenario(bug), { seeds: 200, faults, maxFailures: 1 })
  const [{ seed, failure }] = failures
  expect(failure.message).toMatch(message)
  expect(failure.faults).toHaveLength(faults.length)

  const replayed = await simulate(shopScenario(bug), { seed, only: failure.faults, shrink: false })
  expect(replayed.failure.story).toBe(failure.story)
})

// `npm run sim:shop` tries 2,000 seeds.
test('the shop without them survives every fault', async () => {
  const { failures, activity, warnings } = await explore(shopScenario(), { seeds: 15 })
  expect(failures[0]?.failure.story).toBeUndefined()
  expect(warnings).toEqual([])
  expect(activity.commits).toBeGreaterThan(100)
})
