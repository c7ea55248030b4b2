[all: detail]
create table member (id int, email text, team int, active boolean, divisor int);
create unique index member_email on member (lower(email));
create unique index member_leader on member (team desc, id nulls first) where active;
create index member_share on member ((100 / divisor)) where divisor <> 0;
insert into member values (1, 'A@x', 1, true, 0), (1, 'b@x', 1, false, 5), (1, null, 1, null, 10), (null, null, 1, true, 0), (null, null, 1, true, 0);
> INSERT 5
insert into member (email) values ('a@X');
> ERROR 23505: duplicate key value violates unique constraint "member_email"
> DETAIL: Key (lower(email))=(a@x) already exists.
update member set email = 'a@X' where email = 'A@x';
> UPDATE 1
-- Rows enter and leave a partial index.
update member set active = true where email = 'b@x';
> ERROR 23505: duplicate key value violates unique constraint "member_leader"
> DETAIL: Key (team, id)=(1, 1) already exists.
update member set active = false where email = 'a@X';
> UPDATE 1
update member set active = true where email = 'b@x';
> UPDATE 1
update member set divisor = 5 - divisor;
> UPDATE 5
select email from member where team = 1 and id = 1 and active;
> email
> b@x
select count(*) from member where 100 / divisor = 20 and divisor <> 0;
> count
> 3
delete from member where id is null;
> DELETE 2

create table pair (a int, b int, unique nulls not distinct (a, b));
insert into pair values (1, null), (null, 1), (null, null);
> INSERT 3
insert into pair values (1, null);
> ERROR 23505: duplicate key value violates unique constraint "pair_a_b_key"
> DETAIL: Key (a, b)=(1, null) already exists.
update pair set b = null where b = 1;
> ERROR 23505: duplicate key value violates unique constraint "pair_a_b_key"
> DETAIL: Key (a, b)=(null, null) already exists.

-- Every entry follows a row to its new primary key.
create table moved (id int primary key, code text unique, tag text);
create index on moved (tag);
insert into moved values (1, 'a', 't'), (2, null, 't');
> INSERT 2
update moved set id = id + 10;
> UPDATE 2
select id from moved where code = 'a';
> id
> 11
select id from moved where tag = 't' order by id;
> id
> 11
> 12

-- Building an index and validating constraints read the transaction's own rows.
create table raw (id int, kind text);
begin;
insert into raw values (1, 'a'), (2, 'a'), (null, null), (null, null);
> INSERT 4
create unique index raw_kind on raw (kind);
> ERROR 23505: could not create unique index "raw_kind"
> DETAIL: Key (kind)=(a) is duplicated.
create unique index raw_upper on raw (upper(kind));
> ERROR 23505: could not create unique index "raw_upper"
> DETAIL: Key (upper(kind))=(A) is duplicated.
create unique index raw_some on raw (kind) where id > 1;
create unique index raw_id on raw (id);
create unique index raw_nulls on raw (id) nulls not distinct;
> ERROR 23505: could not create unique index "raw_nulls"
> DETAIL: Key (id)=(null) is duplicated.
alter table raw add constraint raw_later unique (kind) deferrable;
> ERROR 23505: could not create unique index "raw_later"
> DETAIL: Key (kind)=(a) is duplicated.
alter table raw alter id set not null;
> ERROR 23502: column "id" of relation "raw" contains null values
alter table raw add constraint small check (id < 2);
> ERROR 23514: check constraint "small" of relation "raw" is violated by some row
alter table raw add constraint small check (id < 2) not valid;
insert into raw values (3, 'c');
> ERROR 23514: new row for relation "raw" violates check constraint "small"
> DETAIL: Failing row contains (3, c).
commit;
alter table raw alter id type bigint;
create table rounded (value numeric primary key check (value <> 5), label text not null unique);
insert into rounded values (1.2, 'a'), (1.4, 'b');
> INSERT 2
alter table rounded alter value type int;
> ERROR 23505: could not create unique index "rounded_pkey"
> DETAIL: Key (value)=(1) is duplicated.
alter table rounded alter value type int using value * 4;
> ERROR 23514: check constraint "rounded_value_check" of relation "rounded" is violated by some row
alter table rounded alter label type text using nullif(label, 'a');
> ERROR 23502: column "label" of relation "rounded" contains null values
alter table rounded alter value type int using -value * 10;
select * from rounded where label = 'b';
> value | label
> -14   | b
