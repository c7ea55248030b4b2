create table t (id int primary key, g text, a int, n numeric, f float8);
insert into t values (1, 'x', 1, 1.0, 0), (2, 'x', 1, 1.00, '-0'), (3, 'y', null, 2, 'NaN'), (4, null, 3, null, 'NaN'), (5, 'x', 2, 2.0, null), (6, null, 3, 3, 1);
> INSERT 6

select g, count(*), count(a), sum(a), min(a), max(n) from t group by g order by g;
> g    | count | count | sum  | min  | max
> x    | 3     | 3     | 4    | 1    | 2.0
> y    | 1     | 0     | NULL | NULL | 2
> NULL | 2     | 2     | 6    | 3    | 3
select g, a, count(*) from t group by g, a order by g desc, a nulls first;
> g    | a    | count
> NULL | 3    | 2
> y    | NULL | 1
> x    | 1    | 2
> x    | 2    | 1
select count(distinct n), count(distinct f), count(distinct (g, a)) from t;
> count | count | count
> 3     | 3     | 4
select g, count(distinct a), sum(a), string_agg(id::text, ',' order by id desc), array_agg(distinct a order by a desc) from t group by g order by g;
> g    | count | sum  | string_agg | array_agg
> x    | 2     | 4    | 5,2,1      | {2,1}
> y    | 0     | NULL | 3          | {NULL}
> NULL | 1     | 6    | 6,4        | {3}
select count(*) filter (where a > 1), sum(distinct a) filter (where g = 'x') from t;
> count | sum
> 3     | 3
select count(*), sum(a), count(distinct a), max(id) from t where false;
> count | sum  | count | max
> 0     | NULL | 0     | NULL
select g, count(distinct a) from t where id > 9 group by g;
> g | count
select min(id), max(id), max(id) - min(id) as span from t where id < 6;
> min | max | span
> 1   | 5   | 4
select g from t group by g having count(*) > 1 and g is not null;
> g
> x
select count(*) from t having false;
> count
select * from (select g, sum(a) from t group by g) s where g = 'x' and sum > 1;
> g | sum
> x | 4
select count(*) from (select 1 from t group by a % 2) s;
> count
> 3

select distinct g, a from t order by 1, 2;
> g    | a
> x    | 1
> x    | 2
> y    | NULL
> NULL | 3
select distinct on (g) g, id from t order by g, id desc;
> g    | id
> x    | 5
> y    | 3
> NULL | 6
select * from (select distinct on (g) g, id from t order by g, id desc) s where id < 5 order by id;
> g | id
> y | 3
select id from t order by a desc nulls last, id limit 3 offset 1;
> id
> 6
> 5
> 1
select id from t order by id limit null offset 4;
> id
> 5
> 6
[unordered] select id from t order by a fetch first 1 row with ties;
> id
> 1
> 2
select id from t limit -1;
> ERROR 2201W
select id from t offset -1;
> ERROR 2201X
select 1 / (id - 3) as x from t order by id limit 2;
> x
> 0
> -1
select * from (select id from t order by id limit 3) s where id > 1 order by id desc;
> id
> 3
> 2

select a from t union select id from t where id > 4 order by 1;
> a
> 1
> 2
> 3
> 5
> 6
> NULL
select a from t intersect all select a from t where id > 1 order by 1;
> a
> 1
> 2
> 3
> 3
> NULL
select a from t intersect select a from t where id > 2 order by 1;
> a
> 2
> 3
> NULL
select a from t except all select id from t order by 1;
> a
> 1
> 3
> NULL
select g, a from t except select 'x', 1 order by 1, 2;
> g    | a
> x    | 2
> y    | NULL
> NULL | 3
select * from (select id, a from t union all select a, id from t) s where id = 3 order by a;
> id | a
> 3  | 4
> 3  | 6
> 3  | NULL
