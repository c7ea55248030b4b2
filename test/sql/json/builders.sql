create table person (id int primary key, name text, tags text[], born timestamp, extra jsonb);
insert into person values (1, 'Ann "A"', '{a,b}', '1990-01-02 03:04:05.6', '{"x": 1}'), (2, null, '{}', 'infinity', null);
> INSERT 2
select row_to_json(p), to_jsonb(p) from person p order by id;
> row_to_json | to_jsonb
> {"id":1,"name":"Ann \"A\"","tags":["a","b"],"born":"1990-01-02T03:04:05.6","extra":{"x": 1}} | {"id": 1, "born": "1990-01-02T03:04:05.6", "name": "Ann \"A\"", "tags": ["a", "b"], "extra": {"x": 1}}
> {"id":2,"name":null,"tags":[],"born":"infinity","extra":null} | {"id": 2, "born": "infinity", "name": null, "tags": [], "extra": null}
select json_agg(p order by id) a, jsonb_agg(name order by id) b, json_agg(id order by id desc) c from person p;
> a | b                   | c
> "[{\"id\":1,\"name\":\"Ann \\\"A\\\"\",\"tags\":[\"a\",\"b\"],\"born\":\"1990-01-02T03:04:05.6\",\"extra\":{\"x\": 1}}, \n {\"id\":2,\"name\":null,\"tags\":[],\"born\":\"infinity\",\"extra\":null}]" | ["Ann \"A\"", null] | [2, 1]
select json_object_agg(id, name order by id) a, jsonb_object_agg(id, tags) b from person;
> a | b
> { "1" : "Ann \"A\"", "2" : null } | {"1": ["a", "b"], "2": []}
select json_object_agg(name, id) from person;
> ERROR 22023
select json_agg(id) a, coalesce(jsonb_agg(id), '[]') b from person where false;
> a    | b
> NULL | []
select json_build_object('a', 1, 2, null, 'c', array[1.50], 'd', row(1, 'x')) a, jsonb_build_object('b', true, 'a', 'NaN'::float8) b, json_build_object() c;
> a | b                       | c
> {"a" : 1, "2" : null, "c" : [1.50], "d" : {"f1":1,"f2":"x"}} | {"a": "NaN", "b": true} | {}
select json_build_array(1, 'a', null, date '2020-01-01', interval '1 day', '\x01'::bytea) a, jsonb_build_array() b;
> a | b
> [1, "a", null, "2020-01-01", "1 day", "\\x01"] | []
select json_build_object('a');
> ERROR 22023
select jsonb_build_object(array[1], 1);
> ERROR 22023
select json_object('{a,1,b,null}') a, jsonb_object('{a,b}', '{1,2}') b, array_to_json('{{1,2},{3,4}}'::int[], true) c, row_to_json(row(1, 2), true) d;
> a                       | b                    | c                  | d
> {"a" : "1", "b" : null} | {"a": "1", "b": "2"} | "[[1,2],\n [3,4]]" | "{\"f1\":1,\n \"f2\":2}"
select json_object('{a}');
> ERROR 2202E
select to_json(1e100::float8) a, to_jsonb(1e20::float8) b, to_json('a'::text) c, to_json(null::int) d;
> a      | b                     | c   | d
> 1e+100 | 100000000000000000000 | "a" | NULL
select json_agg(t) from (select id, (select json_agg(u) from (select unnest(tags) tag) u) tags from person order by id) t;
> json_agg
> "[{\"id\":1,\"tags\":[{\"tag\":\"a\"}, \n {\"tag\":\"b\"}]}, \n {\"id\":2,\"tags\":null}]"
