-- Defaults, checks, generated columns and indexes follow the objects that they name.
[all: message notices]
create schema app;
set search_path = app;
create type mood as enum ('sad', 'ok');
create sequence numbers start 5;
create function twice(n int) returns int language sql immutable as 'select n * 2';
create table t (
  id int default nextval('numbers'),
  m mood default 'ok' check (m <> 'sad' or t.a > 0),
  ms mood[] default '{ok,sad}',
  a int check (twice(a) < 100),
  b int generated always as (twice(a)) stored
);
create unique index on t (twice(a)) where m = 'ok'::mood;
create view happy as select id, twice(a) from t where m = 'ok';
reset search_path;
insert into app.t (a) values (1) returning *;
> id | m  | ms       | a | b
> 5  | ok | {ok,sad} | 1 | 2
alter table app.t rename a to amount;
alter table app.t rename to things;
alter sequence app.numbers rename to counter;
alter type app.mood rename value 'ok' to 'fine';
alter type app.mood rename to feeling;
alter function app.twice rename to doubled;
alter type app.feeling set schema public;
alter schema app rename to shop;
insert into shop.things (amount) values (2) returning *;
> id | m    | ms         | amount | b
> 6  | fine | {fine,sad} | 2      | 4
insert into shop.things (amount) values (2);
> ERROR 23505: duplicate key value violates unique constraint "t_twice_idx"
insert into shop.things (amount) values (50);
> ERROR 23514: new row for relation "things" violates check constraint "t_a_check"
insert into shop.things (amount, m) values (0, 'sad');
> ERROR 23514: new row for relation "things" violates check constraint "t_check"
select * from shop.happy order by 1;
> id | twice
> 5  | 2
> 6  | 4
select column_name, column_default from information_schema.columns where table_name = 'things' and column_name in ('id', 'm') order by 1;
> column_name | column_default
> id          | nextval('shop.counter'::regclass)
> m           | 'fine'::feeling

[detail] drop sequence shop.counter;
> ERROR 2BP01: cannot drop sequence shop.counter because other objects depend on it
> DETAIL: default value for column id of table shop.things depends on sequence shop.counter
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
drop function shop.doubled(int);
> ERROR 2BP01: cannot drop function shop.doubled(integer) because other objects depend on it
drop type feeling;
> ERROR 2BP01: cannot drop type feeling because other objects depend on it
drop schema shop;
> ERROR 2BP01: cannot drop schema shop because other objects depend on it
drop sequence shop.counter cascade;
> NOTICE: drop cascades to default value for column id of table shop.things
drop function shop.doubled cascade;
> NOTICE: drop cascades to 4 other objects
insert into shop.things (amount) values (50), (50) returning *;
> id   | m    | ms         | amount
> NULL | fine | {fine,sad} | 50
> NULL | fine | {fine,sad} | 50
drop type feeling cascade;
> NOTICE: drop cascades to 2 other objects
select * from shop.things order by id, amount;
> id   | amount
> 5    | 1
> 6    | 2
> NULL | 50
> NULL | 50
drop schema shop cascade;
> NOTICE: drop cascades to table shop.things
select count(*) from information_schema.tables where table_name = 'things';
> count
> 0

-- A function that appears later on the path does not capture a built-in one.
create table words (w varchar(9) check (lower(w) = w), n varchar(9) default lower('AB'::varchar));
create view lowered as select lower(w) from words;
create function lower(varchar) returns text language sql immutable as $$ select 'captured' $$;
insert into words (w) values ('a') returning *;
> w | n
> a | ab
select * from lowered;
> lower
> a
-- An argument's default follows its type's labels.
create type level as enum ('low');
create function pick(l level default 'low') returns text language sql as 'select l::text';
alter type level rename value 'low' to 'least';
alter type level rename to grade;
select pick();
> pick
> least

-- An index on a function that only returns its argument still depends on it.
create function same(n varchar) returns varchar language sql immutable as 'select n';
create index on words (same(w));
drop function same;
> ERROR 2BP01: cannot drop function same(character varying) because other objects depend on it
create function mismatched(out a int) returns text language sql as 'select 1';
> ERROR 42P13: function result type must be integer because of OUT parameters
-- A whole row changes its shape with the table, so its text could not be kept right.
[differs] alter table words add check (words is not null);
> ERROR 0A000: a reference to the whole row in a table's expression is not supported
