-- Each part of the script notation, which test/support/script.ts describes.
create table t (id int primary key, name text);
insert into t values (1, 'a'), (2, null), (3, ''), (4, 'NULL'), (5, e' two\nlines');
> INSERT 5
[types] select * from t order by id;
> id::integer | name::text
> 1           | a
> 2           | NULL
> 3           | ""
> 4           | "NULL"
> 5           | " two\nlines"
[unordered] select id from t where id
  > 3; -- a comment may follow the semicolon
> id
> 4
> 5
[tag] create table u (id int);
> CREATE TABLE
[notices] drop table if exists missing;
> NOTICE: table "missing" does not exist, skipping
[detail] insert into t values (1, 'b');
> ERROR 23505: duplicate key value violates unique constraint "t_pkey"
> DETAIL: Key (id)=(1) already exists.

-- A failed statement leaves its transaction going, unless the script asks otherwise.
begin;
select 1 / 0;
> ERROR 22012
delete from t where id > 2;
> DELETE 3
commit;
set on_error = 'transaction';
begin;
[message] select 1 / 0;
> ERROR 22012: division by zero
select 1;
> ERROR 25P02
commit;
> ROLLBACK

-- The statement that closes a cycle is its victim, and the other goes on.
a: begin;
b: begin;
a: update t set name = 'a' where id = 1;
> UPDATE 1
b: update t set name = 'b' where id = 2;
> UPDATE 1
a: update t set name = 'a' where id = 2 returning *;
> blocks
b: update t set name = 'b' where id = 1;
> ERROR 40P01
> a: id | name
> a: 2  | a
b: select 1;
> ERROR 25P02
b: rollback;
b: set lock_timeout = 20;
b: [wait] delete from t;
> ERROR 55P03
a: commit;
