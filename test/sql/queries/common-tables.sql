create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

with cheap as (select * from book where price < 10) select title from cheap order by id;
> title
> Alpha
> Gamma
with c (n) as (select id from author), d as (select n + 1 as m from c) select * from c join d on m = n order by 1;
> n | m
> 2 | 2
> 3 | 3
with book as (select id + 1 as id from book) select min(id) from book;
> min
> 11
with unused as (select 1 / 0) select 1;
> ?column?
> 1
with r as (select random() as x) select count(distinct (select x from r where id > 0)) from book;
> count
> 1
select id, (with own as (select * from book where author_id = a.id) select count(*) from own, own again) from author a order by id;
> id | count
> 1  | 4
> 2  | 1
> 3  | 0
with one as materialized (select 1 as n) select (select n from one), 'text' union all select n, 'more' from one;
> n | ?column?
> 1 | text
> 1 | more

[types] with recursive n (i) as (values (1) union all select i + 1 from n where i < 4) select sum(i), array_agg(i) from n;
> sum::bigint | array_agg::integer[]
> 10          | {1,2,3,4}
with recursive n as (select 1 as i union select (i + 1) % 3 from n) select * from n order by i;
> i
> 0
> 1
> 2
with recursive n as (select 1 as i union all select i + 1 from n) select * from n limit 3;
> i
> 1
> 2
> 3
with recursive first as (select * from second), second as (select 2 as n) select * from first;
> n
> 2
with recursive path (id, trail) as (select 10, array[10] union all select b.id, trail || b.id from book b join path p on b.id = p.id + 1) select * from path order by id;
> id | trail
> 10 | {10}
> 11 | {10,11}
> 12 | {10,11,12}
> 13 | {10,11,12,13}

-- Every part of a statement sees the same snapshot, and a write runs even if nothing reads it.
create table archive (id int, title text);
with gone as (delete from book where price < 10 returning id, title) insert into archive select * from gone;
> INSERT 2
with added as (insert into author values (4, 'Di') returning *) select (select count(*) from author), name from added;
> count | name
> 3     | Di
with unread as (update author set name = upper(name)) select 1;
> ?column?
> 1
select name from author order by id;
> name
> ANN
> BO
> CY
> DI
select * from archive order by id;
> id | title
> 10 | Alpha
> 12 | Gamma
