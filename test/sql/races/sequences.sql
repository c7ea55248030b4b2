-- Drawing from a sequence waits for an uncommitted change of it, and the other way round.
create sequence s;
create table t (id serial primary key, n int);
create function draw() returns bigint language sql stable as $$ select nextval('s') $$;
select nextval('s');
> nextval
> 1

a: begin;
a: alter sequence s restart with 100;
a: select nextval('s');
> nextval
> 100
b: select nextval('s');
> blocks
a: commit;
> b: nextval
> b: 101

a: begin;
a: alter sequence s restart with 500;
b: select draw();
> blocks
a: rollback;
> b: draw
> b: 102

-- Above read committed too, with the newest definition.
b: begin isolation level repeatable read;
b: insert into t (n) values (1) returning id;
> id
> 1
a: begin;
a: alter sequence s restart with 7 increment 10;
b: insert into t (n) select nextval('s') from generate_series(1, 2) returning n;
> blocks
a: commit;
> b: n
> b: 7
> b: 17
a: alter sequence s restart with 1;
> blocks
b: commit;
> a: done

a: begin;
a: alter sequence t_id_seq restart with 50;
b: insert into t (n) values (2) returning id;
> blocks
a: commit;
> b: id
> b: 50

a: begin;
a: alter sequence t_id_seq restart with 9;
b: select setval('t_id_seq', 70);
> blocks
a: commit;
> b: setval
> b: 70
select nextval('t_id_seq');
> nextval
> 71

b: begin;
b: select nextval('s');
> nextval
> 1
a: drop sequence s;
> blocks
b: commit;
> a: done
