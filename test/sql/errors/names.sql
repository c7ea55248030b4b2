create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

[all: detail]
select 1 +;
> ERROR 42601: syntax error at or near ";"
> POSITION: 11
select 'é😀', from;
> ERROR 42601: syntax error at or near "from"
> POSITION: 14
select 'é😀', zzz;
> ERROR 42703: column "zzz" does not exist
> POSITION: 14
select * from missing;
> ERROR 42P01: relation "missing" does not exist
> POSITION: 15
select * from nowhere.missing;
> ERROR 42P01: relation "nowhere.missing" does not exist
> POSITION: 15
select a.zzz from author a;
> ERROR 42703: column a.zzz does not exist
> POSITION: 8
select id from author, book;
> ERROR 42702: column reference "id" is ambiguous
> POSITION: 8
select author.id from author a;
> ERROR 42P01: invalid reference to FROM-clause entry for table "author"
> HINT: Perhaps you meant to reference the table alias "a".
> POSITION: 8
select z.* from author;
> ERROR 42P01: missing FROM-clause entry for table "z"
> POSITION: 8
select *;
> ERROR 42601: SELECT * with no tables specified is not valid
> POSITION: 8
select * from author, author;
> ERROR 42712: table name "author" specified more than once
select * from author a, book b join author c on a.id = c.id;
> ERROR 42P01: invalid reference to FROM-clause entry for table "a"
> HINT: There is an entry for table "a", but it cannot be referenced from this part of the query.
> POSITION: 49
select * from author a (a, b, c, d, e);
> ERROR 42P10: table "a" has 4 columns available but 5 columns specified
select * from author join book using (name);
> ERROR 42703: column "name" specified in USING clause does not exist in right table
select * from author join book using (id, id);
> ERROR 42701: column name "id" appears more than once in USING clause
select * from author a right join lateral (select a.id) s on true;
> ERROR 42P10: invalid reference to FROM-clause entry for table "a"
> DETAIL: The combining JOIN type must be INNER or LEFT for a LATERAL reference.
> POSITION: 51
select * from author a, (select a.id) s;
> ERROR 42P01: invalid reference to FROM-clause entry for table "a"
> HINT: There is an entry for table "a", but it cannot be referenced from this part of the query.
> POSITION: 33
select 1::missing;
> ERROR 42704: type "missing" does not exist
> POSITION: 11
select 1::int4(3);
> ERROR 42601: type modifier is not allowed for type "int4"
> POSITION: 11
select missing(1, 'a');
> ERROR 42883: function missing(integer, unknown) does not exist
> HINT: No function matches the given name and argument types. You might need to add explicit type casts.
> POSITION: 8
select nowhere.missing();
> ERROR 3F000: schema "nowhere" does not exist
> POSITION: 8
select id as x, name as x from author order by x;
> ERROR 42702: ORDER BY "x" is ambiguous
> POSITION: 48
select id from author order by 2;
> ERROR 42P10: ORDER BY position 2 is not in select list
> POSITION: 32
select id from author order by 'a';
> ERROR 42601: non-integer constant in ORDER BY
> POSITION: 32
select (id).x from author;
> ERROR 42809: column notation .x applied to type integer, which is not a composite type
> POSITION: 9
select rank() over missing from author;
> ERROR 42704: window "missing" does not exist
> POSITION: 20
insert into author (zzz) values (1);
> ERROR 42703: column "zzz" of relation "author" does not exist
> POSITION: 21
insert into author (id, id) values (1, 1);
> ERROR 42701: column "id" specified more than once
> POSITION: 25
update author set zzz = 1;
> ERROR 42703: column "zzz" of relation "author" does not exist
> POSITION: 19
update author set name = 'a', name = 'b';
> ERROR 42601: multiple assignments to same column "name"
insert into author values (1, 'a') on conflict (name) do nothing;
> ERROR 42P10: there is no unique or exclusion constraint matching the ON CONFLICT specification
insert into author values (1, 'a') on conflict on constraint missing do nothing;
> ERROR 42704: constraint "missing" for table "author" does not exist
insert into author values (1, 'a') on conflict do update set name = 'b';
> ERROR 42601: ON CONFLICT DO UPDATE requires inference specification or constraint name
> HINT: For example, ON CONFLICT (column_name).
> POSITION: 36
insert into author values (1, 'a') on conflict (id) do update set name = name;
> ERROR 42702: column reference "name" is ambiguous
> POSITION: 74
with a as (select 1), a as (select 2) select 1;
> ERROR 42712: WITH query name "a" specified more than once
> POSITION: 23
with a (x, y) as (select 1) select 1;
> ERROR 42P10: WITH query "a" has 1 columns available but 2 columns specified
> POSITION: 6
select * from author for update of missing;
> ERROR 42P01: relation "missing" in FOR UPDATE clause not found in FROM clause
> POSITION: 36
select nme from author;
> ERROR 42703: column "nme" does not exist
> HINT: Perhaps you meant to reference the column "author.name".
> POSITION: 8
select a.titel from author a, book b;
> ERROR 42703: column a.titel does not exist
> HINT: Perhaps you meant to reference the column "b.title".
> POSITION: 8
select ids from author, book;
> ERROR 42703: column "ids" does not exist
> HINT: Perhaps you meant to reference the column "author.id" or the column "book.id".
> POSITION: 8
select * from author, (select name) s;
> ERROR 42703: column "name" does not exist
> HINT: There is a column named "name" in table "author", but it cannot be referenced from this part of the query.
> POSITION: 31
select * from json_to_record('{}');
> ERROR 42601: a column definition list is required for functions returning "record"
> POSITION: 15
[all:]
select 1 limit 1, 2;
> ERROR 42601
select 1 operator(public.+) 1;
> ERROR 42883
