create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

[all: detail]
select title, count(*) from book;
> ERROR 42803: column "book.title" must appear in the GROUP BY clause or be used in an aggregate function
> POSITION: 8
select price + pages from book group by price;
> ERROR 42803: column "book.pages" must appear in the GROUP BY clause or be used in an aggregate function
> POSITION: 16
select (select b.title) from book b group by price;
> ERROR 42803: subquery uses ungrouped column "b.title" from outer query
> POSITION: 16
select name from author group by rollup (id);
> ERROR 42803: column "author.name" must appear in the GROUP BY clause or be used in an aggregate function
> POSITION: 8
select 1 from book where count(*) > 1;
> ERROR 42803: aggregate functions are not allowed in WHERE
> POSITION: 26
select 1 from book where exists (select 1 from author where id = max(book.id));
> ERROR 42803: aggregate functions are not allowed in WHERE
> POSITION: 66
select count(*) from book group by 1;
> ERROR 42803: aggregate functions are not allowed in GROUP BY
> POSITION: 8
select sum(count(*)) from book;
> ERROR 42803: aggregate function calls cannot be nested
> POSITION: 12
select sum(rank() over ()) from book;
> ERROR 42803: aggregate function calls cannot contain window function calls
> POSITION: 12
select grouping(id) from book group by price;
> ERROR 42803: arguments to GROUPING must be grouping expressions of the associated query level
> POSITION: 17
select array_agg(distinct id order by price) from book;
> ERROR 42P10: in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list
> POSITION: 39
select lower(distinct title) from book;
> ERROR 42809: DISTINCT specified, but lower is not an aggregate function
> POSITION: 8
select lower(title) over () from book;
> ERROR 42809: OVER specified, but lower is not a window function nor an aggregate function
> POSITION: 8
select count() from book;
> ERROR 42809: count(*) must be used to call a parameterless aggregate function
> POSITION: 8
select rank() from book;
> ERROR 42809: window function rank requires an OVER clause
> POSITION: 8
select 1 from book where rank() over () = 1;
> ERROR 42P20: window functions are not allowed in WHERE
> POSITION: 26
select sum(id) over (w partition by id) from book window w as (order by id);
> ERROR 42P20: cannot override PARTITION BY clause of window "w"
> POSITION: 21
select sum(id) over (range 1 preceding) from book;
> ERROR 42P20: RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column
> POSITION: 21
select sum(id) over (order by meta range 1 preceding) from book;
> ERROR 0A000: RANGE with offset PRECEDING/FOLLOWING is not supported for column type jsonb
> POSITION: 42
select sum(id) over (rows id preceding) from book;
> ERROR 42P10: argument of ROWS must not contain variables
> POSITION: 27
select sum(id) over (rows between current row and 1 preceding) from book;
> ERROR 42P20: frame starting from current row cannot have preceding rows
> POSITION: 51
select count(distinct id) over () from book;
> ERROR 0A000: DISTINCT is not implemented for window functions
> POSITION: 8
select 1 where generate_series(1, 2) = 1;
> ERROR 0A000: set-returning functions are not allowed in WHERE
> POSITION: 16
select case when true then generate_series(1, 2) end;
> ERROR 0A000: set-returning functions are not allowed in CASE
> HINT: You might be able to move the set-returning function into a LATERAL FROM item.
> POSITION: 28
select distinct title from book order by id;
> ERROR 42P10: for SELECT DISTINCT, ORDER BY expressions must appear in select list
> POSITION: 42
select distinct on (title) id from book order by id;
> ERROR 42P10: SELECT DISTINCT ON expressions must match initial ORDER BY expressions
> POSITION: 21
select 1 as n union select 2 order by n + 1;
> ERROR 0A000: invalid UNION/INTERSECT/EXCEPT ORDER BY clause
> DETAIL: Only result column names can be used, not expressions or functions.
> HINT: Add the expression/function to every SELECT, or move the UNION into a FROM clause.
> POSITION: 39
select id from book limit id;
> ERROR 42P10: argument of LIMIT must not contain variables
> POSITION: 27
update book set pages = max(pages);
> ERROR 42803: aggregate functions are not allowed in UPDATE
> POSITION: 25
delete from book returning count(*);
> ERROR 42803: aggregate functions are not allowed in RETURNING
> POSITION: 28
select count(*) from book for update;
> ERROR 0A000: FOR UPDATE is not allowed with aggregate functions
select id from book union select 1 for update;
> ERROR 0A000: FOR UPDATE is not allowed with UNION/INTERSECT/EXCEPT
select * from author a left join book b on true for share;
> ERROR 0A000: FOR SHARE cannot be applied to the nullable side of an outer join
with recursive n as (select * from n) select 1;
> ERROR 42P19: recursive query "n" does not have the form non-recursive-term UNION [ALL] recursive-term
> POSITION: 16
with recursive n as (select * from n union select 1) select 1;
> ERROR 42P19: recursive reference to query "n" must not appear within its non-recursive term
> POSITION: 36
with recursive n (i) as (select 1 union select n.i from n, n again) select 1;
> ERROR 42P19: recursive reference to query "n" must not appear more than once
> POSITION: 60
with recursive n (i) as (select 1 union select (select i from n)) select 1;
> ERROR 42P19: recursive reference to query "n" must not appear within a subquery
> POSITION: 63
with recursive n (i) as (select 1 union select i from author left join n on true) select 1;
> ERROR 42P19: recursive reference to query "n" must not appear within an outer join
> POSITION: 72
with recursive n (i) as (select 1 union select i + 0.5 from n) select 1;
> ERROR 42804: recursive query "n" column 1 has type integer in non-recursive term but type numeric overall
> HINT: Cast the output of the non-recursive term to the correct type.
> POSITION: 33
with d as (delete from book) select * from d;
> ERROR 0A000: WITH query "d" does not have a RETURNING clause
> POSITION: 44
select * from (with d as (delete from book returning id) select * from d) s;
> ERROR 0A000: WITH clause containing a data-modifying statement must be at the top level
> POSITION: 21
