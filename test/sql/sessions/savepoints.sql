create table t (id int primary key);
savepoint outside;
> ERROR 25P01
[notices] commit;
> WARNING: there is no transaction in progress

-- A savepoint can be returned to again and again, and a name refers to its newest use.
begin;
[notices] begin;
> WARNING: there is already a transaction in progress
insert into t values (1);
> INSERT 1
savepoint s;
insert into t values (2);
> INSERT 1
savepoint s;
insert into t values (3);
> INSERT 1
rollback to s;
insert into t values (4);
> INSERT 1
rollback to s;
select * from t order by id;
> id
> 1
> 2
release s;
rollback to s;
rollback to missing;
> ERROR 3B001
commit;
select * from t;
> id
> 1

-- Going back releases later locks, and undoes definitions and settings.
a: set on_error = 'transaction';
a: begin;
a: savepoint s;
a: create table u (n int);
a: set application_name = 'inner';
a: delete from t;
> DELETE 1
b: update t set id = 5;
> blocks
a: rollback to s;
> b: UPDATE 1
a: select to_regclass('u');
> to_regclass
> NULL
a: show application_name;
> application_name
> ""
a: commit;

-- A failed transaction lets go of what it took since its last savepoint, and can go back there.
a: begin;
a: insert into t values (6);
> INSERT 1
a: savepoint s;
a: delete from t where id = 5;
> DELETE 1
b: delete from t where id = 5;
> blocks
a: select 1 / 0;
> ERROR 22012
> b: DELETE 1
a: release s;
> ERROR 25P02
a: rollback to s;
a: commit;
select * from t;
> id
> 6

begin isolation level repeatable read read only;
commit and chain;
show transaction_isolation;
> transaction_isolation
> repeatable read
insert into t values (7);
> ERROR 25006
rollback;
commit and chain;
> ERROR 25P01
