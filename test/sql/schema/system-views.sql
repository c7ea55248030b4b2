-- What introspection finds.
create type mood as enum ('ok');
create table parent (id serial primary key, code varchar(8) not null default 'x', kind int default '3', unique (code, kind));
create table child (
  id bigint generated always as identity,
  price numeric(8, 2) check (price is not null),
  at timestamptz(3) default now(),
  day date default current_date,
  m mood default 'ok',
  tags text[],
  flag boolean default false,
  kind int,
  code char(2),
  foreign key (kind, code) references parent (kind, code) on delete set null deferrable
);
create view v as select id, code from parent;
comment on column child.price is 'in euros';
select schema_name from information_schema.schemata where schema_name not like 'pg\_t%' and schema_name <> 'sysibm' order by 1;
> schema_name
> information_schema
> pg_catalog
> public
[types] select table_name, table_type from information_schema.tables where table_schema = 'public' order by 1;
> table_name::name | table_type::character varying
> child            | BASE TABLE
> parent           | BASE TABLE
> v                | VIEW
select table_name, column_name, ordinal_position, column_default, is_nullable, data_type, udt_name, character_maximum_length as length, numeric_precision, numeric_scale, datetime_precision, is_identity, identity_generation
from information_schema.columns where table_schema = 'public' order by 1, 3;
> table_name | column_name | ordinal_position | column_default         | is_nullable | data_type                | udt_name    | length | numeric_precision | numeric_scale | datetime_precision | is_identity | identity_generation
> child      | id          | 1                | NULL                   | NO          | bigint                   | int8        | NULL   | 64                | 0             | NULL               | YES         | ALWAYS
> child      | price       | 2                | NULL                   | YES         | numeric                  | numeric     | NULL   | 8                 | 2             | NULL               | NO          | NULL
> child      | at          | 3                | now()                  | YES         | timestamp with time zone | timestamptz | NULL   | NULL              | NULL          | 3                  | NO          | NULL
> child      | day         | 4                | CURRENT_DATE           | YES         | date                     | date        | NULL   | NULL              | NULL          | 0                  | NO          | NULL
> child      | m           | 5                | 'ok'::mood             | YES         | USER-DEFINED             | mood        | NULL   | NULL              | NULL          | NULL               | NO          | NULL
> child      | tags        | 6                | NULL                   | YES         | ARRAY                    | _text       | NULL   | NULL              | NULL          | NULL               | NO          | NULL
> child      | flag        | 7                | false                  | YES         | boolean                  | bool        | NULL   | NULL              | NULL          | NULL               | NO          | NULL
> child      | kind        | 8                | NULL                   | YES         | integer                  | int4        | NULL   | 32                | 0             | NULL               | NO          | NULL
> child      | code        | 9                | NULL                   | YES         | character                | bpchar      | 2      | NULL              | NULL          | NULL               | NO          | NULL
> parent     | id          | 1                | nextval('parent_id_seq'::regclass) | NO          | integer                  | int4        | NULL   | 32                | 0             | NULL               | NO          | NULL
> parent     | code        | 2                | 'x'::character varying | NO          | character varying        | varchar     | 8      | NULL              | NULL          | NULL               | NO          | NULL
> parent     | kind        | 3                | 3                      | YES         | integer                  | int4        | NULL   | 32                | 0             | NULL               | NO          | NULL
> v          | id          | 1                | NULL                   | YES         | integer                  | int4        | NULL   | 32                | 0             | NULL               | NO          | NULL
> v          | code        | 2                | NULL                   | YES         | character varying        | varchar     | 8      | NULL              | NULL          | NULL               | NO          | NULL
select constraint_name, table_name, constraint_type, is_deferrable from information_schema.table_constraints where table_schema = 'public' and constraint_name not like '%not_null' order by 1;
> constraint_name      | table_name | constraint_type | is_deferrable
> child_kind_code_fkey | child      | FOREIGN KEY     | YES
> child_price_check    | child      | CHECK           | NO
> parent_code_kind_key | parent     | UNIQUE          | NO
> parent_pkey          | parent     | PRIMARY KEY     | NO
select constraint_name, column_name, ordinal_position, position_in_unique_constraint from information_schema.key_column_usage where table_schema = 'public' order by 1, 3;
> constraint_name      | column_name | ordinal_position | position_in_unique_constraint
> child_kind_code_fkey | kind        | 1                | 2
> child_kind_code_fkey | code        | 2                | 1
> parent_code_kind_key | code        | 1                | NULL
> parent_code_kind_key | kind        | 2                | NULL
> parent_pkey          | id          | 1                | NULL
select constraint_name, table_name, column_name from information_schema.constraint_column_usage where table_schema = 'public' order by 1, 3;
> constraint_name      | table_name | column_name
> child_kind_code_fkey | parent     | code
> child_kind_code_fkey | parent     | kind
> child_price_check    | child      | price
> parent_code_kind_key | parent     | code
> parent_code_kind_key | parent     | kind
> parent_pkey          | parent     | id
select constraint_name, unique_constraint_name, match_option, update_rule, delete_rule from information_schema.referential_constraints;
> constraint_name      | unique_constraint_name | match_option | update_rule | delete_rule
> child_kind_code_fkey | parent_code_kind_key   | NONE         | NO ACTION   | SET NULL
select distinct check_clause from information_schema.check_constraints where constraint_schema = 'public' order by 1;
> check_clause
> ((price IS NOT NULL))
> code IS NOT NULL
> id IS NOT NULL
select table_name from information_schema.views where table_schema = 'public';
> table_name
> v
select sequence_name from information_schema.sequences;
> sequence_name
> parent_id_seq
select tablename, hasindexes from pg_tables where schemaname = 'public' order by 1;
> tablename | hasindexes
> child     | f
> parent    | t
select c.relname, c.relkind, c.relnatts, c.relchecks, pg_table_is_visible(c.oid) from pg_class c join pg_namespace n on n.oid = c.relnamespace where n.nspname = 'public' order by 1;
> relname              | relkind | relnatts | relchecks | pg_table_is_visible
> child                | r       | 9        | 1         | t
> child_id_seq         | S       | 3        | 0         | t
> parent               | r       | 3        | 0         | t
> parent_code_kind_key | i       | 2        | 0         | t
> parent_id_seq        | S       | 3        | 0         | t
> parent_pkey          | i       | 1        | 0         | t
> v                    | v       | 2        | 0         | t
select a.attname, format_type(a.atttypid, a.atttypmod), a.attnotnull, a.attidentity, pg_get_expr(d.adbin, d.adrelid), t.typtype, col_description(a.attrelid, a.attnum)
from pg_attribute a join pg_type t on t.oid = a.atttypid left join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
where a.attrelid = 'child'::regclass and a.attnum > 0 and not a.attisdropped order by a.attnum;
> attname | format_type                 | attnotnull | attidentity | pg_get_expr  | typtype | col_description
> id      | bigint                      | t          | a           | NULL         | b       | NULL
> price   | numeric(8,2)                | f          | ""          | NULL         | b       | in euros
> at      | timestamp(3) with time zone | f          | ""          | now()        | b       | NULL
> day     | date                        | f          | ""          | CURRENT_DATE | b       | NULL
> m       | mood                        | f          | ""          | 'ok'::mood   | e       | NULL
> tags    | text[]                      | f          | ""          | NULL         | b       | NULL
> flag    | boolean                     | f          | ""          | false        | b       | NULL
> kind    | integer                     | f          | ""          | NULL         | b       | NULL
> code    | character(2)                | f          | ""          | NULL         | b       | NULL
select i.indexrelid::regclass::text, i.indisprimary, i.indkey[0], a.attname, pg_get_indexdef(i.indexrelid)
from pg_index i join pg_attribute a on a.attrelid = i.indrelid and a.attnum = any (i.indkey) where i.indrelid = 'parent'::regclass order by 1, 4;
> indexrelid           | indisprimary | indkey | attname | pg_get_indexdef
> parent_code_kind_key | f            | 2      | code    | CREATE UNIQUE INDEX parent_code_kind_key ON public.parent USING btree (code, kind)
> parent_code_kind_key | f            | 2      | kind    | CREATE UNIQUE INDEX parent_code_kind_key ON public.parent USING btree (code, kind)
> parent_pkey          | t            | 1      | id      | CREATE UNIQUE INDEX parent_pkey ON public.parent USING btree (id)
select conname, contype, conkey, confkey, confrelid::regclass, confdeltype, pg_get_constraintdef(oid) from pg_constraint where connamespace = 'public'::regnamespace order by 1;
> conname              | contype | conkey | confkey | confrelid | confdeltype | pg_get_constraintdef
> child_kind_code_fkey | f       | {8,9}  | {3,2}   | parent    | n           | FOREIGN KEY (kind, code) REFERENCES parent(kind, code) ON DELETE SET NULL DEFERRABLE
> child_price_check    | c       | {2}    | NULL    | -         | " "         | CHECK ((price IS NOT NULL))
> parent_code_kind_key | u       | {2,3}  | NULL    | -         | " "         | UNIQUE (code, kind)
> parent_pkey          | p       | {1}    | NULL    | -         | " "         | PRIMARY KEY (id)
select objsubid, description from pg_description where objoid = 'child'::regclass;
> objsubid | description
> 2        | in euros

a: begin;
a: lock table parent in share mode;
select mode, granted from pg_locks where relation = 'parent'::regclass;
> mode      | granted
> ShareLock | t
select state from pg_stat_activity where pid in (select pid from pg_locks where relation = 'parent'::regclass);
> state
> idle in transaction
-- Furlong's own view of each session's context stack.
[differs] select depth, kind from furlong_contexts where pid = pg_backend_pid() order by depth;
> depth | kind
> 0     | session
> 1     | transaction
> 2     | statement
a: rollback;
