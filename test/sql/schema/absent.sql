-- What PostgreSQL has and Furlong lacks is named as unsupported, and not as missing.
[differs] select count(*) from pg_stat_user_tables;
> ERROR 0A000
[differs] select count(*) from pg_catalog.pg_timezone_names;
> ERROR 0A000
[differs] select 'now'::regproc;
> ERROR 0A000
[differs] select parse_ident('a.b');
> ERROR 0A000
select * from public.pg_stats;
> ERROR 42P01
select * from pg_nothing;
> ERROR 42P01
