create table t (id int, i int, b bigint, n numeric, f float8, r real, s varchar(5), ok boolean);
insert into t values (1, 2147483647, 9223372036854775807, 1.5, 8, 0.1, 'b', true), (2, 2147483647, 9007199254740991, 2.255, -1, 0.2, 'a', false), (3, null, null, null, null, null, null, null), (4, 6, 5, 10, 52e5, 0.3, 'c', true);
> INSERT 4
[all: types]
select count(*), count(i) c, sum(i) a, sum(b) b, sum(n) n, sum(f) f, sum(r) r from t;
> count::bigint | c::bigint | a::bigint  | b::numeric          | n::numeric | f::double precision | r::real
> 4             | 3         | 4294967300 | 9232379236109516803 | 13.755     | 5200007             | 0.6
select avg(i) i, avg(b) b, avg(n) n, avg(f) f, avg(r) r from t;
> i::numeric          | b::numeric          | n::numeric         | f::double precision | r::double precision
> 1431655766.66666667 | 3077459745369838934 | 4.5850000000000000 | 1733335.6666666667  | 0.2000000054637591
select min(i), max(b), min(n) n, max(s) s, max(array[id]) a from t;
> min::integer | max::bigint         | n::numeric | s::text | a::integer[]
> 6            | 9223372036854775807 | 1.5        | c       | {4}
[all:]
select count(*), sum(i), avg(n), max(s), bool_and(ok), string_agg(s, ','), stddev(f), regr_count(f, f) from t where false;
> count | sum  | avg  | max  | bool_and | string_agg | stddev | regr_count
> 0     | NULL | NULL | NULL | NULL     | NULL       | NULL   | 0
select bool_and(ok), bool_or(ok), every(ok), bit_and(i), bit_or(b), bit_xor(id), string_agg(s, ',' order by s) from t;
> bool_and | bool_or | every | bit_and | bit_or              | bit_xor | string_agg
> f        | t       | f     | 6       | 9223372036854775807 | 4       | a,b,c
select variance(n), stddev(n), var_pop(id), stddev_pop(id), variance(f) f, stddev_pop(f) g from t;
> variance            | stddev             | var_pop            | stddev_pop         | f                 | g
> 22.1341750000000000 | 4.7046971209632613 | 1.2500000000000000 | 1.1180339887498948 | 9013321200024.334 | 2451301.858200296
select corr(f, id), covar_samp(f, id), regr_slope(f, id), regr_intercept(f, id), regr_r2(f, id), regr_count(id, f) from t;
> corr               | covar_samp        | regr_slope         | regr_intercept | regr_r2            | regr_count
> 0.9449106918947162 | 4333328.166666666 | 1857140.6428571427 | -2599992.5     | 0.8928562156569512 | 3
select percentile_cont(0.25) within group (order by id) a, percentile_disc(array[0, 0.5, 1]) within group (order by s) b, mode() within group (order by i) c, percentile_cont(0.5) within group (order by id * interval '1 day') d from t;
> a    | b       | c          | d
> 1.75 | {a,b,c} | 2147483647 | 2 days 12:00:00
select percentile_cont(2) within group (order by id) from t;
> ERROR 22003
-- A value that leaves the frame takes its scale, or its being NaN, with it.
select x, sum(x) over (order by at rows 1 preceding) from unnest('{1.005,2,3.5,NaN,4,9007199254740991,Infinity,1,2}'::numeric[]) with ordinality u(x, at);
> x                | sum
> 1.005            | 1.005
> 2                | 3.005
> 3.5              | 5.5
> NaN              | NaN
> 4                | NaN
> 9007199254740991 | 9007199254740995
> Infinity         | Infinity
> 1                | Infinity
> 2                | 3
select sum(b) over w, avg(i) over w, count(i) over w from t window w as (order by id rows 1 preceding);
> sum                 | avg                 | count
> 9223372036854775807 | 2147483647.00000000 | 1
> 9232379236109516798 | 2147483647.00000000 | 2
> 9007199254740991    | 2147483647.00000000 | 1
> 5                   | 6.0000000000000000  | 1
-- Every ordered type has min and max.
[differs] select min(ok), max(ok) from t;
> min | max
> f   | t

-- Results long enough to be put together in several pieces.
select md5(string_agg(n::text, ',' order by n)) as text, md5(string_agg(n::text::bytea, '' order by n)) as bytes,
  md5(json_agg(row(n, 'é') order by n)::text) as json, md5(json_object_agg(n, n order by n)::text) as object,
  md5(jsonb_agg(json_build_object('bb', n, 'a', 1e2, 'bb', null) order by n)::text) as jsonb
from generate_series(1, 9000) n;
> text                             | bytes                            | json                             | object                           | jsonb
> 80d18d79d77209eae82687c4253ba06a | b1ff479a3573533d073419ad267fb0e2 | d6a5542414e199be44ac491ab4e82187 | d51f4838d1303cf0f2411a87ca2f0fb9 | 11e06ebdbd2656b3040203485e572264
