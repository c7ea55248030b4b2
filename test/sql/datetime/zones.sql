set timezone = 'america/new_york';
show timezone;
> TimeZone
> America/New_York
-- A time that the clocks skipped, one that they showed twice, one before time zones, and one far ahead.
select timestamptz '2021-03-14 02:30' a, timestamptz '2021-11-07 01:30' b, timestamptz '1800-01-01' c, timestamptz '290000-07-01' d;
> a                      | b                      | c                            | d
> 2021-03-14 03:30:00-04 | 2021-11-07 01:30:00-05 | 1800-01-01 00:00:00-04:56:02 | 290000-07-01 00:00:00-04
select timestamptz '2021-03-13 12:00' + interval '1 day' a, timestamptz '2021-03-13 12:00' + interval '24 hours' b;
> a                      | b
> 2021-03-14 12:00:00-04 | 2021-03-14 13:00:00-04
select date_trunc('hour', timestamptz '2021-11-07 01:30-04') a, date_trunc('day', timestamptz '2021-11-07 12:00') b,
  date_trunc('day', timestamptz '2021-11-07 12:00', 'Asia/Kolkata') c;
> a                      | b                      | c
> 2021-11-07 01:00:00-04 | 2021-11-07 00:00:00-04 | 2021-11-06 14:30:00-04
select timestamptz '2021-01-01 03:00Z'::date a, date '2021-07-01'::timestamptz b, extract(timezone_hour from timestamptz '2021-07-01') c;
> a          | b                      | c
> 2020-12-31 | 2021-07-01 00:00:00-04 | -4
select to_char(timestamptz '2021-07-01', 'TZ OF TZH:TZM') a, to_json(timestamptz '2021-07-01') b;
> a              | b
> EDT -04 -04:00 | "2021-07-01T00:00:00-04:00"
select timestamptz '2021-07-01 12:00Z' at time zone 'Europe/Berlin' a, timestamp '2021-07-01 12:00' at time zone 'CET' b,
  timestamptz '2021-07-01 12:00Z' at time zone '+05:30' c, timestamptz '2021-07-01 12:00Z' at time zone interval '5:30' d;
> a                   | b                      | c                   | d
> 2021-07-01 14:00:00 | 2021-07-01 07:00:00-04 | 2021-07-01 06:30:00 | 2021-07-01 17:30:00
select now() at time zone 'Nowhere';
> ERROR 22023
select make_timestamptz(2021, 7, 1, 12, 0, 0) a, make_timestamptz(2021, 7, 1, 12, 0, 0, '+05:30') b;
> a                      | b
> 2021-07-01 12:00:00-04 | 2021-07-01 02:30:00-04
set time zone -7;
show timezone;
> TimeZone
> <-07>+07
select timestamptz '2021-07-01 12:00Z';
> timestamptz
> 2021-07-01 05:00:00-07
set time zone interval '+05:30' hour to minute;
select timestamptz '2021-07-01 12:00Z';
> timestamptz
> 2021-07-01 17:30:00+05:30
set timezone = 'CET-1CEST,M3.5.0,M10.5.0/3';
select timestamptz '2021-10-31 00:59Z' a, timestamptz '2021-10-31 01:00Z' b;
> a                      | b
> 2021-10-31 02:59:00+02 | 2021-10-31 02:00:00+01
set timezone = 'PST';
> ERROR 22023
set timezone = 'Mars/Olympus';
> ERROR 22023
