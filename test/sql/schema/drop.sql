-- DROP, schemas and the search path.
[all: detail notices]
create table parent (id serial primary key, self int references parent);
create table child (id int references parent);
create view v as select * from parent;
create view w as select * from v;
drop table parent;
> ERROR 2BP01: cannot drop table parent because other objects depend on it
> DETAIL: constraint child_id_fkey on table child depends on table parent
> view v depends on table parent
> view w depends on view v
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
drop table parent, child;
> ERROR 2BP01: cannot drop desired object(s) because other objects depend on them
> DETAIL: view v depends on table parent
> view w depends on view v
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
[all: message notices]
drop table nosuch;
> ERROR 42P01: table "nosuch" does not exist
drop table nosuch.t;
> ERROR 3F000: schema "nosuch" does not exist
drop table if exists nosuch, nosuch.t;
> NOTICE: table "nosuch" does not exist, skipping
> NOTICE: schema "nosuch" does not exist, skipping
drop view if exists nosuch;
> NOTICE: view "nosuch" does not exist, skipping
drop sequence nosuch;
> ERROR 42P01: sequence "nosuch" does not exist
drop type nosuch;
> ERROR 42704: type "nosuch" does not exist
drop type if exists nosuch;
> NOTICE: type "nosuch" does not exist, skipping
drop function nosuch;
> ERROR 42883: could not find a function named "nosuch"
drop function nosuch(int, text);
> ERROR 42883: function nosuch(integer, text) does not exist
drop schema nosuch;
> ERROR 3F000: schema "nosuch" does not exist
drop schema if exists nosuch;
> NOTICE: schema "nosuch" does not exist, skipping
drop view w, v;
begin;
drop table parent cascade;
> NOTICE: drop cascades to constraint child_id_fkey on table child
insert into child values (5);
> INSERT 1
rollback;
insert into child values (5);
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_id_fkey"
[tag] drop table parent, child, parent;
> DROP TABLE
select count(*) from pg_class where relname like 'parent%';
> count
> 0

[tag] create schema s;
> CREATE SCHEMA
create schema s;
> ERROR 42P06: schema "s" already exists
create schema if not exists s;
> NOTICE: schema "s" already exists, skipping
create schema pg_mine;
> ERROR 42939: unacceptable schema name "pg_mine"
create table s.t (id serial primary key);
create table t (a text);
set search_path = nosuch, s, public;
select current_schema, current_schemas(false), current_schemas(true), 'public.t'::regclass, 's.t'::regclass;
> current_schema | current_schemas | current_schemas       | regclass | regclass
> s              | {s,public}      | {pg_catalog,s,public} | public.t | t
create table made_here (a int);
select table_schema from information_schema.tables where table_name = 'made_here';
> table_schema
> s
set search_path = nosuch;
create table nowhere (a int);
> ERROR 3F000: no schema has been selected to create in
reset search_path;
[all: notices]
alter table s.t set schema public;
> ERROR 42P07
alter table s.t set schema nosuch;
> ERROR 3F000
alter sequence s.t_id_seq set schema public;
> ERROR 0A000
drop table t;
alter table s.t set schema public;
select pg_get_serial_sequence('t', 'id'), 't_pkey'::regclass;
> pg_get_serial_sequence | regclass
> public.t_id_seq        | t_pkey
insert into t default values returning id;
> id
> 1
drop schema public cascade;
> NOTICE: drop cascades to table t
create table t (a int);
> ERROR 3F000
create schema public;
create table t (a int);

[tag] comment on table t is 'a table';
> COMMENT
comment on column t.a is 'a column';
comment on schema s is 'a schema';
alter table t add constraint positive check (a > 0);
comment on constraint positive on t is 'a check';
comment on column t.nosuch is '';
> ERROR 42703
comment on view t is '';
> ERROR 42809
select obj_description('t'::regclass, 'pg_class'), col_description('t'::regclass, 1), obj_description('s'::regnamespace, 'pg_namespace');
> obj_description | col_description | obj_description
> a table         | a column        | a schema
select obj_description(oid, 'pg_constraint') from pg_constraint where conname = 'positive';
> obj_description
> a check
comment on table t is null;
select obj_description('t'::regclass);
> obj_description
> NULL
