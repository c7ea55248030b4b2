-- One of everything that both Furlong and PostgreSQL have, altered so that the order of creation is no guide.
create extension "uuid-ossp";
create schema "Sales Dept";
create type status as enum ('new', 'it''s paid');
create sequence ticket as integer start 50 increment -5 minvalue -100 maxvalue 100 cycle;
create sequence unused start 7;
create domain rating as numeric(2, 1) default 2.5 not null check (value between 0 and 5);
create view summary as select 1::bigint as orders;
create table customer (
  id serial primary key,
  token uuid not null default uuid_generate_v4(),
  email varchar(80) not null unique check (email like '%@%'),
  code char(4),
  tags text[] default '{}',
  profile jsonb,
  raw json,
  photo bytea,
  score double precision,
  joined timestamptz default (now() at time zone 'UTC'),
  "select" boolean,
  stars rating,
  best_order bigint
);
create function cents(amount numeric, factor int default 100) returns bigint
  language sql immutable strict as $body$ select (amount * factor)::bigint -- $$
  $body$;
create table "Sales Dept"."Order" (
  id bigint generated always as identity (start 1000 increment 10) primary key,
  customer_id int not null references customer on delete cascade deferrable initially deferred,
  status status not null default 'new',
  history status[],
  total numeric(10, 2),
  total_cents bigint generated always as (cents(total)) stored,
  due date,
  wait interval,
  at time(0),
  ticket int default nextval('ticket'),
  constraint sane check (cents(total) < 100000000),
  unique nulls not distinct (customer_id, due)
);
create table log (n int, note text);
create table nothing ();
create function next_n() returns int language sql as 'select coalesce(max(n), 0) + 1 from log';
create view paid (order_id, who) as
  select o.id, c.email from "Sales Dept"."Order" o join customer c on c.id = o.customer_id where status <> 'new';
create function count_paid() returns bigint language sql stable return (select count(*) from public.paid);
create function notes(least_n int) returns setof log language sql stable as 'select * from log where n >= least_n';
create function bounds(out low int, out high int) language sql stable as 'select min(n), max(n) from log';
create or replace view summary as select count_paid() as orders;
alter table log alter n set default next_n();
alter table customer add foreign key (best_order) references "Sales Dept"."Order" match full on update set null;
alter type status add value 'packed' before 'it''s paid';
create unique index lower_email on customer (lower(email) desc nulls last) where code is not null;
create index on customer using gin (profile);
create index on "Sales Dept"."Order" (status, due desc);

insert into customer (email, code, tags, profile, raw, photo, score, "select") values
  ('zoë@example.com', 'ab', '{"a b",NULL,"q\"\\"}', '{"a": [1.50, "\n"]}', '{ "b" :1 }', '\x00ff5c0a', 0.1, true),
  (e'tab\t@\\.\r\n𝒳', null, null, 'null', null, '', 'NaN', null);
insert into "Sales Dept"."Order" (customer_id, status, history, total, due, wait, at) values
  (1, 'it''s paid', '{new,"it''s paid"}', 12.50, '0044-03-15 BC', '1 year -2 days 03:00', '24:00'),
  (2, 'new', null, null, 'infinity', null, null);
update customer set best_order = 1000 where id = 1;
insert into log (note) values ('\.');
insert into log (note) values ('');
insert into log values (-1, '\N');
insert into nothing default values;
alter table log add constraint positive check (n > 0) not valid;
create function home() returns text language sql set search_path = '' set timezone = 'Asia/Tokyo'
  as $$select current_setting('timezone') || coalesce(current_schema, '')$$;
create materialized view tally as select count(*) as notes from log;
create view twice as select 2 * notes as twice from tally;
create materialized view last_tally as table twice;
create unique index on tally (notes);

comment on schema "Sales Dept" is 'a schema';
comment on table customer is e'two\nlines, and a \\';
comment on column customer.email is 'it''s unique';
comment on constraint sane on "Sales Dept"."Order" is 'a constraint';
comment on index lower_email is 'an index';
comment on view paid is 'a view';
comment on type status is 'a type';
comment on sequence ticket is 'a sequence';
comment on function cents(numeric, int) is 'a function';

-- Types that are made of one another, of a table's rows and of functions.
create table depot (id int, city text);
create function is_whole(numeric) returns boolean language sql immutable as 'select $1 = trunc($1)';
create domain weight as numeric(5, 1) default 1 check (is_whole(value));
create domain light as weight;
create function is_light(weight) returns boolean language sql as 'select $1 < 10';
create type parcel as (gone int, weights light[], origin depot);
create type shelves as range (subtype = text);
create table shipment (
  parcel parcel,
  weight light,
  shelves shelves default shelves('a', 'c'),
  flags bit(3) default B'101',
  days daterange,
  exclude using gist (days with &&) where (flags <> B'000') deferrable
);
alter type parcel drop attribute gone;
insert into shipment (parcel, weight, days) values (row('{1,2}', row(1, 'a "b"')), 50, '[2024-01-01,2024-01-05]');
alter domain light add constraint is_light check (is_light(value)) not valid;
comment on column parcel.origin is 'Where it comes from';
