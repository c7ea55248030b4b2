-- A writer waits only for a transaction whose rows would conflict with its own.
create extension btree_gist;
create table slot (id int, during int4range, exclude using gist (during with &&) deferrable);
create table meeting (room int, during int4range, exclude using gist (room with =, during with &&));
a: begin;
a: insert into meeting values (1, '[1,3)');
> INSERT 1
b: begin isolation level repeatable read;
b: insert into meeting values (1, '[3,4)'), (2, '[1,3)');
> INSERT 2
c: insert into meeting values (1, '[2,3)');
> blocks
a: commit;
> c: ERROR 23P01
b: insert into meeting values (1, '[0,2)');
> ERROR 23P01
b: rollback;
a: begin;
a: delete from meeting;
> DELETE 1
b: insert into meeting values (1, '[2,5)');
> blocks
a: rollback;
> b: ERROR 23P01
a: begin;
a: update meeting set during = '[8,9)';
> UPDATE 1
b: insert into meeting values (1, '[2,5)');
> blocks
a: commit;
> b: INSERT 1
a: begin;
a: insert into meeting values (3, '[1,3)');
> INSERT 1
b: insert into meeting values (3, '[2,5)') on conflict do nothing;
> blocks
a: rollback;
> b: INSERT 1
a: begin;
a: insert into meeting values (4, '[1,3)');
> INSERT 1
b: insert into meeting values (4, '[2,5)') on conflict do nothing;
> blocks
a: commit;
> b: INSERT 0
b: begin isolation level serializable;
b: select count(*) from meeting;
> count
> 4
a: insert into meeting values (5, '[1,3)');
> INSERT 1
b: insert into meeting values (5, '[2,5)') on conflict do nothing;
> ERROR 40001
b: rollback;
a: begin;
a: set constraints all deferred;
a: insert into slot values (5, '[50,60)');
> INSERT 1
b: begin;
b: set constraints all deferred;
b: insert into slot values (6, '[55,65)');
> INSERT 1
b: commit;
> blocks
a: commit;
> b: ERROR 23P01

-- A claim outlasts a later statement that fails, and a later savepoint that is rolled back.
a: begin;
a: insert into meeting values (6, '[1,3)');
> INSERT 1
a: savepoint s;
a: insert into meeting values (6, '[7,8)'), (6, '[2,3)');
> ERROR 23P01
a: rollback to s;
b: insert into meeting values (6, '[2,5)');
> blocks
a: commit;
> b: ERROR 23P01
