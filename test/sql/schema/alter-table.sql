-- ALTER TABLE on tables that hold rows.
[all: message notices]
create table t (a int, b text);
insert into t values (1, '10'), (2, '20'), (2, null);
> INSERT 3
[tag] alter table t add c int default 7 not null, add d text, add e serial, add f int generated always as (a * 10) stored;
> ALTER TABLE
alter table t add g text default 'old';
alter table t alter g set default 'new';
insert into t (a) values (3);
> INSERT 1
select * from t order by e;
> a | b    | c | d    | e | f  | g
> 1 | 10   | 7 | NULL | 1 | 10 | old
> 2 | 20   | 7 | NULL | 2 | 20 | old
> 2 | NULL | 7 | NULL | 3 | 20 | old
> 3 | NULL | 7 | NULL | 4 | 30 | new
alter table t add h int not null;
> ERROR 23502: column "h" of relation "t" contains null values
alter table t add h int default 0 check (h > 0);
> ERROR 23514: check constraint "t_h_check" of relation "t" is violated by some row
alter table t add h int default 1 unique;
> ERROR 23505: could not create unique index "t_h_key"
alter table t add a int;
> ERROR 42701: column "a" of relation "t" already exists
alter table t add if not exists a int;
> NOTICE: column "a" of relation "t" already exists, skipping
alter table nosuch add a int;
> ERROR 42P01: relation "nosuch" does not exist
alter table if exists nosuch add a int;
> NOTICE: relation "nosuch" does not exist, skipping
alter table t drop nosuch;
> ERROR 42703: column "nosuch" of relation "t" does not exist
alter table t drop if exists nosuch;
> NOTICE: column "nosuch" of relation "t" does not exist, skipping
[detail] alter table t drop a;
> ERROR 2BP01: cannot drop column a of table t because other objects depend on it
> DETAIL: column f of table t depends on column a of table t
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
alter table t drop d, drop f;
alter table t rename g to note;
alter table t rename note to a;
> ERROR 42701: column "a" of relation "t" already exists
alter table t rename nosuch to z;
> ERROR 42703: column "nosuch" does not exist
select * from t order by e;
> a | b    | c | e | note
> 1 | 10   | 7 | 1 | old
> 2 | 20   | 7 | 2 | old
> 2 | NULL | 7 | 3 | old
> 3 | NULL | 7 | 4 | new

-- Keys
alter table t add primary key (a);
> ERROR 23505: could not create unique index "t_pkey"
alter table t add primary key (b);
> ERROR 23502: column "b" of relation "t" contains null values
alter table t add primary key (e), add unique (b);
alter table t add primary key (a);
> ERROR 42P16: multiple primary keys for table "t" are not allowed
insert into t (a, e) values (9, 1);
> ERROR 23505: duplicate key value violates unique constraint "t_pkey"
alter table t alter e drop not null;
> ERROR 42P16: column "e" is in a primary key
alter table t add constraint wide primary key (a, e), drop constraint t_pkey;
select a, e from t where a = 2 order by e;
> a | e
> 2 | 2
> 2 | 3
alter table t drop constraint wide;
insert into t (a, e) values (1, 1);
> INSERT 1
insert into t (a, b) values (1, '10');
> ERROR 23505: duplicate key value violates unique constraint "t_b_key"
delete from t where a = 1 and b is null;
> DELETE 1
alter table t drop constraint wide;
> ERROR 42704: constraint "wide" of relation "t" does not exist
alter table t drop constraint if exists wide;
> NOTICE: constraint "wide" of relation "t" does not exist, skipping
create unique index by_e on t (e);
create index plain on t (a);
alter table t add primary key using index plain;
> ERROR 42809: "plain" is not a unique index
alter table t add constraint t_id primary key using index by_e;
> NOTICE: ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "by_e" to "t_id"
alter table t add unique using index t_id;
> ERROR 55000: index "t_id" is already associated with a constraint
alter table t rename constraint t_id to t_pk;
insert into t (a, e) values (9, 1);
> ERROR 23505: duplicate key value violates unique constraint "t_pk"
create table d (a int, b int);
insert into d values (1, 1), (2, null);
> INSERT 2
alter table d add primary key (b) deferrable;
> ERROR 23502: column "b" of relation "d" contains null values
alter table d add primary key (a) deferrable;
update d set a = 3 - a;
> UPDATE 2

