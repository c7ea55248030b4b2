-- Domains inside other types and in functions, and ALTER DOMAIN.

create function is_even(int) returns boolean language sql immutable as 'select $1 % 2 = 0';
create function first_even() returns int language sql as 'select 2';
create domain positive as int check (value > 0);
create domain even as positive default first_even() check (is_even(value));
create domain code as varchar(3) not null;
create domain pair as int[] check (cardinality(value) = 2);
create type span as (low positive, high even);
create domain proper as span check ((value).low < (value).high);
create table t (e even, codes code[], p pair, s proper, spans span[]);
insert into t (codes, p, s) values ('{ab,c}', '{1,2}', (1, 2));
> INSERT 1
[types] select *, codes[1], (s).high from t;
> e::integer | codes::code[] | p::integer[] | s::span | spans::span[] | codes::character varying | high::integer
> 2          | {ab,c}        | {1,2}        | (1,2)   | NULL          | ab                       | 2
select pg_typeof(e), pg_typeof(e + 1), pg_typeof(codes), pg_typeof(p), pg_typeof((s).low), pg_typeof(1::positive) from t;
> pg_typeof | pg_typeof | pg_typeof | pg_typeof | pg_typeof | pg_typeof
> even      | integer   | code[]    | pair      | positive  | positive
[message] insert into t (e) values (3);
> ERROR 23514: value for domain even violates check constraint "even_check"
[message] insert into t (e) values (-2);
> ERROR 23514: value for domain even violates check constraint "positive_check"
[message] insert into t (codes) values ('{a,null}');
> ERROR 23502: domain code does not allow null values
[message] insert into t (codes) values (array['long']);
> ERROR 22001: value too long for type character varying(3)
[message] insert into t (codes) values ('{long}');
> ERROR 22001: value too long for type character varying(3)
[message] update t set codes[3] = null;
> ERROR 23502: domain code does not allow null values
[message] update t set p[3] = 3;
> ERROR 23514: value for domain pair violates check constraint "pair_check"
[message] update t set s.low = 5;
> ERROR 23514: value for domain proper violates check constraint "proper_check"
[message] update t set s.high = 3;
> ERROR 23514: value for domain even violates check constraint "even_check"
[message] update t set spans = '{"(0,2)"}';
> ERROR 23514: value for domain positive violates check constraint "positive_check"
update t set s.high = 8, spans[1].low = 1, codes = codes || 'd'::code;
> UPDATE 1
select s, spans, codes, 'c' = any (codes), codes = '{ab,c,d}' from t;
> s     | spans    | codes    | ?column? | ?column?
> (1,8) | {"(1,)"} | {ab,c,d} | t        | t
select array['long']::code[], '{1,2}'::positive[]::text, array[1, 2]::positive[]::int[];
> array | text  | array
> {lon} | {1,2} | {1,2}
select array[1, -2]::positive[];
> ERROR 23514
select '(1,3)'::span;
> ERROR 23514
select row(0, 2)::span;
> ERROR 23514
select jsonb_populate_record(null::span, '{"low": 0}');
> ERROR 23514
select * from jsonb_populate_recordset(null::span, '[{"low": 1}, {"low": 0}]');
> ERROR 23514
select * from jsonb_to_record('{"a": "long"}') as x(a code);
> ERROR 22001
select * from jsonb_to_recordset('[{"a": 2}]') as x(a even);
> a
> 2
prepare next(positive) as select $1 + 1;
execute next(1);
> ?column?
> 2
execute next(0);
> ERROR 23514
select null::span;
> span
> NULL

create function half(n even) returns positive language sql as 'select n / 2 - 1';
create function kind(positive) returns text language sql as $$select 'positive'$$;
create function kind(int) returns text language sql as $$select 'integer'$$;
[types] select half(8), kind(1), kind(1::positive), kind(half(8)), pg_typeof(half(8));
> half::integer | kind::text | kind::text | kind::text | pg_typeof::regtype
> 3             | integer    | positive   | positive   | positive
[message] select half(3);
> ERROR 23514: value for domain even violates check constraint "even_check"
[message] select half(2);
> ERROR 23514: value for domain positive violates check constraint "positive_check"
create function how_many(variadic positive[]) returns int language sql as 'select cardinality($1)';
select how_many(1, 2);
> how_many
> 2
select how_many(1, 0);
> ERROR 23514
select * from half(4);
> half
> 1
create view v as select e, half(e) as h, half(6) as c, kind((s).low) as k, kind((s).low::int) as i from t;
select pg_get_viewdef('v');
> pg_get_viewdef
> " SELECT t.e,\n    half(t.e) AS h,\n    half((6)::even) AS c,\n    kind((t.s).low) AS k,\n    kind(((t.s).low)::integer) AS i\n   FROM t;"
update t set e = 4;
> UPDATE 1
select c, k, i from v;
> c | k        | i
> 2 | positive | integer
create table copied as select e, e + 1 as f, codes from t;
select attname, format_type(atttypid, atttypmod) from pg_attribute where attrelid in ('v'::regclass, 'copied'::regclass) and attnum > 0 order by attrelid, attnum;
> attname | format_type
> e       | even
> h       | positive
> c       | positive
> k       | text
> i       | text
> e       | even
> f       | integer
> codes   | code[]
drop view v;

