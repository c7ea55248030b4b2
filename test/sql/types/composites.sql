-- Composite types, and the row types of tables and views.

create type complex as (r float8, i float8);
create type item as (name varchar(5), price numeric(5, 2), tags text[], at complex);
create table shelf (id int primary key, it item, more complex[]);
insert into shelf values (1, '(pen,1.555,"{a,b}","(1,2)")', '{"(1,2)",NULL,"(,)"}');
> INSERT 1
insert into shelf values (2, row('a "b', 2, null, row(3, 4)), array[row(5, 6), (7, 8)]::complex[]), (3, null, null);
> INSERT 2
insert into shelf (id, it.name, it.at.r, more[1].i) values (4, '', 9, 10);
> INSERT 1
[types] select * from shelf order by id;
> id::integer | it::item                   | more::complex[]
> 1           | (pen,1.56,"{a,b}","(1,2)") | {"(1,2)",NULL,"(,)"}
> 2           | ("a ""b",2.00,,"(3,4)")    | {"(5,6)","(7,8)"}
> 3           | NULL                       | NULL
> 4           | ("",,,"(9,)")              | {"(,10)"}
[types] select (it).*, (it).at.r, more[1].i, it is null, it is not null from shelf order by id;
> name::character varying | price::numeric | tags::text[] | at::complex | r::double precision | i::double precision | ?column?::boolean | ?column?::boolean
> pen                     | 1.56           | {a,b}        | (1,2)       | 1                   | 2                   | f                 | t
> a "b                    | 2.00           | NULL         | (3,4)       | 3                   | 6                   | f                 | f
> NULL                    | NULL           | NULL         | NULL        | NULL                | NULL                | t                 | f
> ""                      | NULL           | NULL         | (9,)        | 9                   | 10                  | f                 | f
update shelf set it.price = 7.777, it.tags[2] = 'z', more[2] = (0, 0) where id < 4;
> UPDATE 3
select * from shelf order by it, id;
> id | it                               | more
> 4  | ("",,,"(9,)")                    | {"(,10)"}
> 2  | ("a ""b",7.78,[2:2]={z},"(3,4)") | {"(5,6)","(0,0)"}
> 1  | (pen,7.78,"{a,z}","(1,2)")       | {"(1,2)","(0,0)","(,)"}
> 3  | (,7.78,[2:2]={z},)               | [2:2]={"(0,0)"}
insert into shelf values (5, row('too long', 1, null, null));
> ERROR 22001
insert into shelf values (5, '(too long,1,,)');
> ERROR 22001
[detail] insert into shelf values (5, row('a', 1));
> ERROR 42846: cannot cast type record to item
> DETAIL: Input has too few columns.
> POSITION: 30
[message] update shelf set it.nothing = 1;
> ERROR 42703: cannot assign to field "nothing" of column "it" because there is no such column in data type item
[message] update shelf set it.price = true;
> ERROR 42804: subfield "price" is of type numeric but expression is of type boolean
[message] update shelf set it.price = default;
> ERROR 0A000: cannot set a subfield to DEFAULT
[message] select (it).nothing from shelf;
> ERROR 42703: column "nothing" not found in data type item

-- Text.
select ' ( 1, 2 ) '::complex, '("a""b",,,)'::item, E'(a\\,b,,,)'::item, '("",,,)'::item, '(1,2)'::text::complex;
> complex | item        | item       | item    | complex
> (1,2)   | ("a""b",,,) | ("a,b",,,) | ("",,,) | (1,2)
[detail] select '1,2'::complex;
> ERROR 22P02: malformed record literal: "1,2"
> DETAIL: Missing left parenthesis.
> POSITION: 8
[detail] select '(1)'::complex;
> ERROR 22P02: malformed record literal: "(1)"
> DETAIL: Too few columns.
> POSITION: 8
[detail] select '(1,2,3)'::complex;
> ERROR 22P02: malformed record literal: "(1,2,3)"
> DETAIL: Too many columns.
> POSITION: 8
[detail] select '(1,2) x'::complex;
> ERROR 22P02: malformed record literal: "(1,2) x"
> DETAIL: Junk after right parenthesis.
> POSITION: 8
[detail] select '(1,"2)'::complex;
> ERROR 22P02: malformed record literal: "(1,"2)"
> DETAIL: Unexpected end of input.
> POSITION: 8

-- Comparison and indexes.
select (1, 2)::complex = (1::float8, 2::float8), (1, null)::complex > (1, 5)::complex, (1, null)::complex = '(1,)'::complex;
> ?column? | ?column? | ?column?
> t        | t        | t
create table spots (at complex primary key, note text);
insert into spots values ((1, 2), 'a'), ((1, null), 'b'), ((null, 1), 'c'), ((0, 9), 'd');
> INSERT 4
[detail] insert into spots values ((1, null), 'again');
> ERROR 23505: duplicate key value violates unique constraint "spots_pkey"
> DETAIL: Key (at)=((1,)) already exists.
select * from spots where at >= '(1,2)'::complex order by at;
> at    | note
> (1,2) | a
> (1,)  | b
> (,1)  | c
select note from spots where at = row(0, 9)::complex;
> note
> d
select s.note, count(*) from spots s join shelf on s.at = (it).at group by 1;
> note | count
> a    | 1
create type loose as (j json);
select distinct '(1)'::loose;
> ERROR 42883

