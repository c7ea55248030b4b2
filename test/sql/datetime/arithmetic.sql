[all: types]
select date '2020-01-31' + 30 a, date '2020-03-01' - date '2020-02-01' b, date '2020-01-31' + interval '1 month' c, date '2020-01-31' + time '10:00' d;
> a::date    | b::integer | c::timestamp without time zone | d::timestamp without time zone
> 2020-03-01 | 29         | 2020-02-29 00:00:00            | 2020-01-31 10:00:00
select timestamp '2020-03-01 10:00' - timestamp '2019-12-31 12:30' a, time '23:00' + interval '2 hours' b, time '01:00' - time '03:00' c;
> a::interval      | b::time without time zone | c::interval
> 60 days 21:30:00 | 01:00:00                  | -02:00:00
select interval '1 mon 1 day 1 hour' * 1.5 a, interval '1 mon' / 7 b, -interval '1 day -1 hour' c, 2 * interval '1 day' - interval '1 hour' d;
> a::interval            | b::interval          | c::interval       | d::interval
> 1 mon 16 days 13:30:00 | 4 days 06:51:25.6896 | -1 days +01:00:00 | 2 days -01:00:00
select extract(year from date '0001-01-01 BC') a, extract(second from time '10:00:01.5') b, extract(epoch from timestamptz '2020-01-01 00:00:00.25') c, date_part('dow', date '2021-01-03') d;
> a::numeric | b::numeric | c::numeric        | d::double precision
> -1         | 1.500000   | 1577836800.250000 | 0
select date_trunc('week', timestamp '2021-01-03 10:00') a, date_trunc('century', date '2000-06-01') b, date_trunc('hour', interval '1 day 02:30') c;
> a::timestamp without time zone | b::timestamp with time zone | c::interval
> 2020-12-28 00:00:00            | 1901-01-01 00:00:00+00      | 1 day 02:00:00
[all:]
select interval '1 day' / 0;
> ERROR 22012
select date 'infinity' - date '2020-01-01';
> ERROR 22008
select timestamp '294276-12-31' + interval '1 day';
> ERROR 22008
select timestamp 'infinity' + interval '1 day' a, isfinite(date 'infinity') b, extract(year from timestamp '-infinity') c, extract(day from timestamp 'infinity') d;
> a        | b | c         | d
> infinity | f | -Infinity | NULL
select extract(week from date '2021-01-03') a, extract(isoyear from date '2021-01-03') b, extract(julian from timestamp '2021-03-28 21:27:29') c, extract(epoch from interval '1 year 1 mon 1 day') d;
> a  | b    | c                            | d
> 53 | 2020 | 2459302.89408564814814814815 | 34236000.000000
select extract(hour from date '2020-01-01');
> ERROR 0A000
select date_part('fortnight', now());
> ERROR 22023
select age(timestamp '2021-03-01', timestamp '1980-01-31 12:00') a, age(timestamp '2020-01-31', timestamp '2020-03-01') b;
> a                       | b
> 41 years 1 mon 12:00:00 | -1 mons -1 days
select justify_hours(interval '-1 day 50 hours') a, justify_days(interval '1 mon -65 days') b, justify_interval(interval '1 mon -1 hour') c;
> a              | b               | c
> 1 day 02:00:00 | -1 mons -5 days | 29 days 23:00:00
select date_bin('15 minutes', timestamp '1999-12-31 23:59', timestamp '2001-01-01 00:05');
> date_bin
> 1999-12-31 23:50:00
select make_date(-44, 3, 15) a, make_time(8, 15, 23.5) b, make_timestamp(2020, 2, 29, 24, 0, 0) c, make_interval(days => 10, secs => 1.5) d;
> a             | b          | c                   | d
> 0044-03-15 BC | 08:15:23.5 | 2020-03-01 00:00:00 | 10 days 00:00:01.5
select make_date(2021, 2, 29);
> ERROR 22008
select to_timestamp(1600000000.123456) a, date(timestamp '2020-01-01 23:00') b, interval '-1 hour'::time c;
> a                             | b          | c
> 2020-09-13 12:26:40.123456+00 | 2020-01-01 | 23:00:00
select (date '2020-01-01', date '2020-02-01') overlaps (date '2020-02-01', date '2020-03-01') a,
  (timestamp '2020-01-01', interval '40 days') overlaps (timestamp '2020-02-01', null::timestamp) b;
> a | b
> f | t
select * from generate_series(timestamp '2020-01-31', '2020-04-30', '1 month');
> generate_series
> 2020-01-31 00:00:00
> 2020-02-29 00:00:00
> 2020-03-29 00:00:00
> 2020-04-29 00:00:00
select * from generate_series(date '2020-01-03', date '2020-01-01', interval '-1 day');
> generate_series
> 2020-01-03 00:00:00+00
> 2020-01-02 00:00:00+00
> 2020-01-01 00:00:00+00
select generate_series(now(), now(), '0');
> ERROR 22023

-- PostgreSQL 15 wraps around here.
[differs] select timestamp '294276-11-20' - timestamp '1989-07-15';
> ERROR 22008
