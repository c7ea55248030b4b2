create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

select name, (select count(*) from book where author_id = a.id), exists (select from book where author_id = a.id) from author a order by id;
> name | count | exists
> Ann  | 2     | t
> Bo   | 1     | t
> Cy   | 0     | f
select id from author where id in (select author_id from book) order by id;
> id
> 1
> 2
select id from author where id not in (select author_id from book);
> id
select id from author where id not in (select author_id from book where author_id is not null);
> id
> 3
select id, id > all (select author_id from book), id < any (select author_id from book), id = all (select 1 where false) from author order by id;
> id | ?column? | ?column? | ?column?
> 1  | f        | t        | t
> 2  | f        | NULL     | t
> 3  | NULL     | NULL     | t
select (select title from book where false), (select max(price) from book) as top;
> title | top
> NULL  | 20.00
select (select id from book);
> ERROR 21000
[types] select array(select title from book order by id desc), array(select id from book where false), array(select tags from book where id = 10);
> array::character varying[] | array::integer[] | array::text[]
> {Delta,Gamma,Beta,Alpha}   | {}               | {{x,y}}
select id from book where (author_id, price) in (select 1, 9.5 union select 2, 9.5) order by id;
> id
> 10
> 12
select id from book where (author_id, pages) = (select 1, 250);
> id
> 11
select (1, 2) < (select 1, 3), (1, 2) = (select 1, 2 where false);
> ?column? | ?column?
> t        | NULL
select 'Ann' like any (select 'A%'), 'Ann' like all (array['A%', '%x']), 'a' ilike any ('{A,B}');
> ?column? | ?column? | ?column?
> t        | f        | t

-- Rows compare entry by entry.
select (1, 2) < (1, 3), (1, null) < (2, 0), (1, null) < (1, 0), (1, 2, 3) >= (1, 2, 3), (1, null) = (2, 1), (1, null) <> (1, 1);
> ?column? | ?column? | ?column? | ?column? | ?column? | ?column?
> t        | t        | NULL     | t        | f        | NULL
select (1, null::int) is distinct from (1, null::int), (1, 2) in ((1, 3), (1, 2)), (1, 2) between (1, 1) and (2, 0);
> ?column? | ?column? | ?column?
> f        | t        | t
select id from book where (price, id) > (9.5, 10) order by price, id;
> id
> 12
> 11

-- An aggregate belongs to the query whose columns it reads.
select (select max(b.pages)) from book b;
> max
> 250
select author_id from book b group by 1 having exists (select from author a where a.id = min(b.author_id)) order by 1;
> author_id
> 1
> 2
select author_id, (select name from author where id = b.author_id) from book b group by author_id order by 1;
> author_id | name
> 1         | Ann
> 2         | Bo
> NULL      | NULL
select (select name from author where id = author_id), count(*) from book group by (select name from author where id = author_id) order by 1;
> name | count
> Ann  | 2
> Bo   | 1
> NULL | 1

-- Set operations and VALUES
[types] select 1 as n, 'a' union all select 2.5, null union all select '3', 'c' order by n desc;
> n::numeric | ?column?::text
> 3          | c
> 2.5        | NULL
> 1          | a
select author_id from book intersect select id from author order by 1;
> author_id
> 1
> 2
select author_id from book except all select id from author order by 1;
> author_id
> 1
> NULL
(select id from book order by id limit 1) union (select id from author order by id desc limit 1) order by id limit 5 offset 1;
> id
> 10
[types] values (1, 'a'), (2.5, null) order by column1 * -1 limit 1;
> column1::numeric | column2::text
> 2.5              | NULL
select * from (select 1, 2) s, (values (3)) v;
> ?column? | ?column? | column1
> 1        | 2        | 3
table author order by id limit 1;
> id | name | country | born
> 1  | Ann  | GB      | 1970-01-02
