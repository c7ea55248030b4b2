select to_char(timestamp '2021-03-07 15:04:05.678', 'YYYY-MM-DD"T"HH24:MI:SS.MS') a, to_char(date '2021-03-07', 'Day, DDth Month YYYY|FMDay, FMDDth FMMonth') b;
> a                       | b
> 2021-03-07T15:04:05.678 | Sunday   , 07th March     2021|Sunday, 7th March
select to_char(timestamp '2021-01-03 00:04', 'HH12:MI am IYYY-IW-ID DDD Q J RM CC Y,YYY') a, to_char(date '0044-03-15 BC', 'YYYY B.C.') b;
> a | b
> 12:04 am 2020-53-7 003 1 2459218 I    21 2,021 | 0044 B.C.
select to_char(interval '1 year 3 days 100:05:06', 'YYYY DD HH24:MI:SS') a, to_char(timestamp 'infinity', 'YYYY') b;
> a                 | b
> 0001 03 100:05:06 | NULL
select to_char(interval '1 day', 'Month');
> ERROR 22007
select to_date('05 Dec 2000', 'DD Mon YYYY') a, to_date('20001205', 'YYYYMMDD') b, to_date('5/12/69', 'DD-MM-YY') c, to_date('2006-42-4', 'IYYY-IW-ID') d;
> a          | b          | c          | d
> 2000-12-05 | 2000-12-05 | 2069-12-05 | 2006-10-19
select to_timestamp('2000-12-05 03:04:05.3 PM -05:30', 'YYYY-MM-DD HH:MI:SS.MS AM TZH:TZM') a, to_timestamp('2000    JUN', 'YYYY MON') b;
> a                        | b
> 2000-12-05 20:34:05.3+00 | 2000-06-01 00:00:00+00
select to_date('2021-02-30', 'YYYY-MM-DD');
> ERROR 22008
select to_date('2021-xx', 'YYYY-MM');
> ERROR 22007
select to_timestamp('13', 'HH12');
> ERROR 22007
select to_date('2006-42-10', 'IYYY-IW-DD');
> ERROR 22007
