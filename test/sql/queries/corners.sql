create table a (id int, x text);
create table b (id int, y text);
insert into a values (1, 'p'), (2, null);
> INSERT 2
insert into b values (1, 'q');
> INSERT 1

-- A volatile FILTER is evaluated once, and guards the arguments.
create sequence s;
select sum(10 / i) filter (where nextval('s') > 1), currval('s') from generate_series(0, 2) i;
> sum | currval
> 15  | 3
select array_agg(i order by 10 / i) filter (where i > 0 and random() < 2) from generate_series(0, 2) i;
> array_agg
> {2,1}
select i, sum(10 / i) filter (where i > 0 and random() < 2) over (order by i) from generate_series(0, 2) i;
> i | sum
> 0 | NULL
> 1 | 10
> 2 | 15

-- The whole row of a join on the nullable side.
select o.id, j, j is null as missing, to_json(j) from a o left join (a join b using (id)) j on j.id = o.id order by 1;
> id | j       | missing | to_json
> 1  | (1,p,q) | f       | {"id":1,"x":"p","y":"q"}
> 2  | (,,)    | t       | {"id":null,"x":null,"y":null}
select o.id, count(j) from (a full join b using (id)) j right join generate_series(1, 3) o (id) on j.id = o.id group by 1 order by 1;
> id | count
> 1  | 1
> 2  | 1
> 3  | 1
select o.id, u from a o left join (a join b using (id) as u) on u.id = o.id order by 1;
> id | u
> 1  | (1)
> 2  | ()

select json_to_record('{"a": 1}');
> ERROR 0A000
select * from json_to_record('{"a": 1}');
> ERROR 42601
select jsonb_to_recordset('[]');
> ERROR 0A000
select unnest('{1}');
> ERROR 42725
select * from unnest(null);
> ERROR 42725

-- A table's name as a type.
select null::a, (null::a).x, row(1, 'z')::a, to_json(row('3', 4)::a) from b;
> a    | x    | row   | to_json
> NULL | NULL | (1,z) | {"id":3,"x":"4"}
select row(1)::a;
> ERROR 42846
select 1::a;
> ERROR 42846
select * from json_populate_recordset(null::a, '[{"id": 7}]');
> id | x
> 7  | NULL

select setseed(0.5);
> setseed
> ""
select random(), random();
> random             | random
> 0.9851677175347999 | 0.825301858027981
select setseed(-1), random();
> setseed | random
> ""      | 0.725656831544149
select setseed(2);
> ERROR 22023

-- ctid tells apart rows that are otherwise the same.
create table visit (page text);
insert into visit values ('a'), ('a'), ('b'), ('b'), ('b'), ('c');
> INSERT 6
delete from visit v using visit w where v.page = 'a' and v.page = w.page and v.ctid > w.ctid;
> DELETE 1
delete from visit where ctid not in (select min(ctid) from visit group by page);
> DELETE 2
update visit set page = 'd' where ctid = any (array(select ctid from visit order by page limit 2 for update skip locked));
> UPDATE 2
select * from visit order by 1;
> page
> c
> d
> d
select ctid from visit, a;
> ERROR 42702
