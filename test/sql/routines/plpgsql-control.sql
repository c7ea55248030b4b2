-- Variables, conditions and loops.
[all: notices]
create table account (id int primary key, name varchar(5), balance numeric(8, 2));
create type mood as enum ('sad', 'glad');
create domain positive as int check (value > 0);
insert into account values (1, 'ann', 10), (2, 'bob', 20), (3, 'cy', 30);
> INSERT 3

create function fib(n int) returns bigint language plpgsql immutable as $$
begin
  if n < 2 then return n; elsif n = 2 then return 1; end if;
  return fib(n - 1) + fib(n - 2);
end $$;
select fib(12);
> fib
> 144

do $$ <<top>> declare x int := 1; y x%type := x + 1; begin declare x text := 'inner'; begin top.x := 5; raise notice '% % %', x, top.x, y; end; raise notice '%', x; end $$;
> NOTICE: inner 5 2
> NOTICE: 5

do $$
declare
  a account%rowtype; b account; n account.name%type; m mood; r record; c constant numeric(4, 1) := 1.25;
  list int[] := '{}'; doc jsonb := '{}'; p positive := 1;
begin
  a.id := '7'; a.balance := 1.005;
  select * into b from account where id = 2;
  select 'glad', name into m, n from account where id = 1;
  list[3] := 4; list[4] = '5'; doc['k'] := '[1]';
  r := b; r.balance := r.balance * 2;
  raise notice '% % % % % % % %', a, b, m, n, r, c, list, doc;
  select 1 as one, 'two' as two into r;
  raise notice '% %', r.two, to_jsonb(r);
  b := row(9, 'zed', 3);
  insert into account values (b.*);
  insert into account select (a).*;
  p := 0;
exception when check_violation then raise notice '%', sqlerrm;
end $$;
> NOTICE: (7,,1.01) (2,bob,20.00) glad ann (2,bob,40.00) 1.3 [3:4]={4,5} {"k": [1]}
> NOTICE: two {"one": 1, "two": "two"}
> NOTICE: value for domain positive violates check constraint "positive_check"
do $$ declare n account.name%type; begin n := 'too long'; end $$;
> ERROR 22001
do $$ declare n int not null := 1; begin n := null; end $$;
> ERROR 22004
do $$ declare n constant int := 1; begin n := 2; end $$;
> ERROR 22005
do $$ declare r record; begin raise notice '%', r.x; end $$;
> ERROR 55000
do $$ declare r record; begin select 1 as y into r; raise notice '%', r.x; end $$;
> ERROR 42703
do $$ declare n nothing; begin end $$;
> ERROR 42704
do $$ begin nothing := 1; end $$;
> ERROR 42601
do $$ declare n int := true; begin end $$;
> ERROR 22P02
do $$ declare t text := true; b boolean := 1; n int := 2.5; begin raise notice '% % %', t, b, n; end $$;
> NOTICE: true t 3

do $$
declare n int := 0; r record; x int; part int[]; a int; b text;
begin
  <<rows>> for i in reverse 9..1 by 4 loop
    for j in 1..3 loop
      continue rows when j = 2;
      exit rows when i = 1;
      raise notice '% %', i, j;
    end loop;
  end loop;
  while n < 5 loop n := n + 2; end loop;
  loop n := n - 1; exit when n = 3; end loop;
  <<inner_block>> begin exit inner_block; n := 100; end;
  for i in 1..0 loop end loop;
  raise notice '% %', n, found;
  for r in select * from account order by id loop update account set balance = balance + r.id where id = r.id; end loop;
  for a, b in execute 'select id, name from account where id > $1 order by 1' using 1 loop raise notice '% %', a, b; end loop;
  for r in delete from account where id = 3 returning * loop raise notice '%', r; end loop;
  foreach x in array array[[1, 2], [3, null]] loop raise notice '%', x; end loop;
  foreach part slice 1 in array array[[1, 2], [3, 4]] loop raise notice '%', part; end loop;
  foreach a, b in array array[row(1, 'x'::text), row(2, 'y'::text)] loop raise notice '% %', a, b; end loop;
end $$;
> NOTICE: 9 1
> NOTICE: 5 1
> NOTICE: 3 f
> NOTICE: 2 bob
> NOTICE: 3 cy
> NOTICE: (3,cy,33.00)
> NOTICE: 1
> NOTICE: 2
> NOTICE: 3
> NOTICE: <NULL>
> NOTICE: {1,2}
> NOTICE: {3,4}
> NOTICE: 1 x
> NOTICE: 2 y
select * from account order by id;
> id | name | balance
> 1  | ann  | 11.00
> 2  | bob  | 22.00

