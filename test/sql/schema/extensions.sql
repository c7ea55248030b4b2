-- What schemas ask of the common extensions, and the defaults that their tools spell out.
create extension pg_trgm;
create extension "uuid-ossp";
create extension if not exists btree_gin;
create extension if not exists btree_gist;
create table product (id uuid default uuid_generate_v1mc(), name text, primary key (id) using index tablespace pg_default) using heap tablespace pg_default;
create index on product using gin (name public.gin_trgm_ops) tablespace pg_default;
create index on product using gist (lower(name) gist_trgm_ops);
insert into product (name) values ('Garden hose'), ('garden house, 2m'), ('Hose'), ('café'), (''), (null);
> INSERT 6
[types] select name, similarity(name, 'gardn hose'), name % 'gardn hose' as is_close, name <-> 'gardn hose' as distance, show_trgm(name) from product order by 4, 1;
> name::text       | similarity::real | is_close::boolean | distance::real | show_trgm::text[]
> Garden hose      | 0.64285713       | t                 | 0.35714287     | {"  g","  h"," ga"," ho",ard,den,"en ",gar,hos,ose,rde,"se "}
> Hose             | 0.45454547       | t                 | 0.5454545      | {"  h"," ho",hos,ose,"se "}
> garden house, 2m | 0.35             | t                 | 0.65           | {"  2","  g","  h"," 2m"," ga"," ho","2m ",ard,den,"en ",gar,hou,ous,rde,"se ",use}
> ""               | 0                | f                 | 1              | {}
> café             | 0                | f                 | 1              | {"  c"," ca","af ",caf}
> NULL             | NULL             | NULL              | NULL           | NULL
set pg_trgm.similarity_threshold = 0.5;
select name from product where name % 'gardn hose' order by name;
> name
> Garden hose
select count(distinct id), min(substr(id::text, 15, 1)), substr(uuid_generate_v1()::text, 15, 1) from product;
> count | min | substr
> 6     | 1   | 1
select uuid_nil(), uuid_generate_v3(uuid_ns_dns(), 'example.com'), uuid_generate_v5(uuid_ns_url(), 'é'), uuid_ns_oid(), uuid_ns_x500();
> uuid_nil | uuid_generate_v3 | uuid_generate_v5 | uuid_ns_oid | uuid_ns_x500
> 00000000-0000-0000-0000-000000000000 | 9073926b-929f-31c2-abc9-fad77ae3e8eb | 10e1d6de-dc68-53f0-883a-30ec870dd739 | 6ba7b812-9dad-11d1-80b4-00c04fd430c8 | 6ba7b814-9dad-11d1-80b4-00c04fd430c8
drop extension btree_gin;

select hashtextextended('', 0), hashtextextended('job:1', 0), hashtextextended('a key of more than one block', -7), hashtextextended('é', 1::int8 << 40);
> hashtextextended     | hashtextextended    | hashtextextended    | hashtextextended
> -6939563903564495251 | 1392382703377938143 | 2434048543291038891 | -4511802521982911640
select n, width_bucket(n, array[1, 4, 4, 8.5]), width_bucket(n, '{}'::int[]) from unnest(array[0, 1, 4, 9]) n;
> n | width_bucket | width_bucket
> 0 | 0            | 0
> 1 | 1            | 0
> 4 | 3            | 0
> 9 | 4            | 0
select width_bucket(1, array[1, null]);
> ERROR 22004
select getdatabaseencoding(), pg_client_encoding();
> getdatabaseencoding | pg_client_encoding
> UTF8                | UTF8
