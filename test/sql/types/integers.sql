[all: types]
select 1::int2 + 1::int2 a, 1::int2 + 1 b, 1 + 1::int8 c, 1 + 1.0 d, 1 + 1::real e, 1::real + 1::real f, 2 ^ 3 g, 2.0 ^ 3 h;
> a::smallint | b::integer | c::bigint | d::numeric | e::double precision | f::real | g::double precision | h::numeric
> 2           | 2          | 2         | 2.0        | 2                   | 2       | 8                   | 8.0000000000000000
[all:]
select ' +12 '::int a, '-32768'::int2 b, '-9223372036854775808'::int8 c, '-1'::oid d, '-0'::int e;
> a  | b      | c                    | d          | e
> 12 | -32768 | -9223372036854775808 | 4294967295 | 0
select 7 / 2 a, -7 / 2 b, -7 % 2 c, 0 * -1 d, -1 / 2 e, (-2147483648) % -1 f, @ -3 g;
> a | b  | c  | d | e | f | g
> 3 | -3 | -1 | 0 | 0 | 0 | 3
select 9007199254740991 + 2 a, 9007199254740993 - 2 b, 94906267::int8 * 94906267 c, 9223372036854775807 / 2 d;
> a                | b                | c                | d
> 9007199254740993 | 9007199254740991 | 9007199515875289 | 4611686018427387903
select 12 & 10 a, 12 | 10 b, 12 # 10 c, ~12 d, 1 << 31 e, 1::int8 << 63 f, -8 >> 1 g, 1::int2 << 15 h;
> a | b  | c | d   | e           | f                    | g  | h
> 8 | 14 | 6 | -13 | -2147483648 | -9223372036854775808 | -4 | -32768
select gcd(12, -18), lcm(4, 6), mod(-7, 3), to_hex(-1) a, to_hex(255::int8) b;
> gcd | lcm | mod | a        | b
> 6   | 12  | -1  | ffffffff | ff
select 2.5::int a, (-2.5)::int b, 2.5::float8::int c, 3.5::float8::int d, true::int e, 2::boolean f;
> a | b  | c | d | e | f
> 3 | -3 | 2 | 4 | 1 | t
select '1.5'::int;
> ERROR 22P02
select '32768'::int2;
> ERROR 22003
select '9223372036854775808'::int8;
> ERROR 22003
select 2147483647 + 1;
> ERROR 22003
select 32767::int2 + 1::int2;
> ERROR 22003
select 9223372036854775807 + 1;
> ERROR 22003
select (-2147483648) / -1;
> ERROR 22003
select abs(-2147483648);
> ERROR 22003
select 1 / 0;
> ERROR 22012
select 1::int8 % 0;
> ERROR 22012
select 'NaN'::numeric::int;
> ERROR 0A000
select 9223372036854775807::float8::int8;
> ERROR 22003
