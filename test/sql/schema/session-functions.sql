-- Functions over the session: settings, advisory locks, and names of objects.
[all: notices]
select set_config('app.tenant', '7', false), current_setting('app.tenant'), current_setting('app.other', true);
> set_config | current_setting | current_setting
> 7          | 7               | NULL
select current_setting('nosuch');
> ERROR 42704
begin;
select set_config('app.tenant', '8', true);
> set_config
> 8
commit;
select current_setting('app.tenant');
> current_setting
> 7
select pg_sleep(0.001), version() like 'PostgreSQL 15%' as is_15, current_user = session_user as is_same;
> pg_sleep | is_15 | is_same
> ""       | t     | t
select hashtext(''), hashtext('a'), hashtext('twelve bytes'), hashtext('a key of rather more than two blocks, é');
> hashtext    | hashtext   | hashtext  | hashtext
> -1477818771 | 1075015857 | 652846557 | 1274076639

a: select pg_advisory_lock(1), pg_advisory_lock(1), pg_advisory_lock_shared(2, 3);
> pg_advisory_lock | pg_advisory_lock | pg_advisory_lock_shared
> ""               | ""               | ""
b: select pg_try_advisory_lock(1), pg_try_advisory_lock(0, 1), pg_try_advisory_lock_shared(2, 3), pg_try_advisory_xact_lock(2, 3);
> pg_try_advisory_lock | pg_try_advisory_lock | pg_try_advisory_lock_shared | pg_try_advisory_xact_lock
> f                    | t                    | t                           | f
b: select pg_advisory_xact_lock(1);
> blocks
select count(*) from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock' and cardinality(pg_blocking_pids(pid)) = 1;
> count
> 1
a: select pg_advisory_unlock(1);
> pg_advisory_unlock
> t
a: select pg_advisory_unlock(1);
> pg_advisory_unlock
> t
> b: pg_advisory_xact_lock
> b: ""
a: select pg_advisory_unlock(1);
> WARNING: you don't own a lock of type ExclusiveLock
> pg_advisory_unlock
> f
a: select pg_try_advisory_lock(1);
> pg_try_advisory_lock
> t
b: select pg_advisory_lock_shared(1);
> blocks
select pg_cancel_backend(pid) from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock';
> pg_cancel_backend
> t
> b: ERROR 57014
a: select pg_advisory_unlock_all();
> pg_advisory_unlock_all
> ""
b: select pg_advisory_unlock_shared(2, 3), pg_advisory_unlock_all();
> pg_advisory_unlock_shared | pg_advisory_unlock_all
> t                         | ""

create table "T" (a int primary key);
select '"T"'::regclass, 'public."T_pkey"'::regclass::text, to_regclass('T'), to_regclass('nosuch.t'), '"T"'::regclass::oid::regclass, 'pg_class'::regclass::oid;
> regclass | text     | to_regclass | to_regclass | regclass | oid
> "T"      | "T_pkey" | NULL        | NULL        | "T"      | 1259
select 'nosuch'::regclass;
> ERROR 42P01
select 'a..b'::regclass;
> ERROR 42602
select 'int'::regtype, 'varchar(3)[]'::regtype, 'timestamptz'::regtype, 'double precision'::regtype, to_regtype('nosuch'), 25::regtype;
> regtype | regtype             | regtype                  | regtype          | to_regtype | regtype
> integer | character varying[] | timestamp with time zone | double precision | NULL       | text
select format_type(1043, 14), format_type(1700, null), format_type(1042, -1), format_type(1007, null), format_type(null, 1), pg_typeof(1.5);
> format_type           | format_type | format_type | format_type | format_type | pg_typeof
> character varying(10) | numeric     | bpchar      | integer[]   | NULL        | numeric
