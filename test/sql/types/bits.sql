-- bit and bit varying.

[types] select B'101', X'aF', '11'::varbit, 'x1'::bit(4), B'101'::bit, B'1'::bit(3), B'1101'::varbit(2), B'';
> ?column?::bit | ?column?::bit | varbit::bit varying | bit::bit | bit::bit | bit::bit | varbit::bit varying | ?column?::bit
> 101           | 10101111      | 11                  | 0001     | 1        | 100      | 11                  | ""
[message] select B'102';
> ERROR 22P02: "2" is not a valid binary digit
[message] select 'xg'::varbit;
> ERROR 22P02: "g" is not a valid hexadecimal digit
select B'1'::bit(0);
> ERROR 22023
create table b (fixed bit(4) primary key, free varbit(10) default B'1', list bit(2)[], check (fixed & B'1000' <> B'1000' or free || B'1' <> '0'));
insert into b values (B'0101', '1010101011', '{01,10}'), ('0001', '', null), ('1111', default, null);
> INSERT 3
[message] insert into b values (B'1');
> ERROR 22026: bit string length 1 does not match type bit(4)
[message] insert into b values (B'0000', B'10101010101');
> ERROR 22001: bit string too long for type bit varying(10)
insert into b values (1);
> ERROR 42804
[types] select *, ~fixed, fixed | '1000', fixed # B'0110', fixed << 1, fixed >> 3, fixed >> -1, fixed << 9, fixed || free from b order by free;
> fixed::bit | free::bit varying | list::bit[] | ?column?::bit | ?column?::bit | ?column?::bit | ?column?::bit | ?column?::bit | ?column?::bit | ?column?::bit | ?column?::bit varying
> 0001       | ""                | NULL        | 1110          | 1001          | 0111          | 0010          | 0000          | 0010          | 0000          | 0001
> 1111       | 1                 | NULL        | 0000          | 1111          | 1001          | 1110          | 0001          | 1110          | 0000          | 11111
> 0101       | 1010101011        | {01,10}     | 1010          | 1101          | 0011          | 1010          | 0000          | 1010          | 0000          | 01011010101011
select length(free), bit_length(free), octet_length(free), bit_count(free), position(B'11' in free), substring(free from 2 for 3), substring(free, 9) from b order by fixed desc;
> length | bit_length | octet_length | bit_count | position | substring | substring
> 1      | 1          | 1            | 1         | 0        | ""        | ""
> 10     | 10         | 2            | 6         | 9        | 010       | 11
> 0      | 0          | 0            | 0         | 0        | ""        | ""
select overlay(B'0000' placing B'11' from 2), overlay(B'0000' placing B'1' from 2 for 3), get_bit(B'010', 1), set_bit(B'010', 2, 1);
> overlay | overlay | get_bit | set_bit
> 0110    | 01      | 1       | 011
[message] select get_bit(B'1', 1);
> ERROR 2202E: bit index 1 out of valid range (0..0)
[message] select B'1' & B'11';
> ERROR 22026: cannot AND bit strings of different sizes
select bit_and(fixed), bit_or(fixed), bit_xor(fixed) from b;
> bit_and | bit_or | bit_xor
> 0001    | 1111   | 1011
select 5::bit(4), 5::bit, (-2)::bit(70), 4294967296::bit(34), B'101'::int, X'FFFFFFFF'::int, X'FFFFFFFF'::bigint, 44::bit(10)::text;
> bit  | bit | bit | bit | int4 | int4 | int8       | text
> 0101 | 1   | 1111111111111111111111111111111111111111111111111111111111111111111110 | 0100000000000000000000000000000000 | 5    | -1   | 4294967295 | 0000101100
[message] select X'1FFFFFFFF'::int;
> ERROR 22003: integer out of range
select B'0' < B'00', B'1' > B'01', B'1' = B'1'::varbit, fixed from b where fixed > B'0001' order by fixed;
> ?column? | ?column? | ?column? | fixed
> t        | t        | t        | 0101
> t        | t        | t        | 1111
select attname, format_type(atttypid, atttypmod), pg_get_expr(adbin, adrelid) from pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum where attrelid = 'b'::regclass and attnum > 0 order by attnum;
> attname | format_type     | pg_get_expr
> fixed   | bit(4)          | NULL
> free    | bit varying(10) | '1'::"bit"
> list    | bit(2)[]        | NULL
select pg_get_constraintdef(oid) from pg_constraint where conrelid = 'b'::regclass and contype = 'c';
> pg_get_constraintdef
> CHECK ((((fixed & '1000'::"bit") <> '1000'::"bit") OR ((free || ('1'::"bit")::bit varying) <> '0'::bit varying)))
create view v as select 6::bit(3) as a, B'10'::bit(4) as b, fixed::int as c from b;
select pg_get_viewdef('v');
> pg_get_viewdef
> " SELECT (6)::bit(3) AS a,\n    '10'::bit(4) AS b,\n    (b.fixed)::integer AS c\n   FROM b;"
select * from v order by c;
> a   | b    | c
> 110 | 1000 | 1
> 110 | 1000 | 5
> 110 | 1000 | 15
select data_type, character_maximum_length from information_schema.columns where table_name = 'b' order by ordinal_position;
> data_type   | character_maximum_length
> bit         | 4
> bit varying | 10
> ARRAY       | NULL
