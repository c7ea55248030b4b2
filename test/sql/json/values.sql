select '{"b": 1,  "aa": [1.50, 1e2, -0], "b": 2}'::json a, '{"b": 1,  "aa": [1.50, 1e2, -0], "b": 2, "é": "\u00e9\n"}'::jsonb b;
> a | b
> {"b": 1,  "aa": [1.50, 1e2, -0], "b": 2} | {"b": 2, "aa": [1.50, 100, 0], "é": "é\n"}
select '12345678901234567890.000000000000000000001'::jsonb a, '{"__proto__": 1}'::jsonb -> '__proto__' b, '"\u0000"'::json c;
> a | b | c
> 12345678901234567890.000000000000000000001 | 1 | "\u0000"
select '{"a": 1,}'::json;
> ERROR 22P02
select '01'::jsonb;
> ERROR 22P02
select ''::jsonb;
> ERROR 22P02
select '"\u0000"'::jsonb;
> ERROR 22P05
select '"\ud800"'::jsonb;
> ERROR 22P02
select '1e999999'::jsonb;
> ERROR 22003
select '{}'::json = '{}'::json;
> ERROR 42883
select (repeat('[', 100000) || repeat(']', 100000))::jsonb;
> ERROR 54001
select length((repeat('[', 1000) || repeat(']', 1000))::jsonb::text);
> length
> 2000

create table document (body jsonb primary key);
insert into document values ('{"a": 1, "b": 2}'), ('{"b": 1}'), ('[1, 2]'), ('[3]'), ('true'), ('1.0'), ('"a"'), ('null'), ('[]'), ('{}');
> INSERT 10
insert into document values ('1');
> ERROR 23505
select body, jsonb_typeof(body) from document order by body;
> body             | jsonb_typeof
> []               | array
> null             | null
> "a"              | string
> 1.0              | number
> true             | boolean
> [3]              | array
> [1, 2]           | array
> {}               | object
> {"b": 1}         | object
> {"a": 1, "b": 2} | object
[types] select '2.5'::jsonb::int a, '1.50'::jsonb::numeric b, 'true'::jsonb::boolean c, '1e2'::jsonb::float8 d, '{"a":1}'::jsonb::json e;
> a::integer | b::numeric | c::boolean | d::double precision | e::json
> 3          | 1.50       | t          | 100                 | {"a": 1}
select '"1"'::jsonb::int;
> ERROR 22023
select '1e10'::jsonb::int;
> ERROR 22003
