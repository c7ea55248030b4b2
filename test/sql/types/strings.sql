select x from unnest(array['😀', U&'\FFFD', 'é', 'a', 'Z', '']) x order by x;
> x
> ""
> Z
> a
> é
> �
> 😀
select 'abcdef'::varchar(3) a, '😀😀😀'::varchar(2) b, 'a'::char(3) c, 'a'::char(3) || 'b' d, concat('a'::char(3), 'b') e;
> a   | b    | c     | d  | e
> abc | 😀😀 | "a  " | ab | a  b
select 'a'::char(3) = 'a'::char(5) a, length('a'::char(3)) b, octet_length('a'::char(3)) c, 'a'::char(3) like 'a' d;
> a | b | c | d
> t | 1 | 3 | f
select length(repeat('é', 40)::name) a, 'abc'::"char" b, 'é'::"char" c, 'A'::"char"::int d;
> a  | b | c    | d
> 31 | a | \303 | 65
create table t (v varchar(3), c char(3));
insert into t values ('abc   ', 'a'), (12, 'abc ');
> INSERT 2
select * from t order by v;
> v   | c
> 12  | abc
> abc | "a  "
[message] insert into t values ('abcd', '');
> ERROR 22001: value too long for type character varying(3)
insert into t values ('', 'abcd');
> ERROR 22001
select 'a'::varchar(0);
> ERROR 22023
select ' YES '::boolean a, 'of'::boolean b, true::text c, true || '!' d, concat(true) e;
> a | b | c    | d     | e
> t | f | true | true! | t
select 'o'::boolean;
> ERROR 22P02
select '\x00 FF'::bytea a, 'a\\b\001'::bytea b, 'é'::bytea c, '\x00'::bytea < '\x0000' d;
> a      | b          | c      | d
> \x00ff | \x615c6201 | \xc3a9 | t
select '\x0'::bytea;
> ERROR 22023
select 'a\b'::bytea;
> ERROR 22P02
select '{A0EEBC99-9C0B4EF8-BB6D6BB9-BD380A11}'::uuid a, gen_random_uuid()::text ~ '^.{14}4.{4}[89ab]' b;
> a | b
> a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | t
select 'a0eebc99'::uuid;
> ERROR 22P02
select '{1.25,NULL}'::numeric[]::int[] a, '{abc}'::text[]::varchar(2)[] b, array['1', '2']::text[]::int[] c;
> a        | b    | c
> {1,NULL} | {ab} | {1,2}
select 1.5::boolean;
> ERROR 42846
