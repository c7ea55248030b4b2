create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

select id, row_number() over w, rank() over (order by price), sum(pages) over (partition by author_id) from book window w as (order by id desc) order by id;
> id | row_number | rank | sum
> 10 | 4          | 1    | 350
> 11 | 3          | 3    | 350
> 12 | 2          | 1    | NULL
> 13 | 1          | 4    | 80
select id, lag(title, 1, 'none') over w, lead(price) over w, first_value(id) over (w rows 1 preceding) from book window w as (order by id) order by id;
> id | lag   | lead  | first_value
> 10 | none  | 20.00 | 10
> 11 | Alpha | 9.50  | 10
> 12 | Beta  | NULL  | 11
> 13 | Gamma | NULL  | 12
select id, sum(id) over (p order by id rows between current row and unbounded following) from book window p as (partition by author_id) order by id;
> id | sum
> 10 | 21
> 11 | 11
> 12 | 12
> 13 | 13
select id, count(*) over (order by price range between 0.5 preceding and 11 following), count(*) over (order by pages desc range 20 preceding) from book order by id;
> id | count | count
> 10 | 3     | 1
> 11 | 1     | 1
> 12 | 3     | 1
> 13 | 1     | 2
select id, count(*) over (order by born range between interval '20 years' preceding and current row) from author order by id;
> id | count
> 1  | 1
> 2  | 2
> 3  | 1
select id, array_agg(id) over (order by price groups between 1 preceding and current row exclude group) from book where id > 10 order by id;
> id | array_agg
> 11 | {12}
> 12 | NULL
> 13 | {11}
select id, count(*) filter (where pages > 90) over (order by id rows between 1 preceding and 1 following exclude current row) from book order by id;
> id | count
> 10 | 1
> 11 | 1
> 12 | 1
> 13 | 0
select author_id, sum(price), rank() over (order by sum(price) desc nulls last), sum(count(*)) over () from book group by author_id order by 3;
> author_id | sum   | rank | sum
> 1         | 29.50 | 1    | 4
> 2         | 9.50  | 2    | 4
> NULL      | NULL  | 3    | 4
select id from book order by row_number() over (order by title desc);
> id
> 12
> 13
> 11
> 10
select distinct count(*) over (partition by price) from book order by 1;
> count
> 1
> 2
select * from (select id, row_number() over (partition by author_id order by price desc) as n from book) s where n = 1 order by id;
> id | n
> 11 | 1
> 12 | 1
> 13 | 1
