-- Each anomaly at repeatable read. Every case starts from the rows (1, 10) and (2, 20).
create table item (id int primary key, value int);

-- G0, dirty write: the second writer waits, so the two rows never mix their writers.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: update item set value = 11 where id = 1;
> UPDATE 1
b: update item set value = 12 where id = 1;
> blocks
a: update item set value = 21 where id = 2;
> UPDATE 1
a: commit;
> b: ERROR 40001
b: update item set value = 22 where id = 2;
> ERROR 25P02
b: commit;
> ROLLBACK
select * from item order by id;
> id | value
> 1  | 11
> 2  | 21

-- G1a, aborted read.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: update item set value = 99 where id = 1;
> UPDATE 1
b: select value from item where id = 1;
> value
> 10
a: rollback;
b: select value from item where id = 1;
> value
> 10
b: commit;
select * from item order by id;
> id | value
> 1  | 10
> 2  | 20

-- G1b, intermediate read.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: update item set value = 99 where id = 1;
> UPDATE 1
b: select value from item where id = 1;
> value
> 10
a: update item set value = 11 where id = 1;
> UPDATE 1
a: commit;
b: select value from item where id = 1;
> value
> 10
b: commit;
select * from item order by id;
> id | value
> 1  | 11
> 2  | 20

-- G1c, circular information flow: neither sees the other's write.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: update item set value = 11 where id = 1;
> UPDATE 1
b: update item set value = 22 where id = 2;
> UPDATE 1
a: select value from item where id = 2;
> value
> 20
b: select value from item where id = 1;
> value
> 10
a: commit;
b: commit;
select * from item order by id;
> id | value
> 1  | 11
> 2  | 22

-- OTV, observed transaction vanishes: having seen one of a's writes, c never sees what came before the other.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
c: begin isolation level repeatable read;
a: update item set value = value + 1;
> UPDATE 2
b: update item set value = 12 where id = 1;
> blocks
a: commit;
> b: ERROR 40001
c: select value from item where id = 1;
> value
> 11
b: update item set value = 22 where id = 2;
> ERROR 25P02
c: select value from item where id = 2;
> value
> 21
b: commit;
> ROLLBACK
c: select * from item order by id;
> id | value
> 1  | 11
> 2  | 21
c: commit;
select * from item order by id;
> id | value
> 1  | 11
> 2  | 21

-- PMP, predicate-many-preceders, for a read.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: select * from item where value = 30;
> id | value
b: insert into item values (3, 30);
> INSERT 1
b: commit;
a: select * from item where value % 3 = 0;
> id | value
a: commit;
select * from item order by id;
> id | value
> 1  | 10
> 2  | 20
> 3  | 30

-- PMP, for a write.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: update item set value = value + 10;
> UPDATE 2
b: delete from item where value = 20;
> blocks
a: commit;
> b: ERROR 40001
b: select * from item where value = 20;
> ERROR 25P02
b: commit;
> ROLLBACK
select * from item order by id;
> id | value
> 1  | 20
> 2  | 30

-- P4, lost update.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: select value from item where id = 1;
> value
> 10
b: select value from item where id = 1;
> value
> 10
a: update item set value = 11 where id = 1;
> UPDATE 1
b: update item set value = 11 where id = 1;
> blocks
a: commit;
> b: ERROR 40001
b: commit;
> ROLLBACK
select * from item order by id;
> id | value
> 1  | 11
> 2  | 20

-- G-single, read skew.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: select value from item where id = 1;
> value
> 10
b: update item set value = 12 where id = 1;
> UPDATE 1
b: update item set value = 18 where id = 2;
> UPDATE 1
b: commit;
a: select value from item where id = 2;
> value
> 20
a: delete from item where value = 20;
> ERROR 40001
a: commit;
> ROLLBACK
select * from item order by id;
> id | value
> 1  | 12
> 2  | 18

-- G2-item, write skew.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: select sum(value) from item where id in (1, 2);
> sum
> 30
b: select sum(value) from item where id in (1, 2);
> sum
> 30
a: update item set value = -20 where id = 1;
> UPDATE 1
b: update item set value = -10 where id = 2;
> UPDATE 1
a: commit;
b: commit;
select * from item order by id;
> id | value
> 1  | -20
> 2  | -10

-- G2, write skew through rows that did not exist yet.
truncate item;
insert into item values (1, 10), (2, 20);
> INSERT 2
a: begin isolation level repeatable read;
b: begin isolation level repeatable read;
a: select count(*) from item where value % 3 = 0;
> count
> 0
b: select count(*) from item where value % 3 = 0;
> count
> 0
a: insert into item values (3, 30);
> INSERT 1
b: insert into item values (4, 42);
> INSERT 1
a: commit;
b: commit;
select * from item order by id;
> id | value
> 1  | 10
> 2  | 20
> 3  | 30
> 4  | 42
