create table a (id int primary key, x int, name text);
create table b (id int primary key, a_id int, y int);
create table c (id int primary key, b_id int, z numeric);
create index on b (a_id);
insert into a values (1, 10, 'one'), (2, 20, 'two'), (3, null, 'three'), (4, 10, null);
> INSERT 4
insert into b values (1, 1, 10), (2, 1, 20), (3, 2, null), (4, null, 10), (5, 9, 30);
> INSERT 5
insert into c values (1, 1, 10.0), (2, 3, 20.00), (3, null, null);
> INSERT 3

select a.id, b.id from a join b on b.a_id = a.id order by 1, 2;
> id | id
> 1  | 1
> 1  | 2
> 2  | 3
select a.id, b.id from a join b on b.y = a.x order by 1, 2;
> id | id
> 1  | 1
> 1  | 4
> 2  | 2
> 4  | 1
> 4  | 4
select a.id, b.id from a join b on b.y > a.x order by 1, 2;
> id | id
> 1  | 2
> 1  | 5
> 2  | 5
> 4  | 2
> 4  | 5
select a.id, c.id from a join c on c.z = a.x order by 1, 2;
> id | id
> 1  | 1
> 2  | 2
> 4  | 1
select a.id, b.id from a left join b on b.a_id = a.id and b.y > 10 order by 1, 2;
> id | id
> 1  | 2
> 2  | NULL
> 3  | NULL
> 4  | NULL
select a.id, b.id from a left join b on a.x = 20 order by 1, 2;
> id | id
> 1  | NULL
> 2  | 1
> 2  | 2
> 2  | 3
> 2  | 4
> 2  | 5
> 3  | NULL
> 4  | NULL
select a.id, b.id from a left join b on false order by 1, 2;
> id | id
> 1  | NULL
> 2  | NULL
> 3  | NULL
> 4  | NULL
select a.id from a left join b on b.a_id = a.id where b.id is null order by 1;
> id
> 3
> 4
select a.id, b.id from a left join b on b.a_id = a.id where coalesce(b.y, 0) < 15 order by 1, 2;
> id | id
> 1  | 1
> 2  | 3
> 3  | NULL
> 4  | NULL
select a.id, b.id from a right join b on b.y = a.x order by 2, 1;
> id   | id
> 1    | 1
> 4    | 1
> 2    | 2
> NULL | 3
> 1    | 4
> 4    | 4
> NULL | 5
select a.id, b.id from a full join b on b.y = a.x and b.id > 1 order by 1, 2;
> id   | id
> 1    | 4
> 2    | 2
> 3    | NULL
> 4    | 4
> NULL | 1
> NULL | 3
> NULL | 5
select a.id, b.id from a full join b on b.y = a.x where a.id > 1 order by 1, 2;
> id | id
> 2  | 2
> 3  | NULL
> 4  | 1
> 4  | 4
select a.id, b.id from a full join b on b.y = a.x where b.id > 2 order by 1, 2;
> id   | id
> 1    | 4
> 4    | 4
> NULL | 3
> NULL | 5
select id, x, y from a full join b using (id) where id > 3 order by 1;
> id | x    | y
> 4  | 10   | 10
> 5  | NULL | 30
select a.id, b.id, c.id from a left join b on b.a_id = a.id left join c on c.b_id = b.id order by 1, 2, 3;
> id | id   | id
> 1  | 1    | 1
> 1  | 2    | NULL
> 2  | 3    | 2
> 3  | NULL | NULL
> 4  | NULL | NULL
select a.id, b.id, c.id from a left join (b join c on c.b_id = b.id) on b.a_id = a.id order by 1, 2, 3;
> id | id   | id
> 1  | 1    | 1
> 2  | 3    | 2
> 3  | NULL | NULL
> 4  | NULL | NULL
select a.id, b.id, c.id from a left join b on b.a_id = a.id join c on c.id = coalesce(b.id, 3) order by 1, 2, 3;
> id | id   | id
> 1  | 1    | 1
> 1  | 2    | 2
> 2  | 3    | 3
> 3  | NULL | 3
> 4  | NULL | 3

-- A computed column on the null side is null where there is no match.
select a.id, s.one from a left join (select a_id, 1 as one from b) s on s.a_id = a.id order by 1, 2;
> id | one
> 1  | 1
> 1  | 1
> 2  | 1
> 3  | NULL
> 4  | NULL
select a.id, s.n from a left join (select a_id, count(*) as n from b group by a_id) s on s.a_id = a.id where a.id in (1, 3) order by 1;
> id | n
> 1  | 2
> 3  | NULL

-- Equalities carry over between the columns that they link.
select a.id, b.id, c.id from a, b, c where a.id = b.id and b.id = c.id and c.id = 2;
> id | id | id
> 2  | 2  | 2
select a.id from a, b where a.id = b.id and a.id = 1 and b.id = 2;
> id
select a.id, b.id from a, b where a.x = a.x and a.id = b.id and b.id = b.a_id order by 1;
> id | id
> 1  | 1
select a.id, b.id from a, b where (a.id = b.a_id and b.y = 10) or (a.id = b.a_id and a.x = 20) order by 1, 2;
> id | id
> 1  | 1
> 2  | 3

select a.id, s.id from a, lateral (select id from b where a_id = a.id order by y desc limit 1) s order by 1;
> id | id
> 1  | 2
> 2  | 3
select a.id, s.n from a left join lateral (select a.x + y as n from b where a_id = a.id) s on s.n > 20 order by 1, 2;
> id | n
> 1  | 30
> 2  | NULL
> 3  | NULL
> 4  | NULL
select a.id, n from a, generate_series(1, a.id) n where n > 2 order by 1, 2;
> id | n
> 3  | 3
> 4  | 3
> 4  | 4
select a.id, s.id, (select count(*) from c where c.id < a.id) from a, lateral (select id from b where id > a.id + 2) s order by 1, 2;
> id | id | count
> 1  | 4  | 0
> 1  | 5  | 0
> 2  | 5  | 1
