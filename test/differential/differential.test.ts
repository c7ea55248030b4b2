import { afterAll, expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'
import { furlongEngine } from '../support/furlong-engine.ts'
import { PgliteOracle } from './pglite-oracle.ts'
import { runSeed } from './run-seed.ts'

const oracle = new PgliteOracle()
afterAll(() => oracle[Symbol.asyncDispose]())

test.each([1, 2, 3, 4, 5])('generated SQL gives what PostgreSQL gives, seed %i', async (seed) => {
  await oracle.clear()
  await using engine = furlongEngine(await openTestDatabase())
  const { differences, queriesWithRows } = await runSeed(seed, oracle, await engine.session())
  expect(differences.join('\n\n')).toBe('')
  expect(queriesWithRows).toBeGreaterThan(10)
})
