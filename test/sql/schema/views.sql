-- Views keep their meaning whatever is added, renamed or put on the search path.
[all: message notices]
create table t (id int primary key, spare int, a text, b int);
create table u (id int, c int);
insert into t values (1, 0, 'x', 10), (2, 0, 'y', 20);
> INSERT 2
insert into u values (1, 100);
> INSERT 1
[tag] create view star as select * from u;
> CREATE VIEW
create view joined (key) as select id, a, c from t natural join u;
create view nested as select s.a, (select max(c) from u where u.id = s.id) from (select id, a from t) s order by a desc;
create view on_view as select key, a::text from joined;
create view with_cte as with t as (select b from t) select sum(b) from t;
alter table u add a text, add b int;
select * from star;
> id | c
> 1  | 100
select * from joined;
> key | a | c
> 1   | x | 100
alter table t rename a to label;
alter table t rename id to t_id;
alter table t rename b to a;
alter table t rename to items;
alter table items drop spare;
alter view joined rename column a to text_value;
alter view joined rename to matched;
create schema elsewhere;
alter table u set schema elsewhere;
alter schema elsewhere rename to moved;
create table u (id int, c int);
set search_path = '';
select * from public.matched;
> key | text_value | c
> 1   | x          | 100
select * from public.nested;
> a | max
> y | NULL
> x | 100
select * from public.on_view;
> key | a
> 1   | x
select * from public.with_cte;
> sum
> 30
reset search_path;

alter table items alter label type varchar(9);
> ERROR 0A000: cannot alter type of a column used by a view or rule
[detail] alter table items drop a;
> ERROR 2BP01: cannot drop column a of table items because other objects depend on it
> DETAIL: view with_cte depends on column a of table items
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
alter table items drop t_id;
> ERROR 2BP01: cannot drop column t_id of table items because other objects depend on it
alter table moved.u drop b;
[detail] drop view matched;
> ERROR 2BP01: cannot drop view matched because other objects depend on it
> DETAIL: view on_view depends on view matched
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
drop table matched;
> ERROR 42809: "matched" is not a table
drop view items;
> ERROR 42809: "items" is not a view
alter view items rename to other;
> ERROR 42809: "items" is not a view
create view items as select 1;
> ERROR 42P07: relation "items" already exists
create view v (a, b) as select 1;
> ERROR 42601: CREATE VIEW specifies more column names than columns
create view v as select 1 a, 2 a;
> ERROR 42701: column "a" specified more than once
create view v as select * from nosuch;
> ERROR 42P01: relation "nosuch" does not exist
create view v as with d as (delete from items returning *) select * from d;
> ERROR 0A000: views must not contain data-modifying statements in WITH
create view v as select 1 a;
create or replace view v as select 2 a, 'b' b;
create or replace view v as select 2 a;
> ERROR 42P16: cannot drop columns from view
create or replace view v as select 2 z, 'b' b;
> ERROR 42P16: cannot change name of view column "a" to "z"
create or replace view v as select 2.0 a, 'b' b;
> ERROR 42P16: cannot change data type of view column "a" from integer to numeric
create or replace view items as select 1;
> ERROR 42809: "items" is not a view
[types] select * from v;
> a::integer | b::text
> 2          | b
[all:]
create index on v (a);
> ERROR 42809
[all: message notices]
truncate v;
> ERROR 42809: "v" is not a table
create recursive view counted (n) as select 1 union all select n + 1 from counted where n < 3;
select * from counted;
> n
> 1
> 2
> 3
drop table moved.u cascade;
> NOTICE: drop cascades to 4 other objects
select viewname from pg_views where schemaname = 'public' order by 1;
> viewname
> counted
> v
> with_cte

-- PostgreSQL accepts a cycle and fails on reading it.
create view w as select a, b from v;
[differs] create or replace view v as select a, b from w;
> ERROR 42P17: infinite recursion detected in rules for relation "v"

-- Stored text keeps every construct.
create view varied as
select distinct on (t_id) t_id, -a ^ 2 as power, (a + 1) * 2 - (3 - a) as sum, not (a > 10 or label = 'x') and true as logic,
  case when a between 5 and 15 then 'in' else e'o\'u\\t' end as "Case", label not like 'x%' escape '!' as unlike,
  (array[1, 2, 3])[2:3] as slice, a = any ('{10}'::int[]) as among, (label || 'z') is distinct from 'xz' as differs,
  extract(year from date '2020-02-03' + interval '1' year) as year, substring(label from 1 for 1) as part, trim(both 'x' from label) as trimmed,
  sum(a) filter (where a > 0) over (order by t_id rows between 1 preceding and current row) as running,
  '{"k": [1]}'::jsonb -> 'k' ->> 0 as path, coalesce(nullif(a, 10), greatest(1, 2))::numeric(4, 1) as chosen,
  timestamp '2020-01-01' at time zone 'UTC' as zoned, (t_id, a) < (2, 0) as row_order, (-1)::text as negative, - (-a) as twice
from items left join lateral generate_series(1, t_id) with ordinality g (n, o) on n > 1
where exists (select from items i where i.t_id in (1, 2) group by i.a having count(*) > 0)
order by t_id desc nulls last limit 5 offset 0;
select * from varied;
> t_id | power | sum | logic | Case  | unlike | slice | among | differs | year | part | trimmed | running | path | chosen | zoned                  | row_order | negative | twice
> 2    | 400   | 59  | f     | o'u\t | t      | {2,3} | f     | t       | 2021 | y    | y       | 30      | 1    | 20.0   | 2020-01-01 00:00:00+00 | f         | -1       | 20
> 1    | 100   | 29  | f     | in    | f      | {2,3} | t     | f       | 2021 | x    | ""      | 10      | 1    | 2.0    | 2020-01-01 00:00:00+00 | t         | -1       | 10
create view sets as (select 1 n union select 2 order by 1 limit 1) union all values (3) except (table counted intersect select 3);
select * from sets;
> n
> 1
-- An inner alias may hide the outer one of the same name.
create view hidden as select (select label from u items limit 1) from items;
create view whole as select to_json(i), row(i.*)::text from (select t_id from items) i order by t_id;
select * from whole;
> to_json    | row
> {"t_id":1} | (1)
> {"t_id":2} | (2)

-- A new column may take a name that a view still uses for something else.
create table l (id int, old int);
create table r (id int);
create table other (n int);
insert into l values (1, 2);
> INSERT 1
insert into r values (1);
> INSERT 1
insert into other values (3);
> INSERT 1
create view lr as select id, old, n from l join r using (id), other;
create view over_lr as select old from lr;
alter table l rename old to new;
alter table l add old int default 0;
alter table other add id int;
alter table l rename new to newer;
alter view lr rename old to kept;
select * from lr;
> id | kept | n
> 1  | 2    | 3
create or replace view lr as select id, newer as kept, n, 9 as old from l cross join (select n from other) o;
select * from lr, over_lr;
> id | kept | n | old | old
> 1  | 2    | 3 | 9   | 2
