create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

[all: types]
select 1, 2147483648, -2147483648, 9223372036854775808, 1.50, 1e3, 'a', null, true;
> ?column?::integer | ?column?::bigint | ?column?::integer | ?column?::numeric   | ?column?::numeric | ?column?::numeric | ?column?::text | ?column?::text | ?column?::boolean
> 1                 | 2147483648       | -2147483648       | 9223372036854775808 | 1.50              | 1000              | a              | NULL           | t
select 1::int2 + 1::int2, 1::int2 + 1, 1 + 1::int8, 1 + 1.5, 1 + 1::real, 1::real * 2::real, '1' + 1, -pages, 2 ^ 3 from book where id = 10;
> ?column?::smallint | ?column?::integer | ?column?::bigint | ?column?::numeric | ?column?::double precision | ?column?::real | ?column?::integer | ?column?::smallint | ?column?::double precision
> 2                  | 2                 | 2                | 2.5               | 2                          | 2              | 2                 | -100               | 8
select 'a' || 1, 1 || 'a', 'a' || 'b', array[1] || 2, array[1] || '{2}', title || title, '{"a": 1}'::jsonb || '{"b": 2}', meta -> 'a', meta ->> 0 from book where id = 10;
> ?column?::text | ?column?::text | ?column?::text | ?column?::integer[] | ?column?::integer[] | ?column?::text | ?column?::jsonb  | ?column?::jsonb | ?column?::text
> a1             | 1a             | ab             | {1,2}               | {1,2}               | AlphaAlpha     | {"a": 1, "b": 2} | 1               | NULL
select born + 1, born - born, born + interval '1 day', born < now(), born = '1970-01-02', interval '1' year, interval '1 day' * 2 from author where id = 1;
> ?column?::date | ?column?::integer | ?column?::timestamp without time zone | ?column?::boolean | ?column?::boolean | interval::interval | ?column?::interval
> 1970-01-03     | 0                 | 1970-01-03 00:00:00 | t                 | t                 | 1 year             | 2 days
select round(1), round(1.5), round(1.55, 1), abs('1'), length(country), substr('abc', 2::int2), date('2020-01-02'), int4('7'), text(1) from author where id = 1;
> round::double precision | round::numeric | round::numeric | abs::double precision | length::integer | substr::text | date::date | int4::integer | text::text
> 1                       | 2              | 1.6            | 1                     | 2               | bc           | 2020-01-02 | 7             | 1
select case when id = 1 then 1 else 2.5 end, case id when 1 then 'one' when 2 then 'two' end, coalesce(country, 'none'), coalesce(null, null) from author order by id;
> case::numeric | case::text | coalesce::character varying | coalesce::text
> 1             | one        | GB                          | NULL
> 2.5           | two        | SE                          | NULL
> 2.5           | NULL       | none                        | NULL
select nullif(1, 1.0), nullif(1::int2, 2), nullif(country, 'GB'), nullif('a', 'b'), nullif(1::real, 2), greatest(1, 2.5, null), least('b', 'a') from author where id = 1;
> nullif::numeric | nullif::smallint | nullif::text | nullif::text | nullif::real | greatest::numeric | least::text
> NULL            | 1                | NULL         | a            | 1            | 2.5               | a
select 1 in (1, null), 2 in (1, null), 2 not in (1, 3), 1.5 in (1, 1.5), 'a' in ('a', 'b'), 1 = any ('{1,2}'), 1 <> all (array[2, null]);
> ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean
> t                 | NULL              | t                 | t                 | t                 | t                 | NULL
select 2 between 1 and 3, 2 between symmetric 3 and 1, 2 not between 3 and null, null is true, null is not false, null::bool is unknown, 1 is distinct from null;
> ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean
> t                 | t                 | t                 | f                 | t                 | t                 | t
select 'a '::char(3) = 'a'::varchar, 'a '::char(3) = 'a '::text, 0.1::real = 0.1, 1::int8 = 1::int2, 'a'::name = 'a'::text, 'a' < 'B' collate "C";
> ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean | ?column?::boolean
> t                 | f                 | f                 | t                 | t                 | f
select 'abcdef'::varchar(3), 1.256::numeric(4,2), 'a'::char(3), '{abc,d}'::varchar(2)[], cast('1' as int), 1::text::numeric, true::int;
> varchar::character varying | numeric::numeric | bpchar::character | varchar::character varying[] | int4::integer | numeric::numeric | int4::integer
> abc                        | 1.26             | "a  "             | {ab,d}                       | 1             | 1                | 1
select array[1, 2.5], array[[1, 2], [3, 4]], array[]::int[], array['1', 2]::text[], array[null], array[tags, tags] from book where id = 10;
> array::numeric[] | array::integer[] | array::integer[] | array::text[] | array::text[] | array::text[]
> {1,2.5}          | {{1,2},{3,4}}    | {}               | {1,2}         | {NULL}        | {{x,y},{x,y}}
select tags[1], tags[2:], tags[9], (array[[1, 2], [3, 4]])[2][1], (array[[1, 2], [3, 4]])[2][1:1], meta['a'] from book where id = 10;
> tags::text | tags::text[] | tags::text | array::integer | array::integer[] | meta::jsonb
> x          | {y}          | NULL       | 3              | {{1},{3}}        | 1
select extract(year from born), substring(name from 2 for 1), position('n' in name), trim(both 'A' from name), overlay(name placing 'x' from 2), name similar to 'A%', name not like 'A!%' escape '!' from author where id = 1;
> extract::numeric | substring::text | position::integer | btrim::text | overlay::text | ?column?::boolean | ?column?::boolean
> 1970             | n               | 2                 | nn          | Axn           | t                 | t
select timestamp '2020-01-01 12:00' at time zone 'UTC', current_date = now()::date as today, localtimestamp(0) is null, make_interval(days => 2, hours => 1), concat(variadic array['a', 'b']);
> timezone::timestamp with time zone | today::boolean | ?column?::boolean | make_interval::interval | concat::text
> 2020-01-01 12:00:00+00 | t              | f                 | 2 days 01:00:00         | ab
select 1::int, 1::numeric(3), (select 1 as inner_name), id::text, case when true then 1 else id end, (id), 1 operator(pg_catalog.+) 1, row(1, 'a'), (row(1, 2)).f2 from author where id = 1;
> int4::integer | numeric::numeric | inner_name::integer | id::text | id::integer | id::integer | ?column?::integer | row::record | f2::integer
> 1             | 1                | 1                   | 1        | 1           | 1           | 2                 | (1,a)       | 2
select 1 as "__proto__", 2 as "a""b", constructor from (select 3 as constructor) "toString";
> __proto__::integer | a"b::integer | constructor::integer
> 1                  | 2            | 3
select from author;

