/** `npm run bench:concurrency`: how time grows with open transactions, what a session weighs, and how soon a cancel lands. */
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Database, open } from '../dist/index.js'
import { percentile } from './workloads/support.ts'

const COUNTS = [1000, 2500, 5000, 10_000, 20_000, 40_000]
const RUNS = 3

async function openAtOnce(db: Database, count: number, rowOf: (index: number) => number): Promise<number> {
  await db.query('update account set balance = 0')
  const startMs = performance.now()
  const transaction = (_: unknown, index: number): Promise<void> =>
    db.transaction(async (tx) => {
      await tx.query('select balance from account where id = $1', [rowOf(index)])
      await sleep(1)
      await tx.query('update account set balance = balance + 1 where id = $1', [rowOf(index)])
    })
  await Promise.all(Array.from({ length: count }, transaction))
  const durationMs = performance.now() - startMs
  assert.deepEqual((await db.query('select sum(balance) from account')).rows, [{ sum: count }])
  return durationMs
}

async function reportGrowth(
  db: Database,
  label: string,
  counts: number[],
  rowOf: (index: number) => number,
): Promise<void> {
  const microseconds: number[] = []
  for (const count of counts) {
    const durationsMs: number[] = []
    for (let run = 0; run < RUNS; run++) durationsMs.push(await openAtOnce(db, count, rowOf))
    microseconds.push((percentile(durationsMs, 0.5) * 1000) / count)
  }
  console.log(`${label}: ${microseconds.map((each) => each.toFixed(0)).join(', ')} µs each at ${counts.join(', ')}`)
}

async function reportSessionSize(db: Database): Promise<void> {
  const heapBytes = (): number => {
    gc?.()
    return process.memoryUsage().heapUsed
  }
  const before = heapBytes()
  const sessions = await Promise.all(Array.from({ length: 20_000 }, () => db.session()))
  for (const session of sessions) await session.exec('begin; select 1; commit')
  console.log(`an idle session: ${((heapBytes() - before) / sessions.length / 1000).toFixed(1)} kB`)
  await Promise.all(sessions.map((session) => session.close()))
}

const ENDLESS = {
  scanning: 'select count(*) from generate_series(1, 1e15::int8)',
  joining: 'select count(*) from account a, account b, account c where a.id + b.id < c.balance',
  sorting: 'select a.id from account a, account b order by a.id * 7919 % 10007, b.id',
  writing: 'insert into account select n, 0 from generate_series(40000, 2000000000) n',
}

/** From when the cancel was due, so that time spent waiting for the event loop counts. */
async function reportCancels(db: Database): Promise<void> {
  for (const [doing, text] of Object.entries(ENDLESS)) {
    const delaysMs: number[] = []
    for (let afterMs = 10; afterMs <= 400; afterMs += 20) {
      const dueMs = performance.now() + afterMs
      await assert.rejects(db.query(text, [], { signal: AbortSignal.timeout(afterMs) }), { code: '57014' })
      delaysMs.push(performance.now() - dueMs)
    }
    console.log(
      `a cancel while ${doing}: median ${percentile(delaysMs, 0.5).toFixed(1)} ms, longest ${Math.max(...delaysMs).toFixed(1)} ms`,
    )
  }
}

const directory = mkdtempSync(join(tmpdir(), 'furlong-bench-'))
const db = await open(directory)
await db.exec(
  'create table account (id int primary key, balance int); insert into account select n, 0 from generate_series(0, 39999) n',
)
await reportSessionSize(db)
await openAtOnce(db, 10_000, (index) => index)
await reportGrowth(db, 'separate rows', COUNTS, (index) => index)
await reportGrowth(db, 'one hot row', COUNTS.slice(0, 4), () => 0)
await reportCancels(db)
await db.close()
rmSync(directory, { recursive: true })
