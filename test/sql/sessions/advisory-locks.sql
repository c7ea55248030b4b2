-- A session's lock counts its uses, and outlives a rollback.
a: begin;
a: select pg_advisory_lock(1), pg_try_advisory_lock(1);
> pg_advisory_lock | pg_try_advisory_lock
> ""               | t
a: rollback;
b: select pg_try_advisory_lock(1), pg_try_advisory_lock(0, 1);
> pg_try_advisory_lock | pg_try_advisory_lock
> f                    | t
b: select pg_advisory_lock(1);
> blocks
a: select pg_advisory_unlock(1);
> pg_advisory_unlock
> t
a: select pg_advisory_unlock(1);
> pg_advisory_unlock
> t
> b: pg_advisory_lock
> b: ""
a: [notices] select pg_advisory_unlock(1);
> WARNING: you don't own a lock of type ExclusiveLock
> pg_advisory_unlock
> f
b: select pg_advisory_unlock_all();
> pg_advisory_unlock_all
> ""

-- A transaction's lock ends with it, apart from a session's lock on the same key.
a: begin;
a: select pg_advisory_xact_lock(2), pg_advisory_lock_shared(2);
> pg_advisory_xact_lock | pg_advisory_lock_shared
> ""                    | ""
b: select pg_advisory_xact_lock_shared(2);
> blocks
a: commit;
> b: pg_advisory_xact_lock_shared
> b: ""
b: select pg_try_advisory_xact_lock(2);
> pg_try_advisory_xact_lock
> f
a: select pg_advisory_unlock_shared(2);
> pg_advisory_unlock_shared
> t

-- They take part in deadlock detection with row locks.
create table t (id int primary key);
insert into t values (1);
> INSERT 1
a: begin;
b: begin;
a: select pg_advisory_xact_lock(3);
> pg_advisory_xact_lock
> ""
b: delete from t;
> DELETE 1
a: delete from t;
> blocks
b: select pg_advisory_xact_lock(3);
> ERROR 40P01
> a: DELETE 1
a: commit;
b: rollback;
