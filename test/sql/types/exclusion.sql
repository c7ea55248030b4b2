-- EXCLUDE constraints.

create extension btree_gist;
create table booking (id int primary key, during int4range, room int, is_off boolean default false,
  exclude using gist (during with &&, room with =) where (not is_off));
insert into booking values (1, '[1,3)', 1), (2, '[3,5)', 1), (3, '[1,9)', 2), (4, '[20,)', 1), (5, 'empty', 1), (6, 'empty', 1), (7, null, 1), (8, '[1,9)', null), (9, '[1,9)', null);
> INSERT 9
[detail] insert into booking values (10, '[4,6)', 1);
> ERROR 23P01: conflicting key value violates exclusion constraint "booking_during_room_excl"
> DETAIL: Key (during, room)=([4,6), 1) conflicts with existing key (during, room)=([3,5), 1).
insert into booking values (10, '(,2)', 1);
> ERROR 23P01
insert into booking values (10, '[100,101)', 1);
> ERROR 23P01
insert into booking values (10, '[5,8)', 1), (11, '[7,9)', 1);
> ERROR 23P01
insert into booking values (10, '[1,30)', 1, true);
> INSERT 1
update booking set is_off = false where id = 10;
> ERROR 23P01
update booking set during = '[3,20)' where id = 2;
> UPDATE 1
update booking set id = 12 where id = 2;
> UPDATE 1
update booking set room = 1 where id = 3;
> ERROR 23P01
insert into booking values (20, '[0,1)', 1), (21, '[0,2)', 1), (22, '(,1)', 1), (1, '[-9,-8)', 1), (23, '[-9,-8)', 1) on conflict do nothing returning id;
> id
> 20
> 23
insert into booking values (24, '[0,1)', 1) on conflict on constraint booking_during_room_excl do nothing;
> INSERT 0
insert into booking values (24, '[0,1)', 1) on conflict (id) do nothing;
> ERROR 23P01
[message] insert into booking values (24, '[0,1)', 1) on conflict on constraint booking_during_room_excl do update set room = 3;
> ERROR 42809: ON CONFLICT DO UPDATE not supported with exclusion constraints
select id from booking where room = 1 and not is_off order by during, id;
> id
> 5
> 6
> 23
> 20
> 1
> 12
> 4
> 7
select conname, contype, conkey, pg_get_constraintdef(oid), pg_get_indexdef(conindid) from pg_constraint where conrelid = 'booking'::regclass order by 1;
> conname                  | contype | conkey | pg_get_constraintdef | pg_get_indexdef
> booking_during_room_excl | x       | {2,3}  | EXCLUDE USING gist (during WITH &&, room WITH =) WHERE ((NOT is_off)) | CREATE INDEX booking_during_room_excl ON public.booking USING gist (during, room) WHERE (NOT is_off)
> booking_pkey             | p       | {1}    | PRIMARY KEY (id)     | CREATE UNIQUE INDEX booking_pkey ON public.booking USING btree (id)
select constraint_name from information_schema.table_constraints where table_name = 'booking' and constraint_type <> 'CHECK';
> constraint_name
> booking_pkey
create table twin (like booking including all);
insert into twin values (1, '[1,3)', 1), (2, '[2,3)', 1);
> ERROR 23P01
alter table booking alter room type bigint using 1;
> ERROR 23P01
alter table booking alter during type text;
> ERROR 42883
alter table booking drop constraint booking_during_room_excl;
[message] alter table booking add constraint apart exclude using gist (room with =, during with &&);
> ERROR 23P01: could not create exclusion constraint "apart"

-- Expressions, other operators, and more than one range.
create table stay (cage int, animal text, first date, last date, exclude using gist (cage with =, daterange(first, last, '[]') with &&, animal with <>));
insert into stay values (1, 'lion', '2024-01-01', '2024-12-31'), (1, 'lion', '2024-02-01', '2024-02-02');
> INSERT 2
[detail] insert into stay values (1, 'zebra', '2024-06-01', '2024-06-02');
> ERROR 23P01: conflicting key value violates exclusion constraint "stay_cage_daterange_animal_excl"
> DETAIL: Key (cage, daterange(first, last, '[]'::text), animal)=(1, [2024-06-01,2024-06-03), zebra) conflicts with existing key (cage, daterange(first, last, '[]'::text), animal)=(1, [2024-01-01,2025-01-01), lion).
select pg_get_constraintdef(oid), conname from pg_constraint where conrelid = 'stay'::regclass;
> pg_get_constraintdef | conname
> EXCLUDE USING gist (cage WITH =, daterange(first, last, '[]'::text) WITH &&, animal WITH <>) | stay_cage_daterange_animal_excl
create table plot (x int4range, y int4range, exclude using gist (x with &&, y with &&));
insert into plot values ('[0,9)', '[0,1)'), ('[1,2)', '[5,6)'), ('[2,3)', '[5,6)');
> INSERT 3
insert into plot values ('[7,8)', '[0,9)');
> ERROR 23P01
create table net (a cidr, exclude using gist (a inet_ops with &&));
insert into net values ('10.0.0.0/8'), ('10.1.0.0/16');
> ERROR 23P01
create table single (a int, exclude (a with =));
insert into single values (1), (2), (1);
> ERROR 23P01
create table bad (a int4range, exclude (a with &&));
> ERROR 42809
create table bad (a int4range, exclude using gist (a with @>));
> ERROR 42809
create table bad (a int, exclude using gist (a with &&));
> ERROR 42883
create table bad (a int[], exclude using gin (a with &&));
> ERROR 0A000

-- Deferred. A row that overlaps is not hidden by another that is gone again before the check.
create table slot (id int primary key, during int4range, constraint free exclude using gist (during with &&) deferrable);
insert into slot values (1, '[0,10)'), (2, '[10,20)');
> INSERT 2
update slot set during = int4range(lower(during) + 10, upper(during) + 10);
> UPDATE 2
insert into slot values (3, '[25,26)');
> ERROR 23P01
insert into slot values (3, '[25,26)') on conflict do nothing;
> ERROR 55000
begin;
set constraints free deferred;
insert into slot values (3, '[11,12)');
> INSERT 1
insert into slot values (4, '[15,16)');
> INSERT 1
delete from slot where id = 3;
> DELETE 1
commit;
> ERROR 23P01
begin;
set constraints free deferred;
insert into slot values (3, '[11,12)');
> INSERT 1
delete from slot where id = 1;
> DELETE 1
commit;
