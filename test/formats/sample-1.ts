/** What the database in `version-1/` was filled with. Never change it: a later format gets a sample of its own. */
import type { Database } from '../../src/index.ts'

export const PHOTO = Uint8Array.from({ length: 300_000 }, (_, index) => (index * 31) % 251)
export const ESSAY = 'aé€😀 '.repeat(1000)

export function registerRoutines(db: Database) {
  db.function('shout', { returns: 'trigger' }, ({ trigger }) => ({
    ...trigger.new,
    name: trigger.new.name.toUpperCase(),
  }))
}

/** These reach the data file. */
export async function fill(db: Database) {
  await db.exec(`
    create schema shop;
    create type mood as enum ('sad', 'glad');
    alter type mood add value 'calm' before 'glad';
    create domain price as numeric(8, 2) check (value >= 0);
    create sequence ticket start 100 increment 5;
    select nextval('ticket');

    create table kinds (
      id int8 primary key, small int2, whole int4, single float4, double float8, exact numeric, flag boolean,
      word text, short varchar(5), padded char(4), bytes bytea, day date, clock time, moment timestamp,
      instant timestamptz, span interval, token uuid, loose json, document jsonb, grid int[][], feeling mood);
    insert into kinds values
      (9223372036854775807, -32768, 2147483647, 1.5, 'NaN', -12345678901234567890.000120, true,
       'naïve 😀', 'abc', 'ab', '\\x00ff', '0044-03-15 BC', '23:59:59.999999', '2024-02-29 12:00:00.000001',
       '2024-06-01 00:00+02', '1 year 2 days -3.5 seconds', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
       '{"b": 1,  "a": 2}', '{"b": [1.50, null], "a": "x"}', '{{1,null},{3,4}}', 'calm'),
      (0, 1, -1, '-0', 1e-300, 'Infinity', false, '', '', '', '', 'infinity', '00:00', '-infinity',
       'epoch', '0', '00000000-0000-0000-0000-000000000000', 'null', '[]', '{}', 'sad');
    insert into kinds (id) values (-70000);
    create index on kinds (small, whole desc, single, double nulls first, exact, flag, word desc, short, padded, bytes,
      day, clock, moment, instant, span, token, document, grid, feeling);

    create extension citext;
    create table contact (email citext primary key, address inet unique, network cidr unique, wakes timetz unique);
    insert into contact values ('Ann@example.com', '192.0.2.1/24', '2001:db8::/32', '06:30:00.5+05:30');

    create table shop.customer (id serial primary key, name text not null unique, dropped int);
    create trigger shout before insert on shop.customer for each row execute function shout();
    insert into shop.customer (name) values ('ann'), ('bo');
    alter table shop.customer drop column dropped, add column tier int default 7;
    create table shop.sale (
      id int generated always as identity primary key,
      customer int references shop.customer on delete cascade deferrable,
      amount price, doubled numeric generated always as (amount * 2) stored, check (id > 0));
    insert into shop.sale (customer, amount) select 1 + n % 2, n / 4.0 from generate_series(1, 600) n;
    create index large_sales on shop.sale (amount desc) where amount > 100;
    create unique index on shop.customer (lower(name));
    create view shop.totals as select name, sum(amount) from shop.customer c join shop.sale on customer = c.id group by 1;
    create materialized view shop.sale_count as select count(*) from shop.sale;
    create function twice(n int) returns int language sql immutable as 'select n * 2';
    comment on table shop.sale is 'One row for each sale';

    create table note (body text);
    create index on note (body);
    insert into note values (repeat('long key and value ', 600)), ('short');
    create table file (id int primary key, photo blob, essay clob)`)
  await db.query('insert into file values (1, $1, $2), (2, $3, $4)', [PHOTO, ESSAY, Uint8Array.of(1, 2), 'small'])
}

/** These are only in the log, as after a crash. */
export async function amend(db: Database) {
  await db.exec(`
    insert into shop.customer (name) values ('cy');
    update shop.sale set amount = 0 where id = 1;
    delete from note where body = 'short';
    insert into file select 3, photo, essay from file where id = 1;
    create view shop.names as select name from shop.customer`)
}
