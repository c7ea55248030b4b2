/**
 * Each test is a process whose heap is smaller than its data. `npm test` runs them at a small scale, with a few of the
 * operators. `npm run test:memory` runs them at full size, with every operator over every kind of value.
 */
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { testDirectory } from '../support/database.ts'
import { buildProgram } from '../support/program.ts'
import { testSeed } from '../support/seed.ts'

const IS_FULL = import.meta.env.MODE === 'full'
const LEAST_HEAP_MIB = 56
const OPTIONS = { timeout: IS_FULL ? 3_600_000 : 300_000 }
const seed = testSeed('small heap')

async function outcomesOf(suite, fullHeapMib) {
  const heapMib = IS_FULL ? fullHeapMib : LEAST_HEAP_MIB
  const program = buildProgram('test/memory/small-heap.ts')
  const argv = [`--max-old-space-size=${heapMib}`, program, suite, testDirectory(), heapMib, seed]
  const { stdout } = await promisify(execFile)(process.execPath, argv).catch(({ stdout, stderr }) => {
    throw new Error(`the process died after:\n${stdout}\n${stderr.slice(0, 2000)}`)
  })
  const { held, ...outcomes } = Object.fromEntries(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  )
  expect(held).toBe(0)
  return outcomes
}

test('operators over wide rows, large documents and arrays give results or SQL errors', OPTIONS, async () => {
  const outcomes = Object.entries(await outcomesOf(IS_FULL ? 'everyOperator' : 'someOperators', LEAST_HEAP_MIB))
  expect(outcomes.length).toBeGreaterThan(IS_FULL ? 100 : 2)
  expect(outcomes.filter(([, outcome]) => outcome !== 'right')).toEqual([])
})

test('rows of a megabyte are updated, searched and sorted', OPTIONS, async () => {
  expect(await outcomesOf('wideRows', 256)).toEqual({
    update: 1,
    like: 1,
    sort: 1,
    'sorted stream': 1,
    excerpts: 1,
    whole: '54000',
    'many scans': [1],
  })
})

test('a result is counted as the values that its caller gets', OPTIONS, async () => {
  expect(await outcomesOf('largeResults', 1024)).toEqual({
    jsonb: '54000',
    json: '54000',
    vectors: '54000',
    'fewer vectors': true,
    dates: '54000',
    'one text': IS_FULL ? 1 : '53200',
  })
})

test('one document of very many small objects is stored, searched, changed and read', OPTIONS, async () => {
  expect(await outcomesOf('largeDocument', 1024)).toEqual({
    fields: [7, '2', false, true],
    changes: [5],
    path: [2],
    elements: true,
    distinct: 1,
    whole: true,
  })
})

test('a stream of large documents holds few at a time', OPTIONS, async () => {
  expect(await outcomesOf('streamedDocuments', 128)).toEqual({ stream: true })
})

test('a crowd of sorts at once all succeed', OPTIONS, async () => {
  expect(await outcomesOf('crowd', 256)).toEqual({ sorts: [true] })
})
