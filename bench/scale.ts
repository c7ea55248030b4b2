/**
 * `npm run bench:scale -- [ROWS…]`: tables far larger than a 64 MiB cache and a 256 MB heap.
 * Each step's cost for a row should grow no faster than the logarithm of their number.
 */
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type Database, open } from '../dist/index.js'
import { insertRows } from './workloads/support.ts'

const GROUPS_PER_ROW = 0.25

async function numberFrom(db: Database, query: string): Promise<number> {
  return Number((await db.query(query, [], { rowMode: 'array' })).rows[0]?.[0])
}

async function countStreamed(db: Database, query: string): Promise<number> {
  let [count, last] = [0, Number.NEGATIVE_INFINITY]
  for await (const { key } of db.stream<{ key: number }>(query)) {
    if (key < last) assert.fail(`${query} is out of order`)
    last = key
    count++
  }
  return count
}

/** Each gives a number that must equal the number of rows. */
function stepsFor(db: Database, rows: number): Record<string, () => Promise<number>> {
  const rowAt = (id: number): unknown[] => [id, (id * 7919) % rows, id % (rows * GROUPS_PER_ROW), 1, `row ${id}`]
  const after = async (work: Promise<unknown>, query: string): Promise<number> => work.then(() => numberFrom(db, query))
  return {
    load: () =>
      after(
        db.transaction((tx) => insertRows(tx, 't', rows, rowAt)),
        'select count(*) from t',
      ),
    sort: () => countStreamed(db, 'select other as key, note from t order by other'),
    group: () => numberFrom(db, 'select sum(n) from (select count(*) n from t group by bucket) counts'),
    join: () => numberFrom(db, 'select sum(b.amount) from t a join t b on b.other = a.id'),
    index: () => after(db.query('create index on t (other)'), `select count(*) from t where other >= 0`),
    update: async () => (await db.query('update t set amount = amount + 1')).rowCount,
    stream: () => countStreamed(db, 'select id as key, note from t where amount = 2 order by id'),
  }
}

for (const rows of process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1e6, 1e7]) {
  const directory = mkdtempSync(join(tmpdir(), 'furlong-bench-'))
  const db = await open(directory, { cacheSize: 64 * 2 ** 20 })
  await db.query('create table t (id int primary key, other int, bucket int, amount int, note text)')
  for (const [name, step] of Object.entries(stepsFor(db, rows))) {
    const startMs = performance.now()
    assert.equal(await step(), rows, name)
    const microseconds = ((performance.now() - startMs) * 1000) / rows
    const peakMb = process.resourceUsage().maxRSS / 1000
    console.log(
      `${rows} rows, ${name}: ${microseconds.toFixed(2)} µs a row; peak resident memory ${peakMb.toFixed(0)} MB`,
    )
  }
  await db.close()
  const startMs = performance.now()
  const reopened = await open(directory)
  assert.equal(await numberFrom(reopened, 'select amount from t where id = 1'), 2)
  console.log(`${rows} rows, open and read one: ${(performance.now() - startMs).toFixed(0)} ms`)
  await reopened.close()
  rmSync(directory, { recursive: true })
}