-- The rows of tables and views.
create table person (id int, name text);
insert into person values (1, 'Ann'), (2, null);
> INSERT 2
create view named as select name from person;
[types] select p, n, pg_typeof(p), array[p] from person p left join named n on n.name = p.name order by 1;
> p::person | n::named | pg_typeof::regtype | array::person[]
> (1,Ann)   | (Ann)    | person             | {"(1,Ann)"}
> (2,)      | NULL     | person             | {"(2,)"}
create table history (before person, names named[]);
insert into history select p, (select array_agg(n) from named n) from person p;
> INSERT 2
select (before).name, names, to_json(before) from history order by before;
> name | names      | to_json
> Ann  | {(Ann),()} | {"id":1,"name":"Ann"}
> NULL | {(Ann),()} | {"id":2,"name":null}
select * from unnest(array['(3,Cy)', '(4,Di)']::person[]);
> id | name
> 3  | Cy
> 4  | Di
alter table person add age int;
[message] alter table person add born int default 1;
> ERROR 0A000: cannot alter table "person" because column "history.before" uses its row type
[message] alter table person alter id type bigint;
> ERROR 0A000: cannot alter table "person" because column "history.before" uses its row type
[message] alter table person add h history;
> ERROR 42P16: composite type person cannot be made a member of itself
alter table person rename id to number;
select to_jsonb(before) from history order by 1;
> to_jsonb
> {"age": null, "name": null, "number": 2}
> {"age": null, "name": "Ann", "number": 1}
[message] drop table person;
> ERROR 2BP01: cannot drop table person because other objects depend on it

-- Functions.
create function magnitude(c complex) returns float8 language sql immutable as 'select sqrt(c.r * c.r + $1.i * $1.i)';
create function swapped(c complex) returns complex language sql as 'select (c).i, (c).r';
create function doubled(c complex) returns setof complex language sql as 'select c union all select row((c).r * 2, (c).i * 2)::complex';
create function greeting(person) returns text language sql as $$select 'Hi ' || $1.name$$;
create function everyone() returns setof person language sql as 'select * from person order by 1';
[types] select magnitude((3, 4)), swapped('(1,2)'), (swapped((1, 2))).r, doubled((1, 2));
> magnitude::double precision | swapped::complex | r::double precision | doubled::complex
> 5                           | (2,1)            | 2                   | (1,2)
> 5                           | (2,1)            | 2                   | (2,4)
select * from swapped((1, 2)) a, doubled(a) b;
> r | i | r | i
> 2 | 1 | 2 | 1
> 2 | 1 | 4 | 2
select greeting(p), greeting(p.*), greeting(e) from person p, everyone() e where p.number = 1;
> greeting | greeting | greeting
> Hi Ann   | Hi Ann   | Hi Ann
> Hi Ann   | Hi Ann   | NULL

create view greeted as select p.greeting, name(p), number(p.*) from person p;
select * from greeted order by number;
> greeting | name | number
> Hi Ann   | Ann  | 1
> NULL     | NULL | 2
select pg_get_viewdef('greeted');
> pg_get_viewdef
> " SELECT greeting(p.*) AS greeting,\n    p.name,\n    p.number\n   FROM person p;"
select p.nothing from person p;
> ERROR 42703

[types] select s, u, u.r from swapped((1, 2)) s, unnest(array[s]) u;
> s::complex | u::complex | r::double precision
> (2,1)      | (2,1)      | 2
create table flat (like complex);
select * from flat;
> r | i
create table complex ();
> ERROR 42P07

create function no_spot() returns complex language sql as 'select null::complex';
create function hired() returns person language sql as $$insert into person values (7, 'Gil') returning *$$;
create function hired_again() returns person language sql as 'select hired()';
select no_spot(), hired_again();
> no_spot | hired_again
> NULL    | (7,Gil,)
delete from person where number = 7;
> DELETE 1

create function keep(c complex) returns complex language sql as 'insert into flat values (c.*) returning *';
select keep((5, 6));
> keep
> (5,6)

