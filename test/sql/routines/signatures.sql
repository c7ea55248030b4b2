-- Variadic and polymorphic arguments, ALTER FUNCTION, aggregates, and how the catalogs show them.
create function total(label text, variadic amounts numeric[] default '{}') returns text language plpgsql as $$
begin return label || coalesce((select sum(a) from unnest(amounts) a), 0); end $$;
select total('a', 1, 2.5), total('b', variadic array[3]), total('c', variadic '{4,5}'), total('d');
> total | total | total | total
> a3.5  | b3    | c9    | d0
create view totals as select total('a', 1, 2) as listed, total('b', variadic '{4}'::numeric[]) as whole;
select * from totals;
> listed | whole
> a3     | b4
select pg_get_viewdef('totals');
> pg_get_viewdef
> " SELECT total('a'::text, VARIADIC ARRAY[(1)::numeric, (2)::numeric]) AS listed,\n    total('b'::text, VARIADIC '{4}'::numeric[]) AS whole;"
create function first_of(variadic items anyarray) returns anyelement language sql as 'select items[1]';
[types] select first_of(1, 2), first_of('x'::text);
> first_of::integer | first_of::text
> 1                 | x
create function doubled(x anyelement) returns anyarray language plpgsql as $$
declare result alias for $0; copy x%type := x;
begin result := array[x, copy]; return result; end $$;
[types] select doubled(1), doubled(date '2020-01-02');
> doubled::integer[] | doubled::date[]
> {1,1}              | {2020-01-02,2020-01-02}
select doubled('x');
> ERROR 42804
create function larger(a anycompatible, b anycompatible) returns anycompatible language sql as 'select greatest(a, b)';
[types] select larger(1, 2.5);
> larger::numeric
> 2.5
create function nowhere(a int) returns anyelement language sql as 'select 1';
> ERROR 42P13
create function bad(variadic a int) returns int language sql as 'select 1';
> ERROR 42P13

create function shown(a int, out b text, inout c int default 3) language plpgsql as $$ begin b := a; end $$;
alter function shown stable strict set search_path = public, "My Schema" set work_mem = '1MB';
alter function shown(int, int) reset work_mem;
select pg_get_functiondef('shown'::regproc);
> pg_get_functiondef
> "CREATE OR REPLACE FUNCTION public.shown(a integer, OUT b text, INOUT c integer DEFAULT 3)\n RETURNS record\n LANGUAGE plpgsql\n STABLE STRICT\n SET search_path TO 'public', 'My Schema'\nAS $function$ begin b := a; end $function$\n"
create procedure step(n int, out m int) language sql as 'select n';
select pg_get_functiondef('step(int)'::regprocedure);
> pg_get_functiondef
> "CREATE OR REPLACE PROCEDURE public.step(IN n integer, OUT m integer)\n LANGUAGE sql\nAS $procedure$select n$procedure$\n"
alter procedure step stable;
> ERROR 42P13
alter procedure step rename to stride;
select p.oid::regprocedure, prokind, lanname, provolatile, proargnames, proargmodes, pg_get_function_result(p.oid)
from pg_proc p join pg_language l on l.oid = prolang where proname in ('shown', 'stride', 'total') order by proname;
> oid                    | prokind | lanname | provolatile | proargnames     | proargmodes | pg_get_function_result
> shown(integer,integer) | f       | plpgsql | s           | {a,b,c}         | {i,o,b}     | record
> stride(integer)        | p       | sql     | v           | {n,m}           | {i,o}       | NULL
> total(text,numeric[])  | f       | plpgsql | v           | {label,amounts} | {i,v}       | text

create function joined(text, text) returns text language plpgsql as $$ begin return concat_ws(', ', $1, $2); end $$;
create aggregate group_concat(text) (sfunc = joined, stype = text);
create function keep_first(anyelement, anyelement) returns anyelement language sql strict as 'select $1';
create aggregate first(anyelement) (sfunc = keep_first, stype = anyelement);
create function middle(numeric[]) returns numeric language sql as 'select avg(v) from unnest($1) v';
create aggregate mean(numeric) (sfunc = array_append, stype = numeric[], finalfunc = middle, initcond = '{}');
create table reading (kind text, n int);
insert into reading values ('a', null), ('a', 2), ('b', 3), ('a', 4);
> INSERT 4
select kind, group_concat(n::text order by n desc), first(n), mean(n) filter (where n > 2) from reading group by 1 order by 1;
> kind | group_concat | first | mean
> a    | , 4, 2       | 2     | 4.0000000000000000
> b    | 3            | 3     | 3.0000000000000000
select n, group_concat(kind) over (order by n rows 1 preceding) from reading order by n;
> n    | group_concat
> 2    | a
> 3    | a, b
> 4    | b, a
> NULL | a, a
select group_concat(distinct kind), first(kind) is not null from reading;
> group_concat | ?column?
> a, b         | t
select first(n), mean(n) from reading where false;
> first | mean
> NULL  | NULL
create view joined_kinds as select group_concat(kind order by kind) from reading;
select * from joined_kinds;
> group_concat
> a, a, a, b
drop function joined;
> ERROR 2BP01
drop aggregate group_concat(text);
> ERROR 2BP01
drop function group_concat(text);
> ERROR 42809
drop function joined cascade;
create aggregate odd(int) (sfunc = keep_first, stype = text);
> ERROR 42883
create aggregate product(numeric) (sfunc = numeric_mul, stype = numeric, initcond = 1);
select product(n) from reading;
> product
> 24

-- A lone OUT parameter names the column.
create function successor(inout n int) language plpgsql as $$ begin n := n + 1; end $$;
select *, s from successor(1) s;
> n | s
> 2 | 2
