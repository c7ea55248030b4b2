create table item (j json, b jsonb);
insert into item select t::json, t::jsonb from (values ('{"a": {"b": [10, {"c":  "x"}, null]}, "n": null, "s": "q\"t"}')) v(t);
> INSERT 1
[types] select j -> 'a' a, j ->> 's' b, j #> '{a,b,1}' c, j #>> '{a,b,-2,c}' d, j -> 'n' e, j ->> 'n' f, j -> 0 g from item;
> a::json                        | b::text | c::json     | d::text | e::json | f::text | g::json
> {"b": [10, {"c":  "x"}, null]} | q"t     | {"c":  "x"} | x       | null    | NULL    | NULL
[types] select b -> 'a' a, b ->> 's' b, b #> '{a,b,1}' c, b #>> '{a,b,-2,c}' d, b -> 'n' e, b ->> 'n' f, b['a']['b'][0] g from item;
> a::jsonb                      | b::text | c::jsonb   | d::text | e::jsonb | f::text | g::jsonb
> {"b": [10, {"c": "x"}, null]} | q"t     | {"c": "x"} | x       | null     | NULL    | 10
select json_extract_path(j, 'a', 'b') a, jsonb_extract_path_text(b, 'a', 'b', '0') b, json_array_length(j #> '{a,b}') c, json_strip_nulls(j) d, jsonb_strip_nulls(b) e from item;
> a                       | b  | c | d | e
> [10, {"c":  "x"}, null] | 10 | 3 | {"a":{"b":[10,{"c":"x"},null]},"s":"q\"t"} | {"a": {"b": [10, {"c": "x"}, null]}, "s": "q\"t"}
select jsonb_array_length(b) from item;
> ERROR 22023
select b @> '{"a": {"b": [10.0]}}' a, b @> '{"a": {"b": 10}}' b, '1' <@ '[1]'::jsonb c, b ? 'n' d, b ?| '{x,s}' e, b ?& '{x,s}' f from item;
> a | b | c | d | e | f
> t | f | t | t | t | f
select b - 'a' a, b - '{a,n}'::text[] b, b #- '{a,b,0}' c, (b #> '{a,b}') - -1 d, b || '{"a": 1}' e, '[1]'::jsonb || '2' f from item;
> a                        | b             | c | d                | e                                | f
> {"n": null, "s": "q\"t"} | {"s": "q\"t"} | {"a": {"b": [{"c": "x"}, null]}, "n": null, "s": "q\"t"} | [10, {"c": "x"}] | {"a": 1, "n": null, "s": "q\"t"} | [1, 2]
select '1'::jsonb - 'a';
> ERROR 22023
select jsonb_set('{"a": [1]}', '{a,5}', '2') a, jsonb_set('{"a": 1}', '{b}', '2', false) b, jsonb_insert('[1, 2]', '{0}', '9', true) c, jsonb_set_lax('{"a": 1}', '{a}', null, true, 'delete_key') d;
> a             | b        | c         | d
> {"a": [1, 2]} | {"a": 1} | [1, 9, 2] | {}
select jsonb_set('[1]', '{a}', '2');
> ERROR 22P02
select jsonb_insert('{"a": 1}', '{a}', '2');
> ERROR 22023
select jsonb_pretty('{"a": [1, {}], "b": []}');
> jsonb_pretty
> "{\n    \"a\": [\n        1,\n        {\n        }\n    ],\n    \"b\": [\n    ]\n}"
select e.* from item, json_each(j) e;
> key | value
> a   | {"b": [10, {"c":  "x"}, null]}
> n   | null
> s   | "q\"t"
select e.* from item, jsonb_each_text(b) e;
> key | value
> a   | {"b": [10, {"c": "x"}, null]}
> n   | NULL
> s   | q"t
select * from jsonb_array_elements('[1, "a", null]') with ordinality;
> value | ordinality
> 1     | 1
> "a"   | 2
> null  | 3
select json_array_elements_text('[1, "a", null]'), jsonb_object_keys('{"bb": 1, "a": 2}');
> json_array_elements_text | jsonb_object_keys
> 1                        | a
> a                        | bb
> NULL                     | NULL
select * from jsonb_each('[]');
> ERROR 22023
update item set b['x'][2]['y'] = '1', b['n'] = '"set"' returning b;
> b
> {"a": {"b": [10, {"c": "x"}, null]}, "n": "set", "s": "q\"t", "x": [null, null, {"y": 1}]}
update item set b['s']['t'] = '1';
> ERROR 22023
[types] select * from json_to_record('{"a": 1, "b": [1, null], "c": {"d":  1}, "e": "1.25"}') t(a int, b int[], c json, e numeric(3, 1), f text);
> a::integer | b::integer[] | c::json   | e::numeric | f::text
> 1          | {1,NULL}     | {"d":  1} | 1.3        | NULL
select * from jsonb_to_recordset('[{"a": 1, "b": "2020-01-01"}, {"a": null}]') t(a int, b date);
> a    | b
> 1    | 2020-01-01
> NULL | NULL
select * from jsonb_to_recordset('[1]') t(a int);
> ERROR 22023
update item set b['y'][-5] = '1' returning b -> 'y';
> ?column?
> [1]
