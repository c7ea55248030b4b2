select 1.10 + 2.205 a, 1.10 * 2.20 b, 0.1 - 0.10 c, 1e3 d, 1.5e-3 e, '-.5'::numeric f, 9007199254740.991 + 0.002 g;
> a     | b      | c    | d    | e      | f    | g
> 3.305 | 2.4200 | 0.00 | 1000 | 0.0015 | -0.5 | 9007199254740.993
select 1 / 3.0 a, 10000 / 3.0 b, 2 / 30000.0 c, 0 / 3.0 d, 1e20 / 3 e, 7.5 % 2 f, div(-7.5, 2) g;
> a                      | b                     | c                          | d                      | e                    | f   | g
> 0.33333333333333333333 | 3333.3333333333333333 | 0.000066666666666666666667 | 0.00000000000000000000 | 33333333333333333333 | 1.5 | -3
select round(2.5) a, round(-2.5) b, round(1234.567, -2) c, round(1.5, 3) d, trunc(-1.99, 1) e, ceil(-0.5) f, floor(-0.5) g;
> a | b  | c    | d     | e    | f | g
> 3 | -3 | 1200 | 1.500 | -1.9 | 0 | -1
select sqrt(2.0), exp(1.0), ln(2.0), log(1000.0) a, log(2, 64) b, exp(-20.0) c;
> sqrt              | exp                | ln                 | a                  | b                  | c
> 1.414213562373095 | 2.7182818284590452 | 0.6931471805599453 | 3.0000000000000000 | 6.0000000000000000 | 0.000000002061153622438558
select 2.0 ^ 10 a, 2.0 ^ -3 b, 100 ^ 0.5 c, 1.05 ^ 360 d, (-2.0) ^ 3 e, 1.0000001 ^ 1000000 f, 0 ^ 0.0 g;
> a                     | b                  | c                  | d                         | e                   | f                  | g
> 1024.0000000000000000 | 0.1250000000000000 | 10.000000000000000 | 42476396.4086800203956042 | -8.0000000000000000 | 1.1051709125497934 | 1.0000000000000000
select scale(1.500), min_scale(1.500), trim_scale(1.500), sign(-0.1), factorial(25), gcd(1.5, 2.25), lcm(1.5, 2.25);
> scale | min_scale | trim_scale | sign | factorial                  | gcd  | lcm
> 3     | 1         | 1.5        | -1   | 15511210043330985984000000 | 0.75 | 4.50
select 'inf'::numeric + 1 a, 'inf'::numeric - 'inf' b, 1 / 'inf'::numeric c, 'nan'::numeric > 'inf' d, 0 * 'inf'::numeric e;
> a        | b   | c | d | e
> Infinity | NaN | 0 | t | NaN
select 12.345::numeric(5,2) a, 12::numeric(5,2) b, 12345::numeric(3,-2) c, 0.00123::numeric(2,4) d, 'nan'::numeric(3,1) e;
> a     | b     | c     | d      | e
> 12.35 | 12.00 | 12300 | 0.0012 | NaN
select count(distinct x) from unnest('{1,1.0,1.00,10,0.1,1.000000000000000000000000}'::numeric[]) x;
> count
> 3
select length(1e131071::text) a, length(1e-16383::text) b;
> a      | b
> 131072 | 16385
select pg_size_pretty(10239::int8) a, pg_size_pretty(10240::int8) b, pg_size_pretty(1e12) c;
> a           | b     | c
> 10239 bytes | 10 kB | 931 GB
[detail] select 999.995::numeric(5,2);
> ERROR 22003: numeric field overflow
> DETAIL: A field with precision 5, scale 2 must round to an absolute value less than 10^3.
select 'inf'::numeric(5,2);
> ERROR 22003
select '1e1000000000'::numeric;
> ERROR 22003
select '1e-16384'::numeric;
> ERROR 22003
select 1e131071 * 10;
> ERROR 22003
select 10.0 ^ 1000000;
> ERROR 22003
select exp(6000.0);
> ERROR 22003
select 1.0 / 0;
> ERROR 22012
select '1.2.3'::numeric;
> ERROR 22P02
select 1::numeric(1001);
> ERROR 22023
