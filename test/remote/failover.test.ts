import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { startPostgres } from '../support/postgres-server.ts'
import { hasPostgres, openRemote, valuesOf } from './support/targets.ts'

const TELLER = fileURLToPath(new URL('support/teller.ts', import.meta.url))
const PATIENCE = { interval: 20, timeout: 60_000 }

function startTeller(url: string, name: string) {
  const child = spawn(process.execPath, ['--import', 'tsx', TELLER, url, name], { stdio: ['pipe', 'pipe', 'inherit'] })
  onTestFinished(() => void child.kill())
  const acknowledged: string[] = []
  createInterface(child.stdout).on('line', (id) => acknowledged.push(id))
  return { child, acknowledged, exit: once(child, 'close') }
}

test.skipIf(!hasPostgres)('every acknowledged transfer outlives the primary', { timeout: 180_000 }, async () => {
  const primary = await startPostgres()
  onTestFinished(() => primary.stop())
  const standby = await startPostgres({ fsync: 'off' }, primary)
  onTestFinished(() => standby.stop())
  // The standby comes first, and must be passed over.
  const url = `postgres://postgres@127.0.0.1:${standby.port},127.0.0.1:${primary.port}/postgres`
  const db = await openRemote(url)
  await db.exec(`
    create table account as select generate_series(0, 7) as id, 0 as balance;
    create table transfer (id text primary key);
    alter system set synchronous_standby_names = '*';
    select pg_reload_conf()`)
  await expect.poll(() => valuesOf(db, 'select sync_state from pg_stat_replication'), PATIENCE).toEqual(['sync'])

  const tellers = [startTeller(url, 'a'), startTeller(url, 'b')]
  async function untilEachHasMade(more: number) {
    const goals = tellers.map(({ acknowledged }) => acknowledged.length + more)
    await expect
      .poll(() => tellers.every(({ acknowledged }, index) => acknowledged.length >= Number(goals[index])), PATIENCE)
      .toBe(true)
  }
  await untilEachHasMade(30)
  await primary.stop()
  await standby.promote()
  await untilEachHasMade(30)
  for (const { child } of tellers) child.stdin.end()
  for (const { exit } of tellers) expect(await exit).toEqual([0, null])

  const stored = new Set(await valuesOf(db, 'select id from transfer'))
  expect(tellers.flatMap(({ acknowledged }) => acknowledged).filter((id) => !stored.has(id))).toEqual([])
  expect(await valuesOf(db, 'select sum(balance), sum(balance) filter (where id >= 5) from account')).toEqual([
    0,
    stored.size,
  ])
})
