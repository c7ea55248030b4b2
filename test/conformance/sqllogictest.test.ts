import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'
import { furlongEngine } from '../support/furlong-engine.ts'
import { runRecords } from './sqllogictest.ts'

const sample = readFileSync(new URL('sample.slt', import.meta.url), 'utf8')

async function problemsOf(source: string) {
  await using engine = furlongEngine(await openTestDatabase())
  const problems = []
  for await (const { problem } of runRecords(await engine.session(), source)) problems.push(problem)
  return problems
}

test('passes every record of the sample that applies', async () => {
  expect(await problemsOf(sample.replaceAll('\n', '\r\n'))).toEqual(Array(9).fill(undefined))
})

test.each([
  ['2.062\n', '2.063\n', /got \[9, 2.062, /],
  ['id + 2', 'id + 3', /got \[9 values hashing/],
  ['SELECT 9, 10', 'SELECT 8, 10', /labelled small/],
  ["(9, 0, 'again')", "(9, 0, 'again') ON CONFLICT DO NOTHING", /expected an error/],
  ['query T nosort', 'query TT nosort', /expected 2 columns/],
  ['SELECT label', 'SELECT missing', /ERROR 42703/],
])('notices when %j becomes %j', async (from, to, problem) => {
  const problems = await problemsOf(sample.replace(from, to))
  expect(problems.filter(Boolean)).toEqual([expect.stringMatching(problem)])
})
