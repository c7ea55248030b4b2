create table t (id serial primary key);
begin read only;
select * from t;
> id
[message] insert into t default values;
> ERROR 25006: cannot execute INSERT in a read-only transaction
update t set id = 1;
> ERROR 25006
delete from t;
> ERROR 25006
[message] select * from t for update;
> ERROR 25006: cannot execute SELECT FOR UPDATE in a read-only transaction
with gone as (delete from t returning id) select * from gone;
> ERROR 25006
[message] select nextval('t_id_seq');
> ERROR 25006: cannot execute nextval() in a read-only transaction
[message] create table u (n int);
> ERROR 25006: cannot execute CREATE TABLE in a read-only transaction
truncate t;
> ERROR 25006
drop table t;
> ERROR 25006
set transaction read write;
> ERROR 25001
rollback;
set default_transaction_read_only = on;
insert into t default values;
> ERROR 25006
begin read write;
insert into t default values;
> INSERT 1
commit;
-- Temporary tables and their sequences may be written.
reset default_transaction_read_only;
create temp table scratch (id serial, n int);
begin read only;
insert into scratch (n) values (1), (2) returning id;
> id
> 1
> 2
update scratch set n = n + (select count(*) from t);
> UPDATE 2
select n from scratch order by n for update;
> n
> 2
> 3
delete from scratch where id = 1;
> DELETE 1
commit;
select * from scratch;
> id | n
> 2  | 3
begin read only;
with moved as (delete from scratch returning id) insert into t select id + 10 from moved;
> ERROR 25006
rollback;
