-- DDL beside running transactions.
create table t (id int primary key, a int);

-- An index waits for writers, and so misses no row; writers wait for it, and then maintain it.
a: begin;
a: insert into t values (1, 1);
> INSERT 1
b: begin;
b: create unique index by_a on t (a);
> blocks
a: commit;
> b: done
a: insert into t values (2, 1);
> blocks
b: commit;
> a: ERROR 23505

-- A new foreign key sees the rows of those it waited for, and binds those who waited for it.
create table child (id int);
a: begin;
a: insert into child values (9);
> INSERT 1
b: alter table child add foreign key (id) references t;
> blocks
a: commit;
> b: ERROR 23503
update child set id = 1;
> UPDATE 1
b: begin;
b: alter table child add foreign key (id) references t;
a: delete from t;
> blocks
b: commit;
> a: ERROR 23503

-- A writer that waited for a rewrite writes to the new table.
b: begin;
b: alter table t alter a type text using a || '!', add b int default 5;
a: insert into t (id, a) values (2, '2') returning *;
> blocks
b: commit;
> a: id | a | b
> a: 2  | 2 | 5
b: begin;
b: truncate child;
a: insert into child values (2);
> blocks
b: commit;
> a: INSERT 1
select * from child;
> id
> 2

-- A name is taken by whoever commits first. PostgreSQL reports the loser as 23505 in its own catalog.
a: begin;
a: create table twin (a int);
b: create table twin (b int);
> blocks
a: rollback;
> b: done
a: begin;
a: create table race (a int);
b: [differs] create table race (a int);
> blocks
a: [differs] commit;
> b: ERROR 42P07
a: begin;
a: create table again (a int);
b: [differs notices] create table if not exists again (a int);
> blocks
a: [differs] commit;
> b: NOTICE: relation "again" already exists, skipping

-- Nothing comes to depend on what is being dropped, and nothing is dropped from under a new dependent.
a: begin;
a: create view v as select * from twin;
b: drop table twin;
> blocks
a: commit;
> b: ERROR 2BP01
a: begin;
a: drop table twin cascade;
b: create view w as select * from twin;
> blocks
a: commit;
> b: ERROR 42P01
create schema s;
a: begin;
a: create table s.t (a int);
b: drop schema s;
> blocks
a: commit;
> b: ERROR 2BP01
a: begin;
a: drop table child;
b: insert into child values (1);
> blocks
a: commit;
> b: ERROR 42P01

-- A rename reaches a view that it had to wait for.
a: begin;
a: create view late as select a from t;
b: alter table t rename a to z;
> blocks
a: commit;
> b: done
select * from late order by 1;
> a
> 1!
> 2

-- PostgreSQL takes no lock on a column's type, and lets the drop through.
create type e as enum ('x');
a: begin;
a: create table typed (e e);
b: [differs] drop type e;
> blocks
a: [differs] commit;
> b: ERROR 2BP01

-- Readers take no locks: they go on with the tables of their snapshot, where PostgreSQL would make one side wait.
a: begin isolation level repeatable read;
a: select count(*) from t;
> count
> 2
b: [differs] drop table t cascade;
a: [differs] select count(*) from t;
> count
> 2
a: [differs] insert into t values (3);
> ERROR 40001
a: [differs] rollback;
-- Another session's DDL is no reason to fail.
c: begin isolation level repeatable read;
c: select 1;
> ?column?
> 1
d: create table unrelated (a int);
c: create temp table scratch (a serial primary key);
c: commit;
