[types] select row(1, 'a b', null, '', 'q"\', array[1, 2], row(true)) a, array[row(1, 'x')] b, (row(1, 2.5)).f2 c;
> a::record | b::record[] | c::numeric
> (1,"a b",,"","q""\\","{1,2}","(t)") | {"(1,x)"}   | 2.5
create table pair (a int, b text);
insert into pair values (1, 'x'), (1, null), (null, 'y'), (1, 'x');
> INSERT 4
select p, count(*) from pair p group by p order by p;
> p     | count
> (1,x) | 2
> (1,)  | 1
> (,y)  | 1
select array_agg(p order by p) a, count(distinct (a, b)) b from pair p;
> a                               | b
> {"(1,x)","(1,x)","(1,)","(,y)"} | 3
select (p).b from pair p where p is not null;
> b
> x
> x
select row(1) r union all select row('a'::text, 2);
> r
> (1)
> (a,2)
select row(1) r union select row('a'::text) order by 1;
> ERROR 42804
select p from (select '{}'::json union all select '[]') p order by p;
> ERROR 42883
select '(1)'::record;
> ERROR 0A000
