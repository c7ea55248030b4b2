-- In `years-months`, months out of range are reported before anything malformed that follows.
select interval '1-11', interval '-13 days', interval '-1-2';
> interval       | interval | interval
> 1 year 11 mons | -13 days | -1 years -2 mons
select interval '1-12';
> ERROR 22015
select interval '9999-12-31';
> ERROR 22015
select interval '2024-01-31';
> ERROR 22007
