/**
 * Clients want far more memory than a tiny budget has, so their statements wait, spill and fail, while faults stop them
 * at any point. Each must give the right answer or none, and the run fails if any grant is still held at the end.
 */
import assert from 'node:assert/strict'
import type { Database } from '../../client/database.ts'
import type { Queryable } from '../../client/queryable.ts'
import { hasCondition } from '../../context/sql-error.ts'
import { Dice } from '../dice.ts'
import type { EngineScenario } from '../scenario.ts'
import { CHANGE_OF_MIND, outcomeOf, range, refusal } from './outcome.ts'

const BUDGET_BYTES = 2.5 * 1024 * 1024
const ROWS = 8
const BODY_LENGTH = 34_000
const SORTED = 'select id, body from wide order by body'

/** Each counts `ROWS` rows. */
const COUNTS: readonly string[] = [
  `select count(body) from (${SORTED} offset 0) s`,
  'select count(distinct body) from wide',
  'select count(*) from (select body from wide group by body) g',
  'select count(*) from wide a join wide b on a.body = b.body',
  'select count(*) from (select body from wide intersect select body from wide) i',
  'with w as materialized (select body from wide) select count(a.body) from w a where exists (select from w)',
  'select count(previous) + 1 as count from (select lag(body) over (order by id) previous from wide) w',
  'select cardinality(array_agg(body)) as count from wide',
]
const TOO_LARGE = 'select cardinality(array_agg(body || n)) from wide, generate_series(1, 10) n'

export const memory: EngineScenario<void> = {
  clients: 8,
  memoryBudgetBytes: BUDGET_BYTES,
  async setup(db): Promise<void> {
    await db.exec(`create table wide (id int primary key, body text);
      insert into wide select n, lpad(n::text, 2, '0') || repeat('x', ${BODY_LENGTH}) from generate_series(1, ${ROWS}) n`)
  },

  async client(db, { random, sleep }): Promise<void> {
    const dice = new Dice(random)
    const think = (): Promise<void> => sleep(dice.spread(0.01, 300))
    const actions: readonly (() => Promise<unknown>)[] = [
      ...range(6).map(() => () => count(db, dice.pick(COUNTS))),
      () => readSome(db, 1 + dice.below(ROWS), think),
      () => holdChanges(db, dice, think),
      () => gather(db),
    ]
    await outcomeOf(dice.pick(actions))
  },

  /** With nobody else at work, all of the budget is there again. */
  async check(db): Promise<void> {
    await refusal(db.query(TOO_LARGE), 'out_of_memory')
    assert.equal((await db.query('select * from wide')).rowCount, ROWS)
  },
}

/** It lingers at its end, so that others have to wait for their turn. */
async function count(handle: Queryable, text: string): Promise<void> {
  const { rows } = await handle.query(`select count, pg_sleep(0.05) from (${text}) counted`)
  assert.deepEqual(
    rows.map(({ count }) => count),
    [ROWS],
    text,
  )
}

/** A stream keeps its memory while its reader is away. */
async function readSome(db: Database, limit: number, think: () => Promise<void>): Promise<void> {
  let position = 0
  for await (const { id } of db.stream<{ id: number }>(SORTED)) {
    assert.equal(id, ++position)
    if (position === 1) await think()
    if (position === limit) return
  }
  assert.fail('a stream ended early')
}

/** Others wait for these locks after they have been admitted, while this may wait to be admitted itself. */
function holdChanges(db: Database, dice: Dice, think: () => Promise<void>): Promise<void> {
  return db.transaction(async (tx) => {
    await tx.query('update wide set body = body where id <= 3')
    await think()
    await count(tx, dice.pick(COUNTS))
    throw CHANGE_OF_MIND
  })
}

async function gather(db: Database): Promise<void> {
  try {
    assert.equal((await db.query('select * from wide')).rowCount, ROWS)
  } catch (error) {
    if (!hasCondition(error, 'program_limit_exceeded')) throw error
  }
}
