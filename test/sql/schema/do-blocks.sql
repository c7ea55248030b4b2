-- The guards that migration tools write.
[tag] DO $$ BEGIN CREATE TYPE "public"."mood" AS ENUM('sad', 'it''s é'); EXCEPTION WHEN duplicate_object THEN null; END $$;
> DO
DO 'BEGIN CREATE TYPE "public"."mood" AS ENUM(''other''); EXCEPTION WHEN duplicate_object THEN null; END';
select enum_range(null::mood);
> enum_range
> {sad,"it's é"}
create table t (id int primary key, parent int);
do language plpgsql $$
declare
begin
  -- A comment; with a semicolon, and é.
  if not exists (select 1 from pg_constraint where conname = 't_parent') then
    alter table t add constraint t_parent foreign key (parent) references t;
  end if;
  if count(*) > 0 from t then insert into absent values (1);
  elsif null then insert into absent values (2);
  else
    alter table t add column note text;
    insert into t values (1, null, 'two
	lines \ "quoted"');
  end if;
  execute format('create index %I on t (parent); insert into t values (2, 1)', 'by parent');
  perform set_config('app.step', 'done', false);
  return;
  delete from t;
end;
$$;
select *, current_setting('app.step') from t order by id;
> id | parent | note                         | current_setting
> 1  | NULL   | "two\n\tlines \\ \"quoted\"" | done
> 2  | 1      | NULL                         | done
select indexname from pg_indexes where tablename = 't' order by 1;
> indexname
> by parent
> t_pkey

-- A handler undoes its block and nothing before it.
[notices] do $$ begin
  insert into t values (3);
  begin
    insert into t values (4);
    create table undone (id int);
    insert into t values (5, 99);
  exception
    when unique_violation or sqlstate '22012' then raise notice 'wrong handler';
    when integrity_constraint_violation then raise notice 'caught % at 100%%: %, %', sqlstate, null::int, true;
  end;
  begin raise exception 'step % failed', 2; exception when others then raise warning '%', sqlerrm; end;
  raise debug 'unseen';
  insert into t values (6);
end $$;
> NOTICE: caught 23503 at 100%: <NULL>, t
> WARNING: step 2 failed
select id, to_regclass('undone') from t order by id;
> id | to_regclass
> 1  | NULL
> 2  | NULL
> 3  | NULL
> 6  | NULL

-- An error that nothing handles undoes the whole statement.
[message] do $$ begin delete from t; raise 'only % rows', (select count(*) from t); end $$;
> ERROR P0001: only 0 rows
do $$ begin delete from t; perform 1 / 0; exception when unique_violation then null; end $$;
> ERROR 22012
do $$ begin perform 1 / 0; exception when others then delete from t; raise; end $$;
> ERROR 22012
select count(*) from t;
> count
> 4
begin;
do $$ begin drop table t; drop table t; exception when undefined_table then insert into t values (7); end $$;
select count(*) from t;
> count
> 5
rollback;
select count(*) from t;
> count
> 4
begin read only;
do $$ begin perform count(*) from t; end $$;
do $$ begin delete from t; end $$;
> ERROR 25006
rollback;
set statement_timeout = 20;
do $$ begin perform pg_sleep(60); exception when others then null; end $$;
> ERROR 57014
reset statement_timeout;

do $$ begin exception when others then null; end $$;
do $$ begin select 1; end $$;
> ERROR 42601
do $$ begin delete from t returning id; end $$;
> ERROR 42601
do $$ begin if false then creat table x (); end if; end $$;
> ERROR 42601
do $$ begin if true then null; end $$;
> ERROR 42601
do $$ begin null end $$;
> ERROR 42601
do $$ begin perform 'open; end $$;
> ERROR 42601
do $$ begin raise notice '% %', 1; end $$;
> ERROR 42601
do $$ begin execute null; end $$;
> ERROR 22004
do '';
> ERROR 42601

-- OTHERS does not hide what is missing.
[differs message] do $$ begin create rule r as on insert to t do nothing; exception when others then null; end $$;
> ERROR 0A000: CREATE RULE is not supported
