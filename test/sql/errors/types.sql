create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

[all: detail]
select id + name from author;
> ERROR 42883: operator does not exist: integer + text
> HINT: No operator matches the given name and argument types. You might need to add explicit type casts.
> POSITION: 11
select id = name from author;
> ERROR 42883: operator does not exist: integer = text
> HINT: No operator matches the given name and argument types. You might need to add explicit type casts.
> POSITION: 11
select -name from author;
> ERROR 42883: operator does not exist: - text
> HINT: No operator matches the given name and argument type. You might need to add an explicit type cast.
> POSITION: 8
select '1' + '2';
> ERROR 42725: operator is not unique: unknown + unknown
> HINT: Could not choose a best candidate operator. You might need to add explicit type casts.
> POSITION: 12
select id from author where id = 'one';
> ERROR 22P02: invalid input syntax for type integer: "one"
> POSITION: 34
select id from author where born > 'soon';
> ERROR 22007: invalid input syntax for type date: "soon"
> POSITION: 36
select id from author where id;
> ERROR 42804: argument of WHERE must be type boolean, not type integer
> POSITION: 29
select true and 1;
> ERROR 42804: argument of AND must be type boolean, not type integer
> POSITION: 17
select case when true then 1 else name end from author;
> ERROR 42804: CASE types text and integer cannot be matched
> POSITION: 28
select coalesce(1, true);
> ERROR 42804: COALESCE types integer and boolean cannot be matched
> POSITION: 20
select 1 union select true;
> ERROR 42804: UNION types integer and boolean cannot be matched
> POSITION: 23
select 1 union select 1, 2;
> ERROR 42601: each UNION query must have the same number of columns
> POSITION: 23
values (1), (true);
> ERROR 42804: VALUES types integer and boolean cannot be matched
> POSITION: 14
values (1), (1, 2);
> ERROR 42601: VALUES lists must all be the same length
> POSITION: 14
select born::int from author;
> ERROR 42846: cannot cast type date to integer
> POSITION: 12
select array[];
> ERROR 42P18: cannot determine type of empty array
> HINT: Explicitly cast to the desired type, for example ARRAY[]::integer[].
> POSITION: 8
select id[1] from author;
> ERROR 42804: cannot subscript type integer because it does not support subscripting
> POSITION: 8
select tags['a'::text] from book;
> ERROR 42804: array subscript must have type integer
> POSITION: 13
select 1 = any (1);
> ERROR 42809: op ANY/ALL (array) requires array on right side
> POSITION: 10
select 1 in (select 1, 2);
> ERROR 42601: subquery has too many columns
> POSITION: 10
select (select 1, 2);
> ERROR 42601: subquery must return only one column
> POSITION: 8
select (1, 2) = (1, 2, 3);
> ERROR 42601: unequal number of entries in row expressions
> POSITION: 15
select 1 in (1, true);
> ERROR 42883: operator does not exist: integer = boolean
> HINT: No operator matches the given name and argument types. You might need to add explicit type casts.
> POSITION: 10
select array_length('{1}', 1);
> ERROR 42804: could not determine polymorphic type because input has type unknown
select '{}'::json as j order by 1;
> ERROR 42883: could not identify an ordering operator for type json
> HINT: Use an explicit ordering operator or modify the query.
> POSITION: 33
select distinct '{}'::json;
> ERROR 42883: could not identify an equality operator for type json
> POSITION: 17
select '{}'::json = '{}'::json;
> ERROR 42883: operator does not exist: json = json
> HINT: No operator matches the given name and argument types. You might need to add explicit type casts.
> POSITION: 19
select 1 limit true;
> ERROR 42804: argument of LIMIT must be type bigint, not type boolean
> POSITION: 16
select 1 collate "C";
> ERROR 42804: collations are not supported by type integer
> POSITION: 10
select make_interval(days => 1, 2);
> ERROR 42601: positional argument cannot follow named argument
> POSITION: 33
insert into author values ('x'::text, 'a');
> ERROR 42804: column "id" is of type integer but expression is of type text
> HINT: You will need to rewrite or cast the expression.
> POSITION: 28
insert into author values (1, 'a', 'b', null, 5);
> ERROR 42601: INSERT has more expressions than target columns
> POSITION: 47
insert into author (id, name) values (1);
> ERROR 42601: INSERT has more target columns than expressions
> POSITION: 25
update author set born = 1;
> ERROR 42804: column "born" is of type date but expression is of type integer
> HINT: You will need to rewrite or cast the expression.
> POSITION: 26
update author set (id, name) = (1, 'a', 2);
> ERROR 42601: number of columns does not match number of values
> POSITION: 32
select default;
> ERROR 42601: DEFAULT is not allowed in this context
> POSITION: 8
create table made (id int generated always as identity, twice int generated always as (id * 2) stored);
insert into made values (1);
> ERROR 428C9: cannot insert a non-DEFAULT value into column "id"
> DETAIL: Column "id" is an identity column defined as GENERATED ALWAYS.
> HINT: Use OVERRIDING SYSTEM VALUE to override.
insert into made (twice) select 1;
> ERROR 428C9: cannot insert a non-DEFAULT value into column "twice"
> DETAIL: Column "twice" is a generated column.
update made set id = 1;
> ERROR 428C9: column "id" can only be updated to DEFAULT
> DETAIL: Column "id" is an identity column defined as GENERATED ALWAYS.
