create table t (id int primary key, a int, b int, name text, code varchar(5) unique, done boolean);
create index on t (a, b desc);
create index on t (name);
create index on t (lower(name) desc nulls last);
create index on t (b) where not done;
insert into t values (1, 1, 1, 'ab', 'p', true), (2, 1, 2, 'Ab', 'q', false), (3, 1, null, 'abc', null, false), (4, 2, 1, 'a%', null, null), (5, null, 5, 'ac', 'r', false), (6, 3, 3, null, 's', true), (7, 2, 7, 'aé', 't', false);
> INSERT 7

select id from t where id = null;
> id
select id from t where id = 5000000000;
> id
select id from t where id > 2.5 and id < 5000000000 order by id desc;
> id
> 7
> 6
> 5
> 4
> 3
select id from t where id in (3, 1, 3, null, 9) order by id desc;
> id
> 3
> 1
select id from t where id = any ('{6,2,null,2}') order by id;
> id
> 2
> 6
select id from t where id > 5 and id < 2;
> id
select id from t where id >= 3 and id > 3 and id <= 5 and id <= 6 order by id;
> id
> 4
> 5
select id from t where id < 3 or id between 2 and 4 or id = 4 or id > 6 order by id;
> id
> 1
> 2
> 3
> 4
> 7
select id from t where a = 1 order by b desc;
> id
> 3
> 2
> 1
select id from t where a = 1 order by b;
> id
> 1
> 2
> 3
select id from t where a = 1 and b < 2;
> id
> 1
select id from t where a = 1 and b >= 1 order by b desc;
> id
> 2
> 1
select id from t where a = 1 and b is null;
> id
> 3
select id from t where a is null;
> id
> 5
select id from t where a > 1 order by a desc, b;
> id
> 6
> 4
> 7
select id from t where a in (1, 2) and b in (1, 7) order by a, b desc;
> id
> 1
> 7
> 4
select id from t where (a, id) > (1, 2) order by a, id limit 3;
> id
> 3
> 4
> 7
select id from t where (a, b) <= (2, 1) order by id;
> id
> 1
> 2
> 3
> 4
select id from t where a = 3 or code = 'p' or id = 6 order by id;
> id
> 1
> 6
select id from t where code is null order by id;
> id
> 3
> 4
select id from t where code in ('q', 'too long') order by id;
> id
> 2
select id from t where name like 'ab%' order by name;
> id
> 1
> 3
select id from t where name like 'a\%%';
> id
> 4
select id from t where name like 'a_' order by name desc;
> id
> 7
> 5
> 1
> 4
select id from t where lower(name) = 'ab' order by id;
> id
> 1
> 2
select id from t where lower(name) > 'ab' order by lower(name) desc;
> id
> 7
> 5
> 3
select id from t where not done and b > 2 order by b;
> id
> 5
> 7
select id from t where b < 3 order by id;
> id
> 1
> 2
> 4
select min(a), max(a), min(name), max(name) from t;
> min | max | min | max
> 1   | 3   | Ab  | aé
select max(b), min(b) from t where a = 1;
> max | min
> 2   | 1
select max(a) from t where a > 9;
> max
> NULL
