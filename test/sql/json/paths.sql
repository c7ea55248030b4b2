-- Each path is followed in both modes.
create table doc as select '{"a": 1, "b": [1, 2.50, "x", null, [3, 4], {"c": 5}], "o": {"c": -1.5, "d": {"c": true}}, "s": "Abc\nd", "n": "1e2", "e": [], "k y": 0}'::jsonb as body, '{"max": 2, "prefix": "A"}'::jsonb as vars;
select jsonb_path_query_array(body, '$', vars) as found from doc;
> found
> [{"a": 1, "b": [1, 2.50, "x", null, [3, 4], {"c": 5}], "e": [], "n": "1e2", "o": {"c": -1.5, "d": {"c": true}}, "s": "Abc\nd", "k y": 0}]
select jsonb_path_query_array(body, 'strict $', vars) as found from doc;
> found
> [{"a": 1, "b": [1, 2.50, "x", null, [3, 4], {"c": 5}], "e": [], "n": "1e2", "o": {"c": -1.5, "d": {"c": true}}, "s": "Abc\nd", "k y": 0}]
select jsonb_path_query_array(body, '$.a', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, 'strict $.a', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, '$.z', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, 'strict $.z', vars) as found from doc;
> ERROR 2203A
select jsonb_path_query_array(body, '$."k y"', vars) as found from doc;
> found
> [0]
select jsonb_path_query_array(body, 'strict $."k y"', vars) as found from doc;
> found
> [0]
select jsonb_path_query_array(body, '$.*', vars) as found from doc;
> found
> [1, [1, 2.50, "x", null, [3, 4], {"c": 5}], [], "1e2", {"c": -1.5, "d": {"c": true}}, "Abc\nd", 0]
select jsonb_path_query_array(body, 'strict $.*', vars) as found from doc;
> found
> [1, [1, 2.50, "x", null, [3, 4], {"c": 5}], [], "1e2", {"c": -1.5, "d": {"c": true}}, "Abc\nd", 0]
select jsonb_path_query_array(body, '$.b[*]', vars) as found from doc;
> found
> [1, 2.50, "x", null, [3, 4], {"c": 5}]
select jsonb_path_query_array(body, 'strict $.b[*]', vars) as found from doc;
> found
> [1, 2.50, "x", null, [3, 4], {"c": 5}]
select jsonb_path_query_array(body, '$.b[0, 2 to 3]', vars) as found from doc;
> found
> [1, "x", null]
select jsonb_path_query_array(body, 'strict $.b[0, 2 to 3]', vars) as found from doc;
> found
> [1, "x", null]
select jsonb_path_query_array(body, '$.b[last]', vars) as found from doc;
> found
> [{"c": 5}]
select jsonb_path_query_array(body, 'strict $.b[last]', vars) as found from doc;
> found
> [{"c": 5}]
select jsonb_path_query_array(body, '$.b[last - 1][0]', vars) as found from doc;
> found
> [3]
select jsonb_path_query_array(body, 'strict $.b[last - 1][0]', vars) as found from doc;
> found
> [3]
select jsonb_path_query_array(body, '$.b[9]', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, 'strict $.b[9]', vars) as found from doc;
> ERROR 22033
select jsonb_path_query_array(body, '$.b[-1 to 1]', vars) as found from doc;
> found
> [1, 2.50]
select jsonb_path_query_array(body, 'strict $.b[-1 to 1]', vars) as found from doc;
> ERROR 22033
select jsonb_path_query_array(body, '$.b[3 to 1]', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, 'strict $.b[3 to 1]', vars) as found from doc;
> ERROR 22033
select jsonb_path_query_array(body, '$.b[1.9]', vars) as found from doc;
> found
> [2.50]
select jsonb_path_query_array(body, 'strict $.b[1.9]', vars) as found from doc;
> found
> [2.50]
select jsonb_path_query_array(body, '$.b["a"]', vars) as found from doc;
> ERROR 22033
select jsonb_path_query_array(body, 'strict $.b["a"]', vars) as found from doc;
> ERROR 22033
select jsonb_path_query_array(body, '$.b[$.a]', vars) as found from doc;
> found
> [2.50]
select jsonb_path_query_array(body, 'strict $.b[$.a]', vars) as found from doc;
> found
> [2.50]
select jsonb_path_query_array(body, '$.a[0]', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, 'strict $.a[0]', vars) as found from doc;
> ERROR 22039
select jsonb_path_query_array(body, '$.a[*]', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, 'strict $.a[*]', vars) as found from doc;
> ERROR 22039
select jsonb_path_query_array(body, '$.a.*', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, 'strict $.a.*', vars) as found from doc;
> ERROR 2203C
select jsonb_path_query_array(body, '$.b.c', vars) as found from doc;
> found
> [5]
select jsonb_path_query_array(body, 'strict $.b.c', vars) as found from doc;
> ERROR 2203A
select jsonb_path_query_array(body, '$.b.*', vars) as found from doc;
> found
> [5]
select jsonb_path_query_array(body, 'strict $.b.*', vars) as found from doc;
> ERROR 2203C
select jsonb_path_query_array(body, '$.e[last]', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, 'strict $.e[last]', vars) as found from doc;
> ERROR 22033
select jsonb_path_query_array(body, '$.o.**', vars) as found from doc;
> found
> [{"c": -1.5, "d": {"c": true}}, -1.5, {"c": true}, true]
select jsonb_path_query_array(body, 'strict $.o.**', vars) as found from doc;
> found
> [{"c": -1.5, "d": {"c": true}}, -1.5, {"c": true}, true]
select jsonb_path_query_array(body, '$.**.c', vars) as found from doc;
> found
> [5, 5, -1.5, true]
select jsonb_path_query_array(body, 'strict $.**.c', vars) as found from doc;
> found
> [5, -1.5, true]
select jsonb_path_query_array(body, '$.**{1}.c', vars) as found from doc;
> found
> [5, -1.5]
select jsonb_path_query_array(body, 'strict $.**{1}.c', vars) as found from doc;
> found
> [-1.5]
select jsonb_path_query_array(body, '$.o.**{2 to last}', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.o.**{2 to last}', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.o.**{last}', vars) as found from doc;
> found
> [-1.5, true]
select jsonb_path_query_array(body, 'strict $.o.**{last}', vars) as found from doc;
> found
> [-1.5, true]
select jsonb_path_query_array(body, '$.b ? (@ > 1)', vars) as found from doc;
> found
> [2.50, [3, 4]]
select jsonb_path_query_array(body, 'strict $.b ? (@ > 1)', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, '$.b[*] ? (@ > 1)', vars) as found from doc;
> found
> [2.50, 3, 4]
select jsonb_path_query_array(body, 'strict $.b[*] ? (@ > 1)', vars) as found from doc;
> found
> [2.50]
select jsonb_path_query_array(body, '$.b[*] ? (@ == null)', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, 'strict $.b[*] ? (@ == null)', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, '$.b[*] ? (@ != null)', vars) as found from doc;
> found
> [1, 2.50, "x", 3, 4, {"c": 5}]
select jsonb_path_query_array(body, 'strict $.b[*] ? (@ != null)', vars) as found from doc;
> found
> [1, 2.50, "x", [3, 4], {"c": 5}]
select jsonb_path_query_array(body, '$.b[*] ? (@ <> 1)', vars) as found from doc;
> found
> [2.50, null, 3, 4]
select jsonb_path_query_array(body, 'strict $.b[*] ? (@ <> 1)', vars) as found from doc;
> found
> [2.50, null]
select jsonb_path_query_array(body, '$.b[*] ? ((@ > 1) is unknown)', vars) as found from doc;
> found
> ["x", {"c": 5}]
select jsonb_path_query_array(body, 'strict $.b[*] ? ((@ > 1) is unknown)', vars) as found from doc;
> found
> ["x", [3, 4], {"c": 5}]
select jsonb_path_query_array(body, '$.b[*] ? (!(@ >= 2.5))', vars) as found from doc;
> found
> [1, null]
select jsonb_path_query_array(body, 'strict $.b[*] ? (!(@ >= 2.5))', vars) as found from doc;
> found
> [1, null]
select jsonb_path_query_array(body, '$.b[*] ? (@ <= 1 || @ == "x")', vars) as found from doc;
> found
> [1, "x"]
select jsonb_path_query_array(body, 'strict $.b[*] ? (@ <= 1 || @ == "x")', vars) as found from doc;
> found
> [1, "x"]
select jsonb_path_query_array(body, '$.b[*] ? (@ > 0 && @ < $max)', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, 'strict $.b[*] ? (@ > 0 && @ < $max)', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, '$.b[*] ? (exists(@.c))', vars) as found from doc;
> found
> [{"c": 5}]
select jsonb_path_query_array(body, 'strict $.b[*] ? (exists(@.c))', vars) as found from doc;
> found
> [{"c": 5}]
select jsonb_path_query_array(body, '$ ? (!exists(@.z)).a', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, 'strict $ ? (!exists(@.z)).a', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, '$ ? (@.b[*] == 1).a', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, 'strict $ ? (@.b[*] == 1).a', vars) as found from doc;
> found
> []
select jsonb_path_query_array(body, '$.o.d ? (@.c > false)', vars) as found from doc;
> found
> [{"c": true}]
select jsonb_path_query_array(body, 'strict $.o.d ? (@.c > false)', vars) as found from doc;
> found
> [{"c": true}]
select jsonb_path_query_array(body, '$.o == $.o', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, 'strict $.o == $.o', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, '$.a == 1', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.a == 1', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.a == "1"', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, 'strict $.a == "1"', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, '$.z == 1', vars) as found from doc;
> found
> [false]
select jsonb_path_query_array(body, 'strict $.z == 1', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, '$.s starts with "Ab"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.s starts with "Ab"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.s starts with $prefix', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.s starts with $prefix', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.a starts with "1"', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, 'strict $.a starts with "1"', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, '$.s like_regex "^abc" flag "i"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.s like_regex "^abc" flag "i"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.s like_regex "c.d"', vars) as found from doc;
> found
> [false]
select jsonb_path_query_array(body, 'strict $.s like_regex "c.d"', vars) as found from doc;
> found
> [false]
select jsonb_path_query_array(body, '$.s like_regex "c.d" flag "s"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.s like_regex "c.d" flag "s"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.s like_regex "^d" flag "m"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.s like_regex "^d" flag "m"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.s like_regex "." flag "q"', vars) as found from doc;
> found
> [false]
select jsonb_path_query_array(body, 'strict $.s like_regex "." flag "q"', vars) as found from doc;
> found
> [false]
select jsonb_path_query_array(body, '$.n like_regex "^\\d"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, 'strict $.n like_regex "^\\d"', vars) as found from doc;
> found
> [true]
select jsonb_path_query_array(body, '$.a + 2 * 3', vars) as found from doc;
> found
> [7]
select jsonb_path_query_array(body, 'strict $.a + 2 * 3', vars) as found from doc;
> found
> [7]
select jsonb_path_query_array(body, '($.a + 2) / 3', vars) as found from doc;
> found
> [1.00000000000000000000]
select jsonb_path_query_array(body, 'strict ($.a + 2) / 3', vars) as found from doc;
> found
> [1.00000000000000000000]
select jsonb_path_query_array(body, '7 % 4 - .5', vars) as found from doc;
> found
> [2.5]
select jsonb_path_query_array(body, 'strict 7 % 4 - .5', vars) as found from doc;
> found
> [2.5]
select jsonb_path_query_array(body, '$.a / 0', vars) as found from doc;
> ERROR 22012
select jsonb_path_query_array(body, 'strict $.a / 0', vars) as found from doc;
> ERROR 22012
select jsonb_path_query_array(body, '$.b + 1', vars) as found from doc;
> ERROR 22038
select jsonb_path_query_array(body, 'strict $.b + 1', vars) as found from doc;
> ERROR 22038
select jsonb_path_query_array(body, '-$.b[0, 1]', vars) as found from doc;
> found
> [-1, -2.50]
select jsonb_path_query_array(body, 'strict -$.b[0, 1]', vars) as found from doc;
> found
> [-1, -2.50]
select jsonb_path_query_array(body, '-$.s', vars) as found from doc;
> ERROR 2203B
select jsonb_path_query_array(body, 'strict -$.s', vars) as found from doc;
> ERROR 2203B
select jsonb_path_query_array(body, '$.b[*].type()', vars) as found from doc;
> found
> ["number", "number", "string", "null", "array", "object"]
select jsonb_path_query_array(body, 'strict $.b[*].type()', vars) as found from doc;
> found
> ["number", "number", "string", "null", "array", "object"]
select jsonb_path_query_array(body, '$.b.size()', vars) as found from doc;
> found
> [6]
select jsonb_path_query_array(body, 'strict $.b.size()', vars) as found from doc;
> found
> [6]
select jsonb_path_query_array(body, '$.a.size()', vars) as found from doc;
> found
> [1]
select jsonb_path_query_array(body, 'strict $.a.size()', vars) as found from doc;
> ERROR 22039
select jsonb_path_query_array(body, '$.o.c.abs()', vars) as found from doc;
> found
> [1.5]
select jsonb_path_query_array(body, 'strict $.o.c.abs()', vars) as found from doc;
> found
> [1.5]
select jsonb_path_query_array(body, '$.o.c.floor()', vars) as found from doc;
> found
> [-2]
select jsonb_path_query_array(body, 'strict $.o.c.floor()', vars) as found from doc;
> found
> [-2]
select jsonb_path_query_array(body, '$.o.c.ceiling()', vars) as found from doc;
> found
> [-1]
select jsonb_path_query_array(body, 'strict $.o.c.ceiling()', vars) as found from doc;
> found
> [-1]
select jsonb_path_query_array(body, '$.n.double()', vars) as found from doc;
> found
> [100]
select jsonb_path_query_array(body, 'strict $.n.double()', vars) as found from doc;
> found
> [100]
select jsonb_path_query_array(body, '$.s.double()', vars) as found from doc;
> ERROR 22036
select jsonb_path_query_array(body, 'strict $.s.double()', vars) as found from doc;
> ERROR 22036
select jsonb_path_query_array(body, '$.b.abs()', vars) as found from doc;
> ERROR 22036
select jsonb_path_query_array(body, 'strict $.b.abs()', vars) as found from doc;
> ERROR 22036
select jsonb_path_query_array(body, '($.a > 0).type()', vars) as found from doc;
> found
> ["boolean"]
select jsonb_path_query_array(body, 'strict ($.a > 0).type()', vars) as found from doc;
> found
> ["boolean"]
select jsonb_path_query_array(body, '"\u00e9\t\x41"', vars) as found from doc;
> found
> ["é\tA"]
select jsonb_path_query_array(body, 'strict "\u00e9\t\x41"', vars) as found from doc;
> found
> ["é\tA"]
select jsonb_path_query_array(body, '1e2', vars) as found from doc;
> found
> [100]
select jsonb_path_query_array(body, 'strict 1e2', vars) as found from doc;
> found
> [100]
select jsonb_path_query_array(body, 'null', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, 'strict null', vars) as found from doc;
> found
> [null]
select jsonb_path_query_array(body, '$missing', vars) as found from doc;
> ERROR 42704
select jsonb_path_query_array(body, 'strict $missing', vars) as found from doc;
> ERROR 42704

-- The other ways to ask.
select jsonb_path_query(body, '$.b[0 to 2]') from doc;
> jsonb_path_query
> 1
> 2.50
> "x"
select jsonb_path_query_first(body, '$.b[*]'), jsonb_path_query_first(body, '$.z') from doc;
> jsonb_path_query_first | jsonb_path_query_first
> 1                      | NULL
select body @? '$.a', body @? '$.z', body @? 'strict $.z', body @? '$.a == 2', body @? '$.b.abs()' from doc;
> ?column? | ?column? | ?column? | ?column? | ?column?
> t        | f        | NULL     | t        | t
select body @@ '$.a == 1', body @@ '$.a > "a"', body @@ '$.a', body @@ 'strict $.z' from doc;
> ?column? | ?column? | ?column? | ?column?
> t        | NULL     | NULL     | NULL
select jsonb_path_exists(body, 'strict $.z') from doc;
> ERROR 2203A
select jsonb_path_exists(body, 'strict $.z', silent => true) from doc;
> jsonb_path_exists
> NULL
select jsonb_path_match(body, '$.a') from doc;
> ERROR 22038
select jsonb_path_match(body, '$.a < $max', vars) from doc;
> jsonb_path_match
> t
select jsonb_path_query_array(body, '$.b.abs()', silent => true) from doc;
> jsonb_path_query_array
> [1, 2.50]
select jsonb_path_exists(body, '$', '[]') from doc;
> ERROR 22023
select jsonb_array_length(jsonb_path_query_array(jsonb_agg(n), '$[*] ? (@ % 2 == 0)')) from generate_series(1, 5000) n;
> jsonb_array_length
> 2500

-- Malformed paths.
select body @? '' from doc;
> ERROR 22P02
select body @? '$.' from doc;
> ERROR 42601
select body @? '$[' from doc;
> ERROR 42601
select body @? '@' from doc;
> ERROR 42601
select body @? 'last' from doc;
> ERROR 42601
select body @? '$ ? (@)' from doc;
> ERROR 42601
select body @? '$.a = 1' from doc;
> ERROR 42601
select body @? '"open' from doc;
> ERROR 42601
select body @? '$.a.nope()' from doc;
> ERROR 42601
select body @? '$ && $' from doc;
> ERROR 42601
select body @? '$.a like_regex "a" flag "z"' from doc;
> ERROR 42601
select body @? '$.a like_regex "("' from doc;
> ERROR 2201B
