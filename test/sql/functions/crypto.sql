create extension pgcrypto;
select digest('a', 'sha1'), public.digest('a'::bytea, 'MD5') as md5, hmac('a', 'k', 'sha256');
> digest | md5 | hmac
> \x86f7e437faa5a7fce15d1ddcb9eaeaea377667b8 | \x0cc175b9c0f1b6a831c399e269772661 | \x78da91511e675587f5b9df78bedebaf5560da2abb88162ee875dcdf744951d9e
select length(gen_random_bytes(8)), gen_random_bytes(16) <> public.gen_random_bytes(16) as differ;
> length | differ
> 8      | t
select digest('a', 'rot13');
> ERROR 22023
select gen_random_bytes(0);
> ERROR 39000
