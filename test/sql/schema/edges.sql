-- Every USING of one ALTER reads the row as it was.
create table t (id int primary key, a text, b text, c int, d int, check (c <> d));
insert into t values (1, 'x', 'y', 1, 2);
> INSERT 1
alter table t alter a type text using a || b, drop column b;
alter table t alter c type bigint using d, alter d type bigint using c;
select * from t;
> id | a  | c | d
> 1  | xy | 2 | 1
alter table t alter c type text, alter d type text;
select * from t;
> id | a  | c | d
> 1  | xy | 2 | 1
alter table t alter c type int using 1, alter c type bigint using 2;
> ERROR 0A000
alter table t alter c type int using 1, drop column c;
> ERROR 42703
-- Clauses without an effect still need their column.
alter table t alter nope set statistics 10;
> ERROR 42703
alter table t alter nope set storage plain;
> ERROR 42703
alter table t add e int, alter e set statistics 10;
-- A key and its index each have a comment.
comment on constraint t_pkey on t is 'the constraint';
comment on index t_pkey is 'the index';
select obj_description(oid, 'pg_constraint'), obj_description(conindid, 'pg_class') from pg_constraint where conname = 't_pkey';
> obj_description | obj_description
> the constraint  | the index
select description, classoid::regclass from pg_description where description like 'the %' and objoid > 16383 order by 1;
> description    | classoid
> the constraint | pg_constraint
> the index      | pg_class
create materialized view m as select 1 with no data;
select relname, relispopulated from pg_class where relname in ('m', 't') order by 1;
> relname | relispopulated
> m       | f
> t       | t
-- ON CONFLICT finds a partial index from any condition that implies its predicate.
create table u (a int, b int, live bool);
create unique index on u (a) where b > 0 and live;
insert into u values (1, 9, true) on conflict (a) where b > 5 and live = true do nothing;
> INSERT 1
insert into u values (1, 9, true) on conflict (a) where b in (8, 9) and live do update set b = 8 returning b;
> b
> 8
insert into u values (1, 9, true) on conflict (a) where b > -5 and live do nothing;
> ERROR 42P10
insert into u values (1, 9, true) on conflict (a) do nothing;
> ERROR 42P10
-- A locking cursor skips the rows that its own transaction has changed since.
insert into u values (2, 1, true), (3, 1, true);
> INSERT 2
begin;
declare c cursor for select a from u order by a for update;
update u set b = 2 where a = 1;
> UPDATE 1
delete from u where a = 2;
> DELETE 1
fetch all from c;
> a
> 3
commit;
-- Advice to the planner is kept.
set enable_seqscan = off;
set random_page_cost = 1.1;
show enable_seqscan;
> enable_seqscan
> off
show random_page_cost;
> random_page_cost
> 1.1
set enable_seqscan = maybe;
> ERROR 22023
show transaction_deferrable;
> transaction_deferrable
> off
-- The statements inside CREATE SCHEMA run by kind, in that schema.
create schema store create view names as select name from t create index on t (name) create table t (id int default nextval('ids'), name text) create sequence ids;
insert into store.t (name) values ('one') returning id;
> id
> 1
select * from store.names;
> name
> one
select relname from pg_class where relnamespace = 'store'::regnamespace order by 1;
> relname
> ids
> names
> t
> t_name_idx
show search_path;
> search_path
> "$user", public
create schema broken create table a (n int) create view b as select nope from a;
> ERROR 42703
create schema broken create table public.a (n int);
> ERROR 42P15
create schema broken create temp table a (n int);
> ERROR 42P16
select count(*) from pg_namespace where nspname = 'broken';
> count
> 0
