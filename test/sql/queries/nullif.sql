-- NULLIF has the type in which its first argument is compared, which for varchar is text.
[types] select nullif(v, v), nullif(v, 'b'), nullif(c, c), nullif(t, v)
from (values ('a'::varchar(5), 'a'::char(2), 'b'::text)) s (v, c, t);
> nullif::text | nullif::text | nullif::character | nullif::text
> NULL         | a            | NULL              | b
