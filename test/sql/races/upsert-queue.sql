create table t (id int primary key, code text unique, n int default 1);
-- Several upserts behind one insert each count once.
a: begin;
a: insert into t values (1);
> INSERT 1
b: insert into t values (1) on conflict (id) do update set n = t.n + 1;
> blocks
c: insert into t values (1) on conflict (id) do update set n = t.n + 1;
> blocks
d: insert into t values (1) on conflict (id) do update set n = t.n + 1;
> blocks
a: commit;
> b: INSERT 1
> c: INSERT 1
> d: INSERT 1
-- While it waits for one key, a row holds none of its others.
a: begin;
a: insert into t values (2, 'x');
> INSERT 1
b: insert into t values (3, 'x') on conflict do nothing;
> blocks
a: insert into t values (3, 'y');
> INSERT 1
a: commit;
> b: INSERT 0
-- The row that had the key gives it up, so the upsert inserts.
a: begin;
a: update t set code = 'z' where id = 2;
> UPDATE 1
b: insert into t values (4, 'x') on conflict (code) do update set n = 0;
> blocks
a: commit;
> b: INSERT 1
select * from t order by id;
> id | code | n
> 1  | NULL | 4
> 2  | z    | 1
> 3  | y    | 1
> 4  | x    | 1
