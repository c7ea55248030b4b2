/** Random transactions race over a few keys. Whatever they do, every constraint must hold in every snapshot. */
import { expect, test } from 'vitest'
import { SqlError } from '../../src/index.ts'
import { openTestDatabase } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const CLIENTS = 12
const TRANSACTIONS = Number(process.env.STRESS_TRANSACTIONS ?? 100)
const KEYS = 8
const LEVELS = ['read committed', 'repeatable read', 'serializable'] as const

const SCHEMA = `
  create table team (id int primary key, code int unique, wins int not null default 0);
  create table player (id int primary key, team_id int references team on delete cascade on update cascade,
                       mentor int references player on delete set null on update cascade, captain boolean);
  create unique index on player (team_id) where captain;
  create index on player (mentor);
  create table contract (team_code int references team (code) deferrable initially deferred,
                         place int unique deferrable initially deferred);
  create table pledge (player_id int references player);
  create table tally (id int primary key, name int unique, count int not null);`

const WRITES = [
  'insert into team values ($1, $2)',
  'insert into team values ($1, $2) on conflict do nothing',
  'insert into team values ($1, $2) on conflict (code) do update set wins = team.wins + 1',
  'update team set id = $2 where id = $1',
  'update team set code = $2 where code = $1',
  'update team set wins = wins + 1 where id in ($1, $2)',
  'delete from team where id = $1 and code <> $2',
  'insert into player values ($1, $2) on conflict (id) do update set team_id = excluded.team_id',
  'insert into player values ($1, $2, null, true)',
  'update player set id = $2 where id = $1',
  'update player set mentor = $2 where id = $1',
  'update player set captain = captain is not true where id = $1 or mentor = $2',
  'delete from player where id = $1 and team_id <> $2',
  'insert into contract values ($1, $2)',
  'update contract set place = $2 where place = $1',
  'delete from contract where team_code = $1 or place = $2',
  'insert into pledge select id from player where id = $1 and id < $2',
  'delete from pledge where player_id in ($1, $2)',
  'update tally set id = $2 where id = $1',
]
const INCREMENTS = [
  'insert into tally values ($1, $2, 1) on conflict (name) do update set count = tally.count + 1',
  'update tally set count = count + 1 where name in ($1, $2)',
]

const VIOLATIONS = `
  select 'duplicate code' from team where code is not null group by code + 0 having count(*) > 1
  union all select 'two captains' from player where captain and team_id is not null group by team_id + 0 having count(*) > 1
  union all select 'duplicate place' from contract group by place + 0 having count(*) > 1
  union all select 'no team' from player where team_id not in (select id from team)
  union all select 'no mentor' from player where mentor not in (select id from player)
  union all select 'no code' from contract where team_code not in (select code from team)
  union all select 'no player' from pledge where player_id not in (select id from player)`

function tolerate(error: unknown, codes: string[]): void {
  if (!(error instanceof SqlError && codes.includes(error.code))) throw error
}

test('constraints hold and no update is lost under concurrent writes', async () => {
  const random = seededRandom(testSeed('write stress'))
  const below = (limit: number) => Math.floor(random() * limit)
  const db = await openTestDatabase()
  await db.exec(SCHEMA)
  let increments = 0
  let commits = 0

  async function transact(): Promise<number> {
    return db.transaction(
      async (tx) => {
        let count = 0
        for (let remaining = 1 + below(4); remaining > 0; remaining--) {
          const isIncrement = random() < 0.15
          const text = isIncrement ? INCREMENTS[below(INCREMENTS.length)] : WRITES[below(WRITES.length)]
          try {
            const { rowCount } = await tx.query(text, [below(KEYS), below(KEYS)])
            if (isIncrement) count += rowCount
          } catch (error) {
            tolerate(error, ['23503', '23505'])
          }
          if (random() < 0.5) await new Promise(setImmediate)
        }
        return count
      },
      { isolation: LEVELS[below(LEVELS.length)] },
    )
  }

  async function client(): Promise<void> {
    for (let round = 0; round < TRANSACTIONS; round++) {
      try {
        const count = await transact()
        increments += count
        commits++
      } catch (error) {
        tolerate(error, ['23503', '23505', '40001', '40P01'])
      }
      expect((await db.query(VIOLATIONS)).rows).toEqual([])
    }
  }

  await Promise.all(Array.from({ length: CLIENTS }, client))
  expect((await db.query('select sum(count) as total from tally')).rows).toEqual([{ total: increments }])
  expect(commits).toBeGreaterThan((CLIENTS * TRANSACTIONS) / 4)
})