-- JSON.
select * from jsonb_populate_record(null::item, '{"name": "ink", "price": 1.239, "tags": ["x"], "at": {"r": 1}, "other": 1}');
> name | price | tags | at
> ink  | 1.24  | {x}  | (1,)
select json_populate_record(('old', 1, null, (1, 2))::item, '{"price": null, "at": {"i": 5}}');
> json_populate_record
> (old,,,"(1,5)")
select (jsonb_populate_recordset(null::person, '[{"number": 1}, {"name": "x"}]')).*;
> number | name | age
> 1      | NULL | NULL
> NULL   | x    | NULL
select * from json_populate_recordset(row(0, 0)::complex, '[{"r": 1}, {"i": 2}]');
> r | i
> 1 | 0
> 0 | 2
select * from jsonb_to_record('{"c": {"r": 1, "i": 2}, "d": [{"r": 3}]}') as t(c complex, d complex[]);
> c     | d
> (1,2) | {"(3,)"}
select * from json_populate_record(null::record, '{"a": 1}') as t(a int, b text);
> a | b
> 1 | NULL
select json_populate_record(1, '{}');
> ERROR 42804
select jsonb_populate_record(null::complex, '[1]');
> ERROR 22023

-- Stored SQL follows a type's changes.
create view parts as select (it).price, row(1, 2)::complex as made, '(3,4)'::complex as fixed, s as whole from shelf s;
create index by_r on spots (((at).r));
alter table spots add far complex default (8, 9) check ((far).r > 0);
select pg_get_viewdef('parts'), pg_get_indexdef('by_r'::regclass);
> pg_get_viewdef | pg_get_indexdef
> " SELECT (s.it).price AS price,\n    ROW((1)::double precision, (2)::double precision)::complex AS made,\n    '(3,4)'::complex AS fixed,\n    s.*::shelf AS whole\n   FROM shelf s;" | CREATE INDEX by_r ON public.spots USING btree (((at).r))
select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = 'spots'::regclass;
> pg_get_expr
> ROW((8)::double precision, (9)::double precision)
alter type complex add attribute unit text;
alter type complex rename attribute r to re;
insert into spots (at) values ((1, 2, 'm'));
> INSERT 1
insert into spots (at) values ((1, 2, null));
> ERROR 23505
select * from spots order by at;
> at      | note | far
> (0,9,)  | d    | (8,9,)
> (1,2,m) | NULL | (8,9,)
> (1,2,)  | a    | (8,9,)
> (1,,)   | b    | (8,9,)
> (,1,)   | c    | (8,9,)
select made, fixed from parts limit 1;
> made   | fixed
> (1,2,) | (3,4,)
select pg_get_indexdef('by_r'::regclass);
> pg_get_indexdef
> CREATE INDEX by_r ON public.spots USING btree (((at).re))
[message] alter type complex add attribute unit text;
> ERROR 42701: column "unit" of relation "complex" already exists
[message] alter type complex add attribute self item;
> ERROR 42P16: composite type complex cannot be made a member of itself
alter type complex alter attribute i type int;
> ERROR 0A000
[message] alter type complex drop attribute re;
> ERROR 2BP01: cannot drop column re of composite type complex because other objects depend on it
[message] alter type item drop attribute price;
> ERROR 2BP01: cannot drop column price of composite type item because other objects depend on it
alter type item drop attribute tags, add attribute tags int;
select it from shelf order by id;
> it
> (pen,7.78,"(1,2,)",)
> ("a ""b",7.78,"(3,4,)",)
> (,7.78,,)
> ("",,"(9,,)",)
alter type loose alter attribute j type int;
select '(1)'::loose;
> loose
> (1)
alter type loose rename to tight;
comment on column tight.j is 'a number';
select t.typtype, t.typcategory, c.relkind, a.attname, format_type(a.atttypid, a.atttypmod), col_description(c.oid, a.attnum)
from pg_type t join pg_class c on c.oid = t.typrelid join pg_attribute a on a.attrelid = c.oid
where t.typname in ('tight', 'item') and not a.attisdropped order by t.typname, a.attnum;
> typtype | typcategory | relkind | attname | format_type          | col_description
> c       | C           | c       | name    | character varying(5) | NULL
> c       | C           | c       | price   | numeric(5,2)         | NULL
> c       | C           | c       | at      | complex              | NULL
> c       | C           | c       | tags    | integer              | NULL
> c       | C           | c       | j       | integer              | a number
select attribute_name, data_type, character_maximum_length from information_schema.attributes where udt_name = 'item' order by ordinal_position;
> attribute_name | data_type         | character_maximum_length
> name           | character varying | 5
> price          | numeric           | NULL
> at             | USER-DEFINED      | NULL
> tags           | integer           | NULL
[message] drop type complex;
> ERROR 2BP01: cannot drop type complex because other objects depend on it
drop type complex cascade;
select * from shelf order by id;
> id | it
> 1  | (pen,7.78,)
> 2  | ("a ""b",7.78,)
> 3  | (,7.78,)
> 4  | ("",,)
select * from spots order by note;
> note
> a
> b
> c
> d
> NULL
drop table person cascade;
select * from history;

-- Unlike PostgreSQL, rows of two types with like fields can be cast to each other and united.
create table one (a int, b text);
create table other (a int, b text);
insert into one values (1, 'x');
> INSERT 1
[differs] select one::other as row from one union all select one from one;
> row
> (1,x)
> (1,x)