-- NOT NULL, defaults and checks
alter table t alter b set not null;
> ERROR 23502: column "b" of relation "t" contains null values
alter table t alter c drop not null, alter c drop default, alter a set not null;
insert into t (a) values (4) returning c;
> c
> NULL
alter table t add check (a < 3);
> ERROR 23514: check constraint "t_a_check" of relation "t" is violated by some row
alter table t add constraint small check (a < 3) not valid;
insert into t (a) values (5);
> ERROR 23514: new row for relation "t" violates check constraint "small"
alter table t validate constraint small;
> ERROR 23514: check constraint "small" of relation "t" is violated by some row
delete from t where a >= 3;
> DELETE 2
alter table t validate constraint small;
alter table t add constraint small check (true);
> ERROR 42710: constraint "small" for relation "t" already exists
alter table t validate constraint t_pk;
> ERROR 42809: constraint "t_pk" of relation "t" is not a foreign key or check constraint
alter table t rename constraint small to tiny;
alter table t rename constraint small to tiny;
> ERROR 42704: constraint "small" for table "t" does not exist
insert into t (a) values (5);
> ERROR 23514: new row for relation "t" violates check constraint "tiny"

-- Types
alter table t alter b type int;
> ERROR 42804: column "b" cannot be cast automatically to type integer
alter table t alter b type int using b::int + a;
alter table t alter b type boolean using b;
> ERROR 42804: result of USING clause for column "b" cannot be cast automatically to type boolean
alter table t alter note type varchar(2);
> ERROR 22001: value too long for type character varying(2)
alter table t alter note type varchar(3);
alter table t alter note type varchar(30), alter a type numeric(5, 2);
alter table t alter note type int using length(note);
> ERROR 42804: default for column "note" cannot be cast automatically to type integer
[all:]
alter table t alter a type text;
> ERROR 42883
[all: message notices]
alter table t alter e type int using 1;
> ERROR 23505: could not create unique index "t_pk"
[types] select * from t order by e;
> a::numeric | b::integer | c::integer | e::integer | note::character varying
> 1.00       | 11         | 7          | 1          | old
> 2.00       | 22         | 7          | 2          | old
> 2.00       | NULL       | 7          | 3          | old

-- Foreign keys follow their columns through drops and changes of type.
create table child (junk int, id int primary key, parent int);
insert into child values (0, 1, 1), (0, 2, 99);
> INSERT 2
alter table child add foreign key (parent) references t;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_fkey"
alter table child add foreign key (parent) references t on delete cascade not valid;
alter table child validate constraint child_parent_fkey;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_fkey"
delete from child where id = 2;
> DELETE 1
alter table child validate constraint child_parent_fkey;
alter table child drop junk;
alter table t drop c;
alter table t alter e type bigint;
alter table t alter e type bigint using e + 100;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_fkey"
alter table child alter parent type text;
> ERROR 42804: foreign key constraint "child_parent_fkey" cannot be implemented
insert into child values (3, 99);
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_fkey"
insert into child values (3, 2);
> INSERT 1
delete from t where e = 1;
> DELETE 1
select * from child;
> id | parent
> 3  | 2
select pg_get_serial_sequence('t', 'e');
> pg_get_serial_sequence
> public.t_e_seq
[detail] alter table t drop constraint t_pk;
> ERROR 2BP01: cannot drop constraint t_pk on table t because other objects depend on it
> DETAIL: constraint child_parent_fkey on table child depends on index t_pk
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
[detail] alter table t drop e;
> ERROR 2BP01: cannot drop column e of table t because other objects depend on it
> DETAIL: constraint child_parent_fkey on table child depends on column e of table t
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
alter table child alter constraint child_parent_fkey deferrable initially deferred;
begin;
insert into child values (4, 99);
> INSERT 1
alter table child add z int;
> ERROR 55006: cannot ALTER TABLE "child" because it has pending trigger events
rollback;
alter table t drop e cascade;
> NOTICE: drop cascades to constraint child_parent_fkey on table child
insert into child values (4, 99);
> INSERT 1
select to_regclass('t_e_seq');
> to_regclass
> NULL

