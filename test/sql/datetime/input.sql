-- The spellings of dates, times and intervals.
select date '2021/1/1' a, date '1/8/1999' b, date 'January 8, 99' c, date '08-Jan-1999' d, date '19990108' e;
> a          | b          | c          | d          | e
> 2021-01-01 | 1999-01-08 | 1999-01-08 | 1999-01-08 | 1999-01-08
select date '1999.008' a, date 'J2451187' b, date '0044-03-15 BC' c, date 'epoch' d, date '-infinity' e;
> a          | b          | c             | d          | e
> 1999-01-08 | 1999-01-08 | 0044-03-15 BC | 1970-01-01 | -infinity
select date '4714-11-24 BC' a, date '5874897-12-31' b, timestamp '294276-12-31 23:59:59.999999' c;
> a             | b             | c
> 4714-11-24 BC | 5874897-12-31 | 294276-12-31 23:59:59.999999
select date '4714-11-23 BC';
> ERROR 22008
select date '5874898-01-01';
> ERROR 22008
select timestamp '294277-01-01';
> ERROR 22008
[message] select date '2021-02-29';
> ERROR 22008: date/time field value out of range: "2021-02-29"
[message] select date 'soon';
> ERROR 22007: invalid input syntax for type date: "soon"
select date '13/1/1999';
> ERROR 22008
select date '0000-01-01';
> ERROR 22008
select time '4:05 pm' a, time '12:30 am' b, time '040506.5' c, time '24:00' d, time '23:59:60' e, time '2020-01-01 10:00+02' f;
> a        | b        | c          | d        | e        | f
> 16:05:00 | 00:30:00 | 04:05:06.5 | 24:00:00 | 24:00:00 | 10:00:00
select time '24:00:01';
> ERROR 22008
select time '10:00 America/New_York';
> ERROR 22007
select timestamp 'Wed Dec 17 07:37:16 1997' a, timestamp '2020-01-01T10:00:00.1234567+05' b, timestamp '20200101T1030' c;
> a                   | b                          | c
> 1997-12-17 07:37:16 | 2020-01-01 10:00:00.123457 | 2020-01-01 10:30:00
select timestamptz '2020-06-01 10:00-0800' a, timestamptz '2020-06-01 10:00 PST' b, timestamptz '2020-06-01 10:00 Asia/Tokyo' c;
> a                      | b                      | c
> 2020-06-01 18:00:00+00 | 2020-06-01 18:00:00+00 | 2020-06-01 01:00:00+00
select timestamptz '2020-06-01 10:00+16';
> ERROR 22009
select timestamptz '2020-06-01 10:00 Europe/Nowhere';
> ERROR 22023
select 'now'::timestamptz = now() a, 'tomorrow'::date - 'yesterday'::date b, current_date = 'today' c;
> a | b | c
> t | 2 | t
select interval '1.5 years 2.5 months 1.5 weeks' a, interval '@ 1 day 2 hours ago' b, interval '1-2 3 4:05:06' c, interval '-1 mon 1 day -1:00' d;
> a                              | b                 | c                             | d
> 1 year 8 mons 25 days 12:00:00 | -1 days -02:00:00 | 1 year 2 mons 3 days 04:05:06 | -1 mons +1 day -01:00:00
select interval 'P1Y2M3DT4H5M6.5S' a, interval 'P0001-02-03T04:05:06' b, interval '90' c, interval '2562047788:00:54.775807' d;
> a                               | b                             | c        | d
> 1 year 2 mons 3 days 04:05:06.5 | 1 year 2 mons 3 days 04:05:06 | 00:01:30 | 2562047788:00:54.775807
select interval '1 day 2 days';
> ERROR 22007
select interval '2147483648 days';
> ERROR 22015
select interval '178956971 years';
> ERROR 22008

-- Precision and fields.
[types] select interval '3' day a, interval '1:30' minute to second b, interval '1 year 5 mons 3 days' year c, '1.55 s'::interval(1) d;
> a::interval | b::interval | c::interval | d::interval
> 3 days      | 00:01:30    | 1 year      | 00:00:01.6
create table moment (at timestamp(0), instant timestamptz(3), clock time(1), length interval hour);
insert into moment values ('2020-12-31 23:59:59.5', '1999-12-31 23:59:59.9995', '10:00:00.25', '1 day 10:59');
> INSERT 1
select * from moment;
> at                  | instant                    | clock      | length
> 2021-01-01 00:00:00 | 1999-12-31 23:59:59.999+00 | 10:00:00.3 | 1 day 10:00:00

-- Stored and indexed over the whole range.
create table event (at timestamp primary key, day date unique, length interval);
insert into event values ('infinity', 'infinity', '1 mon'), ('-infinity', '-infinity', '30 days'), ('0001-01-01', '0001-01-01 BC', '-1 us'),
  ('9999-12-31 23:59:59.999999', '9999-12-31', '721 hours'), ('2000-01-01', '2000-01-01', null);
> INSERT 5
select * from event order by at;
> at                         | day           | length
> -infinity                  | -infinity     | 30 days
> 0001-01-01 00:00:00        | 0001-01-01 BC | -00:00:00.000001
> 2000-01-01 00:00:00        | 2000-01-01    | NULL
> 9999-12-31 23:59:59.999999 | 9999-12-31    | 721:00:00
> infinity                   | infinity      | 1 mon
select day from event where day > '0001-01-01' order by day desc;
> day
> infinity
> 9999-12-31
> 2000-01-01
select count(distinct length), min(length), max(length), sum(length), avg(length) from event;
> count | min              | max       | sum                            | avg
> 3     | -00:00:00.000001 | 721:00:00 | 1 mon 30 days 720:59:59.999999 | 15 days 180:15:00
select at from event where at >= date '2000-01-01' order by at;
> at
> 2000-01-01 00:00:00
> 9999-12-31 23:59:59.999999
> infinity
select date 'J99999999999';
> ERROR 22008
select length(timeofday()) > 30 a, substr(timeofday(), 4, 1) b;
> a | b
> t | " "

-- A number with a point, before what may be a zone's name, is read as a date.
select '1.7976931348623157e308'::time;
> ERROR 22008
