create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

create view priced (name, cost) as select title, price from book where price is not null;
create view dear as select * from priced where cost > 10;
[types] select * from dear join priced p using (name);
> name::character varying | cost::numeric | cost::numeric
> Beta                    | 20.00         | 20.00
select public.dear.name from public.dear;
> name
> Beta

create function add(a int, b int default 10) returns int language sql immutable as 'select a + $2';
create function title_of(id int) returns text language sql stable strict as 'select title from book where book.id = title_of.id';
create function books_of(author int) returns table (id int, title text) language sql as 'select id, title from book where author_id = author order by id desc';
create function upto(n int) returns setof bigint language sql strict as 'select generate_series(1, n)';
[types] select add(1), add(b => 1, a => 2), title_of(10), title_of(99), title_of(null);
> add::integer | add::integer | title_of::text | title_of::text | title_of::text
> 11           | 3            | Alpha          | NULL           | NULL
select title_of(id), count(*) from book group by title_of(id) order by 1 limit 1;
> title_of | count
> Alpha    | 1
select a.name, b.* from author a, books_of(a.id) b order by b.id;
> name | id | title
> Ann  | 10 | Alpha
> Ann  | 11 | Beta
> Bo   | 12 | Gamma
select * from books_of(1) with ordinality;
> id | title | ordinality
> 11 | Beta  | 1
> 10 | Alpha | 2
[types] select upto(2), books_of(2);
> upto::bigint | books_of::record
> 1            | (12,Gamma)
> 2            | NULL
select * from upto(null) u;
> u
select * from upto((select 2)) u;
> u
> 1
> 2
select * from add(1, 2);
> add
> 3

-- An argument is evaluated once, however often the body names it.
create sequence counter;
create function twice(n bigint) returns bigint language sql as 'select n + n';
select twice(nextval('counter')), nullif(nextval('counter'), 0), case nextval('counter') when 0 then 0 when 4 then 4 end;
> twice | nullif | case
> 2     | 2      | NULL
select last_value, is_called from counter;
> last_value | is_called
> 3          | t

-- A volatile function runs for each call, even if its body reads nothing from the caller.
create function ticket() returns bigint language sql as $$select (select sum(nextval('counter'))::bigint from generate_series(1, 2))$$;
create function tickets() returns setof bigint language sql as $$select nextval('counter') from generate_series(1, 2)$$;
select ticket() from author;
> ticket
> 9
> 13
> 17
select tickets() from author;
> tickets
> 10
> 11
> 12
> 13
> 14
> 15
create table queue (place bigint default ticket(), name text);
insert into queue (name) values ('a'), ('b') returning place;
> place
> 33
> 37
insert into queue values (default, 'c'), (default, 'd') returning place;
> place
> 41
> 45

-- A function that is declared immutable is believed.
create function joined(tags text[]) returns text language sql immutable as $$select array_to_string(tags, ',') || to_char(date '2020-01-01', 'YYYY')$$;
create index on book (joined(tags));
select id, joined('{a}') from book where joined(tags) = 'y2020';
> id | joined
> 11 | a2020

-- A view means the same under any search path.
create view shouted as select upper(name) from author where id = 1;
create function public.upper(text) returns text language sql as $$select 'hidden'$$;
set search_path = public, pg_catalog;
select upper('a'), * from shouted;
> upper  | upper
> hidden | ANN
