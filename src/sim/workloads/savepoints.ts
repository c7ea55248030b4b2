/** Rows of all sizes are inserted, changed and deleted in bulk, by statements of which some fail half way. */
import type { Scenario } from '../scenario.ts'
import { range, refusal } from './outcome.ts'
import { ownedWorkload } from './owned.ts'

const KEYS = 16

/** The length of each key's body, which repeats the key's letter. */
type Lengths = ReadonlyMap<number, number>

const BODY = 'repeat(chr(65 + key), $4)'
const IN_RANGE = 'owner = $1 and key between $2 and $3'
const INSERT = `insert into item select $1, key, $4, ${BODY} from generate_series($2::int, $3::int) key`

export const savepoints: Scenario = ownedWorkload<Lengths>({
  initial: new Map(),
  create: (db) =>
    db.exec(`create table item (owner int, key int, size int, body text, primary key (owner, key));
      create index on item (owner, size)`),

  async read(tx, owner): Promise<Lengths> {
    const text = 'select key, body from item where owner = $1 and size >= 0 order by body'
    const { rows } = await tx.query<{ key: number; body: string }>(text, [owner])
    const lengthOf = (key: number, body: string): number =>
      body === String.fromCharCode(65 + key).repeat(body.length) ? body.length : Number.NaN
    return new Map(rows.map(({ key, body }) => [key, lengthOf(key, body)]))
  },

  async change(tx, owner, lengths, dice): Promise<Lengths> {
    const low = dice.below(KEYS)
    const keys = range(1 + dice.below(Math.min(10, KEYS - low)), low)
    const length = dice.pick([1, 30, 700, 5000])
    const parameters = [owner, low, low + keys.length - 1, length]
    const present = keys.filter((key) => lengths.has(key))
    const resized = (some: readonly number[]): Lengths =>
      new Map([...lengths, ...some.map((key) => [key, length] as const)])
    switch (dice.pick(['insert', 'upsert', 'update', 'fail', 'delete'])) {
      case 'insert':
        if (present.length === 0) return tx.query(INSERT, parameters).then(() => resized(keys))
        return refusal(tx.query(INSERT, parameters), 'unique_violation').then(() => lengths)
      case 'upsert':
        await tx.query(`${INSERT} on conflict (owner, key) do update set size = $4, body = excluded.body`, parameters)
        return resized(keys)
      case 'update':
        await tx.query(`update item set size = $4, body = ${BODY} where ${IN_RANGE}`, parameters)
        return resized(present)
      case 'fail': {
        const twice = `insert into item select $1, least(key + 99, $3 + 98), $4, '' from generate_series($2 - 1, $3::int) key`
        return refusal(tx.query(twice, parameters), 'unique_violation').then(() => lengths)
      }
      default:
        await tx.query(`delete from item where ${IN_RANGE}`, parameters.slice(0, 3))
        return new Map([...lengths].filter(([key]) => !keys.includes(key)))
    }
  },
})
