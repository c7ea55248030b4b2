-- Session b runs at repeatable read, and its snapshot is older than a's commit.
create table t (id int primary key, n int);
create table step (id int, size int);
insert into t select n, 0 from generate_series(1, 14) n;
> INSERT 14
insert into step values (7, 100);
> INSERT 1

-- SET works from the newest version.
a: begin;
b: begin isolation level repeatable read;
a: update t set n = n + 1 where id = 1;
> UPDATE 1
b: update t set n = n + 10 where id = 1 returning n;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- The first update is rolled back.
a: begin;
b: begin isolation level repeatable read;
a: update t set n = 1 where id = 2;
> UPDATE 1
b: update t set n = n + 10 where id = 2 returning n;
> blocks
a: rollback;
> b: n
> b: 10
b: commit;

-- The row no longer qualifies.
a: begin;
b: begin isolation level repeatable read;
a: update t set n = 1 where id = 3;
> UPDATE 1
b: delete from t where id = 3 and n = 0;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- The row is deleted.
a: begin;
b: begin isolation level repeatable read;
a: delete from t where id = 4;
> DELETE 1
b: update t set n = 1 where id = 4;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- An update that changes no value is still an update.
a: begin;
b: begin isolation level repeatable read;
a: update t set n = n where id = 5;
> UPDATE 1
b: delete from t where id = 5 returning *;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- A lock is not.
a: begin;
b: begin isolation level repeatable read;
a: select n from t where id = 6 for update;
> n
> 0
b: update t set n = 1 where id = 6;
> blocks
a: commit;
> b: UPDATE 1
b: commit;

-- A join is tested again with the same partner.
a: begin;
b: begin isolation level repeatable read;
a: update t set n = 1 where id = 7;
> UPDATE 1
b: update t set n = n + size from step where step.id = t.id and n < size returning *;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- The row moves to a new primary key.
a: begin;
b: begin isolation level repeatable read;
a: update t set id = 108, n = -1 where id = 8;
> UPDATE 1
b: update t set n = n + 10 where id in (8, 108) returning *;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- FOR UPDATE gives the newest version.
a: begin;
b: begin isolation level repeatable read;
a: update t set n = 1 where id = 9;
> UPDATE 1
b: select * from t where id = 9 for update;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- LIMIT counts only rows that still qualify.
a: begin;
b: begin isolation level repeatable read;
a: update t set n = 1 where id = 10;
> UPDATE 1
b: select id from t where id between 10 and 12 and n = 0 order by id limit 1 for update;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- FOR SHARE passes over a deleted row.
a: begin;
b: begin isolation level repeatable read;
a: delete from t where id = 12;
> DELETE 1
b: select id from t where id in (12, 13) for share;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- FOR KEY SHARE cares only about the key.
b: begin isolation level repeatable read;
b: select 1;
> ?column?
> 1
a: update t set n = 1 where id = 13;
> UPDATE 1
a: update t set id = 114 where id = 14;
> UPDATE 1
b: select * from t where id = 13 for key share;
> id | n
> 13 | 0
b: select * from t where id = 14 for key share;
> ERROR 40001
b: commit;
> ROLLBACK
select * from t order by id;
> id  | n
> 1   | 1
> 2   | 10
> 3   | 1
> 5   | 0
> 6   | 1
> 7   | 1
> 9   | 1
> 10  | 1
> 11  | 0
> 13  | 1
> 108 | -1
> 114 | 0
