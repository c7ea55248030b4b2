-- SQL functions whose bodies run as nested statements.
create table account (id int primary key, balance int not null check (balance >= 0));
create table audit (id serial primary key, note text);
insert into account values (1, 100), (2, 0);
> INSERT 2

create function transfer(source int, target int, amount int) returns int language sql as $$
  insert into audit (note) values ('moved ' || amount || '; ok');
  update account set balance = balance - amount where id = source;
  update account set balance = balance + $3 where id = target returning balance;
$$;
[types] select transfer(1, 2, 30);
> transfer::integer
> 30
select * from account order by id;
> id | balance
> 1  | 70
> 2  | 30

-- A failure undoes the whole calling statement, and only that.
begin;
select transfer(1, 2, 1);
> transfer
> 31
[message] select transfer(1, 2, 5), transfer(1, 2, 500);
> ERROR 23514: new row for relation "account" violates check constraint "account_balance_check"
commit;
select * from account order by id;
> id | balance
> 1  | 69
> 2  | 31
select note from audit order by id;
> note
> moved 30; ok
> moved 1; ok

create function log(text) returns void language sql strict as 'insert into audit (note) values ($1)';
[types] select log('a'), log(null);
> log::void | log::void
> NULL      | NULL
select * from log('b');
> log
> NULL
create function log_twice(text) returns void language sql as 'select log($1) from generate_series(1, 2)';
select log_twice('c');
> log_twice
> NULL
create function nothing() returns void language sql as '';
select nothing();
> nothing
> NULL
select string_agg(note, ',' order by id) from audit where length(note) = 1;
> string_agg
> a,b,c,c

-- A volatile function sees what its caller has done so far, and a stable one does not.
create function audit_count() returns bigint language sql as 'select count(*) from audit';
create function audit_count_before() returns bigint language sql stable as 'select 1; select count(*) from audit';
select audit_count() as a, log('d'), audit_count() as b, audit_count_before() as c;
> a | log  | b | c
> 6 | NULL | 7 | 6
create table ticket (n int primary key);
create function next_ticket() returns int language sql as 'select coalesce(max(n), 0) + 1 from ticket';
insert into ticket select next_ticket() from generate_series(1, 3) returning n;
> n
> 1
> 2
> 3

-- In defaults, checks and indexes.
alter table ticket alter n set default next_ticket();
insert into ticket values (default), (default) returning n;
> n
> 4
> 5
create function is_account(int) returns boolean language sql stable as 'select exists (select from account where id = $1)';
create table payment (account int check (is_account(account)));
insert into payment values (1), (2);
> INSERT 2
insert into payment values (3);
> ERROR 23514
alter table ticket add check (is_account(n));
> ERROR 23514
alter table payment add column ticket int default next_ticket();
select * from payment order by account;
> account | ticket
> 1       | 6
> 2       | 6
create function total(int[]) returns bigint language sql immutable as 'select sum(x) from unnest($1) x';
create table basket (items int[], size bigint generated always as (total(items)) stored);
create unique index on basket (total(items));
insert into basket values ('{1,2}'), ('{4}') returning size;
> size
> 3
> 4
insert into basket values ('{3}');
> ERROR 23505

-- Recursion.
create function factorial(n int) returns numeric language sql immutable as
  'select case when n = 0 then 1 else n * public.factorial(n - 1) end';
select public.factorial(30);
> factorial
> 265252859812191058636308480000000
create table node (id int primary key, parent int);
insert into node values (1, null), (2, 1), (3, 2), (4, 2), (5, null);
> INSERT 5
create function subtree(root int) returns setof node language sql as
  'select * from node where id = root union all select s.* from node n, subtree(n.id) s where n.parent = root';
select * from subtree(1) order by id;
> id | parent
> 1  | NULL
> 2  | 1
> 3  | 2
> 4  | 2
create function forever(int) returns int language sql as 'select forever($1 + 1)';
select forever(1);
> ERROR 54001

-- Rows of a table, with the columns that it has at the time of the call.
create function add_node(int) returns node language sql as 'insert into node (id) values ($1) returning *';
select * from add_node(6);
> id | parent
> 6  | NULL
select add_node(7);
> add_node
> (7,)
alter table node add column label text default 'x';
select * from add_node(8);
> id | parent | label
> 8  | NULL   | x
create function prune(int) returns setof node language sql as 'delete from node where id > $1 returning *';
select * from prune(6) order by id;
> id | parent | label
> 7  | NULL   | x
> 8  | NULL   | x
drop table node;
> ERROR 2BP01
create function drain(out id int, out note text) returns setof record language sql as
  'with gone as (delete from audit where length(note) = 1 returning *) select id, note from gone order by id';
select note from drain();
> note
> a
> b
> c
> c
> d
select count(*) from drain();
> count
> 0

-- Other statements.
create function reset_tickets(text) returns void language sql as
  $$truncate ticket; select set_config('app.who', $1, false)$$;
select reset_tickets('me');
> reset_tickets
> NULL
select count(*), current_setting('app.who') from ticket;
> count | current_setting
> 0     | me
create function atomic_log(t text) returns text language sql
  begin atomic insert into audit (note) values (t); select t || '!'; end;
select atomic_log('e');
> atomic_log
> e!
create function commits() returns void language sql as 'commit';
select commits();
> ERROR 0A000

-- What is refused.
create function sneaky() returns int language sql stable as 'delete from ticket returning n';
[message] select sneaky();
> ERROR 0A000: DELETE is not allowed in a non-volatile function
[detail] create function no_result() returns int language sql as 'delete from ticket';
> ERROR 42P13: return type mismatch in function declared to return integer
> DETAIL: Function's final statement must be SELECT or INSERT/UPDATE/DELETE RETURNING.
create function no_table() returns void language sql as 'delete from missing';
> ERROR 42P01
begin read only;
select log('f');
> ERROR 25006
rollback;

-- An index on a function that gives back its argument depends on the function.
create function same(int) returns int language sql immutable as 'select $1';
create index ticket_same on ticket (same(n));
drop function same;
> ERROR 2BP01

-- SET holds while the function runs.
create schema private;
create table private.secret (word text);
insert into private.secret values ('open');
> INSERT 1
create function reveal(suffix private.secret.word%type) returns private.secret.word%type language sql stable
  set search_path = private, public set timezone = 'Asia/Tokyo'
  as $$select word || suffix || current_setting('timezone') from secret$$;
begin;
select reveal(' '), current_setting('timezone'), current_schema;
> reveal          | current_setting | current_schema
> open Asia/Tokyo | UTC             | public
commit;
create function lost() returns text language sql set search_path = '' as 'select note from audit';
> ERROR 42P01

-- A row that the statement is about to change has been changed by a function that it called.
create function zero(int) returns int language sql as 'update account set balance = 0 where id = $1 returning balance';
-- PostgreSQL passes over such a row in silence, or gives this error, depending on where the function is called.
[differs] update account set balance = zero(id) + 1;
> ERROR 27000

-- A row of one column is still a row.
insert into ticket values (1);
> INSERT 1
create function tickets() returns setof ticket language sql stable as 'table ticket';
select tickets();
> tickets
> (1)
