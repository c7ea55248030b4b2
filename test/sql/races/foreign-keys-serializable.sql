-- Session b runs at serializable, and its snapshot is older than a's commit.
create table parent (id int primary key, code int unique, note text);
create table child (id int primary key, parent_id int references parent, code int references parent (code));
create table follower (id int primary key, parent_id int references parent on delete cascade on update cascade);
create index on follower (parent_id);
insert into parent select n, n from generate_series(1, 16) n;
> INSERT 16
insert into child values (10, 10), (11, 11);
> INSERT 2
insert into follower values (13, 13), (14, 14), (15, 15);
> INSERT 3

-- A new child does not block an ordinary update of its parent.
a: begin;
b: begin isolation level serializable;
a: insert into child values (1, 1);
> INSERT 1
b: update parent set note = 'x' where id = 1;
> UPDATE 1
a: commit;
b: commit;

-- Nor the other way round.
a: begin;
b: begin isolation level serializable;
a: update parent set note = 'x' where id = 2;
> UPDATE 1
b: insert into child values (2, 2, 2);
> INSERT 1
a: commit;
b: commit;

-- A delete waits for a new child, and finds it.
a: begin;
b: begin isolation level serializable;
a: insert into child values (3, 3);
> INSERT 1
b: delete from parent where id = 3;
> blocks
a: commit;
> b: ERROR 23503
b: commit;

-- The child is rolled back.
a: begin;
b: begin isolation level serializable;
a: insert into child values (4, 4);
> INSERT 1
b: delete from parent where id = 4;
> blocks
a: rollback;
> b: DELETE 1
b: commit;

-- A change of key waits too.
a: begin;
b: begin isolation level serializable;
a: insert into child values (5, null, 5);
> INSERT 1
b: update parent set code = 105 where id = 5;
> blocks
a: commit;
> b: ERROR 23503
b: commit;

-- A child waits for the delete of its parent.
a: begin;
b: begin isolation level serializable;
a: delete from parent where id = 6;
> DELETE 1
b: insert into child values (6, 6);
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- The delete is rolled back.
a: begin;
b: begin isolation level serializable;
a: delete from parent where id = 7;
> DELETE 1
b: insert into child values (7, 7);
> blocks
a: rollback;
> b: INSERT 1
b: commit;

-- A child waits for a change of the key it refers to.
a: begin;
b: begin isolation level serializable;
a: update parent set code = 108 where id = 8;
> UPDATE 1
b: insert into child values (8, null, 8);
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- A change of another key leaves the parent good.
a: begin;
b: begin isolation level serializable;
a: update parent set id = 109 where id = 9;
> UPDATE 1
b: insert into child values (9, null, 9);
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- A parent that is not committed is no parent.
a: begin;
b: begin isolation level serializable;
a: insert into parent values (100);
> INSERT 1
b: insert into child values (100, 100);
> ERROR 23503
a: commit;
b: commit;

-- A delete waits for the delete of the last child.
a: begin;
b: begin isolation level serializable;
a: delete from child where id = 10;
> DELETE 1
b: delete from parent where id = 10;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- A child that moves to a new primary key is still a child.
a: begin;
b: begin isolation level serializable;
a: update child set id = 111 where id = 11;
> UPDATE 1
b: delete from parent where id = 11;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- A cascade reaches a child that committed after the snapshot.
a: begin;
b: begin isolation level serializable;
a: insert into follower values (12, 12);
> INSERT 1
b: delete from parent where id = 12;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- It spares a child that has gone to another parent.
a: begin;
b: begin isolation level serializable;
a: update follower set parent_id = 16 where id = 13;
> UPDATE 1
b: delete from parent where id = 13;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- It follows a child to a new primary key.
a: begin;
b: begin isolation level serializable;
a: update follower set id = 114 where id = 14;
> UPDATE 1
b: update parent set id = 214 where id = 14;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK

-- A parent committed after the transaction began.
b: begin isolation level serializable;
b: select 1;
> ?column?
> 1
a: insert into parent values (200);
> INSERT 1
b: insert into child values (200, 200);
> ERROR 23503
b: commit;

-- A parent updated after the transaction began.
b: begin isolation level serializable;
b: select 1;
> ?column?
> 1
a: update parent set note = 'y' where id = 15;
> UPDATE 1
b: insert into child values (15, 15);
> INSERT 1
b: commit;
select * from child order by id;
> id  | parent_id | code
> 1   | 1         | NULL
> 2   | 2         | 2
> 3   | 3         | NULL
> 5   | NULL      | 5
> 7   | 7         | NULL
> 15  | 15        | NULL
> 111 | 11        | NULL
select * from follower order by id;
> id  | parent_id
> 12  | 12
> 13  | 16
> 15  | 15
> 114 | 14
