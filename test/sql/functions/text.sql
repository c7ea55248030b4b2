select length('a😀é') a, octet_length('a😀é') b, upper('aé') c, lower('AÉ') d, initcap('hi THOMAS o''neil 1a') e, reverse('a😀b') f;
> a | b | c  | d  | e                   | f
> 3 | 7 | Aé | aÉ | Hi Thomas O'Neil 1a | b😀a
select substring('a😀cdef' from 2 for 3) a, substr('abc', -1, 3) b, substr('abc', 5) c, substring('abc' for 2) d, overlay('abcdef' placing 'X' from 2 for 3) e;
> a    | b | c  | d  | e
> 😀cd | a | "" | ab | aXef
select position('c' in 'a😀c') a, strpos('abc', '') b, left('abc', -1) c, right('a😀c', 2) d, 'abc' ^@ 'ab' e;
> a | b | c  | d   | e
> 3 | 1 | ab | 😀c | t
select trim(both 'xy' from 'xyaxy') a, ltrim('  a ') b, rtrim('a😀', '😀') c, lpad('a', 4, 'xy') d, rpad('abc', 2) e, repeat('ab', -1) f;
> a | b    | c | d    | e  | f
> a | "a " | a | xyxa | ab | ""
select replace('aaa', 'aa', '$&') a, translate('12345', '143', 'ax') b, split_part('a,b,c', ',', -1) c, ascii('😀') d, chr(233) e;
> a   | b    | c | d      | e
> $&a | a2x5 | c | 128512 | é
select strpos(repeat('a', 200000) || 'b' || repeat('a', 300), repeat('a', 300) || 'b' || repeat('a', 300));
> strpos
> 199701
select concat(1, null, 'a') a, concat_ws('-', 1, null, 2) b, 'a' || 1 c, 1.50 || 'a' d, 'a' || null e;
> a  | b   | c  | d     | e
> 1a | 1-2 | a1 | 1.50a | NULL
select format('%s %I %L %L %%', 'a', 'b c', 'it''s', null) a, format('%2$s|%1$-3s|%*s|', 'a', 3, 'b') b;
> a                      | b
> a "b c" 'it''s' NULL % | "3|a  |  b|"
select quote_ident('select') a, quote_ident('a_1') b, quote_literal('a\b') c, quote_nullable(null) d, quote_literal(1.5) e;
> a        | b   | c       | d      | e
> "select" | a_1 | E'a\\b' | "NULL" | '1.5'
select string_to_array('a,,b', ',', '') a, string_to_array('ab', null) b, string_to_array('', ',') c;
> a          | b     | c
> {a,NULL,b} | {a,b} | {}
select string_to_table('a b', ' ');
> string_to_table
> a
> b
select md5('é'), left(encode(sha256('a'), 'hex'), 8) a, encode('\x00ff5c', 'escape') b, decode('YWI=', 'base64') c, encode(repeat('a', 58)::bytea, 'base64') d;
> md5                              | a        | b          | c      | d
> 66ddcd97cfdeabb2f6fb8a999b4bc76f | ca978112 | \000\377\\ | \x6162 | "YWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFh\nYQ=="
select convert_to('é', 'UTF8') a, convert_from('\xe9', 'LATIN1') b, length(normalize('é', nfd)) c, 'é' is nfc normalized d;
> a      | b | c | d
> \xc3a9 | é | 2 | t
select substr('\x010203'::bytea, 2) a, get_byte('\x0102', 1) b, set_bit('\x00'::bytea, 3, 1) c, '\x01'::bytea || '\x02' d, btrim('\x000100'::bytea, '\x00') e;
> a      | b | c    | d      | e
> \x0203 | 2 | \x08 | \x0102 | \x01
select num_nulls(1, null, 'a'), num_nonnulls(1, null, 'a');
> num_nulls | num_nonnulls
> 1         | 2
select generate_series(5, 1, -2) a, generate_series(0.5, 1.5, 0.5) b, generate_series(9223372036854775806, 9223372036854775807) c;
> a | b   | c
> 5 | 0.5 | 9223372036854775806
> 3 | 1.0 | 9223372036854775807
> 1 | 1.5 | NULL
select generate_series(1, 2, 0);
> ERROR 22023
select substr('abc', 1, -1);
> ERROR 22011
select split_part('a', ',', 0);
> ERROR 22023
select chr(0);
> ERROR 54000
select format('%s');
> ERROR 22023
select format('%z', 1);
> ERROR 22023
select convert_from('\xff', 'UTF8');
> ERROR 22021
select convert_from('\x00', 'UTF8');
> ERROR 22021
select decode('Y', 'base64');
> ERROR 22023
select get_byte('\x01', 1);
> ERROR 2202E
select repeat('ab', 2000000000);
> ERROR 54000
select lpad('a', 2000000000);
> ERROR 54000
