-- A chained transaction has the modes of the one before, even when an error ended that one.
create table t (n int);
insert into t values (1);
> INSERT 1
a: begin isolation level repeatable read;
a: commit and chain;
a: select * from t;
> n
> 1
b: update t set n = 2;
> UPDATE 1
a: update t set n = 3;
> ERROR 40001
a: rollback and chain;
-- The recorder begins another transaction on PostgreSQL after an error of this severity.
a: [differs] show transaction_isolation;
> transaction_isolation
> repeatable read
a: rollback;
set on_error = 'transaction';
begin isolation level serializable, read only, deferrable;
commit and chain;
select 1 / 0;
> ERROR 22012
commit and chain;
> ROLLBACK
show transaction_isolation;
> transaction_isolation
> serializable
show transaction_read_only;
> transaction_read_only
> on
show transaction_deferrable;
> transaction_deferrable
> on
rollback;
begin;
select 1 / 0;
> ERROR 22012
rollback and chain;
show transaction_isolation;
> transaction_isolation
> read committed
rollback;
