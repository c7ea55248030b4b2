-- PostgreSQL has all of these. Furlong names each one rather than ignore it.
create table t (id int primary key, data jsonb);
[all: differs message]
select * from t tablesample system (100);
> ERROR 0A000: TABLESAMPLE is not supported
select xmax from t;
> ERROR 0A000: system column "xmax" is not supported
select 'a' collate "en_US";
> ERROR 0A000: collation "en_US" is not supported
select null::macaddr;
> ERROR 0A000: type macaddr is not supported
select 'a'::text @@ 'b'::text;
> ERROR 0A000: operator @@ is not supported
select to_tsvector('a');
> ERROR 0A000: function to_tsvector is not supported
select xmlelement(name a);
> ERROR 0A000: XML is not supported
select json_array(1);
> ERROR 0A000: the SQL/JSON syntax JSON ARRAY is not supported
select rank(1) within group (order by id) from t;
> ERROR 0A000: rank WITHIN GROUP is not supported
select concat(variadic '{a}'::text[]);
> ERROR 0A000: VARIADIC with anything but ARRAY[…] for a built-in function is not supported
delete from pg_tables;
> ERROR 0A000: writing to view "pg_tables" is not supported
insert into t values (1) on conflict (id int4_ops) do nothing;
> ERROR 0A000: a collation or operator class in ON CONFLICT is not supported
update t set id = 1 returning with (old as o) o.id;
> ERROR 0A000: RETURNING WITH is not supported
delete from t where current of c;
> ERROR 0A000: WHERE CURRENT OF is not supported
