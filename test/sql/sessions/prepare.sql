create table t (id int primary key, name text);
prepare put (int, text) as insert into t values ($1, $2);
prepare get as select name, $2 as extra from t where id = $1;
execute put(1, 'a');
> INSERT 1
execute put(1.6, lower('B'));
> INSERT 1
execute put('3', null);
> INSERT 1
[types] execute get(2, 7);
> name::text | extra::text
> b          | 7
[message] execute get(1);
> ERROR 42601: wrong number of parameters for prepared statement "get"
execute get(true, '');
> ERROR 42804
execute get('x', '');
> ERROR 22P02
execute get(count(*), '');
> ERROR 42803
[message] execute missing;
> ERROR 26000: prepared statement "missing" does not exist
[message] prepare get as select 1;
> ERROR 42P05: prepared statement "get" already exists
prepare gap as select $2::int;
> ERROR 42P18
prepare wrong as select nothing from t;
> ERROR 42703

-- A rollback does not take a prepared statement back, and another session has its own.
begin;
prepare total as select count(*) from t;
rollback;
execute total;
> count
> 3
b: execute total;
> ERROR 26000

-- It follows the table, but its columns stay as they were.
prepare everything as select * from t where id = 1;
create index on t (name);
execute everything;
> id | name
> 1  | a
alter table t add size int;
[message] execute everything;
> ERROR 0A000: cached plan must not change result type
execute total;
> count
> 3

deallocate total;
execute total;
> ERROR 26000
deallocate total;
> ERROR 26000
[tag] deallocate all;
> DEALLOCATE ALL
execute get(1, '');
> ERROR 26000
prepare total as select 1;
discard all;
execute total;
> ERROR 26000
