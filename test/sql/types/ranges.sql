-- Range types, built in and created.

[types] select int4range(1, 5, '[]'), '(1,5)'::int8range, numrange(1.0, null), daterange('2024-01-01', '2024-01-31', '(]'), tsrange('2024-01-01', 'infinity'), tstzrange(null, '2024-01-01 10:00+02', '[]');
> int4range::int4range | int8range::int8range | numrange::numrange | daterange::daterange    | tsrange::tsrange                 | tstzrange::tstzrange
> [1,6)                | [2,5)                | [1.0,)             | [2024-01-02,2024-02-01) | ["2024-01-01 00:00:00",infinity) | (,"2024-01-01 08:00:00+00"]
select ' EMPTY '::int4range, '(1,2)'::int4range, '[1,1)'::numrange, '[1,1]'::numrange, '(,)'::daterange, '[-infinity,infinity]'::daterange;
> int4range | int4range | numrange | numrange | daterange | daterange
> empty     | empty     | empty    | [1,1]    | (,)       | [-infinity,infinity]
[message] select int4range(2, 1);
> ERROR 22000: range lower bound must be less than or equal to range upper bound
[message] select int4range(1, 2, '[x');
> ERROR 42601: invalid range bound flags
[message] select int4range(1, 2147483647, '[]');
> ERROR 22003: integer out of range
[detail] select '1,2'::int4range;
> ERROR 22P02: malformed range literal: "1,2"
> DETAIL: Missing left parenthesis or bracket.
> POSITION: 8
[detail] select '[1)'::int4range;
> ERROR 22P02: malformed range literal: "[1)"
> DETAIL: Missing comma after lower bound.
> POSITION: 8
[detail] select '[1,2,3)'::int4range;
> ERROR 22P02: malformed range literal: "[1,2,3)"
> DETAIL: Too many commas.
> POSITION: 8
[detail] select '[1,2) x'::int4range;
> ERROR 22P02: malformed range literal: "[1,2) x"
> DETAIL: Junk after right parenthesis or bracket.
> POSITION: 8
[detail] select '[1,2'::int4range;
> ERROR 22P02: malformed range literal: "[1,2"
> DETAIL: Unexpected end of input.
> POSITION: 8

create table r (n numrange primary key);
insert into r values ('empty'), ('(,)'), ('(,2]'), ('[1,2)'), ('[1,2]'), ('(1,2)'), ('[2,3)'), ('(2,)'), ('[0,5)');
> INSERT 9
insert into r values ('[1.0,2.00)');
> ERROR 23505
select n, lower(n), upper(n), isempty(n), lower_inc(n), upper_inc(n), lower_inf(n), upper_inf(n), n @> 2.0, 1.0 <@ n from r order by n;
> n     | lower | upper | isempty | lower_inc | upper_inc | lower_inf | upper_inf | ?column? | ?column?
> empty | NULL  | NULL  | t       | f         | f         | f         | f         | f        | f
> (,2]  | NULL  | 2     | f       | f         | t         | t         | f         | t        | t
> (,)   | NULL  | NULL  | f       | f         | f         | t         | t         | t        | t
> [0,5) | 0     | 5     | f       | t         | f         | f         | f         | t        | t
> [1,2) | 1     | 2     | f       | t         | f         | f         | f         | f        | t
> [1,2] | 1     | 2     | f       | t         | t         | f         | f         | t        | t
> (1,2) | 1     | 2     | f       | f         | f         | f         | f         | f        | f
> [2,3) | 2     | 3     | f       | t         | f         | f         | f         | t        | f
> (2,)  | 2     | NULL  | f       | f         | f         | f         | t         | f        | f
select a.n, string_agg(concat((a.n && b.n)::int, (a.n @> b.n)::int, (a.n <@ b.n)::int, (a.n -|- b.n)::int, (a.n << b.n)::int, (a.n >> b.n)::int, (a.n &< b.n)::int, (a.n &> b.n)::int, (a.n < b.n)::int), ' ' order by b.n)
from r a, r b group by 1 order by 1;
> n     | string_agg
> empty | 011000000 001000001 001000001 001000001 001000001 001000001 001000001 001000001 001000001
> (,2]  | 010000000 111000110 101000111 100000101 110000001 110000101 110000001 100000101 000110101
> (,)   | 010000000 110000010 111000110 110000001 110000001 110000001 110000001 110000001 110000101
> [0,5) | 010000000 100000010 101000110 111000110 110000001 110000001 110000001 110000001 100000101
> [1,2) | 010000000 101000110 101000110 101000110 111000110 101000111 110000101 000110101 000010101
> [1,2] | 010000000 101000110 101000110 101000110 110000010 111000110 110000001 100000101 000110101
> (1,2) | 010000000 101000110 101000110 101000110 101000110 101000110 111000110 000110101 000010101
> [2,3) | 010000000 100000010 101000110 101000110 000101010 100000010 000101010 111000110 100000101
> (2,)  | 010000000 000101010 101000110 100000010 000001010 000101010 000001010 100000010 111000110
select n, n * '[1,2]', range_merge(n, '[7,8]'), n + '[1,2]', n - '[2,9)' from r where n <> '(,)' and n <> '(2,)' order by n;
> n     | ?column? | range_merge | ?column? | ?column?
> empty | empty    | [7,8]       | [1,2]    | empty
> (,2]  | [1,2]    | (,8]        | (,2]     | (,2)
> [0,5) | [1,2]    | [0,8]       | [0,5)    | [0,2)
> [1,2) | [1,2)    | [1,8]       | [1,2]    | [1,2)
> [1,2] | [1,2]    | [1,8]       | [1,2]    | [1,2)
> (1,2) | (1,2)    | (1,8]       | [1,2]    | (1,2)
> [2,3) | [2,2]    | [2,8]       | [1,3)    | empty
[message] select int4range(1, 2) + int4range(3, 4);
> ERROR 22000: result of range union would not be contiguous
[message] select int4range(1, 9) - int4range(3, 4);
> ERROR 22000: result of range difference would not be contiguous
select int4range(1, 2, '[]') -|- int4range(3, 4), range_intersect_agg(n) from r where n @> 1.5;
> ?column? | range_intersect_agg
> t        | (1,2)
select n from r where n >= '[1,2]' and n < '(2,)' order by n desc;
> n
> [2,3)
> (1,2)
> [1,2]
select int4range(1, 2) && int8range(1, 2);
> ERROR 42883
select int4range(1, 5) @> '[2,3)', array[int4range(1, 2), null], to_jsonb(int4range(1, 2)), '{"[1,2]"}'::int4range[], row(int4range(1, 2));
> ?column? | array          | to_jsonb | int4range | row
> t        | {"[1,2)",NULL} | "[1,2)"  | {"[1,3)"} | ("[1,2)")

