import { expect, test } from 'vitest'
import { failureOf } from '../support/concurrency.ts'
import { openTestDatabase } from '../support/database.ts'

test("an error's contexts give the function and line of each level", async () => {
  const db = await openTestDatabase()
  await db.exec(`
    create table t (n int);
    create function refuse() returns trigger language plpgsql as $$ begin
      new.n := 1 / new.n;
      return new;
    end $$;
    create trigger refuse before insert on t for each row execute function refuse();
    create function add(n int) returns void language plpgsql as $$ begin
      null;
      insert into t values (n);
    exception when unique_violation then null;
    end $$`)
  const { contexts } = await failureOf(db.query('select add(0)'))
  expect(contexts.filter(({ kind }) => kind === 'statement').map(({ description }) => description)).toEqual([
    'PL/pgSQL function refuse() line 2 at assignment',
    'insert into t values (n)',
    'PL/pgSQL block with handlers at line 1',
    'PL/pgSQL function add(integer) line 3 at SQL statement',
    'select add(0)',
  ])
})

test('a loop lets others run, and no handler catches its cancellation', async () => {
  const db = await openTestDatabase()
  const controller = new AbortController()
  const text =
    'do $$ begin loop begin loop end loop; exception when query_canceled or others then null; end; end loop; end $$'
  const looping = failureOf(db.query(text, [], { signal: controller.signal }))
  await new Promise((resolve) => setTimeout(resolve, 10))
  expect((await db.query('select 1 as one')).rows).toEqual([{ one: 1 }])
  controller.abort()
  expect((await looping).code).toBe('57014')
})

test("a procedure that fails after a commit keeps what it committed, and lets go of its loop's cursor", async () => {
  const db = await openTestDatabase()
  await using session = await db.session()
  await session.exec(`
    create table t (n int);
    create procedure fill() language plpgsql as $$
    declare numbers cursor for select generate_series(3, 0, -1) as n;
    begin for r in numbers loop insert into t values (6 / r.n); commit; end loop; end $$`)
  expect((await failureOf(session.query('call fill()'))).code).toBe('22012')
  expect((await failureOf(session.query('fetch numbers'))).code).toBe('34000')
  expect((await db.query('select array_agg(n order by n) as kept from t')).rows).toEqual([{ kept: [2, 3, 6] }])
})

test('routines in TypeScript and PL/pgSQL call one another, and catch errors from each other', async () => {
  const db = await openTestDatabase()
  db.function('checked', { args: ['int'], returns: 'int', sqlAllowed: 'modifies sql data' }, async (context, n) => {
    const { rows } = await context.query('select inverse($1) as n', [n])
    return rows[0]?.n as number
  })
  await db.exec(`
    create function inverse(n int) returns int language plpgsql as $$ begin return 10 / n; end $$;
    create procedure safely(inout n int) language plpgsql as $$
    begin n := checked(n); exception when division_by_zero then n := -1; end $$`)
  expect((await db.query('call safely($1)', [5])).rows).toEqual([{ n: 2 }])
  expect((await db.query('call safely($1)', [0])).rows).toEqual([{ n: -1 }])
})

test('transition tables and deferred triggers outgrow memory', async () => {
  const db = await openTestDatabase()
  await using session = await db.session()
  await session.exec(`
    set work_mem = '64kB';
    create table t (n int);
    create sequence fired;
    create function tell() returns trigger language plpgsql as $$
    begin raise notice '%', (select sum(n) from added); return null; end $$;
    create function tick() returns trigger language plpgsql as $$
    declare n int := nextval('fired'); begin assert n = new.n; return null; end $$;
    create trigger a after insert on t referencing new table as added execute function tell();
    create constraint trigger b after insert on t initially deferred for each row execute function tick()`)
  const { warnings } = await session.query('insert into t select generate_series(1, 12000)')
  expect(warnings.map(({ message }) => message)).toEqual([String(6000 * 12_001)])
  expect((await session.query("select currval('fired') as n")).rows).toEqual([{ n: 12_000 }])
})

test('deep recursion can wait, catch an error half way up, and be cancelled', async () => {
  const db = await openTestDatabase()
  await db.exec(`
    create function sink(n int, seconds float8) returns int language plpgsql as $$
    begin
      if n = 0 then perform pg_sleep(seconds); raise 'bottom'; end if;
      return sink(n - 1, seconds) + 1;
    exception when raise_exception then
      if n < 100 then raise; end if;
      return 0;
    end $$`)
  expect((await failureOf(db.query('select sink(200, 60)', [], { timeout: 100 }))).code).toBe('57014')
  expect((await db.query('select sink(900, 0.001) as n')).rows).toEqual([{ n: 800 }])
})
