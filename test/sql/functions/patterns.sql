select 'a😀c' like 'a_c' a, 'abc' like '%b' b, 'a%' like 'a\%' c, 'a%' like 'a#%' escape '#' d, 'ABC' ilike 'a%' e, 'É' ilike 'é' f, 'abab' not like '%ab%ab' g;
> a | b | c | d | e | f | g
> t | f | t | t | t | f | f
select repeat('a', 5000) like repeat('%a', 100) || '%b' a, '\x6162'::bytea like 'a_' b;
> a | b
> f | t
select 'ab' like 'a\';
> ERROR 22025
select 'a' like 'a' escape 'xy';
> ERROR 22025
select 'abc' similar to '%(b|d)%' a, 'abc' similar to 'a' b, 'a.c' similar to 'a.c' c, substring('foobar' similar '%#"o_b#"%' escape '#') d;
> a | b | c | d
> t | f | t | oob
select 'abc' ~ '^a.c$' a, 'ABC' ~* 'b' b, 'abc' !~ '\d' c, E'a\nb' ~ '(?n)^b' d, 'a b' ~ '\mb\M' e, 'a+' ~ '***=a+' f, '😀' ~ '^.$' g;
> a | b | c | d | e | f | g
> t | t | t | t | t | t | t
-- The longest match wins, unless the first quantifier is not greedy.
select substring('abcd' from 'a|ab|abc') a, regexp_match('XY1234Z', 'Y*?([0-9]{1,3})') b, regexp_match('weeknights', '(week|wee)(night|knights)') c;
> a   | b   | c
> abc | {1} | {wee,knights}
select regexp_match('abab', '(a|b)*') a, regexp_match('b', '(a)?(b)') b, regexp_match('bc', '(a*)*') c, regexp_match('abc01234xyz', '(?:(.*?)(\d+)(.*)){1,1}') d;
> a   | b        | c    | d
> {b} | {NULL,b} | {""} | {abc,01234,xyz}
select regexp_replace('1234567', '(?<=\d)(?=(\d{3})+$)', ',', 'g') a, regexp_replace('ab', '(a)(b)', '\2\1\&\\') b, regexp_replace('abc', 'x*', '-', 'g') c, regexp_replace('a a a', 'a', 'X', 2, 2) d;
> a         | b     | c       | d
> 1,234,567 | baab\ | -a-b-c- | a a X
select regexp_matches('a1 b2', '(\w)(\d)', 'g');
> regexp_matches
> {a,1}
> {b,2}
select regexp_split_to_array('a  b c', '\s+') a, regexp_split_to_array('abc', '') b, regexp_count('ababab', 'ab', 2) c, regexp_instr('a😀b', 'b') d, regexp_substr('a1b22', '\d+', 1, 2) e, regexp_like('A', 'a', 'i') f;
> a       | b       | c | d | e  | f
> {a,b,c} | {a,b,c} | 2 | 3 | 22 | t
select regexp_split_to_table('a,b', ',');
> regexp_split_to_table
> a
> b
select repeat('a', 50000) || '!' ~ '^(a+)+$' a, repeat('a', 200000) ~ 'a(?=b)' b;
> a | b
> f | f
select 'a' ~ '(';
> ERROR 2201B
select 'a' ~ 'a{256}';
> ERROR 2201B
select 'a' ~ '[b-a]';
> ERROR 2201B
select regexp_match('a', 'a', 'g');
> ERROR 22023
-- Back-references cannot be matched in linear time.
[differs] select 'aa' ~ '(a)\1';
> ERROR 0A000
-- The size of a pattern, and the work of one call, are bounded.
[differs] select 'a' ~ '((a{200}){200}){200}';
> ERROR 54000
[differs] select regexp_count(repeat('a', 20000), 'a|a.*b');
> ERROR 54000
