-- CREATE TABLE: every form of constraint, generated names, and what is refused.
[all: message notices]
[tag] create table t (id serial primary key, a int unique check (a > 0), b text not null default 'x', c int references t, check (a < c), unique (a, b));
> CREATE TABLE
select conname, contype from pg_constraint where conrelid = 't'::regclass order by 1;
> conname   | contype
> t_a_b_key | u
> t_a_check | c
> t_a_key   | u
> t_c_fkey  | f
> t_check   | c
> t_pkey    | p
insert into t (a) values (1) returning *;
> id | a | b | c
> 1  | 1 | x | NULL
insert into t (a) values (1);
> ERROR 23505: duplicate key value violates unique constraint "t_a_key"
insert into t (a) values (0);
> ERROR 23514: new row for relation "t" violates check constraint "t_a_check"
insert into t (a, c) values (2, 9);
> ERROR 23503: insert or update on table "t" violates foreign key constraint "t_c_fkey"
create table t (a int);
> ERROR 42P07: relation "t" already exists
create table if not exists t (a int);
> NOTICE: relation "t" already exists, skipping
create table t_pkey (a int);
> ERROR 42P07: relation "t_pkey" already exists
create table u (a int, a text);
> ERROR 42701: column "a" specified more than once
create table u (a nosuch);
> ERROR 42704: type "nosuch" does not exist
create table u (a record);
> ERROR 42P16: column "a" has pseudo-type record
create table nosuch.u (a int);
> ERROR 3F000: schema "nosuch" does not exist
create table pg_catalog.u (a int);
> ERROR 42501: permission denied to create "pg_catalog.u"
create table u (a int primary key, b int primary key);
> ERROR 42P16: multiple primary keys for table "u" are not allowed
create table u (a int, primary key (b));
> ERROR 42703: column "b" named in key does not exist
create table u (a int, unique (a, a));
> ERROR 42701: column "a" appears twice in unique constraint
create table u (a json primary key);
> ERROR 42704: data type json has no default operator class for access method "btree"
create table u (a int null not null);
> ERROR 42601: conflicting NULL/NOT NULL declarations for column "a" of table "u"
create table u (a int default 1 default 2);
> ERROR 42601: multiple default values specified for column "a" of table "u"
create table u (a serial default 2);
> ERROR 42601: multiple default values specified for column "a" of table "u"
create table u (a serial[]);
> ERROR 0A000: array of serial is not implemented
create table u (a int default 'x');
> ERROR 22P02: invalid input syntax for type integer: "x"
create table u (a int default true);
> ERROR 42804: column "a" is of type integer but default expression is of type boolean
create table u (a int default b, b int);
> ERROR 0A000: cannot use column reference in DEFAULT expression
create table u (a int default (select 1));
> ERROR 0A000: cannot use subquery in DEFAULT expression
create table u (a int check (a));
> ERROR 42804: argument of CHECK must be type boolean, not type integer
create table u (a int check (sum(a) > 0));
> ERROR 42803: aggregate functions are not allowed in check constraints
create table u (a int check (b > 0));
> ERROR 42703: column "b" does not exist
create table u (a int not null deferrable);
> ERROR 42601: misplaced DEFERRABLE clause
create table u (a int unique not deferrable initially deferred);
> ERROR 42601: constraint declared INITIALLY DEFERRED must be DEFERRABLE
[all:]
create table u (a int constraint c check (a > 0), b int constraint c check (b > 0));
> ERROR 42710
[all: message notices]
create table u (a int) on commit drop;
> ERROR 42P16: ON COMMIT can only be used on temporary tables
select to_regclass('u');
> to_regclass
> NULL

-- Foreign keys
create table u (a int references nosuch);
> ERROR 42P01: relation "nosuch" does not exist
create table u (a int references t (nosuch));
> ERROR 42703: column "nosuch" referenced in foreign key constraint does not exist
create table u (a int references t (c));
> ERROR 42830: there is no unique constraint matching given keys for referenced table "t"
create table u (a text references t);
> ERROR 42804: foreign key constraint "u_a_fkey" cannot be implemented
create table u (a int, b int, foreign key (a, b) references t);
> ERROR 42830: number of referencing and referenced columns for foreign key disagree
create table u (a int, foreign key (b) references t);
> ERROR 42703: column "b" referenced in foreign key constraint does not exist
create table bare (a int, b int unique deferrable);
create table u (a int references bare);
> ERROR 42704: there is no primary key for referenced table "bare"
create table u (a int references bare (b));
> ERROR 55000: cannot use a deferrable unique constraint for referenced table "bare"
create table u (a bigint references t on delete cascade deferrable initially deferred, b varchar(5), c smallint, foreign key (b, c) references t (b, a) match full);
select conname, pg_get_constraintdef(oid) from pg_constraint where conrelid = 'u'::regclass order by 1;
> conname    | pg_get_constraintdef
> u_a_fkey   | FOREIGN KEY (a) REFERENCES t(id) ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED
> u_b_c_fkey | FOREIGN KEY (b, c) REFERENCES t(b, a) MATCH FULL
insert into u values (1, 'x', 1);
> INSERT 1

