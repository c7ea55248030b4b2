[all: detail]
create table owner (id int primary key);
create table follows (id int primary key, owner_id int references owner on delete cascade on update cascade);
create table forgets (owner_id int references owner on delete set null on update set null);
create table falls_back (owner_id int default 0 references owner on delete set default on update set default);
create table leaf (follows_id int not null references follows on delete cascade);
create index on leaf (follows_id);
insert into owner values (0), (1), (2), (3);
> INSERT 4
insert into follows values (1, 1), (2, 2), (3, 2), (4, 3);
> INSERT 4
insert into forgets values (1), (2), (3);
> INSERT 3
insert into falls_back values (1), (2), (3);
> INSERT 3
insert into leaf values (1), (2), (3), (4);
> INSERT 4
update owner set id = 10 where id = 1;
> UPDATE 1
delete from owner where id = 2;
> DELETE 1
select * from follows order by id;
> id | owner_id
> 1  | 10
> 4  | 3
select * from forgets order by 1;
> owner_id
> 3
> NULL
> NULL
select * from falls_back order by 1;
> owner_id
> 0
> 0
> 3
select * from leaf order by 1;
> follows_id
> 1
> 4
-- The default must have a parent too.
delete from owner where id = 0;
> ERROR 23503: update or delete on table "owner" violates foreign key constraint "falls_back_owner_id_fkey" on table "falls_back"
> DETAIL: Key (id)=(0) is still referenced from table "falls_back".
-- An action obeys the child's own constraints.
create table insists (owner_id int not null references owner on delete set null on update cascade check (owner_id < 50));
insert into insists values (3);
> INSERT 1
delete from owner where id = 3;
> ERROR 23502: null value in column "owner_id" of relation "insists" violates not-null constraint
> DETAIL: Failing row contains (null).
update owner set id = 50 where id = 3;
> ERROR 23514: new row for relation "insists" violates check constraint "insists_owner_id_check"
> DETAIL: Failing row contains (50).

-- Each child follows its own parent when keys shift onto one another.
create table seat (number int primary key);
create table ticket (seat int references seat on update cascade, holder text);
create table coat (seat int references seat on update cascade, holder text);
create index on coat (seat);
insert into seat values (1), (2), (3);
> INSERT 3
insert into ticket values (1, 'a'), (2, 'b'), (3, 'c');
> INSERT 3
insert into coat select * from ticket;
> INSERT 3
update seat set number = number - 1;
> UPDATE 3
select * from ticket natural join coat order by 1;
> seat | holder
> 0    | a
> 1    | b
> 2    | c

-- A key that is part of its children's keys cascades through them, by two paths at once.
create table point (id int primary key);
create table edge (a int references point on update cascade on delete cascade, b int references point on update cascade on delete cascade, primary key (a, b));
create table label (a int, b int, foreign key (a, b) references edge on update cascade on delete cascade);
insert into point values (1), (2);
> INSERT 2
insert into edge values (1, 1), (1, 2), (2, 1);
> INSERT 3
insert into label select * from edge;
> INSERT 3
update point set id = 7 where id = 1;
> UPDATE 1
select * from label order by a, b;
> a | b
> 2 | 7
> 7 | 2
> 7 | 7
delete from point where id = 2;
> DELETE 1
select * from label order by a, b;
> a | b
> 7 | 7

-- A cycle ends, and a long chain needs no stack.
create table chain (id int primary key, previous int references chain on delete cascade on update cascade);
create index on chain (previous);
insert into chain values (1, 2), (2, 1), (3, 3);
> INSERT 3
update chain set id = id + 10;
> UPDATE 3
select * from chain order by id;
> id | previous
> 11 | 12
> 12 | 11
> 13 | 13
delete from chain where id in (11, 13);
> DELETE 2
insert into chain select n, nullif(n - 1, 0) from generate_series(1, 12000) n;
> INSERT 12000
delete from chain where id = 3;
> DELETE 1
select * from chain order by id;
> id | previous
> 1  | NULL
> 2  | 1

-- More parents than a statement lists in memory.
create table many (id int primary key);
create table scanned (id int references many on delete cascade on update cascade);
insert into many select generate_series(1, 11000);
> INSERT 11000
insert into scanned values (1), (10999), (11000);
> INSERT 3
update many set id = -id;
> UPDATE 11000
select * from scanned order by id;
> id
> -11000
> -10999
> -1
delete from many where id <> -10999;
> DELETE 10999
select * from scanned;
> id
> -10999
