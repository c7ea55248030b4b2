/**
 * Two clients change interleaved rows of one table, in small commits and large ones, while a third builds indexes
 * concurrently and runs VACUUM FULL. At the end, `verify()` compares each index with the rows.
 */
import assert from 'node:assert/strict'
import type { Database } from '../../client/database.ts'
import type { Transaction } from '../../client/transaction.ts'
import { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { checkPresence, type Outcome, outcomeOf, range } from './outcome.ts'
import { ownedWorkload } from './owned.ts'

const OWNERS = 2
const ROWS = 30
/** Long enough to be kept outside its row. */
const LONG_NOTE = 2100
const INDEXES: readonly string[] = [
  'unique index concurrently by_code on item (owner, code)',
  'index concurrently by_count on item (count) where count % 2 = 0',
  'unique index concurrently by_pad on item (pad, id)',
]

interface Item {
  readonly place: number
  /** No two items of an owner have the same, but one may take what another has given up. */
  readonly code: number | null
  readonly count: number
  readonly note: string
}

const OF_OWNER = 'owner = $1 and id / 2 = any($2)'

const writers: Scenario = ownedWorkload<readonly Item[]>({
  initial: range(ROWS).map((place) => ({ ...newItem(place), note: place === ROWS - 1 ? 'n'.repeat(LONG_NOTE) : '' })),
  create: (db) =>
    db.exec(`create table spare (seen int, pad text);
      create table item (id int primary key, owner int, code int, count int, note clob, pad text);
      insert into item select id, id % 2, id / 2, 0, '', repeat('p', 400) from generate_series(0, ${OWNERS * ROWS - 1}) id;
      update item set note = repeat('n', ${LONG_NOTE})::clob where id / 2 in (0, ${ROWS - 1});
      update item set note = '' where id / 2 = 0`),

  async read(tx, owner): Promise<readonly Item[]> {
    const text = 'select id / 2 as place, code, count, note::text from item where owner = $1 order by id'
    return (await tx.query<Item>(text, [owner])).rows
  },

  change,
})

function newItem(place: number): Item {
  return { place, code: place, count: 0, note: '' }
}

async function change(tx: Transaction, owner: number, items: readonly Item[], dice: Dice): Promise<readonly Item[]> {
  const places = dice.chance(0.5) ? [dice.below(ROWS)] : range(ROWS).filter(() => dice.chance(0.6))
  const few = places.slice(0, 3)
  const edit = (chosen: readonly number[], fields: (item: Item) => Partial<Item>): Item[] =>
    items.map((item) => (chosen.includes(item.place) ? { ...item, ...fields(item) } : item))
  switch (dice.pick(['count', 'count', 'note', 'note', 'code', 'delete', 'insert'])) {
    case 'count':
      await tx.query(`update item set count = count + 1 where ${OF_OWNER}`, [owner, places])
      return edit(places, ({ count }) => ({ count: count + 1 }))
    case 'note': {
      const [letter, length] = [dice.pick(['a', 'b', 'c']), dice.pick([0, 100, LONG_NOTE])]
      await tx.query(`update item set note = (id / 2 || $3)::clob where ${OF_OWNER}`, [
        owner,
        few,
        letter.repeat(length),
      ])
      return edit(few, ({ place }) => ({ note: place + letter.repeat(length) }))
    }
    case 'code': {
      const code = range(ROWS).find((free) => items.every((item) => item.code !== free)) ?? null
      await tx.query(`update item set code = $3 where ${OF_OWNER}`, [owner, few.slice(0, 1), code])
      return edit(few.slice(0, 1), () => ({ code }))
    }
    case 'delete':
      await tx.query(`delete from item where ${OF_OWNER}`, [owner, places])
      return items.filter(({ place }) => !places.includes(place))
    default: {
      const absent = range(ROWS).filter((place) => items.every((item) => item.place !== place))
      const text =
        "insert into item select 2 * place + $1, $1, null, 0, '', repeat('q', 400) from unnest($2::int[]) place"
      await tx.query(text, [owner, absent])
      return [...items, ...absent.map((place) => ({ ...newItem(place), code: null }))].sort((a, b) => a.place - b.place)
    }
  }
}

interface State {
  readonly writers: unknown
  readonly builds: Map<string, Outcome>
}

async function keepUp(
  db: Database,
  dice: Dice,
  sleep: (ms: number) => Promise<void>,
  { builds }: State,
): Promise<void> {
  for (const index of INDEXES) {
    await sleep(dice.spread(0.1, 10))
    if (dice.chance(0.6)) builds.set(nameOf(index), await outcomeOf(() => db.query(`create ${index}`)))
    else await outcomeOf(() => db.query('vacuum full'))
  }
  await outcomeOf(() => db.query('vacuum full'))
  await loseLargeCommit(db)
}

/** Each transaction counts the rows that the other adds to, so the large one is refused after its trees have been built. */
async function loseLargeCommit(db: Database): Promise<void> {
  const add = (tx: Transaction, rows: number): Promise<unknown> =>
    tx.query(
      "insert into spare select count, repeat('s', 900) from (select count(*) from spare) c, generate_series(1, $1)",
      [rows],
    )
  const large = async (tx: Transaction): Promise<void> => {
    await add(tx, 10)
    await db.transaction((other) => add(other, 1), { isolation: 'serializable' })
  }
  const outcome = await outcomeOf(() => db.transaction(large, { isolation: 'serializable' }))
  assert.notEqual(outcome, 'committed', 'both sides of a write skew committed')
}

function nameOf(index: string): string {
  return /by_\w+/.exec(index)?.[0] ?? assert.fail('an index has no name')
}

export const upkeep: Scenario<State> = {
  clients: OWNERS + 1,
  setup: async (db, tools) => ({ writers: await writers.setup?.(db, tools), builds: new Map() }),
  client: (db, context) =>
    context.id < OWNERS
      ? writers.client?.(db, { ...context, state: context.state.writers })
      : keepUp(db, new Dice(context.random), context.sleep, context.state),
  async check(db, state, tools): Promise<void> {
    await writers.check?.(db, state.writers, tools)
    for (const [name, outcome] of state.builds) {
      const { rows } = await db.query<{ found: boolean }>('select to_regclass($1) is not null as found', [name])
      checkPresence(`index ${name}`, outcome, rows[0]?.found === true)
    }
  },
}
