-- PostgreSQL has no such types.
[all: differs]
create table doc (id int primary key, body blob, note clob);
insert into doc values (1, '\x00010203', 'añ😀b'), (2, '', ''), (3, null, null);
> INSERT 3
insert into doc select 4, convert_to(repeat('ab', 200000), 'utf8'), repeat('é', 300000) || 'end';
> INSERT 1
[types] select id, body, note from doc where id < 4 order by id;
> id::integer | body::blob | note::clob
> 1           | \x00010203 | añ😀b
> 2           | \x         | ""
> 3           | NULL       | NULL
[types] select length(body), octet_length(body), length(note), char_length(note), octet_length(note) from doc order by id;
> length::bigint | octet_length::bigint | length::bigint | char_length::bigint | octet_length::bigint
> 4              | 4                    | 4              | 4                   | 8
> 0              | 0                    | 0              | 0                   | 0
> NULL           | NULL                 | NULL           | NULL                | NULL
> 400000         | 400000               | 300003         | 300003              | 600003
[types] select substring(body from 2 for 2), substring(note from 0 for 4), substr(note, 3) from doc where id = 1;
> substring::blob | substring::clob | substr::clob
> \x0102          | añ😀            | 😀b
select substring(body from 399999), substring(note from 299999 for 4), substring(note from 5000000000) from doc where id = 4;
> substring | substring | substring
> \x6162    | ééen      | ""
select substring(note from 1 for -1) from doc;
> ERROR 22011
select id, position('\x0203' in body), position('b' in note), position('éen' in note), position('' in note) from doc order by id;
> id | position | position | position | position
> 1  | 3        | 4        | 0        | 1
> 2  | 0        | 0        | 0        | 1
> 3  | NULL     | NULL     | NULL     | NULL
> 4  | 0        | 0        | 300000   | 1
select position(substring(note from 200000) in note) from doc where id = 4;
> position
> 200000
[types] select body || '\xff', '\xff'::bytea || body, note || '!', '¡'::text || note, note || note from doc where id = 1;
> ?column?::blob | ?column?::blob | ?column?::clob | ?column?::clob | ?column?::clob
> \x00010203ff   | \xff00010203   | añ😀b!         | ¡añ😀b         | añ😀bañ😀b
select id, note like 'a_😀%', note like '%é_nd', note not like '%', body like '%bab' from doc order by id;
> id | ?column? | ?column? | ?column? | ?column?
> 1  | t        | f        | f        | f
> 2  | f        | f        | f        | f
> 3  | NULL     | NULL     | NULL     | NULL
> 4  | f        | t        | f        | t
select 'a%'::clob like 'a!%' escape '!', 'ab'::clob like 'a!%' escape '!';
> ?column? | ?column?
> t        | f
select note like 'a\' from doc;
> ERROR 22025
select md5(note) = md5(note::text), sha256(body) = sha256(body::bytea) from doc where id = 4;
> ?column? | ?column?
> t        | t
[types] select body::bytea, note::text, note::varchar(2), note::bytea, '\xc3a9'::bytea::clob, 'ab'::text::blob from doc where id = 1;
> body::bytea | note::text | note::character varying | note::bytea        | clob::clob | blob::blob
> \x00010203  | añ😀b      | añ                      | \x61c3b1f09f988062 | é          | \x6162
select '\xc3'::bytea::clob;
> ERROR 22021

-- Declared lengths.
create table short (body blob(2), note clob(2));
insert into short values ('ab', 'é😀    ') returning body, note, length(note);
> body   | note | length
> \x6162 | é😀  | 2
[message] insert into short (body) values ('ab ');
> ERROR 22001: value too long for type blob(2)
[message] insert into short (note) values ('ab c');
> ERROR 22001: value too long for type clob(2)
select 'abc'::clob(2);
> ERROR 22001
alter table doc alter note type clob(10);
> ERROR 22001
select ''::blob(0);
> ERROR 22023
select format_type(atttypid, atttypmod) from pg_attribute where attrelid = 'short'::regclass and attnum > 0 order by attnum;
> format_type
> blob(2)
> clob(2)

-- Defaults, constraints and generated columns.
alter table short add extra clob default 'none', add size bigint generated always as (length(note)) stored;
select extra, size from short;
> extra | size
> none  | 2
alter table short add check (note not like '%😀');
> ERROR 23514

-- They have no equality, order or arrays.
select 1 from doc where body = body;
> ERROR 42883
select note from doc order by note;
> ERROR 42883
select distinct body from doc;
> ERROR 42883
create index on doc (note);
> ERROR 42704
create table many (bodies blob[]);
> ERROR 0A000
select array_agg(note) from doc;
> ERROR 0A000
