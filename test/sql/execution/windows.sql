create table t (id int primary key, g int, k int, v int);
insert into t values (1, 1, 1, 5), (2, 1, 1, null), (3, 1, 2, 3), (4, 1, 5, 8), (5, 1, 6, 1), (6, 1, null, 4), (7, 2, 1, 7), (8, 2, 3, 2), (9, null, null, 6);
> INSERT 9

select id, row_number() over (order by id desc), rank() over w, dense_rank() over w, percent_rank() over w, cume_dist() over w from t window w as (partition by g order by k) order by id;
> id | row_number | rank | dense_rank | percent_rank | cume_dist
> 1  | 9          | 1    | 1          | 0            | 0.3333333333333333
> 2  | 8          | 1    | 1          | 0            | 0.3333333333333333
> 3  | 7          | 3    | 2          | 0.4          | 0.5
> 4  | 6          | 4    | 3          | 0.6          | 0.6666666666666666
> 5  | 5          | 5    | 4          | 0.8          | 0.8333333333333334
> 6  | 4          | 6    | 5          | 1            | 1
> 7  | 3          | 1    | 1          | 0            | 0.5
> 8  | 2          | 2    | 2          | 1            | 1
> 9  | 1          | 1    | 1          | 0            | 1
select id, ntile(4) over w, ntile(20) over w, lag(v) over w, lead(v, 2, -1) over w, lag(v, k) over w from t window w as (order by id) order by id;
> id | ntile | ntile | lag  | lead | lag
> 1  | 1     | 1     | NULL | 3    | NULL
> 2  | 1     | 2     | 5    | 8    | 5
> 3  | 1     | 3     | NULL | 1    | 5
> 4  | 2     | 4     | 3    | 4    | NULL
> 5  | 2     | 5     | 8    | 7    | NULL
> 6  | 3     | 6     | 1    | 2    | NULL
> 7  | 3     | 7     | 4    | 6    | 4
> 8  | 4     | 8     | 7    | -1   | 1
> 9  | 4     | 9     | 2    | -1   | NULL
select ntile(0) over () from t;
> ERROR 22014
select nth_value(v, 0) over () from t;
> ERROR 22016
select sum(v) over (order by id rows -1 preceding) from t;
> ERROR 22013
select sum(v) over (order by id rows between current row and null following) from t;
> ERROR 22004
select g, sum(v), sum(sum(v)) over (order by g) from t group by g order by g;
> g    | sum | sum
> 1    | 21  | 21
> 2    | 9   | 30
> NULL | 6   | 36
select * from (select id, g, count(*) over (partition by g) from t) s where g = 1 and id > 4 order by id;
> id | g | count
> 5  | 1 | 6
> 6  | 1 | 6
select id, sum(v) filter (where v > 3) over (order by id rows 2 preceding), avg(v) over (order by id rows 1 preceding), string_agg(v::text, '') over (order by id rows 2 preceding) from t order by id;
> id | sum | avg                | string_agg
> 1  | 5   | 5.0000000000000000 | 5
> 2  | 5   | 5.0000000000000000 | 5
> 3  | 5   | 3.0000000000000000 | 53
> 4  | 8   | 5.5000000000000000 | 38
> 5  | 8   | 4.5000000000000000 | 381
> 6  | 12  | 2.5000000000000000 | 814
> 7  | 11  | 5.5000000000000000 | 147
> 8  | 11  | 4.5000000000000000 | 472
> 9  | 13  | 4.0000000000000000 | 726

