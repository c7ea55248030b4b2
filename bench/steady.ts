/** `npm run bench:steady -- [MINUTES]`: whether speed, memory and files level off under steady updates. */
import assert from 'node:assert/strict'
import { cpSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { open } from '../dist/index.js'
import { below } from './workloads/support.ts'

const ROWS = 1_000_000
const CLIENTS = 64
const minutes = Number(process.argv[2] ?? 10)

const directory = mkdtempSync(join(tmpdir(), 'furlong-bench-'))
const megabytesOf = (prefix: string): string => {
  const names = readdirSync(directory).filter((name) => name.startsWith(prefix))
  return (names.reduce((total, name) => total + statSync(join(directory, name)).size, 0) / 1e6).toFixed(0)
}
const db = await open(directory, { cacheSize: 64 * 2 ** 20 })
await db.query('create table t (id int primary key, updates int, note text)')
await db.query("insert into t select id, 0, repeat('x', 100) from generate_series(0, $1::int - 1) id", [ROWS])

let [total, isOver] = [0, false]
const clients = Array.from({ length: CLIENTS }, async () => {
  for (; !isOver; total++) await db.query('update t set updates = updates + 1 where id = $1', [below(ROWS)])
})
for (let minute = 1; minute <= minutes; minute++) {
  const eachSecond: number[] = []
  for (let second = 0; second < 60; second++) {
    const before = total
    await sleep(1000)
    eachSecond.push(total - before)
  }
  const mean = eachSecond.reduce((sum, count) => sum + count) / eachSecond.length
  const memory = `${(process.memoryUsage.rss() / 1e6).toFixed(0)} MB resident`
  const files = `data ${megabytesOf('furlong.data')} MB, log ${megabytesOf('furlong.log')} MB`
  console.log(
    `minute ${minute}: ${mean.toFixed(0)} updates/s, slowest second ${Math.min(...eachSecond)}; ${memory}; ${files}`,
  )
}
isOver = true
await Promise.all(clients)

// The files of a database that is idle, but was never closed, are what a crash leaves.
await sleep(2000)
const crashed = `${directory}-crashed`
cpSync(directory, crashed, { recursive: true, filter: (path) => !path.includes('furlong.lock-') })
await db.close()
const startMs = performance.now()
const recovered = await open(crashed, { cacheSize: 64 * 2 ** 20 })
console.log(`recovery: ${(performance.now() - startMs).toFixed(0)} ms`)
assert.deepEqual((await recovered.query('select sum(updates) from t')).rows, [{ sum: total }])
await recovered.close()
for (const path of [directory, crashed]) rmSync(path, { recursive: true })
