/** Transfers between accounts, a hot row, and reads by primary key. */
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Engine } from '../engine.ts'
import { below, closedLoop, createTable, expectNumber, type Workload } from './support.ts'

const ACCOUNTS = 100_000
const READS_PER_LOOK_AT_CLOCK = 200

function createAccounts(engine: Engine): Promise<void> {
  return createTable(
    engine,
    'account',
    'id integer primary key, balance integer not null, owner text not null',
    ACCOUNTS,
    (id) => [id, 1000, `owner ${id}`],
  )
}

export function transfers(clients: number, { awaitMs = 0, isHot = false } = {}): Workload {
  return {
    clients,
    async run(engine) {
      await createAccounts(engine)
      await engine.query('create table transfer (id integer primary key, payer integer, payee integer, amount integer)')
      let lastId = 0
      const { figures, total } = await closedLoop(clients, () => {
        const [id, payer, payee, amount] = [
          ++lastId,
          1 + below(ACCOUNTS - 1),
          isHot ? 0 : below(ACCOUNTS),
          1 + below(10),
        ]
        return engine.transaction(async (tx) => {
          assert.equal((await tx.query('select balance from account where id = $1', [payer])).rows.length, 1)
          if (awaitMs > 0) await sleep(awaitMs)
          await tx.query('update account set balance = balance - $1 where id = $2', [amount, payer])
          await tx.query('update account set balance = balance + $1 where id = $2', [amount, payee])
          await tx.query('insert into transfer values ($1, $2, $3, $4)', [id, payer, payee, amount])
        })
      })
      await expectNumber(engine, 'select sum(balance) from account', ACCOUNTS * 1000)
      await expectNumber(engine, 'select count(*) from transfer', total)
      return figures
    },
  }
}

export const pointReads: Workload = {
  clients: 1,
  async run(engine) {
    await createAccounts(engine)
    const { figures } = await closedLoop(1, async () => {
      for (let count = 0; count < READS_PER_LOOK_AT_CLOCK; count++) {
        const id = below(ACCOUNTS)
        const { rows } = await engine.query('select id, balance, owner from account where id = $1', [id])
        if (rows[0]?.id !== id) assert.fail(`no account ${id}`)
      }
    })
    return { readsPerSecond: (figures.transactionsPerSecond ?? 0) * READS_PER_LOOK_AT_CLOCK }
  },
}
