/** `npm run bench:latency [rows]`: how long a small commit takes beside each kind of big work, on the same table. */
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Database, open } from '../dist/index.js'
import { percentile } from './workloads/support.ts'

const ROWS = Number(process.argv[2] ?? 1_000_000)
const SMALL_ROWS = 1000
const INTERVAL_MS = 2

const ROWS_OF_SERIES = `select n, md5(n::text), 0 from generate_series(1, ${ROWS}) n`

/** In this order, each leaves what the next needs. The small commits change the rows whose ids are negative. */
const WORK: readonly (readonly [label: string, run: (db: Database) => Promise<unknown>])[] = [
  ['nothing', () => sleep(2000)],
  ['INSERT', (db) => db.query(`insert into item ${ROWS_OF_SERIES}`)],
  ['UPDATE', (db) => db.query('update item set count = count + 1 where id > 0')],
  ['CREATE INDEX CONCURRENTLY', (db) => db.query('create unique index concurrently on item (name)')],
  ['DELETE', (db) => db.query('delete from item where id > 0')],
  ['CREATE TABLE AS', (db) => db.query(`create table other (id, name, count) as ${ROWS_OF_SERIES}`)],
  ['VACUUM FULL', (db) => db.query('vacuum full')],
  ['DROP TABLE', (db) => db.query('drop table other')],
]

/** Each is timed from when it was due, so that time spent waiting for the event loop counts. */
async function timeCommitsDuring(db: Database, work: Promise<unknown>): Promise<number[]> {
  const durationsMs: number[] = []
  let isDone = false
  const finished = work.finally(() => {
    isDone = true
  })
  while (!isDone) {
    const dueMs = performance.now() + INTERVAL_MS
    await sleep(INTERVAL_MS)
    const id = -1 - (durationsMs.length % SMALL_ROWS)
    await db.query('update item set count = count + 1, name = name || $2 where id = $1', [id, '.'])
    durationsMs.push(performance.now() - dueMs)
  }
  await finished
  return durationsMs
}

const directory = mkdtempSync(join(tmpdir(), 'furlong-bench-'))
const db = await open(directory)
await db.exec(`create table item (id int primary key, name text, count int);
  insert into item select -n, 'small ' || n, 0 from generate_series(1, ${SMALL_ROWS}) n`)
console.log(
  `| beside ${ROWS.toLocaleString('en')} rows of | which takes | small commits | median | 99th percentile | longest |`,
)
console.log('| --- | --- | --- | --- | --- | --- |')
let commitCount = 0
for (const [label, run] of WORK) {
  const startMs = performance.now()
  const durationsMs = await timeCommitsDuring(db, run(db))
  const seconds = ((performance.now() - startMs) / 1000).toFixed(2)
  const figures = [percentile(durationsMs, 0.5), percentile(durationsMs, 0.99), Math.max(...durationsMs)]
  console.log(
    `| ${label} | ${seconds} s | ${durationsMs.length} | ${figures.map((ms) => `${ms.toFixed(1)} ms`).join(' | ')} |`,
  )
  commitCount += durationsMs.length
}
assert.deepEqual((await db.query('select sum(count) from item')).rows, [{ sum: commitCount }])
assert.deepEqual((await db.verify()).problems, [])
await db.close()
rmSync(directory, { recursive: true })
