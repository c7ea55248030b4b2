-- PostgreSQL has no locators.
[all: differs]
create table doc (body blob, note clob);
begin;
create temporary table at on commit drop as
  select sysibm.blobcreatelocator() as b, sysibm.clobcreatelocator() as c,
    sysibm.blobtolocator('\x0405') as b2, sysibm.clobtolocator('😀b') as c2;
select sysibm.blobsetbytes(b, 1, 5, '\x010203040506'), sysibm.clobsetstring(c, 1, 4, 'añ😀bcd') from at;
> blobsetbytes | clobsetstring
> ""           | ""
[types] select sysibm.blobgetlength(b), sysibm.clobgetlength(c) from at;
> blobgetlength::bigint | clobgetlength::bigint
> 5                     | 4
[types] select sysibm.blobgetbytes(b, 4, 9), sysibm.blobgetbytes(b, 6, 3), sysibm.clobgetsubstring(c, 2, 2) from at;
> blobgetbytes::bytea | blobgetbytes::bytea | clobgetsubstring::text
> \x0405              | \x                  | ñ😀
select sysibm.blobgetpositionfrombytes(b, '\x03', 1), sysibm.blobgetpositionfrombytes(b, '\x03', 4), sysibm.blobgetpositionfromlocator(b, b2, 1) from at;
> blobgetpositionfrombytes | blobgetpositionfrombytes | blobgetpositionfromlocator
> 3                        | -1                       | 4
select sysibm.clobgetpositionfromstring(c, 'b', 1), sysibm.clobgetpositionfromlocator(c, c2, 1) from at;
> clobgetpositionfromstring | clobgetpositionfromlocator
> 4                         | 3
select sysibm.blobtruncate(b, 2), sysibm.clobtruncate(c, 3) from at;
> blobtruncate | clobtruncate
> ""           | ""
insert into doc select sysibm.blobfromlocator(b), sysibm.clobfromlocator(c) from at returning *;
> body   | note
> \x0102 | añ😀
[message] select sysibm.blobgetbytes(b, 4, 1) from at;
> ERROR 22023: the position must be a whole number from 1 to 3, not 4
select sysibm.blobsetbytes(b, 1, 2, '\x01') from at;
> ERROR 22023
select sysibm.clobtruncate(c, 4) from at;
> ERROR 22023
select sysibm.blobgetlength(c) from at;
> ERROR 0F001
select sysibm.blobreleaselocator(b2), sysibm.clobreleaselocator(c2) from at;
> blobreleaselocator | clobreleaselocator
> ""                 | ""
select sysibm.blobgetlength(b2) from at;
> ERROR 0F001
select sysibm.clobreleaselocator(c2) from at;
> ERROR 0F001

-- One call returns at most 1 MiB of bytes or characters.
select length(sysibm.clobgetsubstring(sysibm.clobtolocator(repeat('é', 1100000)::clob), 1, 2000000));
> length
> 1048576

-- A locator ends with its transaction.
create table kept as select * from at;
commit;
select sysibm.blobgetlength(b) from kept;
> ERROR 0F001
select blobcreatelocator();
> ERROR 42883
create table sysibm.mine (id int);
> ERROR 42501
