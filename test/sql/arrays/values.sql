select '{ a b , "c,d", NULL, "null", "", \" }'::text[] a, '{{1,2},{3,4}}'::int[] b, '[0:1]={1,2}'::int[] c, '{}'::date[] d;
> a | b             | c           | d
> {"a b","c,d",NULL,"null","","\""} | {{1,2},{3,4}} | [0:1]={1,2} | {}
select '{1,}'::int[];
> ERROR 22P02
select '{{1},{2,3}}'::int[];
> ERROR 22P02
select '[1:3]={1,2}'::int[];
> ERROR 22P02
select '{a}'::int[];
> ERROR 22P02
select '{{{{{{{1}}}}}}}'::int[];
> ERROR 54000
[types] select array[1, 2.5] a, array[[1, 2], [3, 4]] b, array['a', null] c, array[]::uuid[] d, array(select generate_series(1, 3)) e, '{1.55}'::numeric(2, 1)[] f;
> a::numeric[] | b::integer[]  | c::text[] | d::uuid[] | e::integer[] | f::numeric[]
> {1,2.5}      | {{1,2},{3,4}} | {a,NULL}  | {}        | {1,2,3}      | {1.6}
select array[[1], [2, 3]];
> ERROR 2202E
select array[1, 2]::text[] a, '{abc}'::varchar(2)[] b, array[timestamp '2020-01-01'] c, array['{"a": 1}'::jsonb] d;
> a     | b    | c                       | d
> {1,2} | {ab} | {"2020-01-01 00:00:00"} | {"{\"a\": 1}"}

create table list (items int[] primary key);
insert into list values ('{1,2}'), ('{1}'), ('{1,NULL}'), ('{}'), ('{{1,2}}'), ('[0:1]={1,2}'), ('{2}');
> INSERT 7
insert into list values (array[1, 2]);
> ERROR 23505
select items, array_dims(items), array_ndims(items), array_length(items, 1), array_lower(items, 1), array_upper(items, 1), cardinality(items) from list order by items;
> items       | array_dims | array_ndims | array_length | array_lower | array_upper | cardinality
> {}          | NULL       | NULL        | NULL         | NULL        | NULL        | 0
> {1}         | [1:1]      | 1           | 1            | 1           | 1           | 1
> [0:1]={1,2} | [0:1]      | 1           | 2            | 0           | 1           | 2
> {1,2}       | [1:2]      | 1           | 2            | 1           | 2           | 2
> {{1,2}}     | [1:1][1:2] | 2           | 1            | 1           | 1           | 2
> {1,NULL}    | [1:2]      | 1           | 2            | 1           | 2           | 2
> {2}         | [1:1]      | 1           | 1            | 1           | 1           | 1

create table grid (id int primary key, line int[], square int[]);
insert into grid values (1, '{1,2,3}', '{{1,2},{3,4}}'), (2, null, null);
> INSERT 2
select line[2] a, line[9] b, line[2:] c, line[:1] d, line[5:6] e, square[2][1] f, square[2] g, square[1:2][2:2] h from grid order by id;
> a    | b    | c     | d    | e    | f    | g    | h
> 2    | NULL | {2,3} | {1}  | {}   | 3    | NULL | {{2},{4}}
> NULL | NULL | NULL  | NULL | NULL | NULL | NULL | NULL
update grid set line[5] = 9 returning line;
> line
> {1,2,3,NULL,9}
> [5:5]={9}
update grid set line[0:1] = '{7,8}', square[1][2] = 0 where id = 1 returning line, square;
> line                   | square
> [0:5]={7,8,2,3,NULL,9} | {{1,0},{3,4}}
update grid set square[3][1] = 0 where id = 1;
> ERROR 2202E
update grid set line[1:3] = '{1}';
> ERROR 2202E
update grid set line[null] = 1;
> ERROR 22004
select array_fill(0, '{2000000000}');
> ERROR 54000
update grid set square[1:] = '{}' where id = 2;
> ERROR 2202E
update grid set square[1:2] = null where id = 2 returning square;
> square
> {}
