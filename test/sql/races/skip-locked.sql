create table job (id int primary key, worker text);
create table detail (job_id int, note text);
insert into job select generate_series(1, 5);
> INSERT 5
insert into detail values (5, 'last');
> INSERT 1
-- No more rows are locked than LIMIT takes, and those that OFFSET passes over.
a: begin;
a: select id from job order by id limit 1 for update skip locked;
> id
> 1
b: begin isolation level repeatable read;
b: select id from job order by id offset 1 limit 1 for update skip locked;
> id
> 3
c: begin isolation level serializable;
c: update job set worker = 'c' where id = (select id from job where worker is null order by id limit 1 for update skip locked) returning id;
> id
> 4
select id from job order by id for key share skip locked;
> id
> 5
[message] select id from job for share nowait;
> ERROR 55P03: could not obtain lock on row in relation "job"
-- Only the named tables are locked.
select note from job join detail on job_id = id + 4 for update of detail nowait;
> note
> last
select id, note from job left join detail on job_id = id order by id for update of job skip locked;
> id | note
> 5  | last
a: commit;
b: commit;
c: commit;

-- A rollback to a savepoint gives back the locks taken since.
a: begin;
a: select id from job where id = 3 for share;
> id
> 3
a: savepoint shared;
a: delete from job where id = 1;
> DELETE 1
b: select id from job where id = 1 for share nowait;
> ERROR 55P03
a: rollback to shared;
b: select id from job where id in (1, 3) for update skip locked;
> id
> 1
a: commit;

-- Waiting to change a key does not stop the holder of a key share lock from updating the row.
a: begin;
a: select id from job where id = 2 for key share;
> id
> 2
b: update job set id = 20 where id = 2 returning *;
> blocks
a: update job set worker = 'a' where id = 2;
> UPDATE 1
a: commit;
> b: id | worker
> b: 20 | a
