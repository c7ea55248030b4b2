[all: detail]
create table tally (id int primary key, name text unique, hits int not null default 1 check (hits < 10), twice int generated always as (hits * 2) stored);
insert into tally (id, name) values (1, 'a'), (1, 'b'), (2, 'a'), (3, null), (4, null) on conflict do nothing returning *;
> id | name | hits | twice
> 1  | a    | 1    | 2
> 3  | NULL | 1    | 2
> 4  | NULL | 1    | 2
insert into tally (id, name) values (5, 'a') on conflict (id) do nothing;
> ERROR 23505: duplicate key value violates unique constraint "tally_name_key"
> DETAIL: Key (name)=(a) already exists.
insert into tally (id, name) values (1, 'a') on conflict (name) do nothing;
> INSERT 0
insert into tally (id, name, hits) values (1, 'z', 3), (5, 'e', 2) on conflict (id) do update set hits = tally.hits + excluded.hits returning *;
> id | name | hits | twice
> 1  | a    | 4    | 8
> 5  | e    | 2    | 4
insert into tally (id, hits) values (1, 3) on conflict on constraint tally_pkey do update set hits = excluded.twice returning *;
> id | name | hits | twice
> 1  | a    | 6    | 12
insert into tally (id) values (1), (5) on conflict (id) do update set hits = 0 where tally.hits < 5 returning id;
> id
> 5
insert into tally (id) values (1), (1) on conflict (id) do update set hits = 0;
> ERROR 21000: ON CONFLICT DO UPDATE command cannot affect row a second time
> HINT: Ensure that no rows proposed for insertion within the same command have duplicate constrained values.
insert into tally (id) values (6), (6) on conflict (id) do update set hits = 0;
> ERROR 21000: ON CONFLICT DO UPDATE command cannot affect row a second time
> HINT: Ensure that no rows proposed for insertion within the same command have duplicate constrained values.
insert into tally (id) values (1), (1) on conflict (id) do update set hits = 0 where false;
> INSERT 0
-- The proposed row must be valid even if it is not inserted, and so must the updated one.
insert into tally (id, hits) values (1, null) on conflict do nothing;
> ERROR 23502: null value in column "hits" of relation "tally" violates not-null constraint
> DETAIL: Failing row contains (1, null, null, null).
insert into tally (id) values (1) on conflict (id) do update set hits = 10;
> ERROR 23514: new row for relation "tally" violates check constraint "tally_hits_check"
> DETAIL: Failing row contains (1, a, 10, 20).
insert into tally (id) values (1) on conflict (id) do update set name = 'e';
> ERROR 23505: duplicate key value violates unique constraint "tally_name_key"
> DETAIL: Key (name)=(e) already exists.
insert into tally (id, name) values (9, 'a') on conflict (name) do update set id = excluded.id returning *;
> id | name | hits | twice
> 9  | a    | 6    | 12
insert into tally (id) values (9) on conflict (id) do update set hits = (select count(*) from tally) returning *;
> id | name | hits | twice
> 9  | a    | 4    | 8
select * from tally order by id;
> id | name | hits | twice
> 3  | NULL | 1    | 2
> 4  | NULL | 1    | 2
> 5  | e    | 0    | 0
> 9  | a    | 4    | 8

create table login (email text, active boolean, seen int default 0);
create unique index on login (lower(email)) where active;
insert into login values ('A', true), ('a', false);
> INSERT 2
insert into login values ('a', true), ('a', false) on conflict (lower(email)) where active do update set seen = login.seen + 1, email = excluded.email || '!' returning *;
> email | active | seen
> a!    | t      | 1
> a     | f      | 0

create table late (id int unique deferrable);
insert into late values (1) on conflict do nothing;
> ERROR 55000: ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters
