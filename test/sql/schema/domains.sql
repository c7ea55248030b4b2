create domain email as varchar(20) check (value ~ '^[^@]+@[^@]+$') check (value = lower(value));
create domain quantity as int not null default 1 constraint positive check (value > 0);
create domain email as text;
> ERROR 42710
create domain odd as int unique;
> ERROR 42601
create table line (id int primary key, contact email, amount quantity);
[types] insert into line (id, contact) values (1, 'a@b'), (2, null) returning *;
> id::integer | contact::character varying | amount::integer
> 1           | a@b                        | 1
> 2           | NULL                       | 1
[message] insert into line values (3, 'nobody', 1);
> ERROR 23514: value for domain email violates check constraint "email_check"
[message] insert into line values (3, 'A@b', 1);
> ERROR 23514: value for domain email violates check constraint "email_check1"
insert into line values (3, 'a-very-long-address@example.org', 1);
> ERROR 22001
[message] insert into line values (3, null, null);
> ERROR 23502: domain quantity does not allow null values
[message] update line set amount = amount - 1;
> ERROR 23514: value for domain quantity violates check constraint "positive"
select 'x@y'::email, 2::quantity + 1 as three, null::email as nothing;
> email | three | nothing
> x@y   | 3     | NULL
select 0::quantity;
> ERROR 23514
select (amount - 1)::quantity from line;
> ERROR 23514
select column_name, data_type, domain_name, character_maximum_length from information_schema.columns where table_name = 'line' order by ordinal_position;
> column_name | data_type         | domain_name | character_maximum_length
> id          | integer           | NULL        | NULL
> contact     | character varying | email       | 20
> amount      | integer           | quantity    | NULL
select format_type(atttypid, atttypmod) from pg_attribute where attrelid = 'line'::regclass and attnum > 0 order by attnum;
> format_type
> integer
> email
> quantity

alter table line add spare quantity, add note text default 'no';
alter table line alter note type email;
> ERROR 23514
update line set note = 'n@o';
> UPDATE 2
alter table line alter note type email;
alter table line alter amount type int;
update line set amount = 0 returning *;
> id | contact | amount | spare | note
> 1  | a@b     | 0      | 1     | n@o
> 2  | NULL    | 0      | 1     | n@o
create table copy (like line);
insert into copy (id, contact) values (1, 'nobody');
> ERROR 23514
create view contacts as select ('x' || contact)::email as contact from line;
alter domain email rename to address;
[unordered] select * from contacts;
> contact
> xa@b
> NULL
comment on domain address is 'Lower case.';
drop domain address;
> ERROR 2BP01
drop domain address cascade;
select * from line order by id;
> id | amount | spare
> 1  | 0      | 1
> 2  | 0      | 1
drop domain if exists address;
