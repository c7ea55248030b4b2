-- Enum types.
[all: message notices]
[tag] create type size as enum ('small', 'large');
> CREATE TYPE
create table t (s size primary key, many size[]);
insert into t values ('large', '{large,small}'), ('small', null);
> INSERT 2
insert into t values ('huge');
> ERROR 22P02: invalid input value for enum size: "huge"
[tag] alter type size add value 'medium' before 'large';
> ALTER TYPE
alter type size add value 'tiny' before 'small';
alter type size add value 'modest' after 'small';
alter type size add value 'huge';
alter type size add value 'huge';
> ERROR 42710: enum label "huge" already exists
alter type size add value if not exists 'huge';
> NOTICE: enum label "huge" already exists, skipping
alter type size add value 'x' after 'nosuch';
> ERROR 22023: "nosuch" is not an existing enum label
alter type size rename value 'large' to 'big';
alter type size rename value 'large' to 'big';
> ERROR 22023: "large" is not an existing enum label
alter type size rename value 'big' to 'huge';
> ERROR 42710: enum label "huge" already exists
insert into t values ('medium'), ('tiny'), ('huge'), ('modest');
> INSERT 4
[types] select * from t order by s;
> s::size | many::size[]
> tiny    | NULL
> small   | NULL
> modest  | NULL
> medium  | NULL
> big     | {big,small}
> huge    | NULL
select s from t where s > 'small' and s <= 'big' order by s desc;
> s
> big
> medium
> modest
select min(s), max(s), array_agg(s::text order by s) from t;
> min  | max  | array_agg
> tiny | huge | {tiny,small,modest,medium,big,huge}
select enum_range(null::size), enum_first(null::size), enum_last(null::size), enum_range('modest'::size, 'big'), enum_range(null, 'small'::size);
> enum_range | enum_first | enum_last | enum_range          | enum_range
> {tiny,small,modest,medium,big,huge} | tiny       | huge      | {modest,medium,big} | {tiny,small}
select enumlabel from pg_enum where enumtypid = 'size'::regtype order by enumsortorder;
> enumlabel
> tiny
> small
> modest
> medium
> big
> huge
select 'big'::text::size, pg_typeof(many), to_json(s) from t where s = any (many);
> size | pg_typeof | to_json
> big  | size[]    | "big"
select s = 'big'::text from t;
> ERROR 42883: operator does not exist: size = text
create type other as enum ('big');
select 'big'::size = 'big'::other;
> ERROR 42883: operator does not exist: size = other
create type size as enum ();
> ERROR 42710: type "size" already exists
create type t as enum ();
> ERROR 42710: type "t" already exists
create table size (a int);
> ERROR 42710: type "size" already exists
create index on t ((s::text));
> ERROR 42P17: functions in index expression must be marked IMMUTABLE

-- How migration tools remove a label.
create type size_new as enum ('tiny', 'small', 'modest', 'medium', 'big');
delete from t where s = 'huge';
> DELETE 1
alter table t alter s type size_new using s::text::size_new, alter many type size_new[] using many::text::size_new[];
alter type size rename to size_old;
alter type size_new rename to size;
drop type size_old;
select * from t order by s;
> s      | many
> tiny   | NULL
> small  | NULL
> modest | NULL
> medium | NULL
> big    | {big,small}
