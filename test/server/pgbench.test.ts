import { expect, test } from 'vitest'
import { postgresTool } from '../support/postgres-server.ts'
import { startServer } from './support/server.ts'
import { runTool } from './support/tools.ts'

const PGBENCH = postgresTool('pgbench')

test.skipIf(!PGBENCH)('pgbench, where it is installed, runs with 16 clients and its books balance', async () => {
  const { db, address } = await startServer()
  await runTool(PGBENCH, address, ['-i', '-q'])
  const modes = ['simple', 'extended', 'prepared']
  for (const mode of modes) {
    const { stdout, stderr } = await runTool(PGBENCH, address, [
      '-M',
      mode,
      '-c',
      '16',
      '-t',
      '10',
      ...(mode === 'simple' ? [] : ['-n']),
    ])
    expect(stdout).toContain('number of transactions actually processed: 160/160')
    expect(stderr).not.toMatch(/error/i)
  }
  const { rows } = await db.query(`
    select count(*) as transactions, (select count(*) from pgbench_accounts) as accounts,
      sum(delta) = all (array[
        (select sum(abalance) from pgbench_accounts),
        (select sum(tbalance) from pgbench_tellers),
        (select sum(bbalance) from pgbench_branches)]) as balances
    from pgbench_history`)
  expect(rows).toEqual([{ transactions: 160 * modes.length, accounts: 100_000, balances: true }])
})