-- Generated names are numbered and shortened. A repeated key is one index.
create table n (a int check (a > 0) check (a < 9), b int unique, unique (b), constraint named unique (b), c int primary key unique);
select conname from pg_constraint where conrelid = 'n'::regclass order by 1;
> conname
> n_a_check
> n_a_check1
> n_pkey
> named
create table a_table_with_a_name_that_is_really_quite_long_indeed (a_column_with_a_name_that_is_also_rather_long serial unique, "éééééééééééééééééééééééé" int unique);
select relname from pg_class where relname like 'a_table%' order by 1;
> relname
> a_table_with_a_name_that_is_r_a_column_with_a_name_that_is__key
> a_table_with_a_name_that_is_r_a_column_with_a_name_that_is__seq
> a_table_with_a_name_that_is_r_éééééééééééééé_key
> a_table_with_a_name_that_is_really_quite_long_indeed
create table "Odd ""name""" ("__proto__" serial primary key, "select" text default 'it''s \ fine' check ("select" <> ''));
insert into "Odd ""name""" default values returning *;
> __proto__ | select
> 1         | it's \ fine
create table empty ();
insert into empty default values;
> INSERT 1
select count(*) from empty;
> count
> 1

-- Identity and generated columns
create table g (id int generated always as identity (start 10 increment 5), other bigint generated by default as identity, a int, b int generated always as (a * 2) stored);
insert into g (a) values (1), (2) returning *;
> id | other | a | b
> 10 | 1     | 1 | 2
> 15 | 2     | 2 | 4
create table h (a text generated always as identity);
> ERROR 22023: identity column type must be smallint, integer, or bigint
create table h (a int generated always as identity default 1);
> ERROR 42601: both default and identity specified for column "a" of table "h"
create table h (a int, b int generated always as (a) stored, c int generated always as (b) stored);
> ERROR 42P17: cannot use generated column "b" in column generation expression
create table h (a float generated always as (random()) stored);
> ERROR 42P17: generation expression is not immutable

-- A literal is read when the table is made.
set time zone 'Asia/Tokyo';
create table z (a timestamptz default '2020-01-01 09:00', b int default null);
reset time zone;
insert into z default values returning *;
> a                      | b
> 2020-01-01 00:00:00+00 | NULL

-- LIKE and AS
create table l1 (first int, like t);
create table l2 (first int, like t including all);
create table l3 (like g including identity including generated);
insert into l1 (id) values (1);
> ERROR 23502: null value in column "b" of relation "l1" violates not-null constraint
insert into l2 (a) values (5) returning *;
> first | id | a | b | c
> NULL  | 5  | 5 | x | NULL
insert into l2 (a) values (5);
> ERROR 23505: duplicate key value violates unique constraint "l2_a_key"
insert into l2 (a) values (-1);
> ERROR 23514: new row for relation "l2" violates check constraint "t_a_check"
insert into l3 (a) values (7) returning *;
> id | other | a | b
> 10 | 1     | 7 | 14
[tag] create table c1 (x, y) as select id, b, 1.5::numeric(4, 2) as n, 'lit' as l from t;
> SELECT 1
[types] select * from c1;
> x::integer | y::text | n::numeric | l::text
> 1          | x       | 1.50       | lit
[tag] create table c2 as select * from t with no data;
> CREATE TABLE AS
[tag] create table if not exists c2 as select 1;
> NOTICE: relation "c2" already exists, skipping
> CREATE TABLE AS
[tag] select id into c3 from t;
> SELECT 1
create table c4 (a, b) as select 1;
> ERROR 42601: too many column names were specified
create table c4 as select 1 a, 2 a;
> ERROR 42701: column "a" specified more than once
create table c4 as select 1 / (id - 1) from t;
> ERROR 22012: division by zero
create table c4 as with gone as (delete from l3 returning a) select * from gone;
select (select count(*) from l3), * from c4;
> count | a
> 0     | 7

begin read only;
create table r (a int);
> ERROR 25006: cannot execute CREATE TABLE in a read-only transaction
rollback;

-- What Furlong lacks is named.
[all: differs message]
create table p (a int) partition by range (a);
> ERROR 0A000: PARTITION BY is not supported
create table p (a int) inherits (t);
> ERROR 0A000: INHERITS is not supported
create table p (a text collate "en_US");
> ERROR 0A000: collation "en_US" is not supported
create database template1;
> ERROR 0A000: CREATE DATABASE is not supported
-- What cannot change a result gives a notice.
[notices] create unlogged table p (a int) with (fillfactor = 70);
> NOTICE: WITH (…) has no effect: storage needs no tuning
> NOTICE: UNLOGGED has no effect: everything is durable
