create table sale (id int primary key, shop text, amount int, spare int);
insert into sale values (1, 'a', 10), (2, 'a', 5), (3, 'b', 1);
> INSERT 3
[tag] create materialized view total (shop, amount) as select shop, sum(amount) from sale group by shop;
> SELECT 2
create materialized view if not exists total as select 1;
insert into sale values (4, 'c', 7);
> INSERT 1
select * from total order by shop;
> shop | amount
> a    | 15
> b    | 1
refresh materialized view concurrently total;
> ERROR 55000
create unique index on total (shop);
[tag] refresh materialized view concurrently total;
> REFRESH MATERIALIZED VIEW
select * from total where shop = 'c';
> shop | amount
> c    | 7

-- A refresh is transactional, and others read the old rows until it commits.
a: begin;
a: delete from sale;
> DELETE 4
a: refresh materialized view concurrently total;
a: select count(*) from total;
> count
> 0
select count(*) from total;
> count
> 3
a: rollback;
select count(*) from total;
> count
> 3

insert into total values ('x', 1);
> ERROR 42809
delete from total;
> ERROR 42809
select * from total for update;
> ERROR 42809
truncate total;
> ERROR 42809
alter table total add extra int;
> ERROR 42809
refresh materialized view sale;
> ERROR 0A000
drop table total;
> ERROR 42809
drop view total;
> ERROR 42809
drop materialized view sale;
> ERROR 42809

[tag] create materialized view best as select max(amount) from total with no data;
> CREATE MATERIALIZED VIEW
select * from best;
> ERROR 55000
select matviewname, ispopulated, hasindexes from pg_matviews order by 1;
> matviewname | ispopulated | hasindexes
> best        | f           | f
> total       | t           | t
select relname, relkind from pg_class where relname in ('sale', 'total') order by 1;
> relname | relkind
> sale    | r
> total   | m
select table_name from information_schema.tables where table_schema = 'public';
> table_name
> sale
refresh materialized view best;
select * from best;
> max
> 15

-- It follows renames, and holds on to what it reads.
alter table sale rename amount to price;
alter table sale rename to purchase;
alter materialized view total rename to shop_total;
alter table purchase drop spare;
alter table purchase drop price;
> ERROR 2BP01
alter table purchase alter price type bigint;
> ERROR 0A000
update purchase set price = 100 where id = 3;
> UPDATE 1
refresh materialized view shop_total;
refresh materialized view best;
select * from best;
> max
> 100
[detail] drop table purchase;
> ERROR 2BP01: cannot drop table purchase because other objects depend on it
> DETAIL: materialized view shop_total depends on table purchase
> materialized view best depends on materialized view shop_total
> HINT: Use DROP ... CASCADE to drop the dependent objects too.
drop materialized view shop_total cascade;
select count(*) from pg_matviews;
> count
> 0
