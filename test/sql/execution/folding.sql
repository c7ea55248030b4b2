-- Constants are evaluated before any row is read, except where a constant makes them unreachable.
create table t (a int);
select 1 / 0 from t;
> ERROR 22012
select 1 / 0 where false;
> ERROR 22012
select case when false then 1 / 0 else 2 end as x;
> x
> 2
select case when true then 1 else 1 / 0 end as x;
> x
> 1
select case when a > 0 then 1 / 0 else 1 end from t;
> ERROR 22012
select case 1 when 2 then 1 / 0 when 1 then 5 end as x;
> x
> 5
select coalesce(null, 1, 1 / 0) as x;
> x
> 1
select coalesce(a, 1 / 0) from t;
> ERROR 22012
select false and 1 / 0 = 1 as x, true or 1 / 0 = 1 as y;
> x | y
> f | t
select 1 / 0 = 1 and false;
> ERROR 22012
select x from (select 1 as x, 1 / 0 as y) s;
> x
> 1
select exists (select 1 / 0 from t);
> exists
> f
insert into t values (0), (2), (null);
> INSERT 3

-- At run time the same forms stay lazy, with or without a subquery in them.
select case when a = 0 then 0 else 10 / a end as x from t order by a;
> x
> 0
> 5
> NULL
select case when a = 0 then 0 else (select 10 / a) end as x from t order by a;
> x
> 0
> 5
> NULL
select coalesce(a, (select 1 / (count(*) - 3) from t)) as x from t where a is not null order by a;
> x
> 0
> 2
select a = 0 or (select 10 / a) > 1 as x from t order by a;
> x
> t
> t
> NULL
select sum(10 / a) filter (where a <> 0) from t;
> sum
> 5
select a, not (a > 1 and a < 5) as x, not (a = 0 or null) as y, a + null as z from t order by a;
> a    | x    | y    | z
> 0    | t    | f    | NULL
> 2    | f    | NULL | NULL
> NULL | NULL | NULL | NULL
select a, a in (0, null) as x, a not in (1, null) as y, a in (a + 1, 2) as z from t order by a;
> a    | x    | y    | z
> 0    | t    | NULL | f
> 2    | NULL | NULL | t
> NULL | NULL | NULL | NULL
select a, a = any (array[2, null]) as x, a <> all ('{}'::int[]) as y, a > any (null::int[]) as z from t order by a;
> a    | x    | y | z
> 0    | NULL | t | NULL
> 2    | t    | t | NULL
> NULL | NULL | t | NULL

-- A volatile value is computed once for each row, after sorting and only for the rows that are taken.
create sequence s;
select a, nextval('s') from t order by a desc limit 2;
> a    | nextval
> NULL | 1
> 2    | 2
select n, n from (select nextval('s') as n from t) x where n > 3;
> n | n
> 4 | 4
> 5 | 5
select count(*) from (select nextval('s') from t) x;
> count
> 3
select currval('s');
> currval
> 8
select a, (select nextval('s')) from t order by a;
> a    | nextval
> 0    | 9
> 2    | 9
> NULL | 9
select a, (select nextval('s') + 0 * a) as n from (values (1), (1)) v (a);
> a | n
> 1 | 10
> 1 | 11
