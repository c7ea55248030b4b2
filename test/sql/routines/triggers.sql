-- Triggers whose functions are in the catalog.
[all: notices]
create table note (id int primary key, body varchar(10), edits int not null default 0);
create function count_edits() returns trigger language plpgsql as $$
begin
  if new.body = 'skip' then return null; end if;
  new.edits := old.edits + tg_argv[0]::int;
  return new;
end $$;
create function tell() returns trigger language plpgsql as $$
begin
  raise notice '% % % % on %.%: % -> %', tg_name, tg_when, tg_level, tg_op, tg_table_schema, tg_table_name, old, new;
  return coalesce(new, old);
end $$;
create trigger a before update on note for each row when (old.* is distinct from new.*) execute function count_edits(2);
create trigger b after insert or update or delete on note for each row execute function tell();
create trigger c before delete or truncate on note execute function tell();
insert into note values (1, 'one'), (2, 'two');
> NOTICE: b AFTER ROW INSERT on public.note: <NULL> -> (1,one,0)
> NOTICE: b AFTER ROW INSERT on public.note: <NULL> -> (2,two,0)
> INSERT 2
update note set body = 'uno' where id = 1 returning *;
> NOTICE: b AFTER ROW UPDATE on public.note: (1,one,0) -> (1,uno,2)
> id | body | edits
> 1  | uno  | 2
update note set body = 'skip';
> UPDATE 0
insert into note values (2, 'dos') on conflict (id) do update set body = excluded.body;
> NOTICE: b AFTER ROW UPDATE on public.note: (2,two,0) -> (2,dos,2)
> INSERT 1
delete from note where id = 2;
> NOTICE: c BEFORE STATEMENT DELETE on public.note: <NULL> -> <NULL>
> NOTICE: b AFTER ROW DELETE on public.note: (2,dos,2) -> <NULL>
> DELETE 1
select tell();
> ERROR 0A000
drop function count_edits;
> ERROR 2BP01

alter trigger a on note rename to b;
> ERROR 42710
alter trigger a on note rename to counting;
comment on trigger counting on note is 'counts';
alter table note disable trigger b, enable replica trigger c;
select tgname, tgenabled, tgfoid::regproc, obj_description(oid, 'pg_trigger'), pg_get_triggerdef(oid) from pg_trigger where tgrelid = 'note'::regclass order by 1;
> tgname   | tgenabled | tgfoid      | obj_description | pg_get_triggerdef
> b        | D         | tell        | NULL            | CREATE TRIGGER b AFTER INSERT OR DELETE OR UPDATE ON public.note FOR EACH ROW EXECUTE FUNCTION tell()
> c        | R         | tell        | NULL            | CREATE TRIGGER c BEFORE DELETE OR TRUNCATE ON public.note FOR EACH STATEMENT EXECUTE FUNCTION tell()
> counting | O         | count_edits | counts          | CREATE TRIGGER counting BEFORE UPDATE ON public.note FOR EACH ROW WHEN ((old.* IS DISTINCT FROM new.*)) EXECUTE FUNCTION count_edits('2')
update note set body = 'quiet' returning edits;
> edits
> 4
create table reply (note_id int references note);
set session_replication_role = replica;
update note set body = 'replica' returning edits;
> edits
> 4
insert into reply values (99);
> INSERT 1
delete from note where false;
> NOTICE: c BEFORE STATEMENT DELETE on public.note: <NULL> -> <NULL>
> DELETE 0
reset session_replication_role;
alter table reply disable trigger all;
insert into reply values (98);
> INSERT 1
alter table reply enable trigger all;
insert into reply values (97);
> ERROR 23503
drop table reply;
drop function count_edits, tell cascade;
> NOTICE: drop cascades to 3 other objects

-- Transition tables.
create function summarise() returns trigger language plpgsql as $$
declare n int;
begin
  execute 'select count(*) from later' into n;
  raise notice '% %', n, (select string_agg(e.body || '>' || l.body, ',' order by id) from earlier e join later l using (id));
  return null;
end $$;
create trigger s after update on note referencing old table as earlier new table as later execute function summarise();
insert into note values (2, 'two');
> INSERT 1
update note set body = upper(body);
> NOTICE: 2 replica>REPLICA,two>TWO
> UPDATE 2
update note set body = body where false;
> NOTICE: 0 <NULL>
> UPDATE 0
create trigger t after insert on note referencing old table as earlier execute function summarise();
> ERROR 42P17
drop trigger s on note;

-- Constraint triggers.
create table entry (amount int);
create function balanced() returns trigger language plpgsql as $$
begin
  begin perform 1 / 0; exception when division_by_zero then null; end;
  if (select sum(amount) from entry) <> 0 then raise check_violation; end if;
  return null;
end $$;
create constraint trigger books after insert on entry initially deferred for each row execute function balanced();
select pg_get_triggerdef(oid) from pg_trigger where tgname = 'books';
> pg_get_triggerdef
> CREATE CONSTRAINT TRIGGER books AFTER INSERT ON public.entry DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION balanced()
begin;
insert into entry values (5);
> INSERT 1
insert into entry values (-5);
> INSERT 1
commit;
begin;
insert into entry values (1);
> INSERT 1
commit;
> ERROR 23514
begin;
set constraints books immediate;
insert into entry values (1);
> ERROR 23514
rollback;
insert into entry values (2);
> ERROR 23514
select count(*) from entry;
> count
> 2

-- INSTEAD OF.
create view loud as select id, upper(body) as body, count(*) over () as total from note;
create function write_through() returns trigger language plpgsql as $$
begin
  if tg_level = 'STATEMENT' then raise notice '% %', tg_when, tg_op; return null; end if;
  if tg_op = 'DELETE' then delete from note where id = old.id; return old; end if;
  if new.id < 0 then return null; end if;
  insert into note values (new.id, lower(new.body)) on conflict (id) do update set body = excluded.body;
  new.total := 0;
  return new;
end $$;
create trigger w instead of insert or update or delete on loud for each row execute function write_through();
create trigger x after update on loud execute function write_through();
insert into loud (id, body) values (3, 'THREE'), (-1, 'no') returning *;
> id | body  | total
> 3  | THREE | 0
update loud l set body = l.body || v.tail from (values (1, '!'), (3, '?')) v (id, tail) where l.id = v.id returning *;
> NOTICE: AFTER UPDATE
> id | body     | total | id | tail
> 1  | REPLICA! | 0     | 1  | !
> 3  | THREE?   | 0     | 3  | ?
with gone as (delete from loud where body = 'TWO' returning id) select * from gone;
> id
> 2
create view louder as select body, id from loud where id > 1;
update louder set body = 'X';
> NOTICE: AFTER UPDATE
> UPDATE 1
select * from note order by id;
> id | body     | edits
> 1  | replica! | 4
> 3  | x        | 0
create trigger y instead of insert on note for each row execute function write_through();
> ERROR 42809
create trigger y before insert on loud for each row execute function write_through();
> ERROR 42809
drop function write_through cascade;
> NOTICE: drop cascades to 2 other objects
delete from loud;
> ERROR 55000

-- A trigger that must not fire itself.
create function again() returns trigger language plpgsql as $$
begin raise notice '%', pg_trigger_depth(); insert into entry values (0); return null; end $$;
create trigger again after insert on entry for each row when (pg_trigger_depth() < 2) execute function again();
insert into entry values (0);
> NOTICE: 1
> NOTICE: 2
> INSERT 1
