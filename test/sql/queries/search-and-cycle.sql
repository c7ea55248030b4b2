create table link (f int, t int, label text);
insert into link values (1, 2, 'a'), (1, 3, 'b'), (2, 3, 'c'), (3, 4, 'd');
> INSERT 4
[types] with recursive walk (f, t) as (select f, t from link where f = 1 union all select l.f, l.t from link l, walk w where l.f = w.t)
  search depth first by f, t set place select * from walk order by place;
> f::integer | t::integer | place::record[]
> 1          | 2          | {"(1,2)"}
> 2          | 3          | {"(1,2)","(2,3)"}
> 3          | 4          | {"(1,2)","(2,3)","(3,4)"}
> 1          | 3          | {"(1,3)"}
> 3          | 4          | {"(1,3)","(3,4)"}
[types] with recursive walk as (select * from link where f = 1 union select l.* from link l join walk w on l.f = w.t)
  search breadth first by t set place select * from walk order by place, f;
> f::integer | t::integer | label::text | place::record
> 1          | 2          | a           | (0,2)
> 1          | 3          | b           | (0,3)
> 2          | 3          | c           | (1,3)
> 3          | 4          | d           | (1,4)
> 3          | 4          | d           | (2,4)
insert into link values (4, 1, 'e');
> INSERT 1
[types] with recursive walk (n) as (select 1 union all select t from link, walk where f = n)
  cycle n set looped using path select * from walk order by path;
> n::integer | looped::boolean | path::record[]
> 1          | f               | {(1)}
> 2          | f               | {(1),(2)}
> 3          | f               | {(1),(2),(3)}
> 4          | f               | {(1),(2),(3),(4)}
> 1          | t               | {(1),(2),(3),(4),(1)}
> 3          | f               | {(1),(3)}
> 4          | f               | {(1),(3),(4)}
> 1          | t               | {(1),(3),(4),(1)}
with recursive walk (n) as (select 1 union select t from link, walk where f = n)
  search breadth first by n set place cycle n set looped to 'Y' default 'N' using path select * from walk order by place, path;
> n | place | looped | path
> 1 | (0,1) | N      | {(1)}
> 2 | (1,2) | N      | {(1),(2)}
> 3 | (1,3) | N      | {(1),(3)}
> 3 | (2,3) | N      | {(1),(2),(3)}
> 4 | (2,4) | N      | {(1),(3),(4)}
> 1 | (3,1) | Y      | {(1),(3),(4),(1)}
> 4 | (3,4) | N      | {(1),(2),(3),(4)}
> 1 | (4,1) | Y      | {(1),(2),(3),(4),(1)}
-- The second term may name the added columns, but its star leaves them out.
with recursive ring (a) as (select 0 union all select (a + 1) % 3 from ring where not looped and cardinality(path) < 9)
  cycle a set looped using path select * from ring;
> a | looped | path
> 0 | f      | {(0)}
> 1 | f      | {(0),(1)}
> 2 | f      | {(0),(1),(2)}
> 0 | t      | {(0),(1),(2),(0)}
with recursive same (a) as (select 0 union all select * from same) cycle a set looped to 1 default 0 using path select * from same;
> a | looped | path
> 0 | 0      | {(0)}
> 0 | 1      | {(0),(0)}
create view reach as
  with recursive walk (n) as (select 1 union all select t from link, walk where f = n)
  search depth first by n set place cycle n set looped using path select n, looped from walk order by place;
create view marked as
  with recursive walk (n) as (select 1 union all select t from link, walk where f = n)
  cycle n set looped to 'Y' default 'N' using path select n, looped from walk where looped = 'Y';
alter table link rename f to source;
select * from reach;
> n | looped
> 1 | f
> 2 | f
> 3 | f
> 4 | f
> 1 | t
> 3 | f
> 4 | f
> 1 | t
select * from marked;
> n | looped
> 1 | Y
> 1 | Y
select pg_get_viewdef('reach') like '%) SEARCH DEPTH FIRST BY n SET place CYCLE n SET looped USING path%';
> ?column?
> t
with recursive w (n) as (select 1) search depth first by n set s select * from w;
> ERROR 42601
with recursive w (n) as (select 1 union all select 2) cycle n set c using p select * from w;
> ERROR 42601
with recursive w (n) as (select 1 union all select n from w) search depth first by nope set s select * from w;
> ERROR 42601
with recursive w (n) as (select 1 union all select n from w) search depth first by n, n set s select * from w;
> ERROR 42701
with recursive w (n) as (select 1 union all select n from w) cycle n set c using c select * from w;
> ERROR 42601
with recursive w (n) as (select 1 union all select n from w) cycle n set c to true default 5 using p select * from w;
> ERROR 42804
with recursive w (n) as (select 1 union all select n, n from w) cycle n set c using p select * from w;
> ERROR 42601
