/** The workload that every client runs: concurrent transfers, of which some must roll back. */
import { expect } from 'vitest'
import type { Database } from '../../../src/index.ts'

export const CREATE_ACCOUNTS = `
  create table account (id int primary key, balance int not null check (balance >= 0));
  insert into account select n, 100 from generate_series(0, 4) n`

/** Each transfer credits one account and then debits a later one, so they wait for each other and never deadlock. */
export async function runTransfers(
  db: Database,
  transfer: (to: number, from: number, amount: number) => Promise<unknown>,
) {
  const transfers = Array.from({ length: 40 }, (_, n) => ({
    to: n % 3,
    from: 3 + (n % 2),
    amount: n % 5 === 0 ? 1000 : 1,
  }))
  const outcomes = await Promise.allSettled(transfers.map(({ to, from, amount }) => transfer(to, from, amount)))
  const codes = outcomes.map((outcome) => (outcome.status === 'rejected' ? outcome.reason.code : 'ok'))
  expect(codes).toEqual(transfers.map(({ amount }) => (amount === 1 ? 'ok' : '23514')))
  const { rows } = await db.query('select array(select balance from account order by id) as balances')
  expect(rows).toEqual([{ balances: [111, 111, 110, 84, 84] }])
}
