/** What the database in `version-2/` was filled with: the first sample, and what format 2 added. Never change it. */
import type { Database } from '../../src/index.ts'
import * as first from './sample-1.ts'

export const { registerRoutines } = first

export const RELATIONS = ['ledger', 'pairs', 'ranked', 'archive']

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
    create table archive (id int primary key, content blob)`)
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
