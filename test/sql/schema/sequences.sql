-- Sequences and their functions.
[all: message notices]
[tag] create sequence s;
> CREATE SEQUENCE
select currval('s');
> ERROR 55000: currval of sequence "s" is not yet defined in this session
select lastval();
> ERROR 55000: lastval is not yet defined in this session
select * from s;
> last_value | log_cnt | is_called
> 1          | 0       | f
select nextval('s'), nextval('public.S'), currval('s'), lastval();
> nextval | nextval | currval | lastval
> 1       | 2       | 2       | 2
select last_value, is_called from s;
> last_value | is_called
> 2          | t
select setval('s', 10), nextval('s'), setval('s', 20, false), currval('s'), nextval('s' || '');
> setval | nextval | setval | currval | nextval
> 10     | 11      | 20     | 11      | 20
select setval('s', 0);
> ERROR 22003: setval: value 0 is out of bounds for sequence "s" (1..9223372036854775807)
begin;
select nextval('s');
> nextval
> 21
rollback;
select nextval('s');
> nextval
> 22
other: select currval('s');
> ERROR 55000: currval of sequence "s" is not yet defined in this session
begin read only;
select nextval('s');
> ERROR 25006: cannot execute nextval() in a read-only transaction
rollback;
begin;
alter sequence s restart with 100;
select nextval('s');
> nextval
> 100
rollback;
select nextval('s');
> nextval
> 23
[tag] alter sequence s restart increment 5;
> ALTER SEQUENCE
select nextval('s'), nextval('s');
> nextval | nextval
> 1       | 6
create sequence s;
> ERROR 42P07: relation "s" already exists
create sequence if not exists s;
> NOTICE: relation "s" already exists, skipping
alter sequence if exists nosuch restart;
> NOTICE: relation "nosuch" does not exist, skipping

create sequence down as smallint increment -2 minvalue -3 cycle;
select nextval('down') from generate_series(1, 4);
> nextval
> -1
> -3
> -1
> -3
create sequence short maxvalue 2;
select nextval('short') from generate_series(1, 3);
> ERROR 2200H: nextval: reached maximum value of sequence "short" (2)
alter sequence short no maxvalue;
select nextval('short');
> nextval
> 3
alter sequence short maxvalue 2;
> ERROR 22023: RESTART value (3) cannot be greater than MAXVALUE (2)
create sequence big start 9223372036854775806;
select nextval('big'), nextval('big');
> nextval             | nextval
> 9223372036854775806 | 9223372036854775807
select nextval('big');
> ERROR 2200H: nextval: reached maximum value of sequence "big" (9223372036854775807)
create sequence edge start 9007199254740991;
select nextval('edge'), nextval('edge'), nextval('edge');
> nextval          | nextval          | nextval
> 9007199254740991 | 9007199254740992 | 9007199254740993
alter sequence down as integer;
select sequence_name, data_type, start_value, minimum_value, maximum_value, increment, cycle_option from information_schema.sequences order by 1;
> sequence_name | data_type | start_value         | minimum_value | maximum_value       | increment | cycle_option
> big           | bigint    | 9223372036854775806 | 1             | 9223372036854775807 | 1         | NO
> down          | integer   | -1                  | -3            | -1                  | -2        | YES
> edge          | bigint    | 9007199254740991    | 1             | 9223372036854775807 | 1         | NO
> s             | bigint    | 1                   | 1             | 9223372036854775807 | 5         | NO
> short         | bigint    | 1                   | 1             | 9223372036854775807 | 1         | NO

create sequence bad increment 0;
> ERROR 22023: INCREMENT must not be zero
create sequence bad minvalue 5 maxvalue 5;
> ERROR 22023: MINVALUE (5) must be less than MAXVALUE (5)
create sequence bad start 0;
> ERROR 22023: START value (0) cannot be less than MINVALUE (1)
create sequence bad as smallint maxvalue 40000;
> ERROR 22023: MAXVALUE (40000) is out of range for sequence data type smallint
create sequence bad as text;
> ERROR 22023: sequence type must be smallint, integer, or bigint
create sequence bad cache 0;
> ERROR 22023: CACHE (0) must be greater than zero
create sequence bad start 1 start 2;
> ERROR 42601: conflicting or redundant options
create sequence bad start 1.5;
> ERROR 22P02: invalid input syntax for type bigint: "1.5"
select nextval('nosuch');
> ERROR 42P01: relation "nosuch" does not exist
create table t (id int);
select nextval('t');
> ERROR 42809: "t" is not a sequence
alter sequence t restart;
> ERROR 42809: "t" is not a sequence
alter sequence s owned by t.nosuch;
> ERROR 42703: column "nosuch" of relation "t" does not exist
alter sequence s owned by t.id;
alter sequence big owned by t.id;
alter sequence big owned by none;
select pg_get_serial_sequence('t', 'id');
> pg_get_serial_sequence
> public.s
drop table t;
select to_regclass('s'), to_regclass('big');
> to_regclass | to_regclass
> NULL        | big

-- Whoever drew from a sequence in an older snapshot goes on from its restart.
create sequence shared;
other: begin isolation level repeatable read;
other: select 1;
> ?column?
> 1
alter sequence shared restart with 50;
other: select nextval('shared'), nextval('shared');
> nextval | nextval
> 50      | 51
other: commit;
select nextval('shared');
> nextval
> 52
