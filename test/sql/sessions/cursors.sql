create table t (id int primary key);
insert into t select generate_series(1, 6);
> INSERT 6
declare outside cursor for select 1;
> ERROR 25P01

begin;
declare c scroll cursor for select id from t order by id;
declare c cursor for select 1;
> ERROR 42P03
delete from t where id > 3;
> DELETE 3
fetch c;
> id
> 1
fetch 2 from c;
> id
> 2
> 3
fetch 0 from c;
> id
> 3
fetch backward 5 from c;
> id
> 2
> 1
fetch absolute -2 from c;
> id
> 5
fetch relative -3 from c;
> id
> 2
[tag] move forward all in c;
> MOVE
fetch prior from c;
> id
> 6
fetch absolute 99 from c;
> id
fetch backward all from c;
> id
> 6
> 5
> 4
> 3
> 2
> 1
fetch last from c;
> id
> 6
[tag] move absolute 0 in c;
> MOVE
fetch first from c;
> id
> 1
close c;
fetch c;
> ERROR 34000

declare ahead no scroll cursor for select id from t order by id;
fetch absolute 2 from ahead;
> id
> 2
fetch all from ahead;
> id
> 3
fetch prior from ahead;
> ERROR 55000
declare held scroll cursor with hold for select id from t order by id desc;
declare brief cursor for select 1;
fetch held;
> id
> 3
commit;

fetch brief;
> ERROR 34000
delete from t;
> DELETE 3
fetch all from held;
> id
> 2
> 1
fetch first from held;
> id
> 3
declare alone cursor with hold for select generate_series(1, 3) n;
fetch 2 from alone;
> n
> 1
> 2
close all;
fetch held;
> ERROR 34000
