[all: detail]
create table parent (id int primary key);
create table child (id int primary key, parent_id int references parent deferrable initially deferred);
begin;
insert into child values (1, 1);
> INSERT 1
insert into parent values (1);
> INSERT 1
commit;
begin;
insert into child values (2, 2);
> INSERT 1
commit;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(2) is not present in table "parent".
insert into child values (2, 2);
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(2) is not present in table "parent".
-- The check follows what becomes of the row.
begin;
insert into child values (2, 2), (3, 3), (4, 4);
> INSERT 3
delete from child where id = 2;
> DELETE 1
update child set parent_id = 1 where id = 3;
> UPDATE 1
update child set parent_id = null where id = 4;
> UPDATE 1
commit;
begin;
insert into child values (5, 5);
> INSERT 1
update child set id = 6 where id = 5;
> UPDATE 1
commit;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(5) is not present in table "parent".
begin;
delete from parent;
> DELETE 1
insert into parent values (1);
> INSERT 1
commit;
begin;
delete from parent;
> DELETE 1
commit;
> ERROR 23503: update or delete on table "parent" violates foreign key constraint "child_parent_id_fkey" on table "child"
> DETAIL: Key (id)=(1) is still referenced from table "child".
-- A savepoint takes back a check, or the running of one.
begin;
savepoint before;
insert into child values (7, 7);
> INSERT 1
rollback to before;
commit;
begin;
insert into child values (7, 7);
> INSERT 1
set constraints all immediate;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(7) is not present in table "parent".
savepoint before;
insert into parent values (7);
> INSERT 1
set constraints all immediate;
rollback to before;
commit;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(7) is not present in table "parent".
select * from child order by id;
> id | parent_id
> 1  | 1
> 3  | 1
> 4  | NULL
-- The parent may be altered while a check waits.
begin;
insert into child values (8, 8);
> INSERT 1
alter table parent add note text default 'added';
insert into parent values (8);
> INSERT 1
commit;
-- More rows than a statement lists in memory.
begin;
insert into child select n, case when n = 11000 then 9 else 1 end from generate_series(100, 11000) n;
> INSERT 10901
set constraints all immediate;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(9) is not present in table "parent".
insert into parent values (9);
> INSERT 1
commit;

create table slot (position int primary key deferrable, name text unique deferrable initially deferred);
insert into slot values (1, 'a'), (2, 'b'), (3, null), (4, null);
> INSERT 4
update slot set position = position + 1;
> UPDATE 4
update slot set position = 2 where position = 3;
> ERROR 23505: duplicate key value violates unique constraint "slot_pkey"
> DETAIL: Key ("position")=(2) already exists.
begin;
update slot set name = 'b' where position = 2;
> UPDATE 1
select position from slot where name = 'b' order by position;
> position
> 2
> 3
update slot set name = 'a' where position = 3;
> UPDATE 1
commit;
begin;
insert into slot values (9, 'a');
> INSERT 1
commit;
> ERROR 23505: duplicate key value violates unique constraint "slot_name_key"
> DETAIL: Key (name)=(a) already exists.
begin;
set constraints slot_pkey deferred;
insert into slot values (2, 'c');
> INSERT 1
delete from slot where name = 'b';
> DELETE 1
commit;
select * from slot order by position;
> position | name
> 2        | c
> 3        | a
> 4        | NULL
> 5        | NULL
