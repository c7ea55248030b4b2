select to_char(1234.5, '9,999.99') a, to_char(-1234.5, 'FM9G999G990D00') b, to_char(0.5, '9.99') c, to_char(0.5, 'FM9.99') d, to_char(7, '000') e;
> a           | b         | c       | d  | e
> " 1,234.50" | -1,234.50 | "  .50" | .5 | " 007"
select to_char(-12, '999PR') a, to_char(12, 'S999') b, to_char(-12, '999MI') c, to_char(12, '999S') d, to_char(12345, '999.9') e;
> a       | b      | c      | d      | e
> " <12>" | " +12" | " 12-" | " 12+" | " ###.#"
select to_char(1994, 'FMRN') a, to_char(22, 'FM99th') b, to_char(1234.5, '9.99EEEE') c, to_char(12.34, '99V99') d, to_char(5, '"No. "9') e;
> a       | b    | c           | d       | e
> MCMXCIV | 22nd | " 1.23e+03" | " 1234" | No.  5
select to_char(2.5::float8, '9') a, to_char(0.125::float8, '0.99') b, to_char(1 / 3::real, '0.999999999') c;
> a    | b       | c
> " 2" | " 0.12" | " 0.333333333"
select to_number('12,454.8-', '99G999D9S') a, to_number('<12>', '99PR') b, to_number('$1,234.567', 'L9,999.99') c;
> a        | b   | c
> -12454.8 | -12 | 1234.56
select to_char(1, '9.9.9');
> ERROR 42601
select to_number('abc', '999');
> ERROR 22P02
select to_number('499', '99.00');
> ERROR 22003
