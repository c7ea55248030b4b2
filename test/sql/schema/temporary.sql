-- Temporary objects belong to one session and come first on its path.
[all: message notices]
create table t (a text);
insert into t values ('lasting');
> INSERT 1
a: create temp table t (id serial primary key);
a: insert into t default values;
> INSERT 1
a: select * from t, public.t as lasting;
> id | a
> 1  | lasting
a: select * from pg_temp.t;
> id
> 1
b: select * from t;
> a
> lasting
b: create temporary table t as select 'mine' as b;
b: select * from t;
> b
> mine
a: create view v as select * from t;
> NOTICE: view "v" will be a temporary view
b: select * from v;
> ERROR 42P01: relation "v" does not exist
a: create table lasting (id int references t);
> ERROR 42P16: constraints on permanent tables may reference only permanent tables
a: create temp table public.u (a int);
> ERROR 42P16: cannot create temporary relation in non-temporary schema
a: alter table t set schema public;
> ERROR 0A000: cannot move objects into or out of temporary schemas
a: drop table t cascade;
> NOTICE: drop cascades to view v
a: select * from t;
> a
> lasting

a: begin;
a: create temp table gone (a int) on commit drop;
a: create temp table emptied (a int primary key) on commit delete rows;
a: insert into emptied values (1);
> INSERT 1
a: select * from emptied;
> a
> 1
a: commit;
a: select to_regclass('gone'), count(*) from emptied;
> to_regclass | count
> NULL        | 0
a: insert into emptied values (1);
> INSERT 1
a: select * from emptied;
> a
