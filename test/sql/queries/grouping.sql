create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

select author_id, count(*), count(pages), sum(price), min(title) from book group by author_id order by 1;
> author_id | count | count | sum   | min
> 1         | 2     | 2     | 29.50 | Alpha
> 2         | 1     | 0     | 9.50  | Gamma
> NULL      | 1     | 1     | NULL  | Delta
select price * 2 as doubled, count(*) from book group by doubled order by doubled nulls first;
> doubled | count
> NULL    | 1
> 19.00   | 2
> 40.00   | 1
select lower(title) || '!', count(*) from book group by lower(title) order by 1 limit 2;
> ?column? | count
> alpha!   | 1
> beta!    | 1
select price as id, count(*) from book group by 1 having count(*) > 1;
> id   | count
> 9.50 | 2
select id / 2 as id from book group by id order by 1;
> id
> 5
> 5
> 6
> 6
select count(*), sum(id) from book where false;
> count | sum
> 0     | NULL
select 1 from book having count(*) > 10;
> ?column?
select 'k', count(*) from book group by 1;
> ?column? | count
> k        | 4
select count(distinct price), array_agg(distinct price order by price desc), string_agg(title, ',' order by pages nulls first), count(*) filter (where pages > 90) from book;
> count | array_agg         | string_agg             | count
> 2     | {NULL,20.00,9.50} | Gamma,Delta,Alpha,Beta | 2
select percentile_cont(0.5) within group (order by pages), percentile_disc(0.5) within group (order by pages desc), mode() within group (order by price) from book;
> percentile_cont | percentile_disc | mode
> 100             | 100             | 9.50
select unnest(tags) as tag, count(*) from book group by tag order by 1;
> tag | count
> x   | 1
> y   | 2
select author_id, generate_series(1, count(*)) from book group by 1 order by 1, 2;
> author_id | generate_series
> 1         | 1
> 1         | 2
> 2         | 1
> NULL      | 1

-- A primary key determines the rest of its row.
select b.*, count(*) from book b, author group by b.id order by id limit 2;
> id | author_id | title | price | pages | tags  | meta                  | count
> 10 | 1         | Alpha | 9.50  | 100   | {x,y} | {"a": 1}              | 3
> 11 | 1         | Beta  | 20.00 | 250   | {y}   | {"a": 2, "b": [1, 2]} | 3
select to_json(a), count(b.id) from author a left join book b on b.author_id = a.id group by a.id order by a.name;
> to_json | count
> {"id":1,"name":"Ann","country":"GB","born":"1970-01-02"} | 2
> {"id":2,"name":"Bo","country":"SE","born":"1985-06-30"} | 1
> {"id":3,"name":"Cy","country":null,"born":null} | 0

-- Grouping sets
[all: unordered]
select author_id, price, count(*), grouping(author_id, price) from book group by rollup (author_id, price);
> author_id | price | count | grouping
> 1         | 20.00 | 1     | 0
> 1         | 9.50  | 1     | 0
> 1         | NULL  | 2     | 1
> 2         | 9.50  | 1     | 0
> 2         | NULL  | 1     | 1
> NULL      | NULL  | 1     | 0
> NULL      | NULL  | 1     | 1
> NULL      | NULL  | 4     | 3
select author_id, price, sum(pages), 1 from book group by cube (author_id, price) having grouping(author_id) = 1;
> author_id | price | sum | ?column?
> NULL      | 20.00 | 250 | 1
> NULL      | 9.50  | 100 | 1
> NULL      | NULL  | 430 | 1
> NULL      | NULL  | 80  | 1
select author_id, price, count(*) from book group by grouping sets ((author_id), (price), (), ());
> author_id | price | count
> 1         | NULL  | 2
> 2         | NULL  | 1
> NULL      | 20.00 | 1
> NULL      | 9.50  | 2
> NULL      | NULL  | 1
> NULL      | NULL  | 1
> NULL      | NULL  | 4
> NULL      | NULL  | 4
select author_id, count(*) from book where false group by rollup (author_id);
> author_id | count
> NULL      | 0
select author_id, count(*) from book group by distinct rollup (author_id), rollup (author_id);
> author_id | count
> 1         | 2
> 2         | 1
> NULL      | 1
> NULL      | 4
select author_id, price, count(*) from book group by (author_id, price);
> author_id | price | count
> 1         | 20.00 | 1
> 1         | 9.50  | 1
> 2         | 9.50  | 1
> NULL      | NULL  | 1
select count(*) from book group by ();
> count
> 4
select grouping(price) from book group by price;
> grouping
> 0
> 0
> 0
[all:]

-- DISTINCT, ORDER BY and LIMIT
select distinct price from book order by price desc;
> price
> NULL
> 20.00
> 9.50
select distinct on (author_id) author_id, title from book order by author_id, price desc;
> author_id | title
> 1         | Beta
> 2         | Gamma
> NULL      | Delta
select distinct on (price, author_id) title from book order by price;
> title
> Alpha
> Gamma
> Beta
> Delta
select distinct count(*) from book group by author_id order by count(*);
> count
> 1
> 2
select title as id from book order by id limit 2;
> id
> Alpha
> Beta
select title from book order by pages using >, id limit all offset 2;
> title
> Alpha
> Delta
select price from book order by price fetch first 1 row with ties;
> price
> 9.50
> 9.50
select id from book order by id limit 1.6 offset '1';
> id
> 11
> 12
select id from book order by id limit (select count(*) from author) offset null;
> id
> 10
> 11
> 12

-- Calls that differ only in a scale are different calls.
select sum(id * 1.0), sum(id * 1.00), max(price::numeric(5,0)), max(price::numeric(5,1)) from book;
> sum  | sum   | max | max
> 46.0 | 46.00 | 20  | 20.0
select percentile_cont(price) within group (order by pages) from book;
> ERROR 42803