select id, count(*) over w, sum(v) over w, min(v) over w, first_value(id) over w as first, last_value(id) over w as last, nth_value(id, 2) over w as second
from t window w as (order by id rows between 1 preceding and 1 following) order by id;
> id | count | sum | min | first | last | second
> 1  | 2     | 5   | 5   | 1     | 2    | 2
> 2  | 3     | 8   | 3   | 1     | 3    | 2
> 3  | 3     | 11  | 3   | 2     | 4    | 3
> 4  | 3     | 12  | 1   | 3     | 5    | 4
> 5  | 3     | 13  | 1   | 4     | 6    | 5
> 6  | 3     | 12  | 1   | 5     | 7    | 6
> 7  | 3     | 13  | 2   | 6     | 8    | 7
> 8  | 3     | 15  | 2   | 7     | 9    | 8
> 9  | 2     | 8   | 2   | 8     | 9    | 9

select id, count(*) over w, sum(v) over w, min(v) over w, first_value(id) over w as first, last_value(id) over w as last, nth_value(id, 2) over w as second
from t window w as (order by id rows between current row and unbounded following) order by id;
> id | count | sum | min | first | last | second
> 1  | 9     | 36  | 1   | 1     | 9    | 2
> 2  | 8     | 31  | 1   | 2     | 9    | 3
> 3  | 7     | 31  | 1   | 3     | 9    | 4
> 4  | 6     | 28  | 1   | 4     | 9    | 5
> 5  | 5     | 20  | 1   | 5     | 9    | 6
> 6  | 4     | 19  | 2   | 6     | 9    | 7
> 7  | 3     | 15  | 2   | 7     | 9    | 8
> 8  | 2     | 8   | 2   | 8     | 9    | 9
> 9  | 1     | 6   | 6   | 9     | 9    | NULL

select id, count(*) over w, sum(v) over w, min(v) over w, first_value(id) over w as first, last_value(id) over w as last, nth_value(id, 2) over w as second
from t window w as (order by id rows between 3 preceding and 2 preceding) order by id;
> id | count | sum  | min  | first | last | second
> 1  | 0     | NULL | NULL | NULL  | NULL | NULL
> 2  | 0     | NULL | NULL | NULL  | NULL | NULL
> 3  | 1     | 5    | 5    | 1     | 1    | NULL
> 4  | 2     | 5    | 5    | 1     | 2    | 2
> 5  | 2     | 3    | 3    | 2     | 3    | 3
> 6  | 2     | 11   | 3    | 3     | 4    | 4
> 7  | 2     | 9    | 1    | 4     | 5    | 5
> 8  | 2     | 5    | 1    | 5     | 6    | 6
> 9  | 2     | 11   | 4    | 6     | 7    | 7

select id, count(*) over w, sum(v) over w, min(v) over w, first_value(id) over w as first, last_value(id) over w as last, nth_value(id, 2) over w as second
from t window w as (order by id rows between 2 following and 1 following) order by id;
> id | count | sum  | min  | first | last | second
> 1  | 0     | NULL | NULL | NULL  | NULL | NULL
> 2  | 0     | NULL | NULL | NULL  | NULL | NULL
> 3  | 0     | NULL | NULL | NULL  | NULL | NULL
> 4  | 0     | NULL | NULL | NULL  | NULL | NULL
> 5  | 0     | NULL | NULL | NULL  | NULL | NULL
> 6  | 0     | NULL | NULL | NULL  | NULL | NULL
> 7  | 0     | NULL | NULL | NULL  | NULL | NULL
> 8  | 0     | NULL | NULL | NULL  | NULL | NULL
> 9  | 0     | NULL | NULL | NULL  | NULL | NULL

