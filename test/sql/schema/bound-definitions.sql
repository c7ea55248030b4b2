-- No later DDL changes what stored SQL means.
create table l (a int);
create table r (b int);
insert into l values (1);
> INSERT 1
insert into r values (2);
> INSERT 1
create view v as select * from (l cross join r) j(p, q);
alter table l add column extra int default 99, add column q int default 98;
table v;
> p | q
> 1 | 2
select pg_get_viewdef('v');
> pg_get_viewdef
> " SELECT j.p,\n    j.q\n   FROM (l\n     CROSS JOIN r) j(p, extra, q_1, q);"
create view camel as with "camelCase" as (select 1 as "oneTwo") select * from "camelCase";
table camel;
> oneTwo
> 1

-- Columns that are renamed, dropped and added around USING, NATURAL and alias lists.
create table a (gone int, id int, x text);
create table b (id int, y text);
insert into a values (0, 1, 'x');
> INSERT 1
insert into b values (1, 'y'), (2, 'z');
> INSERT 2
create view merged as select id, x, y, (select id from r) as inner_id from a full join b using (id);
create view natural_join as select x, y from a natural join b;
create view aliased as select k.second from a k(first, second);
create view twins as select * from (select 1 as n, 2 as n) s(m);
alter table a drop gone;
alter table a rename id to key;
alter table b add x text default 'other', add key int default 7;
select * from merged order by 1;
> id | x    | y | inner_id
> 1  | x    | y | 1
> 2  | NULL | z | 2
table natural_join;
> x | y
> x | y
table aliased;
> second
> 1
select pg_get_viewdef(name) from unnest(array['merged', 'natural_join', 'aliased', 'twins']) name;
> pg_get_viewdef
> " SELECT id,\n    a.x,\n    b.y,\n    ( SELECT id\n           FROM r) AS inner_id\n   FROM (a a(id, x)\n     FULL JOIN b USING (id));"
> " SELECT a.x,\n    b.y\n   FROM (a a(id, x)\n     JOIN b USING (id));"
> " SELECT k.second\n   FROM a k(second, x);"
> " SELECT s.m,\n    s.n\n   FROM ( SELECT 1 AS n,\n            2 AS n) s(m, n);"
alter table r add id int default 1000;
select * from merged order by 1;
> id | x    | y | inner_id
> 1  | x    | y | 1
> 2  | NULL | z | 2
alter table b drop id;
> ERROR 2BP01

-- Whole rows, and their fields through functions and subqueries.
create function all_a() returns setof a language sql stable as 'table a';
create view whole as select to_jsonb(a)::text as json, ((array_agg(a) over ())[1]).x from a;
create view called as select f.x, (select (s.r).x from (select a as r from a) s) as x2 from all_a() f;
alter table a rename x to "X";
alter table a add z int default 3;
table whole;
> json                         | x
> {"X": "x", "z": 3, "key": 1} | x
table called;
> x | x2
> x | x
drop view merged, natural_join, aliased, whole;
alter table a drop key;
table called;
> x | x2
> x | x
alter table a drop "X";
> ERROR 2BP01

-- A function that is created or renamed later does not take over a call.
create function f(n bigint) returns text language sql as $$ select 'first' $$;
create table d (n int, t text default f(1));
create view calls as select f(1);
create function f(n int) returns text language sql as $$ select 'second' $$;
create function f(n bigint, m int default 0) returns text language sql as $$ select 'third' $$;
insert into d (n) values (1) returning t;
> t
> first
table calls;
> f
> first

-- Nor does a table, a temporary table or a WITH query take over a name.
create view shadowed as with w as (select 5 as a) select w.a as one, l.a as two, (select count(*) > 0 from pg_class) as three from w, l;
alter table l rename to w;
create temp table pg_class (n int);
table shadowed;
> one | two | three
> 5   | 1   | t
drop table pg_temp.pg_class;

