-- A date or timestamp column compared with an instant, around the changes of the clocks.
create table event (id serial primary key, at timestamp, day date generated always as (at::date) stored);
insert into event (at) values ('2021-03-14 01:59'), ('2021-03-14 02:30'), ('2021-03-14 03:00'), ('2021-03-14 03:45'), ('2021-11-07 00:00'), ('2021-11-07 00:59'), ('2021-11-07 01:30'), ('2021-11-07 02:00'), ('infinity'), (null);
> INSERT 10
set time zone 'America/New_York';
select array_agg(id order by id) from event where at >= timestamptz '2021-03-14 07:15Z';
> array_agg
> {2,4,5,6,7,8,9}
select array_agg(id order by id) from event where at < timestamptz '2021-03-14 07:15Z';
> array_agg
> {1,3}
select array_agg(id order by id) from event where timestamptz '2021-11-07 05:45Z' < at;
> array_agg
> {7,8,9}
select array_agg(id order by id) from event where at = timestamptz '2021-11-07 06:30Z';
> array_agg
> {7}
select array_agg(id order by id) from event where at = timestamptz 'infinity';
> array_agg
> {9}
select array_agg(id order by id) from event where day = timestamptz '2021-11-07 04:00Z';
> array_agg
> {5,6,7,8}
select array_agg(id order by id) from event where day < timestamp '2021-11-07 00:01';
> array_agg
> {1,2,3,4,5,6,7,8}
select array_agg(at > timestamptz '2021-06-01 00:00Z' order by id), array_agg(day <= null::timestamptz) from event;
> array_agg                | array_agg
> {f,f,f,f,t,t,t,t,t,NULL} | {NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL}
