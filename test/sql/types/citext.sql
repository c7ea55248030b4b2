create extension if not exists citext with schema public;
create table member (id serial, email public.citext unique, nick text, tags citext[] default '{}');
insert into member (email, nick, tags) values ('Ann@Example.com', 'Ann', '{Red}'), ('bob@example.com', 'BOB', '{}'), ('Cy@x.org', 'bob', '{rED,b}');
> INSERT 3
insert into member (email) values ('ANN@example.COM');
> ERROR 23505
insert into member (email) values ('BOB@example.com') on conflict (email) do update set nick = 'Bob' returning email;
> email
> bob@example.com
select email from member order by email;
> email
> Ann@Example.com
> bob@example.com
> Cy@x.org
select email from member where email = 'ann@example.com';
> email
> Ann@Example.com
select email from member where email = 'ann@example.com'::text;
> email
select email from member where email::text = 'Ann@Example.com'::varchar;
> email
> Ann@Example.com
select email from member where email in ('CY@X.ORG', 'nobody') or email = any ('{BOB@EXAMPLE.COM}') order by email::text;
> email
> Cy@x.org
> bob@example.com
select email, email like 'ann%' as likes, email not like '%EXAMPLE%' as unlike, email ilike 'C%' as ilikes, email ~ '^a' as matches, email !~ 'X\.' as differs, tags @> '{red}' as is_red from member order by id;
> email           | likes | unlike | ilikes | matches | differs | is_red
> Ann@Example.com | t     | f      | f      | t       | t       | t
> bob@example.com | f     | f      | f      | f       | t       | f
> Cy@x.org        | f     | t      | t      | f       | f       | t
select email from member where email like 'aNN%';
> email
> Ann@Example.com
select min(email), max(email), count(distinct nick::citext), count(distinct nick) from member;
> min             | max      | count | count
> Ann@Example.com | Cy@x.org | 2     | 3
select pg_typeof(email), pg_typeof(email || 'x'), pg_typeof(coalesce(email, nick)), pg_typeof(lower(email)), length(email), to_jsonb(email) from member where id = 1;
> pg_typeof | pg_typeof | pg_typeof | pg_typeof | length | to_jsonb
> citext    | text      | text      | text      | 15     | "Ann@Example.com"
select strpos(email, 'EXAMPLE'), replace(email, 'A', '.'), split_part(email, 'E', 2), translate(email, 'ae', '12'), regexp_match(email, '^(a.)'), regexp_match(email, '^(a.)', 'c'),
  regexp_replace(email, 'a', '_', 'g'), regexp_split_to_array(email, 'e') from member where id = 1;
> strpos | replace         | split_part | translate       | regexp_match | regexp_match | regexp_replace  | regexp_split_to_array
> 5      | .nn@Ex.mple.com | xampl      | 1nn@2x1mpl2.com | {An}         | NULL         | _nn@Ex_mple.com | {Ann@,xampl,.com}
select regexp_matches(email, 'a.', 'g') from member where id = 1;
> regexp_matches
> {An}
> {am}
select replace(nick, 'B', '_'), strpos(nick::varchar, 'A'), split_part('aXbxc', 'x', 1) from member order by id;
> replace | strpos | split_part
> Ann     | 1      | aXb
> _ob     | 0      | aXb
> bob     | 0      | aXb
create view ann as select id from member where email = 'ANN@EXAMPLE.COM'::public.citext;
select * from ann;
> id
> 1
create index on member (nick);
alter table member alter nick type citext;
select id from member where nick = 'BOB' order by id;
> id
> 2
> 3
create unique index on member (nick);
> ERROR 23505