-- Labels, sequences and relations in constants are followed through renamings.
create type mood as enum ('sad', 'ok');
create table m (id serial, ms mood[] default '{sad}' check (ms <> '{ok}'));
alter type mood rename value 'sad' to 'blue';
alter sequence m_id_seq rename to counter;
insert into m default values returning *;
> id | ms
> 1  | {blue}
select column_default from information_schema.columns where table_name = 'm' order by ordinal_position;
> column_default
> nextval('counter'::regclass)
> '{blue}'::mood[]

-- A dropped column leaves a gap, and its values stay in old rows, even when its type goes too.
create table g (id int primary key, first mood, many mood[], word text unique, last int references g, serial serial check (serial > 0));
insert into g values (1, 'ok', '{ok,NULL}', 'one', 1), (2, null, null, 'two', 1);
> INSERT 2
create index on g (last) include (first);
drop type mood cascade;
alter table g add first text default 'new';
insert into g (id, word, last) values (3, 'three', 2);
> INSERT 1
update g set word = upper(word) where id = 1;
> UPDATE 1
select * from g order by id;
> id | word  | last | serial | first
> 1  | ONE   | 1    | 1      | new
> 2  | two   | 1    | 2      | new
> 3  | three | 2    | 3      | new
insert into g (id, last) values (4, 9);
> ERROR 23503
insert into g (id, word) values (4, 'two');
> ERROR 23505
select attnum, attname, attisdropped from pg_attribute where attrelid = 'g'::regclass and attnum > 0 order by 1;
> attnum | attname                      | attisdropped
> 1      | id                           | f
> 2      | ........pg.dropped.2........ | t
> 3      | ........pg.dropped.3........ | t
> 4      | word                         | f
> 5      | last                         | f
> 6      | serial                       | f
> 7      | first                        | f
select column_name, ordinal_position from information_schema.columns where table_name = 'g' order by 2;
> column_name | ordinal_position
> id          | 1
> word        | 4
> last        | 5
> serial      | 6
> first       | 7
select conname, conkey from pg_constraint where conrelid = 'g'::regclass order by 1;
> conname        | conkey
> g_last_fkey    | {5}
> g_pkey         | {1}
> g_serial_check | {6}
> g_word_key     | {4}
select indexname from pg_indexes where tablename = 'g' order by 1;
> indexname
> g_pkey
> g_word_key
comment on column g.last is 'the fifth';
select col_description('g'::regclass, 5), pg_get_serial_sequence('g', 'serial');
> col_description | pg_get_serial_sequence
> the fifth       | public.g_serial_seq
alter table g alter word type char(6);
select * from g order by id;
> id | word     | last | serial | first
> 1  | "ONE   " | 1    | 1      | new
> 2  | "two   " | 1    | 2      | new
> 3  | "three " | 2    | 3      | new
select relnatts from pg_class where oid = 'g'::regclass;
> relnatts
> 7
create table copy (extra int, like g including all);
insert into copy (id, serial) values (1, 0);
> ERROR 23514

-- A view that groups by a primary key needs that key.
create view by_key as select id, word from g group by id;
alter table g drop constraint g_pkey cascade;
table by_key;
> ERROR 42P01

-- A condition means the same after it has been printed with its casts and read again.
create table job (id int, state varchar(10));
create unique index on job (id) where state in ('new', 'running');
alter table job alter state type varchar(20);
insert into job values (1, 'new'), (1, 'running') on conflict (id) where state in ('new', 'running') do nothing;
> INSERT 1
select indexdef from pg_indexes where tablename = 'job';
> indexdef
> CREATE UNIQUE INDEX job_id_idx ON public.job USING btree (id) WHERE ((state)::text = ANY (ARRAY[('new'::character varying)::text, ('running'::character varying)::text]))
-- PostgreSQL keeps the casts to text, and then refuses. Here they are chosen afresh, as nobody wrote them.
create type state as enum ('new', 'running');
create table task (state varchar(10) check (state <> 'new'));
create index on task (state) where state in ('new', 'running');
[differs] alter table task alter state type state using state::state;
[differs] select indexdef from pg_indexes where tablename = 'task';
> indexdef
> CREATE INDEX task_state_idx ON public.task USING btree (state) WHERE (state = ANY (ARRAY['new'::state, 'running'::state]))
