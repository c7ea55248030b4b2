create table stock (id int primary key, quantity int not null default 0 check (quantity >= 0), note varchar(5), serial_no serial, twice int generated always as (quantity * 2) stored);
create table delivery (id int, quantity int);
create table line (stock_id int references stock on delete cascade);
insert into stock (id, quantity) values (1, 10), (2, 5), (3, 1);
> INSERT 3
insert into line values (2), (3);
> INSERT 2
insert into delivery values (1, 5), (2, -5), (4, 7), (5, -1);
> INSERT 4

merge into stock s using delivery d on s.id = d.id
when matched and s.quantity + d.quantity = 0 then delete
when matched then update set quantity = s.quantity + d.quantity, note = 'more'
when not matched and quantity < 0 then do nothing
when not matched then insert (id, quantity) values (id, quantity);
> MERGE 3
select * from stock order by id;
> id | quantity | note | serial_no | twice
> 1  | 15       | more | 1         | 30
> 3  | 1        | NULL | 3         | 2
> 4  | 7        | NULL | 4         | 14
select * from line;
> stock_id
> 3

-- Sources of every kind.
merge into stock using (values (1, 'a'), (6, 'b')) v (n, t) on id = n
when matched then update set (note, quantity) = (t, default)
when not matched then insert values (n, default, t);
> MERGE 2
with big as (select id + 10 as id from delivery where quantity > 0)
merge into stock using big on stock.id = big.id when not matched then insert values (big.id, (select max(quantity) from delivery));
> MERGE 2
merge into stock s using delivery a join delivery b using (id) on s.id = a.id
when matched and exists (select from delivery where quantity = a.quantity + 2) then update set quantity = b.quantity;
> MERGE 1
merge into stock s using stock o on s.id = o.id + 100 when not matched and o.id = 3 then insert values (o.id + 100);
> MERGE 1
merge into stock using generate_series(3, 4) n on id = n when matched then update set quantity = quantity + n;
> MERGE 2
merge into stock using (select) one on false when matched then delete;
> MERGE 0
merge into stock using delivery on true when matched then do nothing;
> MERGE 0
select * from stock order by id;
> id  | quantity | note | serial_no | twice
> 1   | 5        | a    | 1         | 10
> 3   | 4        | NULL | 3         | 8
> 4   | 11       | NULL | 4         | 22
> 6   | 0        | b    | 5         | 0
> 11  | 7        | NULL | 6         | 14
> 14  | 7        | NULL | 7         | 14
> 103 | 0        | NULL | 8         | 0
merge into line using (select 1) one on stock_id is null when not matched then insert default values;
> MERGE 1
merge into line using (select 1) one on stock_id is null when matched then update set stock_id = 1;
> MERGE 1
[unordered] select * from line;
> stock_id
> 1
> 3
create function restock(wanted int) returns void language sql as $$
  merge into stock using (select) one on id = wanted when matched then update set quantity = 99
$$;
select restock(1);
> restock
> NULL
select quantity from stock where id = 1;
> quantity
> 99

-- What is refused.
merge into stock using (values (1), (1)) v (n) on id = n when matched then update set quantity = 1;
> ERROR 21000
merge into stock using (values (1), (1)) v (n) on id = n when matched then delete;
> ERROR 21000
merge into stock using (values (50), (50)) v (n) on id = n when not matched then insert values (n);
> ERROR 23505
merge into stock using (values (1)) v (n) on id = n when matched then update set quantity = -1;
> ERROR 23514
merge into stock using (values (1)) v (n) on id = n when matched then update set twice = 1;
> ERROR 428C9
merge into line using (values (77)) v (n) on false when not matched then insert values (n);
> ERROR 23503
merge into stock s using delivery d on s.id = d.id when not matched then insert values (s.id);
> ERROR 42P01
merge into stock s using delivery d on s.id = d.id when matched then delete when matched then do nothing;
> ERROR 42601
merge into stock s using delivery d on s.id = d.id when matched and count(*) > 1 then delete;
> ERROR 42803
merge into stock s using delivery d on s.id = d.id when matched and 1 then delete;
> ERROR 42804
merge into stock s using delivery d on s.id = d.id when matched then update set quantity = quantity;
> ERROR 42702
merge into stock using stock on true when matched then delete;
> ERROR 42712
merge into stock s using lateral (select s.id) d on true when matched then delete;
> ERROR 42P01
with m as (merge into stock using delivery on true when matched then delete) select 1;
> ERROR 0A000
create view stock_view as select * from stock;
merge into stock_view using delivery on true when matched then delete;
> ERROR 0A000
begin read only;
merge into stock using delivery on true when matched then delete;
> ERROR 25006
rollback;

-- A row that another transaction changes first is matched again.
create table counter (id int primary key, n int);
insert into counter values (1, 0), (2, 0), (3, 0), (4, 0);
> INSERT 4
a: begin;
a: update counter set n = id * 10 where id in (1, 2, 4);
> UPDATE 3
a: delete from counter where id = 3;
> DELETE 1
b: merge into counter c using generate_series(1, 4) g on c.id = g and c.n < 40
when matched and n = 20 then delete
when matched then update set n = n + 1
when not matched then insert values (g + 10, -1);
> blocks
a: commit;
> b: MERGE 4
select * from counter order by id;
> id | n
> 1  | 11
> 4  | 40
> 13 | -1
> 14 | -1
b: begin isolation level repeatable read;
b: select count(*) from counter;
> count
> 4
update counter set n = 0 where id = 1;
> UPDATE 1
b: merge into counter using (select) one on id = 1 when matched then update set n = n + 1;
> ERROR 40001
b: rollback;
