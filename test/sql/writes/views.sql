-- Writing through simple views.
create table person (id serial primary key, name text not null, email text unique, deleted boolean not null default false);
create view active as select id as person_id, name, email, upper(name) as shout from person where not deleted;
create view named_a as select name as n, person_id from active a where a.name like 'a%';
insert into active (name, email) values ('ann', 'a@x'), ('bob', 'b@x') returning *;
> person_id | name | email | shout
> 1         | ann  | a@x   | ANN
> 2         | bob  | b@x   | BOB
insert into active values (10, 'abe');
> INSERT 1
insert into named_a values ('cy') returning named_a;
> named_a
> (cy,3)
insert into person (name, deleted) values ('amy', true);
> INSERT 1
[unordered] update named_a as v set n = v.n || '!' returning *;
> n    | person_id
> abe! | 10
> ann! | 1
update active set email = shout || p.id from person p where p.id = person_id and p.name = 'cy' returning active.*, p.deleted;
> person_id | name | email | shout | deleted
> 3         | cy   | CY3   | CY    | f
insert into active (name, email) values ('bo', 'b@x') on conflict (email) do update set name = excluded.shout || active.name returning *;
> person_id | name  | email | shout
> 2         | BObob | b@x   | BOBOB
delete from active where person_id > 2;
> DELETE 2
select * from person order by id;
> id | name  | email | deleted
> 1  | ann!  | a@x   | f
> 2  | BObob | b@x   | f
> 4  | amy   | NULL  | t
update active set shout = 'x';
> ERROR 0A000
insert into active values (20, 'x', null, 'X');
> ERROR 0A000
update active set deleted = true;
> ERROR 42703
insert into active (email) values ('n@x');
> ERROR 23502
create view names as select distinct name from person;
[message] delete from names;
> ERROR 55000: cannot delete from view "names"
create view total as select count(*) from person;
insert into total values (1);
> ERROR 55000
create view pairs as select a.id from person a, person b;
update pairs set id = 1;
> ERROR 55000
create view computed as select id + 1 as next from person;
update computed set next = 1;
> ERROR 55000
delete from computed where next = 2 returning *;
> next
> 2

-- An upsert tells inserted rows from updated ones by xmax.
create table counter (key text primary key, n int, twice int generated always as (n * 2) stored);
create index on counter (lower(key));
insert into counter values ('a', 1) returning xmax = 0 as inserted;
> inserted
> t
insert into counter as c values ('a', 1), ('b', 1) on conflict (key) do update set n = c.n + 1
  returning *, (xmax = 0) as inserted, c.xmax::text::bigint > 0 as updated;
> key | n | twice | inserted | updated
> a   | 2 | 4     | f        | t
> b   | 1 | 2     | t        | f
with upsert as (insert into counter values ('b', 1), ('c', 1) on conflict (key) do update set n = 0 returning xmax)
select count(*) filter (where xmax = 0) as inserted, count(*) filter (where xmax <> 0) as updated from upsert;
> inserted | updated
> 1        | 1

-- ON DELETE SET NULL and SET DEFAULT for some of a key's columns.
create table member (tenant int, id int, primary key (tenant, id));
create table post (spare int, tenant int not null, author int, editor int default 0,
  foreign key (tenant, author) references member on delete set null (author) on update cascade,
  foreign key (tenant, editor) references member on delete set default (editor));
alter table post drop spare;
insert into member values (1, 0), (1, 1), (1, 2);
> INSERT 3
insert into post values (1, 1, 2), (1, 2, 1);
> INSERT 2
delete from member where id = 1;
> DELETE 1
select * from post order by author;
> tenant | author | editor
> 1      | 2      | 0
> 1      | NULL   | 2
select pg_get_constraintdef(oid) from pg_constraint where conrelid = 'post'::regclass order by 1;
> pg_get_constraintdef
> FOREIGN KEY (tenant, author) REFERENCES member(tenant, id) ON UPDATE CASCADE ON DELETE SET NULL (author)
> FOREIGN KEY (tenant, editor) REFERENCES member(tenant, id) ON DELETE SET DEFAULT (editor)
alter table post add foreign key (tenant, author) references member on delete set null (editor);
> ERROR 42P10

create view doubled as select id, id as again from person;
insert into doubled values (7, 8);
> ERROR 42601
