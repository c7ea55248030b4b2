import { expect, test } from 'vitest'
import { type Session, SqlError } from '../../src/index.ts'
import { column } from '../support/concurrency.ts'
import { openTestDatabase } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const SESSIONS = 4
const TRANSACTIONS = Number(process.env.SCHEMA_TRANSACTIONS ?? 100)

/** Each capital letter becomes one of a few names, so that statements keep running into each other. */
const STATEMENTS = [
  'create table if not exists T (id serial primary key, a int, b int)',
  'create table if not exists T (id int, a int unique, c int check (c > -1))',
  'insert into T (id, C) values (N, N)',
  'insert into T (id, C) values (N, N)',
  'insert into T (id) values (N)',
  'update T set C = N where id = N',
  'delete from T where id = N',
  'select * from V',
  'truncate T cascade',
  'drop table T',
  'drop table T cascade',
  'create index I on T (C, (id + 1))',
  'create unique index I on T (C) where id > 1',
  'drop index I cascade',
  'alter table T add C int default N',
  "alter table T add C E default 'x'",
  "alter table T alter C set default nextval('Q')",
  'alter table T drop C',
  'alter table T drop C cascade',
  'alter table T rename C to C',
  'alter table T alter C type bigint',
  'alter table T add constraint K primary key (id)',
  'alter table T add constraint K foreign key (C) references T on delete cascade',
  'alter table T add constraint K foreign key (C) references T deferrable initially deferred',
  'alter table T add constraint K check (C < 9)',
  'alter table T drop constraint K cascade',
  'alter table T rename to R',
  'alter table T set schema S',
  'create or replace view V as select * from T',
  'create view V as select id, x.C from T x join V using (id)',
  'drop view V cascade',
  "create type E as enum ('x')",
  "alter type E rename value 'x' to 'y'",
  'drop type E cascade',
  'create sequence Q',
  'alter sequence Q rename to Q',
  'alter sequence Q owned by T.C',
  'drop sequence Q',
  'create schema if not exists S',
  'alter schema s0 rename to s1',
  'drop schema s1 cascade',
]

const NAMES: Record<string, string[]> = {
  T: ['t0', 't1', 't2'],
  R: ['t0', 't1', 't2'],
  C: ['a', 'b', 'c'],
  N: ['1', '2', '3', '4'],
  V: ['v0', 'v1'],
  I: ['i0', 'i1'],
  K: ['k0', 'k1'],
  E: ['e0', 'e1'],
  Q: ['q0', 'q1'],
  S: ['public', 's0', 's1'],
}

test('random concurrent DDL and writes leave a sound database', async () => {
  const random = seededRandom(testSeed('schema interleaving'))
  const pick = <T>(choices: readonly T[]) => choices[Math.floor(random() * choices.length)]
  const db = await openTestDatabase()
  let succeeded = 0

  async function attempt(session: Session, text: string) {
    try {
      await session.query(text)
      succeeded++
    } catch (error) {
      const isExpected = error instanceof SqlError && ['statement', 'transaction'].includes(error.severity)
      if (!isExpected) throw new Error(text, { cause: error })
    }
  }

  async function work() {
    await using session = await db.session()
    await session.query('set search_path = public, s0, s1')
    for (let count = 0; count < TRANSACTIONS; count++) {
      await session.query(`begin isolation level ${pick(['read committed', 'read committed', 'repeatable read'])}`)
      for (let step = 0; step < 4; step++) {
        await attempt(
          session,
          pick(STATEMENTS).replace(/[A-Z]/g, (letter) => pick(NAMES[letter])),
        )
      }
      await attempt(session, random() < 0.8 ? 'commit' : 'rollback')
      if (count % 10 === 0) await session.transaction(expectSound, { isolation: 'repeatable read' })
    }
  }

  await Promise.all(Array.from({ length: SESSIONS }, work))
  expect(succeeded).toBeGreaterThan(SESSIONS * TRANSACTIONS * 1.5)
})

async function expectSound(db) {
  expect(await column(db, 'select relname from pg_class group by relname, relnamespace having count(*) > 1')).toEqual(
    [],
  )
  const views = await column(db, `select oid::regclass::text from pg_class where relkind = 'v'`)
  const defaults = await column(db, `select adbin from pg_attrdef`)
  for (const text of [...views.map((view) => `table ${view}`), ...defaults.map((text) => `select ${text}`)]) {
    await db.query(`${text} limit 0`)
  }
  const orphanQueries = await column(
    db,
    `select format('select %I from %s except select id from %s', attname, conrelid::regclass, confrelid::regclass)
     from pg_constraint join pg_attribute on (attrelid, attnum) = (conrelid, conkey[1]) where contype = 'f'`,
  )
  for (const text of orphanQueries) expect((await column(db, text)).filter((key) => key !== null)).toEqual([])
}
