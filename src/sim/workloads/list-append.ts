/** Transactions append unique numbers to shared lists and read them. The lists then tell the order of every write. */
import type { Queryable } from '../../client/queryable.ts'
import { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { checkHistory, type Operation, type Witnessed } from './list-history.ts'
import { ISOLATION_LEVELS, type Isolation, outcomeOf, range } from './outcome.ts'

const KEYS = 3
const ROUNDS = 3

interface History {
  readonly isolation: Isolation
  readonly transactions: Witnessed[]
  /** Gives each append its number, and each start and end its place in real time. */
  counter: number
}

export const listAppend: Scenario<History> = {
  clients: 4,
  async setup(db, { random }): Promise<History> {
    await db.exec('create table list (key int primary key, items int[] not null)')
    return { isolation: new Dice(random).pick(ISOLATION_LEVELS), transactions: [], counter: 0 }
  },

  async client(db, { random, sleep, state: history }): Promise<void> {
    const dice = new Dice(random)
    for (const _ of range(ROUNDS)) {
      const operations: Operation[] = []
      const body = async (tx: Queryable): Promise<void> => {
        for (const _ of range(1 + dice.below(4))) {
          const key = dice.below(KEYS)
          if (dice.chance(0.55)) operations.push({ kind: 'read', key, items: await read(tx, key) })
          else {
            const item = ++history.counter
            operations.push({ kind: 'append', key, item })
            await tx.query(
              'insert into list values ($1, array[$2::int]) on conflict (key) do update set items = list.items || $2::int',
              [key, item],
            )
          }
          if (dice.chance(0.5)) await sleep(dice.spread(0.01, 2))
        }
      }
      const start = ++history.counter
      const outcome = await outcomeOf(() => db.transaction(body, { isolation: history.isolation }))
      history.transactions.push({ operations, outcome, start, end: ++history.counter })
    }
  },

  async check(db, { transactions, isolation }): Promise<void> {
    checkHistory(transactions, await Promise.all(range(KEYS).map((key) => read(db, key))), isolation)
  },
}

async function read(db: Queryable, key: number): Promise<number[]> {
  const { rows } = await db.query<{ items: number[] }>('select items from list where key = $1', [key])
  return rows[0]?.items ?? []
}
