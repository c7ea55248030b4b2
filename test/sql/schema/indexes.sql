-- CREATE and DROP INDEX, over rows that are already there.
[all: message notices]
create table t (id int primary key, a int, b text, j json, tags text[]);
insert into t (id, a, b) values (1, 1, 'A'), (2, 1, 'a'), (3, null, 'b'), (4, null, 'c');
> INSERT 4
[tag] create index on t (a);
> CREATE INDEX
create index on t (a);
create index on t (a desc nulls last, b nulls first);
create index on t (lower(b), (a + 1), (a + 2));
create index partial on t (b) where a > 0;
create index on t using hash (b);
select indexname from pg_indexes where tablename = 't' order by 1;
> indexname
> partial
> t_a_b_idx
> t_a_idx
> t_a_idx1
> t_b_idx
> t_lower_expr_expr1_idx
> t_pkey
select indexdef from pg_indexes where indexname in ('t_pkey', 't_a_b_idx', 'partial', 't_b_idx') order by 1;
> indexdef
> CREATE INDEX partial ON public.t USING btree (b) WHERE (a > 0)
> CREATE INDEX t_a_b_idx ON public.t USING btree (a DESC NULLS LAST, b NULLS FIRST)
> CREATE INDEX t_b_idx ON public.t USING hash (b)
> CREATE UNIQUE INDEX t_pkey ON public.t USING btree (id)
select id from t where a = 1 order by id;
> id
> 1
> 2
create unique index u on t (a);
> ERROR 23505: could not create unique index "u"
create unique index u on t (lower(b));
> ERROR 23505: could not create unique index "u"
create unique index u on t (a) nulls not distinct where id > 1;
> ERROR 23505: could not create unique index "u"
create unique index u on t (a) where id > 1;
insert into t (id, a) values (5, 1);
> ERROR 23505: duplicate key value violates unique constraint "u"
create index u on t (a);
> ERROR 42P07: relation "u" already exists
create index if not exists u on t (a);
> NOTICE: relation "u" already exists, skipping
create index on t (nosuch);
> ERROR 42703: column "nosuch" does not exist
create index on nosuch (a);
> ERROR 42P01: relation "nosuch" does not exist
create index on t (j);
> ERROR 42704: data type json has no default operator class for access method "btree"
create index on t (random());
> ERROR 42P17: functions in index expression must be marked IMMUTABLE
create index on t (a) where now() > '2000-01-01';
> ERROR 42P17: functions in index predicate must be marked IMMUTABLE
create index on t ((select 1));
> ERROR 42601: syntax error at or near "select"
create index on t using nosuch (a);
> ERROR 42704: access method "nosuch" does not exist
create unique index on t using hash (a);
> ERROR 0A000: access method "hash" does not support unique indexes
create index pattern on t (b text_pattern_ops);
select id from t where b like 'a%';
> id
> 2
[tag] drop index u, partial;
> DROP INDEX
insert into t (id, a) values (5, 1);
> INSERT 1
drop index u;
> ERROR 42704: index "u" does not exist
drop index if exists u;
> NOTICE: index "u" does not exist, skipping
drop index t;
> ERROR 42809: "t" is not an index
[detail] drop index t_pkey;
> ERROR 2BP01: cannot drop index t_pkey because constraint t_pkey on table t requires it
> HINT: You can drop constraint t_pkey on table t instead.
alter index t_a_idx rename to renamed;
alter index t_pkey rename to t_key;
insert into t (id) values (1);
> ERROR 23505: duplicate key value violates unique constraint "t_key"
[tag] reindex table t;
> REINDEX

-- These are accepted, with a notice, because no result depends on them.
[differs] create index concurrently covering on t (a) include (b) with (fillfactor = 50);
> NOTICE: WITH (…) has no effect: storage needs no tuning
[differs] create index by_tag on t using gin (tags);
> NOTICE: USING gin has no effect: the index is recorded, but no query will use it
update t set tags = '{x,y}' where id = 2;
> UPDATE 1
select id from t where tags @> '{x}';
> id
> 2
select indexdef from pg_indexes where indexname = 'by_tag';
> indexdef
> CREATE INDEX by_tag ON public.t USING gin (tags)
drop index by_tag;
