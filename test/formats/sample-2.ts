/** What the database in `version-2/` was filled with: the first sample, and what format 2 added. Never change it. */
import type { Database } from '../../src/index.ts'
import * as first from './sample-1.ts'

export const { registerRoutines } = first

export const RELATIONS = ['ledger', 'pairs', 'ranked', 'archive', 'booking', 'small_bookings', 'audit']

/** These reach the data file. */
export async function fill(db: Database) {
  await first.fill(db)
  await db.exec(`
    create table ledger (id int primary key, gone text, memo text default 'none', scan blob, amount int check (amount <> 0));
    insert into ledger select n, 'gone ' || n, 'memo ' || n, null, n from generate_series(1, 50) n;
    create index memos on ledger (memo text_pattern_ops) include (amount) where amount > 10;
    comment on constraint ledger_pkey on ledger is 'The key';
    comment on index ledger_pkey is 'Its index';
    create table side (n int);
    insert into side values (7);
    create view pairs as select * from (side cross join (select id, amount from ledger where id < 3) l) j (p, q);
    create view ranked as
      with recursive "upTo" (n) as (select 1 union all select n + 1 from "upTo" where n < 3)
      select n, rank() over (order by amount desc), array(select memo from ledger where id <= n order by 1)
      from "upTo" join ledger on id = n;
    alter table side add column later int default 99;
    alter table ledger rename amount to cents;
    create table archive (id int primary key, content blob);

    create extension btree_gist;
    create type guest as (name text, age int, dropped int);
    create type floatrange as range (subtype = float8);
    create domain crowd as guest[] check (cardinality(value) > 0);
    create table booking (
      room int, stay daterange, guests crowd, warmth floatrange, flags bit(3), more varbit, touched int default 0,
      exclude using gist (room with =, stay with &&));
    create index on booking (warmth, flags, more);
    insert into booking values (1, '[2030-01-01,2030-01-05)', array[('ann', 30, 1)::guest], '(18.5,]', B'101', B'1');
    alter type guest drop attribute dropped, add attribute vip bool;
    create view small_bookings as select room, stay from booking where room < 10 with check option;
    create table audit (rooms int8);
    create function touch() returns trigger language plpgsql as $$ begin new.touched := old.touched + 1; return new; end $$;
    create trigger touch before update on booking for each row execute function touch();
    create function tally() returns trigger language plpgsql as
      $$ begin insert into audit select count(*) from added; return null; end $$;
    create trigger tally after insert on booking referencing new table as added execute function tally();
    create procedure move(inout target int) language plpgsql as $$ begin update booking set room = target; end $$;
    create function plus(int, int) returns int language sql immutable return $1 + $2;
    create aggregate total(int) (sfunc = plus, stype = int, initcond = '0')`)
  await db.query('update ledger set scan = $1 where id = 1', [first.PHOTO.subarray(0, 5000)])
  await db.query('insert into archive values (1, $1), (2, $2)', [first.PHOTO, first.PHOTO.subarray(0, 9000)])
  await db.exec('delete from archive where id = 1')
  await db.exec('vacuum full')
  await db.exec('alter table ledger drop column gone, drop column scan')
  await db.exec('create index concurrently on ledger (cents desc)')
}

/** These are only in the log, as after a crash. */
export async function amend(db: Database) {
  await first.amend(db)
  await db.exec(`
    alter table ledger add column added date default '2020-01-02';
    insert into ledger (id, cents) values (51, -5);
    alter table archive drop column content`)
}