-- Set-returning functions
select generate_series(1, 3), generate_series(1, 2) * 10;
> generate_series::integer | ?column?::integer
> 1                        | 10
> 2                        | 20
> 3                        | NULL
select generate_series(1, generate_series(1, 2)) as n order by n desc;
> n::integer
> 2
> 1
> 1
select jsonb_each(meta), (jsonb_each_text(meta)).* from book where id = 10;
> jsonb_each::record | key::text | value::text
> (a,1)              | a         | 1
select * from generate_series(1, 2), generate_series(5, 5) g, generate_series(7, 7) h (n);
> generate_series::integer | g::integer | n::integer
> 1                        | 5          | 7
> 2                        | 5          | 7
select * from unnest(array['a', 'b']) with ordinality;
> unnest::text | ordinality::bigint
> a            | 1
> b            | 2
select * from unnest(array[1, 2], array['a']) with ordinality as t (n, letter, place);
> n::integer | letter::text | place::bigint
> 1          | a            | 1
> 2          | NULL         | 2
select * from rows from (generate_series(1, 2), jsonb_each_text('{"a": 1}'), upper('x'));
> generate_series::integer | key::text | value::text | upper::text
> 1                        | a         | 1           | X
> 2                        | NULL      | NULL        | NULL
select e, e.value from jsonb_array_elements('[1]') e;
> e::jsonb | value::jsonb
> 1        | 1
select * from jsonb_to_recordset('[{"a": 1, "b": "x"}]') as t (a int, b text);
> a::integer | b::text
> 1          | x
select * from lower('A'), coalesce(1, 2) c;
> lower::text | c::integer
> a           | 1
select * from jsonb_populate_recordset(null::author, '[{"id": 7, "born": "2001-02-03"}]');
> id::integer | name::text | country::character varying | born::date
> 7           | NULL       | NULL                       | 2001-02-03

-- A column in an IN list does not decide the type of a literal beside it.
select n in ('1.5', wide) from (values (1, 2.5)) v (n, wide);
> ERROR 22P02
select n in ('1.5', 1.0, wide) as found, n not in ('3', null, wide) as absent from (values (1, 2.5), (2, 2.0), (4, 0)) v (n, wide) order by n;
> found::boolean | absent::boolean
> t              | NULL
> t              | f
> f              | NULL
