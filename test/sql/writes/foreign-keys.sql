[all: detail]
create table parent (id int primary key, note text);
create table child (id int primary key, parent_id int references parent);
insert into parent values (1), (2), (3);
> INSERT 3
insert into child values (1, 1), (2, null), (3, 1);
> INSERT 3
insert into child values (4, 9);
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(9) is not present in table "parent".
update child set parent_id = 9 where id = 1;
> ERROR 23503: insert or update on table "child" violates foreign key constraint "child_parent_id_fkey"
> DETAIL: Key (parent_id)=(9) is not present in table "parent".
delete from parent where id = 1;
> ERROR 23503: update or delete on table "parent" violates foreign key constraint "child_parent_id_fkey" on table "child"
> DETAIL: Key (id)=(1) is still referenced from table "child".
update parent set id = 9 where id = 1;
> ERROR 23503: update or delete on table "parent" violates foreign key constraint "child_parent_id_fkey" on table "child"
> DETAIL: Key (id)=(1) is still referenced from table "child".
update parent set id = id, note = 'same key';
> UPDATE 3
delete from parent where id = 3;
> DELETE 1

-- Checks come at the end of the statement.
with later as (insert into parent values (5)) insert into child values (5, 5);
> INSERT 1
with earlier as (delete from parent where id = 5) delete from child where id = 5;
> DELETE 1
create table node (id int primary key, next int references node);
insert into node values (1, 2), (2, 3), (3, 3);
> INSERT 3
delete from node where id = 3;
> ERROR 23503: update or delete on table "node" violates foreign key constraint "node_next_fkey" on table "node"
> DETAIL: Key (id)=(3) is still referenced from table "node".
update node set id = 4 where id = 3;
> ERROR 23503: update or delete on table "node" violates foreign key constraint "node_next_fkey" on table "node"
> DETAIL: Key (id)=(3) is still referenced from table "node".
update node set id = id + 10, next = next + 10;
> UPDATE 3
delete from node;
> DELETE 3

-- NO ACTION accepts another parent with the same key. RESTRICT does not.
update parent set id = id - 1;
> UPDATE 2
create table strict_child (parent_id int references parent on update restrict on delete restrict);
insert into strict_child values (1);
> INSERT 1
insert into parent values (2);
> INSERT 1
delete from parent where id = 0;
> DELETE 1
update parent set id = id - 1;
> ERROR 23503: update or delete on table "parent" violates foreign key constraint "strict_child_parent_id_fkey" on table "strict_child"
> DETAIL: Key (id)=(1) is still referenced from table "strict_child".

-- Columns pair up by their place in the constraint, whatever their order in either index.
create table region (country text, code int, unique (code, country));
create table office (code bigint, country varchar(5), foreign key (country, code) references region (country, code));
create table depot (code smallint, country text, foreign key (country, code) references region (country, code) match full);
create index on depot (country desc, code);
insert into region values ('fr', 1), ('fr', 2), ('de', 100000), ('it', null);
> INSERT 4
insert into office values (1, 'fr'), (null, 'xx');
> INSERT 2
insert into office values (1, 'de');
> ERROR 23503: insert or update on table "office" violates foreign key constraint "office_country_code_fkey"
> DETAIL: Key (country, code)=(de, 1) is not present in table "region".
insert into office values (5000000000, 'de');
> ERROR 23503: insert or update on table "office" violates foreign key constraint "office_country_code_fkey"
> DETAIL: Key (country, code)=(de, 5000000000) is not present in table "region".
insert into depot values (2, 'fr'), (null, null);
> INSERT 2
insert into depot values (null, 'it');
> ERROR 23503: insert or update on table "depot" violates foreign key constraint "depot_country_code_fkey"
> DETAIL: MATCH FULL does not allow mixing of null and nonnull key values.
delete from region where code = 1;
> ERROR 23503: update or delete on table "region" violates foreign key constraint "office_country_code_fkey" on table "office"
> DETAIL: Key (country, code)=(fr, 1) is still referenced from table "office".
delete from region where code = 2;
> ERROR 23503: update or delete on table "region" violates foreign key constraint "depot_country_code_fkey" on table "depot"
> DETAIL: Key (country, code)=(fr, 2) is still referenced from table "depot".
delete from region where country <> 'fr';
> DELETE 2

-- Different types match by value.
create table price (value numeric primary key);
create table priced (value int references price on update cascade on delete cascade);
create index on priced (value);
insert into price values (1.0), (1.4), (2), (1e20);
> INSERT 4
insert into priced values (1), (2);
> INSERT 2
delete from price where value in (1.4, 1e20);
> DELETE 2
update price set value = 3e9 where value = 2;
> ERROR 22003: integer out of range
update price set value = 2.5 where value = 2;
> ERROR 23503: insert or update on table "priced" violates foreign key constraint "priced_value_fkey"
> DETAIL: Key (value)=(3) is not present in table "price".
update price set value = 7.0 where value = 2;
> UPDATE 1
select * from priced order by value;
> value
> 1
> 7
create table day (day date primary key);
create table moment (at timestamp references day);
insert into day values ('2020-01-01');
> INSERT 1
insert into moment values ('2020-01-01 00:00');
> INSERT 1
insert into moment values ('2020-01-01 10:00');
> ERROR 23503: insert or update on table "moment" violates foreign key constraint "moment_at_fkey"
> DETAIL: Key (at)=(2020-01-01 10:00:00) is not present in table "day".
delete from day;
> ERROR 23503: update or delete on table "day" violates foreign key constraint "moment_at_fkey" on table "moment"
> DETAIL: Key (day)=(2020-01-01) is still referenced from table "moment".
create table padded (code char(3) primary key);
create table loose (code varchar(4) references padded on delete cascade);
create index on loose (code);
insert into padded values ('a');
> INSERT 1
insert into loose values ('a'), ('a ');
> INSERT 2
delete from padded;
> DELETE 1
select count(*) from loose;
> count
> 0

-- Adding a constraint checks the rows that are there, unless it is NOT VALID.
create table orphan (id int primary key, parent_id int);
insert into orphan values (1, 1), (2, null), (3, 99);
> INSERT 3
alter table orphan add foreign key (parent_id) references parent;
> ERROR 23503: insert or update on table "orphan" violates foreign key constraint "orphan_parent_id_fkey"
> DETAIL: Key (parent_id)=(99) is not present in table "parent".
alter table orphan add foreign key (parent_id) references parent not valid;
update orphan set id = 4 where id = 3;
> UPDATE 1
insert into orphan values (5, 99);
> ERROR 23503: insert or update on table "orphan" violates foreign key constraint "orphan_parent_id_fkey"
> DETAIL: Key (parent_id)=(99) is not present in table "parent".
