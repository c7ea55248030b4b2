/** Cursors and streams wander slowly over a table that others keep rewriting. Each must see one moment of it. */
import assert from 'node:assert/strict'
import type { Cursor } from '../../client/cursor.ts'
import type { Database } from '../../client/database.ts'
import { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { outcomeOf, range } from './outcome.ts'

const ROWS = 16
const ROUNDS = 2
const QUERIES: readonly string[] = [
  'select id, generation, filler from page order by id',
  'select id, generation, filler from page order by filler, id + 0',
  'select a.id, b.generation, a.filler from page a join page b on a.id + 0 = b.id + 0 order by 1',
]

interface Page {
  readonly id: number
  readonly generation: number
  readonly filler: string
}

/** Each rewrite adds one to the generation of every row. */
interface Generations {
  readonly fillerLength: number
  acknowledged: number
  /** With those that are under way or in doubt. */
  possible: number
}

export const cursors: Scenario<Generations> = {
  clients: 3,
  async setup(db, { random }): Promise<Generations> {
    const fillerLength = new Dice(random).pick([10, 900, 3000])
    await db.exec(`create table page (id int primary key, generation int, filler text);
      insert into page select g, 0, repeat('f', ${fillerLength}) from generate_series(1, ${ROWS}) g`)
    return { fillerLength, acknowledged: 0, possible: 0 }
  },

  async client(db, { id, random, sleep, state }): Promise<void> {
    const dice = new Dice(random)
    for (const _ of range(ROUNDS)) {
      if (id === 0 || dice.chance(0.15)) await rewrite(db, state)
      else await outcomeOf(() => new Reader(state, dice, () => sleep(dice.spread(0.01, 2))).read(db))
    }
  },

  async check(db, state): Promise<void> {
    const reader = new Reader(state, new Dice(() => 0), async () => {})
    await reader.stream(db, 'select * from page order by id', ROWS + 1)
  },
}

async function rewrite(db: Database, generations: Generations): Promise<void> {
  generations.possible++
  const outcome = await outcomeOf(() => db.query('update page set generation = generation + 1'))
  if (outcome === 'committed') generations.acknowledged++
  if (outcome === 'failed') generations.possible--
}

class Reader {
  readonly #generations: Generations
  readonly #oldest: number
  readonly #dice: Dice
  readonly #think: () => Promise<void>
  #seen: number | undefined

  constructor(generations: Generations, dice: Dice, think: () => Promise<void>) {
    this.#generations = generations
    this.#oldest = generations.acknowledged
    this.#dice = dice
    this.#think = think
  }

  async read(db: Database): Promise<void> {
    const dice = this.#dice
    const text = dice.pick(QUERIES)
    if (dice.chance(0.3)) return this.stream(db, text, 1 + dice.below(2 * ROWS))
    const scroll = dice.chance(0.6)
    if (dice.chance(0.5)) {
      return db.transaction(async (tx) => this.#wander(await tx.cursor<Page>(text, [], { scroll }), scroll))
    }
    await using session = await db.session()
    await using held = await session.transaction((tx) => tx.cursor<Page>(text, [], { scroll, hold: true }))
    await this.#wander(held, scroll)
  }

  async stream(db: Database, text: string, limit: number): Promise<void> {
    let position = 0
    for await (const row of db.stream<Page>(text)) {
      this.#check(row, ++position)
      if (position === limit) return
      if (this.#dice.chance(0.2)) await this.#think()
    }
    assert.equal(position, ROWS, 'a stream ended early')
  }

  async #wander(cursor: Cursor<Page>, scroll: boolean): Promise<void> {
    let position = 0
    for (const _ of range(6)) {
      const jumps = scroll && this.#dice.chance(0.6)
      position = jumps ? 1 + this.#dice.below(ROWS + 1) : Math.min(position + 1, ROWS + 1)
      this.#check(await (jumps ? cursor.absolute(position) : cursor.next()), position)
      await this.#think()
    }
  }

  #check(row: Page | null, position: number): void {
    const { fillerLength, possible } = this.#generations
    this.#seen ??= row?.generation
    assert.deepEqual(
      row,
      position > ROWS ? null : { id: position, generation: this.#seen, filler: 'f'.repeat(fillerLength) },
    )
    if (row === null) return
    assert(row.generation >= this.#oldest, `generation ${this.#oldest} was acknowledged, and is lost`)
    assert(row.generation <= possible, `generation ${row.generation} failed, and is there`)
  }
}
