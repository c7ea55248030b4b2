import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { MUTATIONS } from '../../scripts/support/mutations.ts'
import { explore } from '../../src/sim/index.ts'
import { WORKLOADS } from '../../src/sim/workloads/index.ts'
import { checkHistory } from '../../src/sim/workloads/list-history.ts'
import { testSeed } from '../support/seed.ts'
import { medley } from './medley.ts'

const seed = testSeed('simulation')

test.each([...WORKLOADS])('the %s workload survives every fault', async (name, scenario) => {
  const { failures } = await explore(scenario, { seed, seeds: 20, maxFailures: 1 })
  expect(failures[0]?.failure.story.replace('<scenario-file>', `--workload ${name}`)).toBeUndefined()
})

test.each(['statement', 'transaction'])(
  'the rest of the API survives every fault, with onError: %s',
  async (onError) => {
    const { failures } = await explore(medley({ onError }), { seed, seeds: 20, maxFailures: 1 })
    expect(failures[0]?.failure.story).toBeUndefined()
  },
)

test.each(['savepoints', 'lobs'])('flipped bits never reach the %s workload as data', async (name) => {
  // Many runs never read from the disk, so it goes on until enough have.
  for (let [from, flips] = [seed, 0]; flips < 5; from += 10) {
    const options = { seed: from, seeds: 10, faults: { bitFlip: 0.05 } }
    const { failures, faults } = await explore(WORKLOADS.get(name), options)
    expect(failures[0]?.failure.story).toBeUndefined()
    flips += faults.bitFlip ?? 0
  }
})

test.each(MUTATIONS)('the source still has the place to $bug', ({ file, from }) => {
  expect(readFileSync(new URL(`../../src/${file}`, import.meta.url), 'utf8').split(from)).toHaveLength(2)
})

const read = (key, ...items) => ({ kind: 'read', key, items })
const append = (key, item) => ({ kind: 'append', key, item })
const did = (...operations) => ({ operations, outcome: 'committed', start: 0, end: 9 })

test.each([
  ['nothing wrong', [did(append(0, 1)), did(read(0, 1), append(0, 2))], [[1, 2]], 3],
  ['write skew', [did(read(0), append(1, 1)), did(read(1), append(0, 2))], [[2], [1]], 2],
  ['a lost update', [did(read(0), append(0, 1)), did(read(0), append(0, 2))], [[1, 2]], 1],
  ['read skew', [did(append(0, 1), append(1, 2)), did(read(0), read(1, 2))], [[1], [2]], 1],
  [
    'a dirty write',
    [did(append(0, 1), append(1, 2)), did(append(0, 3), append(1, 4))],
    [
      [1, 3],
      [4, 2],
    ],
    0,
  ],
  ['an aborted read', [{ ...did(append(0, 1)), outcome: 'failed' }, did(read(0, 1))], [[]], 0],
  ['an intermediate read', [did(append(0, 1), append(0, 2)), did(read(0, 1))], [[1, 2]], 0],
  ['a stale read', [did(append(0, 1)), { ...did(read(0)), start: 10, end: 11 }], [[1]], 0],
  ['a lost commit', [did(append(0, 1))], [[]], 0],
  ['half a commit in doubt', [{ ...did(append(0, 1), append(1, 2)), outcome: 'in doubt' }], [[1], []], 0],
])('a history with %s passes only the levels that allow it', (_, transactions, lists, levelsPassed) => {
  for (const [index, level] of ['read committed', 'repeatable read', 'serializable'].entries()) {
    const check = () => checkHistory(transactions, lists, level)
    if (index < levelsPassed) check()
    else expect(check).toThrow()
  }
})
