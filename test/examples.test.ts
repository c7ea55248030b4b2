import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { testDirectory } from './support/database.ts'
import { buildProgram } from './support/program.ts'

async function run(example, ...args) {
  return (await promisify(execFile)(process.execPath, [buildProgram(`examples/${example}`), ...args])).stdout
}

test("the bank's transfers survive a failing statement and a reopen", async () => {
  expect(await run('bank.mjs', testDirectory())).toContain(
    'After reopening: 270 paid, 30 declined, 10000.00 in all accounts',
  )
})

test('the job queue does each job once, on all of its workers', async () => {
  expect(await run('job-queue.mjs')).toBe('196 done and 4 failed in 224 attempts; 196 sent by 16 workers\n')
})
