create table author (id int primary key, name text not null, country varchar(2), born date);
create table book (id int primary key, author_id int references author, title varchar(40), price numeric(6,2), pages smallint, tags text[], meta jsonb);
insert into author values (1, 'Ann', 'GB', '1970-01-02'), (2, 'Bo', 'SE', '1985-06-30'), (3, 'Cy', null, null);
> INSERT 3
insert into book values (10, 1, 'Alpha', 9.50, 100, '{x,y}', '{"a": 1}'), (11, 1, 'Beta', 20, 250, '{y}', '{"a": 2, "b": [1, 2]}'), (12, 2, 'Gamma', 9.50, null, '{}', null), (13, null, 'Delta', null, 80, null, '{}');
> INSERT 4

[all: unordered]
select a.name, b.title from author a join book b on b.author_id = a.id;
> name | title
> Ann  | Alpha
> Ann  | Beta
> Bo   | Gamma
select a.name, b.title from author a left join book b on b.author_id = a.id and b.price > 10;
> name | title
> Ann  | Beta
> Bo   | NULL
> Cy   | NULL
select a.name, b.title from author a right join book b on b.author_id = a.id;
> name | title
> Ann  | Alpha
> Ann  | Beta
> Bo   | Gamma
> NULL | Delta
select a.name, b.title from author a full join book b on b.author_id = a.id;
> name | title
> Ann  | Alpha
> Ann  | Beta
> Bo   | Gamma
> Cy   | NULL
> NULL | Delta
select count(*) from author cross join book, author again;
> count
> 36

-- USING and NATURAL merge their columns, and put them first.
create table l (k smallint, x text);
create table r (y text, k bigint);
insert into l values (1, 'l1'), (2, 'l2'), (null, 'l0');
> INSERT 3
insert into r values ('r2', 2), ('r3', 3);
> INSERT 2
[types] select * from l join r using (k);
> k::bigint | x::text | y::text
> 2         | l2      | r2
select * from l natural left join r;
> k    | x  | y
> 1    | l1 | NULL
> 2    | l2 | r2
> NULL | l0 | NULL
select * from l right join r using (k);
> k | x    | y
> 2 | l2   | r2
> 3 | NULL | r3
select k, l.k, r.k from l full join r using (k);
> k    | k    | k
> 1    | 1    | NULL
> 2    | 2    | 2
> 3    | NULL | 3
> NULL | NULL | NULL
select * from l full join r using (k) full join (values (3, 'v3'), (4, 'v4')) v (k, z) using (k);
> k    | x    | y    | z
> 1    | l1   | NULL | NULL
> 2    | l2   | r2   | NULL
> 3    | NULL | r3   | v3
> 4    | NULL | NULL | v4
> NULL | l0   | NULL | NULL
select j.*, j.x from (l join r using (k)) j (key);
> key | x  | y  | x
> 2   | l2 | r2 | l2
select u.k, x from l join r using (k) as u;
> k | x
> 2 | l2
select * from l natural join (select 1 as other) o;
> k    | x  | other
> 1    | l1 | 1
> 2    | l2 | 1
> NULL | l0 | 1
select public.l.x from public.l where k = 1;
> x
> l1
select * from l t (one) where one = 2;
> one | x
> 2   | l2

-- LATERAL
select a.name, top.title from author a, lateral (select title from book where author_id = a.id order by price desc limit 1) top;
> name | title
> Ann  | Beta
> Bo   | Gamma
select a.name, n from author a left join lateral (select a.id * 2 as n where a.id > 1) s on true;
> name | n
> Ann  | NULL
> Bo   | 4
> Cy   | 6
select b.id, tag from book b join unnest(b.tags) tag on tag <> 'x';
> id | tag
> 10 | y
> 11 | y
select a.id, s.id from author a, lateral (select a.id) s;
> id | id
> 1  | 1
> 2  | 2
> 3  | 3

-- A whole row is null where an outer join made it up.
select l.k, r, r is null, to_json(r) from l left join r on r.k = l.k;
> k    | r      | ?column? | to_json
> 1    | NULL   | t        | NULL
> 2    | (r2,2) | f        | {"y":"r2","k":2}
> NULL | NULL   | t        | NULL
select l.k, s from l left join (select null::int as a, 2 as b) s on s.b = l.k;
> k    | s
> 1    | NULL
> 2    | (,2)
> NULL | NULL
select a.name, coalesce(json_agg(b.title order by b.id) filter (where b.id is not null), '[]') from author a left join book b on b.author_id = a.id group by a.id;
> name | coalesce
> Ann  | ["Alpha", "Beta"]
> Bo   | ["Gamma"]
> Cy   | []
select (l).x, (l.*)::text, row(l.*, 1) from l;
> x  | l      | row
> l0 | (,l0)  | (,l0,1)
> l1 | (1,l1) | (1,l1,1)
> l2 | (2,l2) | (2,l2,1)
select (s.one).* from (select l as one from l) s;
> k    | x
> 1    | l1
> 2    | l2
> NULL | l0
select l is not null, (k, x) is null from l;
> ?column? | ?column?
> f        | f
> t        | f
> t        | f