create function size_of(n int) returns text language plpgsql as $$
begin
  case n when 1, 2 then return 'few'; when 3 then return 'three'; else null; end case;
  case when n > 100 then return 'many'; when n > 10 then null; end case;
end $$;
select size_of(2), size_of(3), size_of(101);
> size_of | size_of | size_of
> few     | three   | many
select size_of(11);
> ERROR 2F005
select size_of(5);
> ERROR 20000

-- A name that is both a variable and a column.
create function clash(id int) returns text language plpgsql as $$ begin return (select name from account a where a.id = id); end $$;
select clash(1);
> ERROR 42702
create or replace function clash(id int) returns text language plpgsql as $$
#variable_conflict use_variable
begin return (select name from account a where a.id = id); end $$;
select clash(1);
> clash
> ann
create or replace function clash(id int) returns text language plpgsql as $$
#variable_conflict use_column
declare wanted alias for $1;
begin return name from account where id = wanted and id = clash.id; end $$;
select clash(2);
> clash
> bob

-- INTO, FOUND and EXECUTE.
do $$
declare n int; t text; wanted int := 2;
begin
  select id into n from account where false; raise notice '% %', n, found;
  perform from account; get diagnostics n = row_count; raise notice '% %', n, found;
  update account set name = upper(name) where id = 1 returning name into t; raise notice '%', t;
  execute 'create table made (n int); insert into made values (1), (2)';
  execute format('select sum(n) + $1 from %I', 'made') into strict n using 10; raise notice '%', n;
  create temporary table copied as select * from account where id = wanted;
  raise notice '%', (select name from copied);
  show timezone into t;
end $$;
> NOTICE: <NULL> f
> NOTICE: 2 t
> NOTICE: ANN
> NOTICE: 13
> NOTICE: bob
do $$ declare n int; begin select id into strict n from account; end $$;
> ERROR P0003
do $$ declare n int; begin select id into strict n from account where false; end $$;
> ERROR P0002
do $$ declare n int; begin update account set name = name returning id into n; end $$;
> ERROR P0003
do $$ declare n int; begin n := id from account; end $$;
> ERROR 21000
do $$ begin select 1; end $$;
> ERROR 42601
do $$ begin execute null; end $$;
> ERROR 22004

-- Results.
create function rich(least_balance numeric) returns setof account language plpgsql stable as $$
declare a account;
begin
  for a in select * from account order by id loop return next a; end loop;
  return query select * from account where balance > least_balance;
  return query execute 'select * from account where id = $1' using 1;
end $$;
select * from rich(15);
> id | name | balance
> 1  | ANN  | 11.00
> 2  | bob  | 22.00
> 2  | bob  | 22.00
> 1  | ANN  | 11.00
create function pairs(n int) returns table (i int, square int) language plpgsql as $$
begin for k in 1..n loop i := k; square := k * k; return next; end loop; end $$;
select *, pairs(1) from pairs(2);
> i | square | pairs
> 1 | 1      | (1,1)
> 2 | 4      | (1,1)
create function split(inout a int, b int, out c text) language plpgsql as $$ begin c := a || '/' || $2; a := a + b; end $$;
select * from split(1, 2);
> a | c
> 3 | 1/2
create function anything(n int) returns record language plpgsql as $$ begin return (n, 'x'::text); end $$;
select anything(1), * from anything(2) as (n int, t text);
> anything | n | t
> (1,x)    | 2 | x
select * from anything(2) as (n int, t int);
> ERROR 42804
select * from anything(2);
> ERROR 42601
create function wrong() returns setof int language plpgsql as $$ begin return query select 1::bigint; end $$;
select wrong();
> ERROR 42804
create function sneaky() returns void language plpgsql stable as $$ begin delete from account; end $$;
select sneaky();
> ERROR 0A000
create function broken() returns int language plpgsql as $$ begin return 1 +; end $$;
> ERROR 42601
create function broken() returns void language plpgsql as $$ begin return 1; end $$;
> ERROR 42804

-- Cursors.
create function open_accounts(c refcursor) returns refcursor language plpgsql as $$
begin open c for select name from account order by id; return c; end $$;
begin;
select open_accounts('mine');
> open_accounts
> mine
fetch all from mine;
> name
> ANN
> bob
commit;
do $$
declare
  above scroll cursor (bound int) for select n from generate_series(1, 5) n where n > bound;
  free refcursor; x int;
begin
  open above(bound := 1);
  fetch last from above into x; raise notice '%', x;
  move backward 2 from above;
  fetch relative 0 from above into x; raise notice '%', x;
  close above;
  for r in above(3) loop raise notice '%', r.n; end loop;
  open free for execute 'select $1 + 1' using x;
  fetch free into x; raise notice '% %', x, found;
  fetch free into x; raise notice '% %', x, found;
  close free;
  close free;
end $$;
> ERROR 34000
