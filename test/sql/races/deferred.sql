create table slot (position int unique deferrable initially deferred);
-- A deferred unique key waits at commit, not at the insert.
a: begin;
b: begin;
a: insert into slot values (1);
> INSERT 1
b: insert into slot values (1);
> INSERT 1
b: commit;
> blocks
a: commit;
> b: ERROR 23505
a: begin;
b: begin;
a: delete from slot;
> DELETE 1
b: insert into slot values (1);
> INSERT 1
b: commit;
> blocks
a: commit;
> b: done
select * from slot;
> position
> 1

create table parent (id int primary key);
create table child (parent_id int references parent deferrable initially deferred);
insert into parent values (1), (2);
> INSERT 2
-- A deferred foreign key locks its parent only when it is checked.
a: begin;
a: insert into child values (1);
> INSERT 1
b: delete from parent where id = 1;
> DELETE 1
a: commit;
> ERROR 23503
a: begin;
a: insert into child values (3);
> INSERT 1
b: insert into parent values (3);
> INSERT 1
a: commit;
a: begin;
b: begin;
a: insert into child values (2);
> INSERT 1
b: delete from parent where id = 2;
> DELETE 1
a: commit;
> blocks
b: commit;
> a: ERROR 23503
select * from child;
> parent_id
> 3