-- Identity and generation
create table i (id int, a int, b int generated always as (a + 1) stored);
alter table i alter id add generated always as identity;
> ERROR 55000: column "id" of relation "i" must be declared NOT NULL before identity can be added
alter table i alter id set not null, alter id add generated always as identity (start with 5);
insert into i (a) values (1) returning *;
> id | a | b
> 5  | 1 | 2
alter table i alter id set default 1;
> ERROR 42601: column "id" of relation "i" is an identity column
alter table i alter id drop not null;
> ERROR 42601: column "id" of relation "i" is an identity column
alter table i alter a type bigint;
> ERROR 0A000: cannot alter type of a column used by a generated column
alter table i alter id set generated by default set increment by 10 restart with 100;
alter table i alter id type bigint;
insert into i (id, a) values (default, 2), (default, 3), (1, 4) returning *;
> id  | a | b
> 100 | 2 | 3
> 110 | 3 | 4
> 1   | 4 | 5
select pg_sequences.data_type from pg_sequences where sequencename = 'i_id_seq';
> data_type
> bigint
[detail] drop sequence i_id_seq;
> ERROR 2BP01: cannot drop sequence i_id_seq because column id of table i requires it
> HINT: You can drop column id of table i instead.
alter table i alter id drop identity, alter b drop expression;
alter table i alter id drop identity;
> ERROR 55000: column "id" of relation "i" is not an identity column
alter table i alter id drop identity if exists;
> NOTICE: column "id" of relation "i" is not an identity column, skipping
insert into i values (0, 0, 0) returning *;
> id | a | b
> 0  | 0 | 0
alter table i add n int generated by default as identity;
select count(distinct n) from i;
> count
> 5

-- A failed or rolled back change leaves nothing.
begin;
alter table i drop a, add z int default 3;
alter table i rename to j;
select * from j where id = 0 and z = 3 and n < 0;
> id | b | n | z
rollback;
select id, a, b from i order by id;
> id  | a | b
> 0   | 0 | 0
> 1   | 4 | 5
> 5   | 1 | 2
> 100 | 2 | 3
> 110 | 3 | 4

-- TRUNCATE
create table p (id serial primary key);
create table q (id int references p);
insert into p default values;
> INSERT 1
insert into q values (1);
> INSERT 1
[detail] truncate p;
> ERROR 0A000: cannot truncate a table referenced in a foreign key constraint
> DETAIL: Table "q" references "p".
> HINT: Truncate table "q" at the same time, or use TRUNCATE ... CASCADE.
begin;
[tag] truncate p restart identity cascade;
> NOTICE: truncate cascades to table "q"
> TRUNCATE TABLE
insert into p default values returning id;
> id
> 1
rollback;
insert into p default values returning id;
> id
> 2
truncate p, q;
insert into p default values returning id;
> id
> 3
select count(*) from q;
> count
> 0

[tag] analyze p (id);
> ANALYZE
[tag] vacuum;
> VACUUM
vacuum analyze nosuch;
> ERROR 42P01: relation "nosuch" does not exist
analyze p (nosuch);
> ERROR 42703: column "nosuch" of relation "p" does not exist
-- There are no roles.
[differs] alter table p owner to postgres;
> NOTICE: OWNER TO has no effect: there are no roles
[differs tag] grant select on p to public;
> NOTICE: GRANT has no effect: there are no roles
> GRANT
grant select on nosuch to public;
> ERROR 42P01: relation "nosuch" does not exist
[differs] alter table p enable row level security;
> ERROR 0A000: ALTER TABLE … ROW LEVEL SECURITY is not supported
