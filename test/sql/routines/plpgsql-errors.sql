-- RAISE, handlers, and transaction control.
[all: notices]
create table item (id int primary key);

do $$
declare n int := 0; state text; message text; detail text; hint text; name text; context text;
begin
  insert into item values (1);
  begin
    n := 1;
    insert into item values (2);
    insert into item values (1);
  exception
    when division_by_zero or sqlstate '22003' then raise notice 'wrong handler';
    when integrity_constraint_violation then
      get stacked diagnostics state = returned_sqlstate, name = constraint_name, context = pg_exception_context;
      raise notice '% % % % %', n, state, name, (select count(*) from item), replace(context, e'\n', ' < ');
  end;
  begin
    begin
      raise 'no %, 100%% %', 'way', null using errcode = 'ZZ001', detail = 'because', hint = 'try ' || n;
    exception when others then raise;
    end;
  exception when sqlstate 'ZZ001' then
    get stacked diagnostics message = message_text, detail = pg_exception_detail, hint = pg_exception_hint;
    raise warning '% / % / %', message, detail, hint;
  end;
end $$;
> NOTICE: 1 23505 item_pkey 1 SQL statement "insert into item values (1)" < PL/pgSQL function inline_code_block line 8 at SQL statement
> WARNING: no way, 100% <NULL> / because / try 1
select * from item;
> id
> 1
[message] do $$ begin raise division_by_zero; end $$;
> ERROR 22012: division_by_zero
[message] do $$ begin raise sqlstate '22012' using message = 'mine'; end $$;
> ERROR 22012: mine
[message] do $$ begin raise exception using errcode = 'invalid_grantor'; end $$;
> ERROR 0L000: invalid_grantor
do $$ begin raise nonsense; end $$;
> ERROR 42704
do $$ begin raise 'a' using message = 'b'; end $$;
> ERROR 42601
do $$ begin raise '% %', 1; end $$;
> ERROR 42601
do $$ begin raise; end $$;
> ERROR 0Z002
[message] do $$ begin assert 1 = 1; assert null, 'not ' || 'so'; exception when others then null; end $$;
> ERROR P0004: not so

-- A code that the engine would stop for is only a code when a body raises it.
do $$ begin raise io_error; end $$;
> ERROR 58030
do $$ begin raise serialization_failure; exception when others then raise notice '%', sqlstate; end $$;
> NOTICE: 40001
select count(*) from item;
> count
> 1

-- An error in a function that an expression calls, caught two levels up.
create function inner_step(n int) returns int language plpgsql as $$ begin insert into item values (n); return 1 / (n - 3); end $$;
create function middle_step(n int) returns int language sql as $$ select 1; select inner_step(n) $$;
do $$
declare x int;
begin
  for i in 2..4 loop
    begin x := middle_step(i); exception when division_by_zero then raise notice 'skipped %', i; end;
  end loop;
end $$;
> NOTICE: skipped 3
select * from item order by id;
> id
> 1
> 2
> 4
create function forever(n int) returns int language plpgsql as $$ begin return forever(n + 1); end $$;
select forever(1);
> ERROR 54001

-- A function's own settings end with it, and those that it sets do not.
create function configure() returns text language plpgsql set work_mem = '1MB' as $$
begin perform set_config('app.user', 'ann', false); return current_setting('work_mem'); end $$;
select configure(), current_setting('app.user'), current_setting('work_mem') = '1MB';
> configure | current_setting | ?column?
> 1MB       | ann             | f

-- Procedures.
truncate item;
create procedure fill(upto int, inout done int default 0) language plpgsql as $$
declare r record;
begin
  for r in select n from generate_series(1, upto) n loop
    insert into item values (r.n);
    if r.n % 50 = 0 then commit; done := done + 1; elsif r.n % 50 = 48 then rollback; end if;
  end loop;
  perform 1 / (200 - upto);
end $$;
call fill(120);
> done
> 2
select count(*), min(id), max(id) from item;
> count | min | max
> 24    | 49  | 120
truncate item;
call fill(done => 5, upto => 200);
> ERROR 22012
select count(*), min(id), max(id) from item;
> count | min | max
> 8     | 49  | 200
truncate item;
do $$ declare n int := 10; begin call fill(50, n); commit and chain; raise notice '%', n; end $$;
> NOTICE: 11
do $$ begin call fill(1, 2); end $$;
> ERROR 42601
do $$ begin commit; exception when division_by_zero then null; end $$;
> ERROR 2D000
do $$ begin perform 1 / 0; exception when division_by_zero then insert into item values (7); commit; end $$;
begin;
do $$ begin commit; end $$;
> ERROR 2D000
rollback;
create function committing() returns void language plpgsql as $$ begin commit; end $$;
select committing();
> ERROR 2D000
select fill(1);
> ERROR 42809
call committing();
> ERROR 42809
call absent(1);
> ERROR 42883
create procedure plain(a int, out b int, out c text) language sql as $$ insert into item values (a); select a + 1, 'c' $$;
call plain(1, null, null);
> b | c
> 2 | c
select * from item order by id;
> id
> 1
> 7
> 49
> 50
drop function plain(int);
> ERROR 42809
drop procedure plain(int, int, text);
drop routine fill;
