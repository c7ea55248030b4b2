create table t (id int primary key, a int, b int);
create table u (a int, b int);
create table empty (a int, b int);
insert into t values (1, 1, 1), (2, 2, null), (3, null, 3), (4, 4, 4), (5, null, null);
> INSERT 5
insert into u values (1, 1), (1, 1), (2, 2), (null, 3), (5, null);
> INSERT 5

select id from t where a in (select a from u) order by 1;
> id
> 1
> 2
select id from t where id in (select a from u) order by 1;
> id
> 1
> 2
> 5
select id from t where a not in (select a from u) order by 1;
> id
select id from t where a not in (select a from u where a is not null) order by 1;
> id
> 4
select id from t where a not in (select a from empty) order by 1;
> id
> 1
> 2
> 3
> 4
> 5
select id, a in (select a from u) as x, a in (select b from u where b < 3) as y, a in (select a from empty) as z from t order by 1;
> id | x    | y    | z
> 1  | t    | t    | f
> 2  | t    | t    | f
> 3  | NULL | NULL | f
> 4  | NULL | f    | f
> 5  | NULL | NULL | f
select id, (a, b) in (select a, b from u) as x, (a, b) not in (select a, b from u where a = 1) as y from t order by 1;
> id | x    | y
> 1  | t    | f
> 2  | NULL | t
> 3  | NULL | t
> 4  | f    | t
> 5  | NULL | NULL
select id, a > all (select a from u where a < 3) as x, a < any (select a from u) as y, a = all (select a from empty) as z from t order by 1;
> id | x    | y    | z
> 1  | f    | t    | t
> 2  | f    | t    | t
> 3  | NULL | NULL | t
> 4  | t    | t    | t
> 5  | NULL | NULL | t
select id, a in (select u.a from u where u.b <= t.id) as x from t order by 1;
> id | x
> 1  | t
> 2  | t
> 3  | NULL
> 4  | NULL
> 5  | NULL
select id from t where a in (select u.a + 0 from u where u.b = t.b) order by 1;
> id
> 1

select id from t where exists (select from u where u.a = t.a) order by 1;
> id
> 1
> 2
select id from t where not exists (select from u where u.a = t.a) order by 1;
> id
> 3
> 4
> 5
select id from t where not exists (select from u where u.a = t.a and t.b > 0) order by 1;
> id
> 2
> 3
> 4
> 5
select id from t where exists (select from u where u.a > t.a and u.b <> t.b) order by 1;
> id
> 1
select id from t where exists (select count(*) from empty where empty.a = t.a) order by 1;
> id
> 1
> 2
> 3
> 4
> 5
select id from t where exists (select from u where u.a = t.a limit 1 offset 1) order by 1;
> id
> 1
select id from t where exists (select from u where u.a = t.a limit 0) order by 1;
> id
select id from t where id = 4 or exists (select from u where u.a = t.a) order by 1;
> id
> 1
> 2
> 4
select id from t where exists (select from u where u.a = t.a and exists (select from t t2 where t2.id = u.b and t2.id = t.id)) order by 1;
> id
> 1
> 2

select id, (select b from t t2 where t2.id = t.a) as x, (select max(b) from u where u.a <= t.a) as y from t order by 1;
> id | x    | y
> 1  | 1    | 1
> 2  | NULL | 2
> 3  | NULL | NULL
> 4  | 4    | 2
> 5  | NULL | NULL
select (select a from u);
> ERROR 21000
select (select a from empty);
> a
> NULL
select id from t where id = (select max(a) from u);
> id
> 5

-- The inner subquery does not read its own query's row, but changes with the outermost.
select id, (select count(*) from u where u.b in (select t2.id from t t2 where t2.id < t.id)) from t order by 1;
> id | count
> 1  | 0
> 2  | 2
> 3  | 3
> 4  | 4
> 5  | 4
select id, (with w as materialized (select t.id as n) select (select n from w) + (select count(*) from w)) as x from t order by 1;
> id | x
> 1  | 2
> 2  | 3
> 3  | 4
> 4  | 5
> 5  | 6
