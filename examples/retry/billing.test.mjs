import { explore, sweep } from 'furlong/sim'
import { expect, test } from 'vitest'
import { charge, chargeOnce } from './billing.mjs'
import { checkout } from './scenario.mjs'

test('a retry after a commit in doubt charges twice', async () => {
  const { failures } = await explore(checkout(charge), { seeds: 500, maxFailures: 1 })
  const { message, faults, story } = failures[0].failure
  console.log(story)
  expect(message).toMatch('was charged 60 for an order of 30')
  expect(faults).toHaveLength(1)
})

test('with the order recorded, no crash at any point makes it charge twice', async () => {
  const { failures } = await sweep(checkout(chargeOnce), { faults: ['crash', 'powerLoss', 'syncError'] })
  expect(failures[0]?.failure.story).toBeUndefined()
})

test('nor does any mix of faults', async () => {
  const { failures } = await explore(checkout(chargeOnce), { seeds: 50 })
  expect(failures[0]?.failure.story).toBeUndefined()
})