select range_adjacent(int4range(1, 2), int4range(2, 3)), range_minus(int4range(1, 5), int4range(3, 9));
> range_adjacent | range_minus
> t              | [1,3)

create function width(r anyrange) returns anyelement language sql as 'select upper(r) - lower(r)';
select width(int4range(1, 5)), width(numrange(1, 2.5));
> width | width
> 4     | 1.5
create function unknowable(anyelement) returns anyrange language sql as 'select int4range(1, 2)';
> ERROR 42P13

create type words as range (subtype = text, collation = "C");
create type mood as enum ('sad', 'fine', 'glad');
create type moods as range (subtype = mood);
create table w (id int, span words default words('a', 'b c'), m moods check (m && moods('fine', null)), extra int);
insert into w (id, m, extra) values (1, '[sad,glad]', 7);
> INSERT 1
insert into w values (2, '["",")\""]', '(,)', 8), (3, 'empty', '[sad,fine)', 9);
> ERROR 23514
insert into w values (2, '["",")\""]', '(,)', 8);
> INSERT 1
[types] select *, span @> 'b'::text, upper(m) from w order by span;
> id::integer | span::words | m::moods   | extra::integer | ?column?::boolean | upper::mood
> 2           | ["",")"""]  | (,)        | 8              | f                 | NULL
> 1           | [a,"b c")   | [sad,glad] | 7              | t                 | glad
create view v as select words('a', 'z', '[]') * span as s, daterange('2024-01-01', null) @> current_date as d, '[1,2]'::int4range as c from w;
select pg_get_viewdef('v'), pg_get_constraintdef(oid) from pg_constraint where conrelid = 'w'::regclass;
> pg_get_viewdef | pg_get_constraintdef
> " SELECT (words('a'::text, 'z'::text, '[]'::text) * w.span) AS s,\n    (daterange('2024-01-01'::date, NULL::date) @> CURRENT_DATE) AS d,\n    '[1,3)'::int4range AS c\n   FROM w;" | CHECK ((m && moods('fine'::mood, NULL::mood)))
select s, c from v order by 1;
> s         | c
> empty     | [1,3)
> [a,"b c") | [1,3)
select typname, typtype, typcategory, rngsubtype::regtype from pg_type join pg_range on rngtypid = oid order by 1;
> typname   | typtype | typcategory | rngsubtype
> daterange | r       | R           | date
> int4range | r       | R           | integer
> int8range | r       | R           | bigint
> moods     | r       | R           | mood
> numrange  | r       | R           | numeric
> tsrange   | r       | R           | timestamp without time zone
> tstzrange | r       | R           | timestamp with time zone
> words     | r       | R           | text
create type bad as range (subtype = json);
> ERROR 42704
create type bad as range (collation = "C");
> ERROR 42601
drop type mood;
> ERROR 2BP01
drop type mood cascade;
select * from w order by id;
> id | span       | extra
> 1  | [a,"b c")  | 7
> 2  | ["",")"""] | 8