create domain level as int;
create domain sublevel as level;
create table levels (a level, b sublevel);
insert into levels values (1, 50), (null, 2);
> INSERT 2
[message] alter domain level set not null;
> ERROR 23502: column "a" of table "levels" contains null values
[message] alter domain level add check (value < 10);
> ERROR 23514: column "b" of table "levels" contains values that violate the new constraint
alter domain level add constraint small check (value < 10) not valid;
insert into levels values (11, 1);
> ERROR 23514
[message] alter domain level validate constraint small;
> ERROR 23514: column "b" of table "levels" contains values that violate the new constraint
select conname, contype, convalidated, conrelid, pg_get_constraintdef(oid) from pg_constraint where contypid in ('level'::regtype, 'even'::regtype) order by 1;
> conname    | contype | convalidated | conrelid | pg_get_constraintdef
> even_check | c       | t            | 0        | CHECK (is_even((VALUE)::integer))
> small      | c       | f            | 0        | CHECK ((VALUE < 10)) NOT VALID
delete from levels where b = 50 or a is null;
> DELETE 2
alter domain level validate constraint small;
alter domain level rename constraint small to little;
alter domain level add constraint little check (true);
> ERROR 42710
alter domain level set not null;
alter domain level set default 7;
[message] insert into levels (b) values (10);
> ERROR 23514: value for domain sublevel violates check constraint "little"
[message] insert into levels (a) values (1);
> ERROR 23502: domain sublevel does not allow null values
alter domain level drop constraint little;
alter domain level drop constraint little;
> ERROR 42704
[notices] alter domain level drop constraint if exists little;
> NOTICE: constraint "little" of domain "level" does not exist, skipping
alter domain level drop not null;
insert into levels (b) values (10) returning *;
> a | b
> 7 | 10
alter domain level drop default;
insert into levels (b) values (11) returning *;
> a    | b
> NULL | 11
alter domain span set not null;
> ERROR 42809
alter domain level rename to grade;
select domain_name, data_type, character_maximum_length, domain_default, udt_name from information_schema.domains where domain_name in ('code', 'pair', 'grade') order by 1;
> domain_name | data_type         | character_maximum_length | domain_default | udt_name
> code        | character varying | 3                        | NULL           | varchar
> grade       | integer           | NULL                     | NULL           | int4
> pair        | integer[]         | NULL                     | NULL           | _int4
select d.domain_name, c.check_clause from information_schema.domain_constraints d join information_schema.check_constraints c using (constraint_name) where d.constraint_schema = 'public' order by 1;
> domain_name | check_clause
> even        | (is_even((VALUE)::integer))
> pair        | ((cardinality(VALUE) = 2))
> positive    | ((VALUE > 0))
> proper      | ((((VALUE).low)::integer < ((VALUE).high)::integer))
select typname, typtype, typcategory, typbasetype::regtype, typelem::regtype, typarray::regtype from pg_type where typname in ('even', '_even', 'pair', 'proper') order by 1;
> typname | typtype | typcategory | typbasetype | typelem | typarray
> _even   | b       | A           | -           | even    | -
> even    | d       | N           | positive    | -       | even[]
> pair    | d       | A           | integer[]   | -       | pair[]
> proper  | d       | C           | span        | -       | proper[]
[detail] drop function is_even;
> ERROR 2BP01: cannot drop function is_even(integer) because other objects depend on it
> DETAIL: constraint even_check depends on function is_even(integer)
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
drop function is_even cascade;
select 3::even;
> even
> 3
drop domain grade cascade;
select count(*) from levels;
> count
> 2

-- A writer that began before a constraint was added is held to it, or made to wait.
create domain amount as int;
create table sums (n amount);
a: begin;
a: insert into sums values (-1);
> INSERT 1
b: alter domain amount add check (value > 0);
> blocks
a: commit;
> b: ERROR 23514
delete from sums;
> DELETE 1
b: begin;
b: alter domain amount add check (value > 0);
a: insert into sums values (-1);
> blocks
b: commit;
> a: ERROR 23514
