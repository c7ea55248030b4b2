-- LANGUAGE sql functions, and the extensions that are made of them.
[all: message notices]
create table t (id int primary key, name text);
insert into t values (1, 'a'), (2, 'b');
> INSERT 2
[tag] create function add(a int, b int default 10) returns int language sql immutable strict as 'select a + $2';
> CREATE FUNCTION
create function add(a text, b text) returns text return a || b;
create function name_of(key int) returns text language sql stable as $$ select name from t where id = key $$;
create function after(key int) returns setof t language sql stable begin atomic select * from t where id > key; end;
create function pairs(n int) returns table (i int, square int) language sql as 'select g, g * g from generate_series(1, n) g';
create function split(n int, out half int, out rest int) language sql as 'select n / 2, n % 2';
select add(1), add(1, 2), add(b => 5, a => 1), add(null::int), add('x'::text, 'y'), name_of(2), name_of(9);
> add | add | add | add  | add | name_of | name_of
> 11  | 3   | 6   | NULL | xy  | b       | NULL
select * from after(1);
> id | name
> 2  | b
select * from pairs(2);
> i | square
> 1 | 1
> 2 | 4
select * from split(7);
> half | rest
> 3    | 1
create function add(a int, b int) returns int language sql as 'select 1';
> ERROR 42723: function "add" already exists with same argument types
create or replace function add(a int, b int default 1) returns text language sql as 'select 1';
> ERROR 42P13: cannot change return type of existing function
create or replace function add(z int, b int default 1) returns int language sql as 'select 1';
> ERROR 42P13: cannot change name of input parameter "a"
create or replace function add(a int, b int) returns int language sql as 'select 1';
> ERROR 42P13: cannot remove parameter defaults from existing function
create or replace function add(a int, b int default 1) returns int language sql as 'select a - b';
select add(5);
> add
> 4
create function bad() returns int language sql as 'select nosuch from t';
> ERROR 42703: column "nosuch" does not exist
create function bad() returns int language sql as $$ select 'a'::text $$;
> ERROR 42P13: return type mismatch in function declared to return integer
create function bad() returns int as 'select 1';
> ERROR 42P13: no language specified
create function bad(a int default 1, b int) returns int language sql as 'select 1';
> ERROR 42P13: input parameters after one with a default value must also have defaults
set check_function_bodies = off;
create function early() returns bigint language sql as 'select count(*) from later';
create table later (a int);
select early();
> early
> 0
drop function add;
> ERROR 42725: function name "add" is not unique
[tag] drop function add(int, int);
> DROP FUNCTION
select routine_name, routine_type from information_schema.routines where routine_schema = 'public' order by 1;
> routine_name | routine_type
> add          | FUNCTION
> after        | FUNCTION
> early        | FUNCTION
> name_of      | FUNCTION
> pairs        | FUNCTION
> split        | FUNCTION
[differs] create function p() returns int language plperl as 'return 1';
> ERROR 0A000: LANGUAGE plperl is not supported

[all:]
[tag] create extension if not exists "uuid-ossp";
> CREATE EXTENSION
create extension "uuid-ossp";
> ERROR 42710
create extension if not exists pgcrypto with schema public;
create extension if not exists plpgsql;
create table u (a uuid default public.uuid_generate_v4() primary key, b uuid default public.gen_random_uuid() unique, n int);
insert into u (n) select generate_series(1, 3);
> INSERT 3
drop extension "uuid-ossp";
> ERROR 2BP01
drop extension "uuid-ossp" cascade;
drop extension "uuid-ossp";
> ERROR 42704
[differs message] create extension hstore;
> ERROR 0A000: extension "hstore" is not supported
