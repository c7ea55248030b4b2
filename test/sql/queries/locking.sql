create table job (id int primary key, state text, weight int);
insert into job values (1, 'new', 1), (2, 'new', 2), (3, 'new', 3);
> INSERT 3
create view open_job as select id, weight * 10 as effort from job where state = 'new';

-- Workers of a queue take different jobs.
a: begin;
a: update job set state = 'a' where id = (select id from job where state = 'new' order by id limit 1 for update skip locked) returning id;
> id
> 1
b: begin;
b: with next as (select id from job where state = 'new' order by id for update skip locked limit 1) update job set state = 'b' from next where job.id = next.id returning job.id;
> id
> 2
select id from job order by id for share skip locked;
> id
> 3
select id from job j where id = 1 for no key update of j nowait;
> ERROR 55P03
a: rollback;
b: rollback;

-- A lock through a view or a subquery takes only the rows that the outer query keeps.
a: begin;
a: select * from open_job where id = 2 for update;
> id | effort
> 2  | 20
a: select s.id from (select * from job) s, job other where s.id = 3 and other.id = 1 for update of s;
> id
> 3
select id from job for update skip locked;
> id
> 1
a: rollback;

-- After waiting, the conditions and the select list see the new row.
a: begin;
a: update job set weight = weight + 4, state = case id when 1 then 'done' else state end;
> UPDATE 3
b: select * from open_job order by id limit 1 for update;
> blocks
a: commit;
> b: id | effort
> b: 2  | 60
