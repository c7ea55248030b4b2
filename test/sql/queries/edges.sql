-- A RANGE offset is a distance, and may reach beyond the key's type.
select sum(n) over (order by n range between -1 preceding and 1 following) from generate_series(1, 3) n;
> ERROR 22013
select count(*) over (order by x range between current row and 'NaN' following) from (values (1.0::float8), (2)) v(x);
> ERROR 22013
select count(*) over (order by x range between 'NaN' preceding and current row) from (values (1.0), (2)) v(x);
> ERROR 22013
select count(*) over (order by x range between -0.5 preceding and current row) from (values (1.0), (2)) v(x);
> ERROR 22013
select count(*) over (order by x range between '-1 day' preceding and current row) from (values (date '2020-01-01')) v(x);
> ERROR 22013
select count(*) over (order by x range between -1 preceding and current row) from (values (null::int)) v(x);
> count
> 1
select x, count(*) over (order by x range between current row and 10 following), count(*) over (order by x range between 5 following and 20 following) from (values (9223372036854775800), (9223372036854775807)) v(x) order by x;
> x                   | count | count
> 9223372036854775800 | 2     | 1
> 9223372036854775807 | 1     | 0
select x, count(*) over (order by x desc range between 1 following and 9223372036854775807 following) from (values (-9223372036854775808), (-1), (0)) v(x) order by x;
> x                    | count
> -9223372036854775808 | 0
> -1                   | 1
> 0                    | 1
select x, count(*) over (order by x range between 'Infinity' preceding and 1e308 following) from (values ('-Infinity'::float8), (1e308), ('Infinity'), ('NaN'), (null)) v(x) order by x;
> x         | count
> -Infinity | 1
> 1e+308    | 3
> Infinity  | 3
> NaN       | 1
> NULL      | 1
select x, count(*) over (order by x range between 0.5 preceding and 0.5 following) from (values (1::real), (1.5), (2.25)) v(x) order by x;
> x    | count
> 1    | 2
> 1.5  | 2
> 2.25 | 1
-- Set-returning functions that no key needs come after DISTINCT ON, if there is an ORDER BY.
select distinct on (k) k, unnest(array[10, 20]) from (values (1), (1), (2)) v(k) order by k;
> k | unnest
> 1 | 10
> 1 | 20
> 2 | 10
> 2 | 20
select distinct on (k) k, unnest(array[10, 20]) u from (values (1), (1)) v(k) order by k, u desc;
> k | u
> 1 | 20
select distinct on (k) k, unnest(array[10, 20]) from (values (1), (1)) v(k);
> k | unnest
> 1 | 10
select distinct on (k) k, generate_series(1, generate_series(1, count(*)::int)) from (values (1, 1), (1, 2), (1, 2)) v(k, j) group by k, j order by k, j desc limit 2;
> k | generate_series
> 1 | 1
> 1 | 1
-- Two entries of the select list are two grouping keys.
select n as p, n as q from (values (5)) v(n) group by grouping sets ((p, q), (p)) order by q;
> p | q
> 5 | 5
> 5 | NULL
select n + 1 as p, n + 1 as q, count(*) from (values (5)) v(n) group by rollup (1, 2) order by 1, 2;
> p    | q    | count
> 6    | 6    | 1
> 6    | NULL | 1
> NULL | NULL | 1
select n as p, n as q, n * 2 from (values (5)) v(n) group by p, q;
> p | q | ?column?
> 5 | 5 | 10
select n, n, count(*) from (values (5)) v(n) group by rollup (n) order by 1;
> n    | n    | count
> 5    | 5    | 1
> NULL | NULL | 1
-- An IN list stops at the element that settles it.
create table t (a int, z int);
insert into t values (4, 0), (null, 1);
> INSERT 2
select a from t where a not in (a, a / z);
> a
select a, a in (a / z, 4, 5), a in ((select a), a / z) from t order by a;
> a    | ?column? | ?column?
> 4    | t        | t
> NULL | NULL     | NULL
select a in (z, a / z) from t;
> ERROR 22012
-- A condition inside EXISTS that reads only the outer row.
create table big as select n as id, n % 10 as k, n % 4 as g from generate_series(1, 40) n;
select count(*) from big a join big b using (k) where exists (select from big c where c.g = b.g and not exists (select from big d where d.k = a.k + 5));
> count
> 80
select count(*) from big a where not exists (select from big c where c.g = a.g and a.k > 6);
> count
> 28
select count(*) from big a where exists (select from big c where c.id > 39 and a.k > 6);
> count
> 12
select count(*) from big a where exists (select from big c where c.id > 40 and a.k > 6);
> count
> 0
-- Explicit collations must agree.
select 'a' collate "C" < 'b' collate "POSIX";
> ERROR 42P21
select lower('a' collate "C") || 'b' in ('c', 'b' collate "POSIX");
> ERROR 42P21
select coalesce('a' collate "C", 'b' collate "POSIX");
> ERROR 42P21
select length('a' collate "C") < length('bb' collate "POSIX"), ('a' collate "POSIX") collate "C" < 'b' collate "C";
> ?column? | ?column?
> t        | t
create table collated (a int collate "C");
> ERROR 42804
create domain collated as int collate "C";
> ERROR 42804
alter table t alter a type bigint collate "C";
> ERROR 42804
-- A lax sign passes over what is not a number only when it is asked whether there is anything.
select '["x", 5]'::jsonb @? '-$[*]', '["x"]'::jsonb @? '+$[*]', '["x", 5]'::jsonb @? 'strict -$[*]';
> ?column? | ?column? | ?column?
> t        | f        | NULL
select jsonb_path_query('["x", 5]', '-$[*]');
> ERROR 2203B
-- A lone surrogate stops a json value from being taken apart.
select '["\ud800"]'::json -> 0;
> ERROR 22P02
select '{"a": 1, "b": "\udc00"}'::json ->> 'a';
> ERROR 22P02
select '["\ud83d\ude00", "\\ud800"]'::json -> 0;
> ?column?
> "\ud83d\ude00"
-- FF1 to FF5 round.
select to_timestamp('2020-05-06 07:08:09.678', 'YYYY-MM-DD HH24:MI:SS.FF1'), to_timestamp('2020-05-06 23:59:59.9996', 'YYYY-MM-DD HH24:MI:SS.FF3'), to_timestamp('2020-05-06 07:08:09.678', 'YYYY-MM-DD HH24:MI:SS.FF6');
> to_timestamp             | to_timestamp           | to_timestamp
> 2020-05-06 07:08:09.7+00 | 2020-05-07 00:00:00+00 | 2020-05-06 07:08:09.678+00
set timezone = 'Asia/Tokyo';
select timestamptz(date '2020-01-02', time '03:04'), timestamptz(date '2020-01-02', timetz '03:04+01'), "timestamp"(date '2020-01-02', time '03:04');
> timestamptz            | timestamptz            | timestamp
> 2020-01-02 03:04:00+09 | 2020-01-02 11:04:00+09 | 2020-01-02 03:04:00
-- A cast that changes no value still gives its type, and still is the key that it was grouped as.
create table cast_away (id int, v varchar(9));
insert into cast_away values (1, 'a'), (2, 'b');
> INSERT 2
[types] select nullif(id::bigint, 2::bigint), nullif(v::text, 'b') from cast_away order by id;
> nullif::bigint | nullif::text
> 1              | a
> NULL           | NULL
select count(*) from cast_away group by id::bigint having id::bigint in (1::bigint, 3) and id::bigint < 5;
> count
> 1
[types] select v::text, v::text = 'a' from cast_away group by v::text having v::text in ('a', 'b') and v::text <> 'c' order by 1;
> v::text | ?column?::boolean
> a       | t
> b       | f
select v::text = 'a' as same from cast_away group by v having v::text < 'b';
> same
> t