select id, count(*) over w, sum(v) over w, min(v) over w, first_value(id) over w as first, last_value(id) over w as last, nth_value(id, 2) over w as second
from t window w as (order by id rows between 1 preceding and 2 following exclude current row) order by id;
> id | count | sum | min | first | last | second
> 1  | 2     | 3   | 3   | 2     | 3    | 3
> 2  | 3     | 16  | 3   | 1     | 4    | 3
> 3  | 3     | 9   | 1   | 2     | 5    | 4
> 4  | 3     | 8   | 1   | 3     | 6    | 5
> 5  | 3     | 19  | 4   | 4     | 7    | 6
> 6  | 3     | 10  | 1   | 5     | 8    | 7
> 7  | 3     | 12  | 2   | 6     | 9    | 8
> 8  | 2     | 13  | 6   | 7     | 9    | 9
> 9  | 1     | 2   | 2   | 8     | 8    | NULL

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (partition by g) order by id;
> id | count | sum | max
> 1  | 6     | 21  | 8
> 2  | 6     | 21  | 8
> 3  | 6     | 21  | 8
> 4  | 6     | 21  | 8
> 5  | 6     | 21  | 8
> 6  | 6     | 21  | 8
> 7  | 2     | 9   | 7
> 8  | 2     | 9   | 7
> 9  | 1     | 6   | 6

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (partition by g order by k) order by id;
> id | count | sum | max
> 1  | 2     | 5   | 5
> 2  | 2     | 5   | 5
> 3  | 3     | 8   | 5
> 4  | 4     | 16  | 8
> 5  | 5     | 17  | 8
> 6  | 6     | 21  | 8
> 7  | 1     | 7   | 7
> 8  | 2     | 9   | 7
> 9  | 1     | 6   | 6

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (order by k range between 1 preceding and 1 following) order by id;
> id | count | sum | max
> 1  | 4     | 15  | 7
> 2  | 4     | 15  | 7
> 3  | 5     | 17  | 7
> 4  | 2     | 9   | 8
> 5  | 2     | 9   | 8
> 6  | 2     | 10  | 6
> 7  | 4     | 15  | 7
> 8  | 2     | 5   | 3
> 9  | 2     | 10  | 6

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (order by k desc range between 2 preceding and 1 preceding) order by id;
> id | count | sum  | max
> 1  | 2     | 5    | 3
> 2  | 2     | 5    | 3
> 3  | 1     | 2    | 2
> 4  | 1     | 1    | 1
> 5  | 0     | NULL | NULL
> 6  | 2     | 10   | 6
> 7  | 2     | 5    | 3
> 8  | 1     | 8    | 8
> 9  | 2     | 10   | 6

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (order by k nulls first range between 1 following and unbounded following) order by id;
> id | count | sum  | max
> 1  | 4     | 14   | 8
> 2  | 4     | 14   | 8
> 3  | 3     | 11   | 8
> 4  | 1     | 1    | 1
> 5  | 0     | NULL | NULL
> 6  | 9     | 36   | 8
> 7  | 4     | 14   | 8
> 8  | 2     | 9    | 8
> 9  | 9     | 36   | 8

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (order by k groups between 1 preceding and 1 following exclude group) order by id;
> id | count | sum | max
> 1  | 1     | 3   | 3
> 2  | 1     | 3   | 3
> 3  | 4     | 14  | 7
> 4  | 2     | 3   | 2
> 5  | 3     | 18  | 8
> 6  | 1     | 1   | 1
> 7  | 1     | 3   | 3
> 8  | 2     | 11  | 8
> 9  | 1     | 1   | 1

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (order by k groups between current row and 1 following exclude ties) order by id;
> id | count | sum | max
> 1  | 2     | 8   | 5
> 2  | 2     | 3   | 3
> 3  | 2     | 5   | 3
> 4  | 2     | 9   | 8
> 5  | 3     | 11  | 6
> 6  | 1     | 4   | 4
> 7  | 2     | 10  | 7
> 8  | 2     | 10  | 8
> 9  | 1     | 6   | 6

select id, count(*) over w, sum(v) over w, max(v) over w from t window w as (order by k groups between 1 following and 9 following) order by id;
> id | count | sum  | max
> 1  | 6     | 24   | 8
> 2  | 6     | 24   | 8
> 3  | 5     | 21   | 8
> 4  | 3     | 11   | 6
> 5  | 2     | 10   | 6
> 6  | 0     | NULL | NULL
> 7  | 6     | 24   | 8
> 8  | 4     | 19   | 8
> 9  | 0     | NULL | NULL
