[all: detail]
create table item (
  id int primary key,
  name text not null,
  price numeric(6, 2) constraint z_positive check (price > 0) constraint a_large check (price > 1),
  doubled numeric generated always as (price * 2) stored constraint bounded check (doubled < 100),
  "Code" text unique
);
insert into item (id, name, price, "Code") values (1, 'one', 5, 'a'), (2, 'two', null, null), (3, 'three', 7, null) returning *;
> id | name  | price | doubled | Code
> 1  | one   | 5.00  | 10.00   | a
> 2  | two   | NULL  | NULL    | NULL
> 3  | three | 7.00  | 14.00   | NULL
insert into item (id, name) values (1, 'again');
> ERROR 23505: duplicate key value violates unique constraint "item_pkey"
> DETAIL: Key (id)=(1) already exists.
insert into item (id, name) values (null, 'none');
> ERROR 23502: null value in column "id" of relation "item" violates not-null constraint
> DETAIL: Failing row contains (null, none, null, null, null).
insert into item (id, name, "Code") values (4, null, repeat('x', 70));
> ERROR 23502: null value in column "name" of relation "item" violates not-null constraint
> DETAIL: Failing row contains (4, null, null, null, xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx...).
insert into item (id, name, "Code") values (4, 'four', 'a');
> ERROR 23505: duplicate key value violates unique constraint "item_Code_key"
> DETAIL: Key ("Code")=(a) already exists.
insert into item (id, name) values (4, 'four'), (4, 'twice');
> ERROR 23505: duplicate key value violates unique constraint "item_pkey"
> DETAIL: Key (id)=(4) already exists.
-- Checks are tested in the order of their names, and see generated columns.
insert into item (id, name, price) values (4, 'four', -1);
> ERROR 23514: new row for relation "item" violates check constraint "a_large"
> DETAIL: Failing row contains (4, four, -1.00, -2.00, null).
update item set price = 60 where id = 1;
> ERROR 23514: new row for relation "item" violates check constraint "bounded"
> DETAIL: Failing row contains (1, one, 60.00, 120.00, a).
update item set name = null where id = 3;
> ERROR 23502: null value in column "name" of relation "item" violates not-null constraint
> DETAIL: Failing row contains (3, null, 7.00, 14.00, null).
update item set price = price + 1 where id = 1 returning *;
> id | name | price | doubled | Code
> 1  | one  | 6.00  | 12.00   | a
update item set "Code" = 'b';
> ERROR 23505: duplicate key value violates unique constraint "item_Code_key"
> DETAIL: Key ("Code")=(b) already exists.
update item set id = 2 where id = 1;
> ERROR 23505: duplicate key value violates unique constraint "item_pkey"
> DETAIL: Key (id)=(2) already exists.
update item set id = 10 where "Code" = 'a';
> UPDATE 1
select * from item where "Code" = 'a';
> id | name | price | doubled | Code
> 10 | one  | 6.00  | 12.00   | a
select * from item order by id;
> id | name  | price | doubled | Code
> 2  | two   | NULL  | NULL    | NULL
> 3  | three | 7.00  | 14.00   | NULL
> 10 | one   | 6.00  | 12.00   | a

-- A failed statement leaves neither rows nor keys behind.
begin;
insert into item (id, name, "Code") values (20, 'kept', 'k');
> INSERT 1
insert into item (id, name, "Code") values (21, 'lost', 'l'), (22, 'lost', 'k');
> ERROR 23505: duplicate key value violates unique constraint "item_Code_key"
> DETAIL: Key ("Code")=(k) already exists.
insert into item (id, name, "Code") values (21, 'found', 'l');
> INSERT 1
delete from item where id = 20;
> DELETE 1
insert into item (id, name, "Code") values (20, 'new', 'k');
> INSERT 1
commit;
select id, name from item where id >= 20 order by id;
> id | name
> 20 | new
> 21 | found

-- Values that are equal collide, however they are written.
create table amount (value numeric primary key, ratio float8 unique, code char(4) unique);
insert into amount values (1.0, 0, 'a');
> INSERT 1
insert into amount values (1.00, 1, 'b');
> ERROR 23505: duplicate key value violates unique constraint "amount_pkey"
> DETAIL: Key (value)=(1.00) already exists.
insert into amount values (2, '-0', 'b');
> ERROR 23505: duplicate key value violates unique constraint "amount_ratio_key"
> DETAIL: Key (ratio)=(-0) already exists.
insert into amount values (2, 1, 'a  ');
> ERROR 23505: duplicate key value violates unique constraint "amount_code_key"
> DETAIL: Key (code)=(a   ) already exists.
update amount set value = 1.000 returning value;
> value
> 1.000
select value from amount where value = 1;
> value
> 1.000

-- A key that a statement frees can be taken later in it.
create table line (id int primary key);
insert into line values (1), (2), (3);
> INSERT 3
update line set id = id - 1;
> UPDATE 3
update line set id = id + 1;
> ERROR 23505: duplicate key value violates unique constraint "line_pkey"
> DETAIL: Key (id)=(1) already exists.
