select 0.1::float8 + 0.2 a, 1e15::float8 b, 123456789012345::float8 c, 0.0001::float8 d, 0.00001::float8 e, 1e23::float8 f;
> a                   | b     | c               | d      | e     | f
> 0.30000000000000004 | 1e+15 | 123456789012345 | 0.0001 | 1e-05 | 9.999999999999999e+22
select 0.1::real a, 1e6::real b, 123456::real c, 16384.0625::real d, 0.1::real::float8 e, 3.4028235e38::real f;
> a   | b     | c      | d         | e                   | f
> 0.1 | 1e+06 | 123456 | 16384.062 | 0.10000000149011612 | 3.4028235e+38
select '-0'::float8 a, 'nan'::float8 b, '-inf'::real c, '5e-324'::float8 d, 'nan'::float8 = 'nan' e, '-0'::float8 = 0 f;
> a  | b   | c         | d      | e | f
> -0 | NaN | -Infinity | 5e-324 | t | t
select x from unnest('{NaN,1,-Infinity,Infinity,-1}'::float8[]) x order by x;
> x
> -Infinity
> -1
> 1
> Infinity
> NaN
select 0.1::real::numeric a, (1 / 3::float8)::numeric b, 1e20::float8::numeric c;
> a   | b                 | c
> 0.1 | 0.333333333333333 | 100000000000000000000
select round(2.5::float8) a, round(-0.5::float8) b, 10::float8 ^ -5 c, exp(1::float8), ln(10::float8), log(92::float8), |/ 2 d;
> a | b  | c     | exp               | ln                | log                | d
> 2 | -0 | 1e-05 | 2.718281828459045 | 2.302585092994046 | 1.9637878273455553 | 1.4142135623730951
select sind(30), cosd(60), tand(45), asind(0.5), degrees(pi()), width_bucket(5.35::float8, 0, 10, 5);
> sind | cosd | tand | asind | degrees | width_bucket
> 0.5  | 0.5  | 1    | 30    | 180     | 3
select '1e400'::float8;
> ERROR 22003
select '1e-50'::real;
> ERROR 22003
select 'one'::float8;
> ERROR 22P02
select 1e308::float8 * 10;
> ERROR 22003
select 1e-308::float8 * 1e-308::float8;
> ERROR 22003
select 1e300::float8::real;
> ERROR 22003
select 1::float8 / 0;
> ERROR 22012
select sqrt(-1::float8);
> ERROR 2201F
select ln(0::float8);
> ERROR 2201E
select (-8::float8) ^ 0.5;
> ERROR 2201F
select acos(2);
> ERROR 22003
