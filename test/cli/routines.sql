create schema "Audit";
create table item (id int primary key, name text, edits int default 0);
create table part (item_id int references item);
create function "Audit".count_edits() returns trigger language plpgsql security definer set search_path = '' as $body$
begin new.edits := old.edits + 1; execute $function$select 1$function$; return new; end $body$;
create trigger counting before update of name on item for each row execute function "Audit".count_edits();
comment on trigger counting on item is 'counts';
create trigger dormant before update on item for each row execute function "Audit".count_edits();
alter table item disable trigger dormant;
create function nothing() returns trigger language plpgsql as 'begin return new; end';
create constraint trigger late after insert on item initially deferred for each row execute function nothing();
create trigger whole after update on item referencing old table as a new table as b execute function nothing();
create view shown as select id, name from item;
create trigger instead instead of insert on shown for each row execute function nothing();
create procedure rename_all(out changed int, variadic words text[]) language plpgsql as $$
begin update item set name = array_to_string(words, ' '); get diagnostics changed = row_count; end $$;
comment on procedure rename_all is 'renames';
create function keep_first(anyelement, anyelement) returns anyelement language sql immutable strict as 'select $1';
create aggregate first(anyelement) (sfunc = keep_first, stype = anyelement);
create view first_item as select first(name order by id) from item;
insert into item values (1, 'one');
alter table part disable trigger all;
