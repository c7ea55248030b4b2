-- Session b runs at read committed, and its snapshot is older than a's commit.
create table t (id int primary key, code text unique, n int not null default 0);
insert into t select n, 'c' || n from generate_series(1, 20) n;
> INSERT 20

-- Two inserts of one primary key.
a: begin;
b: begin isolation level read committed;
a: insert into t values (101);
> INSERT 1
b: insert into t values (101);
> blocks
a: commit;
> b: ERROR 23505
b: commit;

-- The first is rolled back.
a: begin;
b: begin isolation level read committed;
a: insert into t values (102, 'x');
> INSERT 1
b: insert into t values (103, 'x');
> blocks
a: rollback;
> b: INSERT 1
b: commit;

-- An update takes the key that an insert wants.
a: begin;
b: begin isolation level read committed;
a: update t set code = 'y' where id = 1;
> UPDATE 1
b: insert into t values (104, 'y');
> blocks
a: commit;
> b: ERROR 23505
b: commit;

-- An insert waits for the delete of its primary key.
a: begin;
b: begin isolation level read committed;
a: delete from t where id = 2;
> DELETE 1
b: insert into t values (2, 'z');
> blocks
a: commit;
> b: INSERT 1
b: commit;

-- And for the delete of its unique key.
a: begin;
b: begin isolation level read committed;
a: delete from t where id = 3;
> DELETE 1
b: insert into t values (105, 'c3');
> blocks
a: commit;
> b: INSERT 1
b: commit;

-- The delete is rolled back.
a: begin;
b: begin isolation level read committed;
a: delete from t where id = 4;
> DELETE 1
b: insert into t values (4);
> blocks
a: rollback;
> b: ERROR 23505
b: commit;

-- A row that is only locked holds up no insert.
a: begin;
b: begin isolation level read committed;
a: select id from t where id = 4 for update;
> id
> 4
b: insert into t values (4);
> ERROR 23505
a: commit;
b: commit;

-- DO NOTHING waits for an insert.
a: begin;
b: begin isolation level read committed;
a: insert into t values (106);
> INSERT 1
b: insert into t values (106) on conflict do nothing;
> blocks
a: commit;
> b: INSERT 0
b: commit;

-- The insert is rolled back.
a: begin;
b: begin isolation level read committed;
a: insert into t values (107, 'p');
> INSERT 1
b: insert into t values (108, 'p') on conflict do nothing;
> blocks
a: rollback;
> b: INSERT 1
b: commit;

-- DO NOTHING waits for a delete.
a: begin;
b: begin isolation level read committed;
a: delete from t where id = 5;
> DELETE 1
b: insert into t values (5) on conflict do nothing;
> blocks
a: commit;
> b: INSERT 1
b: commit;

-- DO NOTHING does not wait for a row lock.
a: begin;
b: begin isolation level read committed;
a: select id from t where id = 6 for update;
> id
> 6
b: insert into t values (6) on conflict do nothing;
> INSERT 0
a: commit;
b: commit;

-- DO NOTHING keeps no lock, on the key that is taken or on the others.
a: begin;
b: begin isolation level read committed;
a: insert into t values (109, 'c7') on conflict do nothing;
> INSERT 0
b: with gone as (delete from t where id = 7) insert into t values (109);
> INSERT 1
a: commit;
b: commit;

-- DO UPDATE waits for an insert.
a: begin;
b: begin isolation level read committed;
a: insert into t values (110, null, 5);
> INSERT 1
b: insert into t values (110) on conflict (id) do update set n = t.n + 1 returning n;
> blocks
a: commit;
> b: n
> b: 6
b: commit;

-- DO UPDATE waits for an update.
a: begin;
b: begin isolation level read committed;
a: update t set n = 5 where id = 8;
> UPDATE 1
b: insert into t values (8) on conflict (id) do update set n = t.n + 1 returning n;
> blocks
a: commit;
> b: n
> b: 6
b: commit;

-- DO UPDATE waits for a delete.
a: begin;
b: begin isolation level read committed;
a: delete from t where id = 9;
> DELETE 1
b: insert into t values (9) on conflict (id) do update set n = t.n + 1 returning n;
> blocks
a: commit;
> b: n
> b: 0
b: commit;

-- DO UPDATE waits for a row lock.
a: begin;
b: begin isolation level read committed;
a: select id from t where id = 10 for share;
> id
> 10
b: insert into t values (10) on conflict (id) do update set n = t.n + 1 returning n;
> blocks
a: commit;
> b: n
> b: 1
b: commit;

-- DO UPDATE locks a row that its WHERE rejects.
a: begin;
b: begin isolation level read committed;
a: insert into t values (11) on conflict (id) do update set n = 1 where false;
> INSERT 0
b: update t set n = 2 where id = 11;
> blocks
a: commit;
> b: UPDATE 1
b: commit;

-- The key's absence was read first.
b: begin isolation level read committed;
b: select count(*) from t where id = 111;
> count
> 0
a: begin isolation level read committed;
a: select count(*) from t where id = 111;
> count
> 0
a: insert into t values (111);
> INSERT 1
b: insert into t values (111);
> blocks
a: commit;
> b: ERROR 23505
b: commit;
select * from t order by id;
> id  | code | n
> 1   | y    | 0
> 2   | z    | 0
> 4   | c4   | 0
> 5   | NULL | 0
> 6   | c6   | 0
> 8   | c8   | 6
> 9   | NULL | 0
> 10  | c10  | 1
> 11  | c11  | 2
> 12  | c12  | 0
> 13  | c13  | 0
> 14  | c14  | 0
> 15  | c15  | 0
> 16  | c16  | 0
> 17  | c17  | 0
> 18  | c18  | 0
> 19  | c19  | 0
> 20  | c20  | 0
> 101 | NULL | 0
> 103 | x    | 0
> 105 | c3   | 0
> 106 | NULL | 0
> 108 | p    | 0
> 109 | NULL | 0
> 110 | NULL | 6
> 111 | NULL | 0
