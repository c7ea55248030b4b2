select array[1] || 2 a, 0 || array[1] b, array[1] || array[2.5] c, array[[1, 2]] || array[3, 4] d, null::int[] || 1 e, array['a'] || '{b}' f;
> a     | b     | c       | d             | e   | f
> {1,2} | {0,1} | {1,2.5} | {{1,2},{3,4}} | {1} | {a,b}
select array[[1, 2]] || array[3];
> ERROR 2202E
select array_append('{{1}}'::int[], 2);
> ERROR 22000
select array[1, 2] @> array[2, 2] a, array[null::int] <@ array[null::int] b, array['a'] && '{b,a}' c, '{}' <@ array[1] d;
> a | b | c | d
> t | f | t | t
select 1 = any (array[2, null]) a, 1 = any ('{{1},{2}}'::int[]) b, 1 <> all ('{}'::int[]) c, 'ab' like any (array['a%']) d;
> a    | b | c | d
> NULL | t | t | t
select array_remove(array[1, null, 1], 1) a, array_replace(array[1, null], null, 2) b, array_position(array['a', 'b', 'a'], 'a', 2) c, array_positions('[0:2]={1,2,1}'::int[], 1) d;
> a      | b     | c | d
> {NULL} | {1,2} | 3 | {0,2}
select array_position(array[[1]], 1);
> ERROR 0A000
select array_remove(array['{}'::json], '{}');
> ERROR 42883
select array_fill(7, array[2, 1], array[0, 1]) a, trim_array(array[1, 2, 3], 1) b, array_to_string(array[1, null, 3], ',') c, array_to_string(array[1, null], ',', '*') d;
> a                    | b     | c   | d
> [0:1][1:1]={{7},{7}} | {1,2} | 1,3 | 1,*
select * from unnest('{{a,b},{c,NULL}}'::text[]) with ordinality;
> unnest | ordinality
> a      | 1
> b      | 2
> c      | 3
> NULL   | 4
select * from unnest(array[1, 2], array['a']) t(n, s);
> n | s
> 1 | a
> 2 | NULL
select generate_subscripts('[3:4]={1,2}'::int[], 1, true);
> generate_subscripts
> 4
> 3
[types] select array_agg(n order by n desc) a, array_agg(distinct n % 2) b, array_agg(array[n, n]) c, array_agg(n) filter (where false) d from generate_series(1, 3) n;
> a::integer[] | b::integer[] | c::integer[]        | d::integer[]
> {3,2,1}      | {0,1}        | {{1,1},{2,2},{3,3}} | NULL
select array_agg(a) from (values (array[1]), (array[1, 2])) v(a);
> ERROR 2202E
select array_agg(n) over (order by n) from generate_series(1, 2) n;
> array_agg
> {1}
> {1,2}
