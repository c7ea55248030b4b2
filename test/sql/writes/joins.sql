create table stock (id int primary key, count int);
create table delivery (id int, count int);
insert into stock values (1, 0), (2, 0), (3, 0);
> INSERT 3
insert into delivery values (1, 5), (1, 5), (2, 7);
> INSERT 3
-- A row that is joined twice is changed once.
[unordered] update stock set count = stock.count + d.count from delivery d where d.id = stock.id returning stock.*, d.count;
> id | count | count
> 1  | 5     | 5
> 2  | 7     | 7
-- A statement does not see its own changes.
insert into stock select id + 10, count from stock;
> INSERT 3
update stock set id = id + 100, count = (select sum(count) from stock);
> UPDATE 6
select * from stock order by id;
> id  | count
> 101 | 24
> 102 | 24
> 103 | 24
> 111 | 24
> 112 | 24
> 113 | 24
[unordered] delete from stock using delivery d where d.id + 100 = stock.id returning stock.id, d.count;
> id  | count
> 101 | 5
> 102 | 7
update stock set (id, count) = (count, id) where id = 103 returning *;
> id | count
> 24 | 103
with first as (update stock set count = 1 where id = 111 returning id)
update stock set count = 2 where id in (select id from first);
> UPDATE 0
with gone as (delete from stock where id > 111 returning *)
insert into delivery select * from gone;
> INSERT 2
select * from stock order by id;
> id  | count
> 24  | 103
> 111 | 1
select * from delivery order by id;
> id  | count
> 1   | 5
> 1   | 5
> 2   | 7
> 112 | 24
> 113 | 24
update delivery set count = count + 1;
> UPDATE 5
delete from delivery where false returning *;
> id | count
