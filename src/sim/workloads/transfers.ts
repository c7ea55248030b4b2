/** Money moves between accounts at every isolation level, while an auditor adds it up and the schema changes. */
import assert from 'node:assert/strict'
import type { Database } from '../../client/database.ts'
import type { Queryable } from '../../client/queryable.ts'
import { hasCondition } from '../../context/sql-error.ts'
import { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { CHANGE_OF_MIND, checkPresence, ISOLATION_LEVELS, type Outcome, outcomeOf, range } from './outcome.ts'

const ACCOUNTS = 4
const OPENING_BALANCE = 100
const ROUNDS = 3
const LOCKING_KEY = 1

interface Transfer {
  readonly id: number
  readonly source: number
  readonly target: number
  readonly amount: number
}

type Ledger = Map<Transfer, Outcome>

const MIGRATIONS: readonly string[] = [
  'create index if not exists by_balance on account (balance)',
  'drop index if exists by_balance',
  'alter table account add column if not exists flag int default 7',
  'alter table account drop column if exists flag',
  'alter table transfer alter column amount type bigint',
]

export const transfers: Scenario<Ledger> = {
  clients: 3,
  async setup(db, { random }): Promise<Ledger> {
    await db.exec(`begin;
      create table account (id int primary key, balance int not null check (balance >= 0), notes text);
      create table transfer (id int primary key, source int references account, target int, amount int);
      commit`)
    const notesLength = new Dice(random).pick([0, 3000, 9000])
    await db.query(`insert into account select g, $1, repeat('n', $2) from generate_series(0, $3::int) g`, [
      OPENING_BALANCE,
      notesLength,
      ACCOUNTS - 1,
    ])
    return new Map()
  },

  async client(db, { id, random, sleep, state: ledger }): Promise<void> {
    const dice = new Dice(random)
    for (const round of range(ROUNDS)) {
      const think = (): Promise<void> => sleep(dice.spread(0.01, 3))
      if (dice.chance(0.2)) await outcomeOf(() => audit(db, think))
      else if (dice.chance(0.08)) await outcomeOf(() => db.query(dice.pick(MIGRATIONS)))
      else {
        const [source, target] = [dice.below(ACCOUNTS), dice.below(ACCOUNTS)]
        const transfer = { id: id * ROUNDS + round, source, target, amount: 1 + dice.below(OPENING_BALANCE) }
        ledger.set(transfer, await outcomeOf(() => pay(db, transfer, dice, think)))
      }
    }
  },

  async check(db, ledger): Promise<void> {
    const stored = (await db.query<Transfer>('select id, source, target, amount from transfer order by id')).rows
    const present = [...ledger.keys()].filter(({ id }) => stored.some((row) => row.id === id))
    for (const [transfer, outcome] of ledger)
      checkPresence(`transfer ${transfer.id}`, outcome, present.includes(transfer))
    assert.deepEqual(
      stored,
      present.sort((left, right) => left.id - right.id),
    )
    assert.deepEqual(await balancesIn(db), balancesAfter(present))
  },
}

async function pay(db: Database, transfer: Transfer, dice: Dice, think: () => Promise<void>): Promise<void> {
  const { id, source, target, amount } = transfer
  const isolation = dice.pick(ISOLATION_LEVELS)
  const body = async (tx: Queryable): Promise<void> => {
    if (dice.chance(0.1)) await tx.query('select pg_advisory_xact_lock($1)', [LOCKING_KEY])
    await tx.query('insert into transfer values ($1, $2, $3, $4)', [id, source, target, amount])
    // Reading and then writing is safe only under a lock, or where the isolation level forbids a lost update.
    const lock = isolation === 'read committed' ? ' for no key update' : ''
    const { rows } = await tx.query<{ balance: number }>(`select balance from account where id = $1${lock}`, [target])
    await think()
    await tx.query('update account set balance = $1 where id = $2', [Number(rows[0]?.balance) + amount, target])
    await tx.query('update account set balance = balance - $1 where id = $2', [amount, source]).catch(declineOverdraft)
  }
  await db.transaction(body, { isolation, retries: dice.below(3) })
}

function declineOverdraft(error: unknown): never {
  throw hasCondition(error, 'check_violation') ? CHANGE_OF_MIND : error
}

/** One snapshot's balances must be what its transfers make them, however long it is held. */
function audit(db: Database, think: () => Promise<void>): Promise<void> {
  const body = async (tx: Queryable): Promise<void> => {
    const { rows } = await tx.query<Transfer>('select * from transfer')
    await think()
    assert.deepEqual(
      await balancesIn(tx),
      balancesAfter(rows),
      'a snapshot has balances that its transfers do not explain',
    )
  }
  return db.transaction(body, { isolation: 'repeatable read', readOnly: true })
}

async function balancesIn(db: Queryable): Promise<number[]> {
  const { rows } = await db.query<{ balance: number }>('select balance from account order by id')
  return rows.map(({ balance }) => balance)
}

function balancesAfter(done: readonly Transfer[]): number[] {
  const change = (account: number, { source, target, amount }: Transfer): number =>
    (target === account ? amount : 0) - (source === account ? amount : 0)
  return range(ACCOUNTS).map((account) =>
    done.reduce((sum, transfer) => sum + change(account, transfer), OPENING_BALANCE),
  )
}
