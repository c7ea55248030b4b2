create table shift (starts time(1) with time zone primary key);
insert into shift values ('10:00+02'), ('08:00Z'), ('09:00:00.26+01'), ('24:00-15:59'), ('00:30+05:30'), ('4:05 pm PST'), ('2021-07-01 12:00 Europe/Paris'), ('12:00');
> INSERT 8
insert into shift values ('10:00:00+02:00');
> ERROR 23505
[types] select starts, starts::time as plain, starts + interval '90 min' as later, starts - interval '1 day 1 hour' as earlier, date '2021-01-01' + starts as instant from shift order by starts;
> starts::time with time zone | plain::time without time zone | later::time with time zone | earlier::time with time zone | instant::timestamp with time zone
> 00:30:00+05:30              | 00:30:00                      | 02:00:00+05:30             | 23:30:00+05:30               | 2020-12-31 19:00:00+00
> 10:00:00+02                 | 10:00:00                      | 11:30:00+02                | 09:00:00+02                  | 2021-01-01 08:00:00+00
> 08:00:00+00                 | 08:00:00                      | 09:30:00+00                | 07:00:00+00                  | 2021-01-01 08:00:00+00
> 09:00:00.3+01               | 09:00:00.3                    | 10:30:00.3+01              | 08:00:00.3+01                | 2021-01-01 08:00:00.3+00
> 12:00:00+02                 | 12:00:00                      | 13:30:00+02                | 11:00:00+02                  | 2021-01-01 10:00:00+00
> 12:00:00+00                 | 12:00:00                      | 13:30:00+00                | 11:00:00+00                  | 2021-01-01 12:00:00+00
> 16:05:00-08                 | 16:05:00                      | 17:35:00-08                | 15:05:00-08                  | 2021-01-02 00:05:00+00
> 24:00:00-15:59              | 24:00:00                      | 01:30:00-15:59             | 23:00:00-15:59               | 2021-01-02 15:59:00+00
select extract(hour from starts), extract(epoch from starts), date_part('timezone_minute', starts), starts at time zone 'UTC', starts at time zone interval '-3 hours', to_json(starts) from shift order by starts desc;
> extract | extract       | date_part | timezone      | timezone      | to_json
> 24      | 143940.000000 | -59       | 15:59:00+00   | 12:59:00-03   | "24:00:00-15:59"
> 16      | 86700.000000  | 0         | 00:05:00+00   | 21:05:00-03   | "16:05:00-08"
> 12      | 43200.000000  | 0         | 12:00:00+00   | 09:00:00-03   | "12:00:00+00"
> 12      | 36000.000000  | 0         | 10:00:00+00   | 07:00:00-03   | "12:00:00+02"
> 9       | 28800.300000  | 0         | 08:00:00.3+00 | 05:00:00.3-03 | "09:00:00.3+01"
> 8       | 28800.000000  | 0         | 08:00:00+00   | 05:00:00-03   | "08:00:00+00"
> 10      | 28800.000000  | 0         | 08:00:00+00   | 05:00:00-03   | "10:00:00+02"
> 0       | -18000.000000 | 30        | 19:00:00+00   | 16:00:00-03   | "00:30:00+05:30"
select min(starts), max(starts), count(*) filter (where starts = '08:00+00'), count(*) filter (where starts > time '08:00') from shift;
> min            | max            | count | count
> 00:30:00+05:30 | 24:00:00-15:59 | 1     | 5
select starts from shift where starts between '10:00+02' and '08:00+00' order by starts;
> starts
> 10:00:00+02
> 08:00:00+00
select extract(day from starts) from shift;
> ERROR 0A000
set timezone = 'Asia/Kolkata';
[types] select '10:00'::timetz, time '10:00'::timetz, timestamptz '2021-01-01 00:00Z'::timetz, 'infinity'::timestamptz::timetz, time '10:00' at time zone 'UTC';
> timetz::time with time zone | timetz::time with time zone | timetz::time with time zone | timetz::time with time zone | timezone::time with time zone
> 10:00:00+05:30              | 10:00:00+05:30              | 05:30:00+05:30              | NULL                        | 04:30:00+00
select current_time = now()::timetz, current_time(0) = now()::timetz(0), current_time::time = localtime, extract(timezone from current_time);
> ?column? | ?column? | ?column? | extract
> t        | t        | t        | 19800
select '10:00 Europe/Paris'::timetz;
> ERROR 22007
select '10:00+16'::timetz;
> ERROR 22009
select data_type, datetime_precision from information_schema.columns where table_name = 'shift';
> data_type           | datetime_precision
> time with time zone | 1
