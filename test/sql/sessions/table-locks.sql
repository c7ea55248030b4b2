create table t (id int primary key);
lock table t;
> ERROR 25P01

-- Share mode admits readers and holds up writers.
a: begin;
a: lock table t in share mode;
b: select count(*) from t;
> count
> 0
b: insert into t values (1);
> blocks
a: commit;
> b: INSERT 1

-- A lock waits for a writer, and those who come later wait their turn behind it.
a: begin;
a: insert into t values (2);
> INSERT 1
b: begin isolation level repeatable read;
b: [message] lock table t in exclusive mode nowait;
> ERROR 55P03: could not obtain lock on relation "t"
b: lock table t in exclusive mode;
> blocks
c: insert into t values (3);
> blocks
a: commit;
> b: done
b: select count(*) from t;
> count
> 2
b: commit;
> c: INSERT 1

-- Access exclusive mode holds up readers too.
a: begin;
a: lock table t;
b: select count(*) from t;
> blocks
a: delete from t;
> DELETE 3
a: commit;
> b: count
> b: 0

-- Two holders that both upgrade are a deadlock.
a: begin;
b: begin;
a: lock table t in share mode;
b: lock table t in share mode;
a: insert into t values (4);
> blocks
b: insert into t values (5);
> ERROR 40P01
> a: INSERT 1
a: commit;
b: rollback;
