create table t (id int primary key, n int default 5, doubled int generated always as (n * 2) stored);
create view positive as select * from t where n > 0;
create view small_local as select * from positive where n < 10 with local check option;
create view small as select * from positive where doubled < 20 with check option;
create view even as select id, n from small where n % 2 = 0;
select table_name, check_option from information_schema.views where table_schema = 'public' order by 1;
> table_name  | check_option
> even        | NONE
> positive    | NONE
> small       | CASCADED
> small_local | LOCAL
insert into small_local (id, n) values (1, -1);
> INSERT 1
[message] insert into small_local (id, n) values (2, 10);
> ERROR 44000: new row violates check option for view "small_local"
[message] insert into small (id, n) values (2, -1);
> ERROR 44000: new row violates check option for view "positive"
[message] insert into small (id, n) values (2, null);
> ERROR 44000: new row violates check option for view "positive"
insert into small (id) values (2), (3) returning *;
> id | n | doubled
> 2  | 5 | 10
> 3  | 5 | 10
-- A view above has no option of its own, but those below still hold.
insert into even values (4, 3);
> INSERT 1
[message] insert into even values (5, 12);
> ERROR 44000: new row violates check option for view "small"
[message] update small set n = n + 5 where id >= 2;
> ERROR 44000: new row violates check option for view "small"
update small set n = n + 4 where id >= 2;
> UPDATE 3
[message] insert into small (id, n) values (2, 1) on conflict (id) do update set n = 50;
> ERROR 44000: new row violates check option for view "small"
insert into small (id, n) values (2, 50) on conflict (id) do nothing;
> INSERT 0
with added as (insert into small (id, n) values (6, 60)) select 1;
> ERROR 44000
with added as (insert into small (id, n) values (6, 1), (7, 60) returning id) select * from added limit 1;
> ERROR 44000
with added as (insert into small (id, n) values (6, 1), (7, 60) returning id) select * from added where id = 6;
> ERROR 44000
insert into small (id, n) select g, g - 5 from generate_series(10, 20) g;
> ERROR 44000
delete from small where id = 4;
> DELETE 1
select * from t order by id;
> id | n  | doubled
> 1  | -1 | -2
> 2  | 9  | 18
> 3  | 9  | 18
create table allowed (n int);
insert into allowed values (7);
> INSERT 1
create view listed with (check_option = local) as select id, n from t where n in (select n from allowed);
insert into listed values (8, 7);
> INSERT 1
insert into listed values (9, 8);
> ERROR 44000
create or replace view listed as select id, n from t where n in (select n from allowed);
insert into listed values (9, 8);
> INSERT 1
create view odd as select distinct n from t with check option;
> ERROR 0A000
create view odd with (check_option = sometimes) as select n from t;
> ERROR 22023
