create table edge (source int, target int);
insert into edge values (1, 2), (2, 3), (3, 1), (3, 4);
> INSERT 4
with recursive reach (node) as (select 1 union select target from edge join reach on source = node) select * from reach order by 1;
> node
> 1
> 2
> 3
> 4
with recursive n (i) as (select 1 union all select i + 1 from n) select i from n limit 3;
> i
> 1
> 2
> 3
with recursive path (node, trail) as (
  select 1, array[1] union all select target, trail || target from path join edge on source = node where target <> all (trail)
) select * from path order by trail;
> node | trail
> 1    | {1}
> 2    | {1,2}
> 3    | {1,2,3}
> 4    | {1,2,3,4}
select source, (with recursive n (i) as (select 1 union all select i + 1 from n where i < source) select sum(i) from n) from edge order by 1;
> source | sum
> 1      | 1
> 2      | 3
> 3      | 6
> 3      | 6

-- A table with several readers is computed once.
create sequence s;
with w as (select nextval('s') as n from edge) select count(*), sum(x.n), max(y.n) from w x join w y using (n);
> count | sum | max
> 4     | 10  | 4
with w as materialized (select 1 / (3 - n) as x from generate_series(1, 5) n) select * from w limit 2;
> x
> 0
> 1

-- A table that writes runs to its end, read or not, and the statement does not see its changes.
with gone as (delete from edge where source = 3 returning target) select count(*) from edge;
> count
> 4
with added as (insert into edge values (7, 7), (8, 8) returning source) select * from added limit 1;
> source
> 7
select * from edge order by 1;
> source | target
> 1      | 2
> 2      | 3
> 7      | 7
> 8      | 8

select generate_series(1, 3) as a, generate_series(1, 2) as b;
> a | b
> 1 | 1
> 2 | 2
> 3 | NULL
select generate_series(1, 2000000000) as n limit 2;
> n
> 1
> 2
select * from unnest(array['a', 'b'], array[1]) with ordinality;
> unnest | unnest | ordinality
> a      | 1      | 1
> b      | NULL   | 2
select source, generate_series(1, nullif(source, 1)) as n from edge where source < 3 order by source desc, n;
> source | n
> 2      | 1
> 2      | 2
