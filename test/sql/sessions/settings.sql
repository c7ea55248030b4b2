-- The lines that open a dump.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
> set_config
> ""
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
create table nowhere (n int);
> ERROR 3F000
reset all;
show search_path;
> search_path
> "$user", public

set statement_timeout = '1.5min';
show statement_timeout;
> statement_timeout
> 90s
set statement_timeout = 'soon';
> ERROR 22023
set no_such_thing = 1;
> ERROR 42704
set server_version = 1;
> ERROR 55P02
set search_path = "My Schema", public;
show search_path;
> search_path
> "My Schema", public
set search_path to default;
set time zone 'Asia/Tokyo';
select '2024-01-01 00:00+00'::timestamptz;
> timestamptz
> 2024-01-01 09:00:00+09
set time zone 'Mars/Olympus';
> ERROR 22023
set time zone -7;
select '2024-01-01 00:00+00'::timestamptz;
> timestamptz
> 2023-12-31 17:00:00-07
-- There is one output format for dates.
[differs] set datestyle = 'German';
> ERROR 0A000

-- SET lasts if its transaction commits; SET LOCAL never does.
begin;
set app.kept = 'yes';
set local app.brief = 'yes';
select current_setting('app.kept'), current_setting('app.brief');
> current_setting | current_setting
> yes             | yes
commit;
begin;
set app.kept = 'no';
rollback;
show app.kept;
> app.kept
> yes
select coalesce(current_setting('app.brief', true), '') as brief;
> brief
> ""

set session characteristics as transaction isolation level serializable;
begin;
show transaction_isolation;
> transaction_isolation
> serializable
select 1;
> ?column?
> 1
set transaction isolation level read committed;
> ERROR 25001
rollback;

-- There are no roles to take on.
reset role;
set session authorization default;
[differs] set role somebody;
> ERROR 0A000
