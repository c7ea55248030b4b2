-- Stored SQL prints as PostgreSQL prints it, since migration tools compare that text.
create extension "uuid-ossp";
create extension pg_trgm;
create extension citext;
create type mood as enum ('sad', 'ok');
create domain price as numeric(8, 2) default 0 check (value >= 0);
create domain code as varchar(5) check (value in ('a', 'b') and value <> '');
create function twice(n int, factor numeric default 2) returns numeric language sql immutable return n * factor;
create table t (
  id serial primary key,
  small int2 default -1,
  big int8 default 10000000000,
  n numeric(10, 2) default 0,
  f4 real default 1.5,
  f8 float8 default '2',
  r text default 'it''s' check (r in ('a', 'b', 'it''s')),
  v varchar(10) default null check (v not in ('x', 'y') and length(v) between 1 and 5),
  c char(3) default 'abc' check (c <> '' and c like 'a%'),
  ci citext check (ci <> 'x'),
  u uuid default uuid_generate_v4(),
  u2 uuid default gen_random_uuid(),
  m mood default 'ok' check (m >= 'sad'),
  ms mood[] default '{}',
  tags text[] default array[]::text[],
  j jsonb default '{"b":1,  "a":[]}' check (j ->> 'b' is not null and j ? 'a'),
  d date default current_date check (d > '2000-01-01' and d < now()),
  at timestamptz default now() + interval '1 day',
  at3 timestamp(3) default current_timestamp(3),
  utc timestamp default (now() at time zone 'utc'),
  span interval year default '1',
  b boolean default 't' check (b is not false or not b),
  p price check (p < 100),
  k code check (k <> 'b'),
  ip cidr check (ip << '10.0.0.0/8' or ip = '::1'),
  total numeric generated always as (n * small + twice(id)) stored,
  "camelCase" int default 1 + 2 * (3 - 4) check ("camelCase" = any ('{1,2}') or small + big > f4 + f8 - 1),
  check (small > 0 and n > 0 and f4 > 0 and f8 >= 1.5 and f4 < f8 and big % 2 = 0 and -small < 3 and f4 * 2 < small ^ 2),
  check (case when r = v then v else 'x' end ~ '^a' and nullif(v, '') is distinct from coalesce(c, r)),
  check ((small, v) < (1, 'a') or (small, n) = (1, 2) or small in (id, 1, 2) or v similar to 'a%' or r like 'a' escape '!'));
select attname, pg_get_expr(adbin, adrelid), pg_get_expr(adbin, adrelid, true) from pg_attrdef join pg_attribute on attrelid = adrelid and attnum = adnum where adrelid = 't'::regclass order by adnum;
> attname   | pg_get_expr                      | pg_get_expr
> id        | nextval('t_id_seq'::regclass)    | nextval('t_id_seq'::regclass)
> small     | '-1'::integer                    | '-1'::integer
> big       | '10000000000'::bigint            | '10000000000'::bigint
> n         | 0                                | 0
> f4        | 1.5                              | 1.5
> f8        | '2'::double precision            | '2'::double precision
> r         | 'it''s'::text                    | 'it''s'::text
> v         | NULL::character varying          | NULL::character varying
> c         | 'abc'::bpchar                    | 'abc'::bpchar
> u         | uuid_generate_v4()               | uuid_generate_v4()
> u2        | gen_random_uuid()                | gen_random_uuid()
> m         | 'ok'::mood                       | 'ok'::mood
> ms        | '{}'::mood[]                     | '{}'::mood[]
> tags      | ARRAY[]::text[]                  | ARRAY[]::text[]
> j         | '{"a": [], "b": 1}'::jsonb       | '{"a": [], "b": 1}'::jsonb
> d         | CURRENT_DATE                     | CURRENT_DATE
> at        | (now() + '1 day'::interval)      | now() + '1 day'::interval
> at3       | CURRENT_TIMESTAMP(3)             | CURRENT_TIMESTAMP(3)
> utc       | (now() AT TIME ZONE 'utc'::text) | (now() AT TIME ZONE 'utc'::text)
> span      | '1 year'::interval year          | '1 year'::interval year
> b         | true                             | true
> total     | ((n * (small)::numeric) + twice(id)) | n * small::numeric + twice(id)
> camelCase | (1 + (2 * (3 - 4)))              | 1 + 2 * (3 - 4)
select conname, pg_get_constraintdef(oid), pg_get_constraintdef(oid, true) from pg_constraint where conrelid = 't'::regclass order by 1;
> conname    | pg_get_constraintdef             | pg_get_constraintdef
> t_b_check  | CHECK (((b IS NOT FALSE) OR (NOT b))) | CHECK (b IS NOT FALSE OR NOT b)
> t_c_check  | CHECK (((c <> ''::bpchar) AND (c ~~ 'a%'::text))) | CHECK (c <> ''::bpchar AND c ~~ 'a%'::text)
> t_check    | CHECK ((("camelCase" = ANY ('{1,2}'::integer[])) OR (((small + big))::double precision > ((f4 + f8) - (1)::double precision)))) | CHECK (("camelCase" = ANY ('{1,2}'::integer[])) OR (small + big)::double precision > (f4 + f8 - 1::double precision))
> t_check1   | CHECK (((small > 0) AND (n > (0)::numeric) AND (f4 > (0)::double precision) AND (f8 >= (1.5)::double precision) AND (f4 < f8) AND ((big % (2)::bigint) = 0) AND ((- small) < 3) AND ((f4 * (2)::double precision) < ((small)::double precision ^ (2)::double precision)))) | CHECK (small > 0 AND n > 0::numeric AND f4 > 0::double precision AND f8 >= 1.5::double precision AND f4 < f8 AND (big % 2::bigint) = 0 AND (- small) < 3 AND (f4 * 2::double precision) < (small::double precision ^ 2::double precision))
> t_check2   | "CHECK ((((\nCASE\n    WHEN (r = (v)::text) THEN v\n    ELSE 'x'::character varying\nEND)::text ~ '^a'::text) AND (NULLIF((v)::text, ''::text) IS DISTINCT FROM (COALESCE(c, (r)::bpchar))::text)))" | "CHECK (\nCASE\n    WHEN r = v::text THEN v\n    ELSE 'x'::character varying\nEND::text ~ '^a'::text AND NULLIF(v::text, ''::text) IS DISTINCT FROM COALESCE(c, r::bpchar)::text)"
> t_check3   | CHECK (((ROW(small, (v)::text) < ROW(1, 'a'::text)) OR ((small = 1) AND (n = (2)::numeric)) OR ((small = ANY (ARRAY[1, 2])) OR (small = id)) OR ((v)::text ~ similar_to_escape('a%'::text)) OR (r ~~ like_escape('a'::text, '!'::text)))) | CHECK (((ROW(small, v::text) < ROW(1, 'a'::text))) OR small = 1 AND n = 2::numeric OR (small = ANY (ARRAY[1, 2])) OR small = id OR v::text ~ similar_to_escape('a%'::text) OR r ~~ like_escape('a'::text, '!'::text))
> t_ci_check | CHECK ((ci <> 'x'::citext))      | CHECK (ci <> 'x'::citext)
> t_d_check  | CHECK (((d > '2000-01-01'::date) AND (d < now()))) | CHECK (d > '2000-01-01'::date AND d < now())
> t_ip_check | CHECK ((((ip)::inet << '10.0.0.0/8'::inet) OR ((ip)::inet = '::1'::inet))) | CHECK (ip::inet << '10.0.0.0/8'::inet OR ip::inet = '::1'::inet)
> t_j_check  | CHECK ((((j ->> 'b'::text) IS NOT NULL) AND (j ? 'a'::text))) | CHECK ((j ->> 'b'::text) IS NOT NULL AND j ? 'a'::text)
> t_k_check  | CHECK (((k)::text <> 'b'::text)) | CHECK (k::text <> 'b'::text)
> t_m_check  | CHECK ((m >= 'sad'::mood))       | CHECK (m >= 'sad'::mood)
> t_p_check  | CHECK (((p)::numeric < (100)::numeric)) | CHECK (p::numeric < 100::numeric)
> t_pkey     | PRIMARY KEY (id)                 | PRIMARY KEY (id)
> t_r_check  | CHECK ((r = ANY (ARRAY['a'::text, 'b'::text, 'it''s'::text]))) | CHECK (r = ANY (ARRAY['a'::text, 'b'::text, 'it''s'::text]))
> t_v_check  | CHECK ((((v)::text <> ALL ((ARRAY['x'::character varying, 'y'::character varying])::text[])) AND ((length((v)::text) >= 1) AND (length((v)::text) <= 5)))) | CHECK ((v::text <> ALL (ARRAY['x'::character varying, 'y'::character varying]::text[])) AND length(v::text) >= 1 AND length(v::text) <= 5)
select constraint_name, check_clause from information_schema.check_constraints where constraint_name in ('t_r_check', 't_ci_check') order by 1;
> constraint_name | check_clause
> t_ci_check      | ((ci <> 'x'::citext))
> t_r_check       | ((r = ANY (ARRAY['a'::text, 'b'::text, 'it''s'::text])))
select column_name, column_default, generation_expression from information_schema.columns where table_name = 't' and column_name in ('id', 'u', 'total') order by 1;
> column_name | column_default                | generation_expression
> id          | nextval('t_id_seq'::regclass) | NULL
> total       | NULL                          | ((n * (small)::numeric) + twice(id))
> u           | uuid_generate_v4()            | NULL
select pg_get_function_arguments(oid) from pg_proc where proname = 'twice';
> pg_get_function_arguments
> n integer, factor numeric DEFAULT 2
select typdefault from pg_type where typname = 'price';
> typdefault
> 0

-- Indexes keep their operator classes, INCLUDE and predicates.
create index i1 on t using gin (r gin_trgm_ops) where b;
create index i2 on t (lower(v) text_pattern_ops desc, (small + 1), (j ->> 'a') nulls first, id int4_ops, (r)) include (n, d) where v in ('a', 'b');
create index i3 on t using gin (j jsonb_path_ops, tags);
create unique index i4 on t (v varchar_pattern_ops, (r::varchar), coalesce(small, 0), (v collate "C" || 'x')) nulls not distinct;
alter table t add constraint i5 unique (small) include (big);
select indexname, indexdef, pg_get_indexdef(indexname::regclass, 0, true) from pg_indexes where tablename = 't' order by 1;
> indexname | indexdef | pg_get_indexdef
> i1        | CREATE INDEX i1 ON public.t USING gin (r gin_trgm_ops) WHERE b | CREATE INDEX i1 ON t USING gin (r gin_trgm_ops) WHERE b
> i2        | CREATE INDEX i2 ON public.t USING btree (lower((v)::text) text_pattern_ops DESC, ((small + 1)), ((j ->> 'a'::text)) NULLS FIRST, id, r) INCLUDE (n, d) WHERE ((v)::text = ANY ((ARRAY['a'::character varying, 'b'::character varying])::text[])) | CREATE INDEX i2 ON t USING btree (lower(v::text) text_pattern_ops DESC, (small + 1), (j ->> 'a'::text) NULLS FIRST, id, r) INCLUDE (n, d) WHERE v::text = ANY (ARRAY['a'::character varying, 'b'::character varying]::text[])
> i3        | CREATE INDEX i3 ON public.t USING gin (j jsonb_path_ops, tags) | CREATE INDEX i3 ON t USING gin (j jsonb_path_ops, tags)
> i4        | CREATE UNIQUE INDEX i4 ON public.t USING btree (v varchar_pattern_ops, ((r)::character varying), COALESCE((small)::integer, 0), ((((v)::text COLLATE "C") || 'x'::text))) NULLS NOT DISTINCT | CREATE UNIQUE INDEX i4 ON t USING btree (v varchar_pattern_ops, (r::character varying), COALESCE(small::integer, 0), ((v::text COLLATE "C") || 'x'::text)) NULLS NOT DISTINCT
> i5        | CREATE UNIQUE INDEX i5 ON public.t USING btree (small) INCLUDE (big) | CREATE UNIQUE INDEX i5 ON t USING btree (small) INCLUDE (big)
> t_pkey    | CREATE UNIQUE INDEX t_pkey ON public.t USING btree (id) | CREATE UNIQUE INDEX t_pkey ON t USING btree (id)
select indnatts, indnkeyatts, pg_get_expr(indexprs, indrelid), pg_get_expr(indpred, indrelid, true), pg_get_indexdef(indexrelid, 2, true), pg_get_indexdef(indexrelid, 6, true) from pg_index where indexrelid = 'i2'::regclass;
> indnatts | indnkeyatts | pg_get_expr | pg_get_expr | pg_get_indexdef | pg_get_indexdef
> 7        | 5           | lower((v)::text), (small + 1), (j ->> 'a'::text) | v::text = ANY (ARRAY['a'::character varying, 'b'::character varying]::text[]) | (small + 1)     | n
select pg_get_constraintdef(oid) from pg_constraint where conname = 'i5';
> pg_get_constraintdef
> UNIQUE (small) INCLUDE (big)

-- Names are qualified by the search path.
set search_path = pg_catalog;
select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = 'public.t'::regclass and adnum in (1, 11, 13, 14, 26) order by adnum;
> pg_get_expr
> nextval('public.t_id_seq'::regclass)
> public.uuid_generate_v4()
> 'ok'::public.mood
> '{}'::public.mood[]
> ((n * (small)::numeric) + public.twice(id))
select pg_get_indexdef('public.i1'::regclass);
> pg_get_indexdef
> CREATE INDEX i1 ON public.t USING gin (r public.gin_trgm_ops) WHERE b
reset search_path;

-- Functions, and the syntax that stands for them.
create view calls as select
  extract(year from d), date_part('day', at), substring(v from 2 for 3), substring(r, 1) as s1, substring(r similar 'a#"b#"' escape '#') as s2,
  trim(v), trim(leading 'x' from r), position('a' in v), overlay(r placing 'x' from 2), left(v, 1), date(at), text(id),
  concat('a', v, 1), format('%s', v), jsonb_build_object('a', 1, 'b', null), jsonb_extract_path_text(j, 'a', 'b'),
  make_interval(days => 1), twice(factor => 3, n => small), greatest(small, big, 1), array[v, 'a'] as a1, array[1, 2]::text[] as a2,
  array[[1, 2], [3, small]] as a3, tags[1], tags[:2] as a4, (array[1])[1] as a5, j['a'] as j1, r || id as c1, v || c as c2, tags || v::text as c3,
  current_user, localtime(2), 'x'::varchar(3) as k1, 1::numeric(3, 1) as k2, 1.5::numeric(3, 1) as k3, '1'::price as k4, id::price as k5,
  null as k6, 1e3 as k7, -2.5 as k8, v::varchar as k9, 't'::regclass, (d, d) overlaps (at, at) as o, round(p), abs(small), power(id, 2),
  case v when 'a' then 1 else 2.5 end as w, r ilike '%a' as l1, at - d as l2, d + 1 as l3, to_char(d, 'YYYY'), md5(v), upper(c), n / 2 as l4
from t;
select pg_get_viewdef('calls');
> pg_get_viewdef
> " SELECT EXTRACT(year FROM t.d) AS \"extract\",\n    date_part('day'::text, t.at) AS date_part,\n    SUBSTRING(t.v FROM 2 FOR 3) AS \"substring\",\n    \"substring\"(t.r, 1) AS s1,\n    SUBSTRING(t.r SIMILAR 'a#\"b#\"'::text ESCAPE '#'::text) AS s2,\n    TRIM(BOTH FROM t.v) AS btrim,\n    TRIM(LEADING 'x'::text FROM t.r) AS ltrim,\n    POSITION(('a'::text) IN (t.v)) AS \"position\",\n    OVERLAY(t.r PLACING 'x'::text FROM 2) AS \"overlay\",\n    \"left\"((t.v)::text, 1) AS \"left\",\n    date(t.at) AS date,\n    (t.id)::text AS text,\n    concat('a', t.v, 1) AS concat,\n    format('%s'::text, t.v) AS format,\n    jsonb_build_object('a', 1, 'b', NULL::unknown) AS jsonb_build_object,\n    jsonb_extract_path_text(t.j, VARIADIC ARRAY['a'::text, 'b'::text]) AS jsonb_extract_path_text,\n    make_interval(days => 1) AS make_interval,\n    twice(factor => (3)::numeric, n => (t.small)::integer) AS twice,\n    GREATEST((t.small)::bigint, t.big, (1)::bigint) AS \"greatest\",\n    ARRAY[t.v, 'a'::character varying] AS a1,\n    ARRAY[(1)::text, (2)::text] AS a2,\n    ARRAY[ARRAY[1, 2], ARRAY[3, (t.small)::integer]] AS a3,\n    t.tags[1] AS tags,\n    t.tags[:2] AS a4,\n    (ARRAY[1])[1] AS a5,\n    t.j['a'::text] AS j1,\n    (t.r || t.id) AS c1,\n    ((t.v)::text || (t.c)::text) AS c2,\n    (t.tags || (t.v)::text) AS c3,\n    CURRENT_USER AS \"current_user\",\n    LOCALTIME(2) AS \"localtime\",\n    'x'::character varying(3) AS k1,\n    (1)::numeric(3,1) AS k2,\n    1.5::numeric(3,1) AS k3,\n    ('1'::numeric)::price AS k4,\n    (t.id)::price AS k5,\n    NULL::text AS k6,\n    '1000'::numeric AS k7,\n    '-2.5'::numeric AS k8,\n    (t.v)::character varying AS k9,\n    't'::regclass AS regclass,\n    ((t.d, t.d) OVERLAPS (t.at, t.at)) AS o,\n    round((t.p)::numeric) AS round,\n    abs(t.small) AS abs,\n    power((t.id)::double precision, (2)::double precision) AS power,\n        CASE t.v\n            WHEN 'a'::text THEN (1)::numeric\n            ELSE 2.5\n        END AS w,\n    (t.r ~~* '%a'::text) AS l1,\n    (t.at - (t.d)::timestamp with time zone) AS l2,\n    (t.d + 1) AS l3,\n    to_char((t.d)::timestamp with time zone, 'YYYY'::text) AS to_char,\n    md5((t.v)::text) AS md5,\n    upper((t.c)::text) AS upper,\n    (t.n / (2)::numeric) AS l4\n   FROM t;"
select pg_get_viewdef('calls', true);
> pg_get_viewdef
> " SELECT EXTRACT(year FROM t.d) AS \"extract\",\n    date_part('day'::text, t.at) AS date_part,\n    SUBSTRING(t.v FROM 2 FOR 3) AS \"substring\",\n    \"substring\"(t.r, 1) AS s1,\n    SUBSTRING(t.r SIMILAR 'a#\"b#\"'::text ESCAPE '#'::text) AS s2,\n    TRIM(BOTH FROM t.v) AS btrim,\n    TRIM(LEADING 'x'::text FROM t.r) AS ltrim,\n    POSITION(('a'::text) IN (t.v)) AS \"position\",\n    OVERLAY(t.r PLACING 'x'::text FROM 2) AS \"overlay\",\n    \"left\"(t.v::text, 1) AS \"left\",\n    date(t.at) AS date,\n    t.id::text AS text,\n    concat('a', t.v, 1) AS concat,\n    format('%s'::text, t.v) AS format,\n    jsonb_build_object('a', 1, 'b', NULL::unknown) AS jsonb_build_object,\n    jsonb_extract_path_text(t.j, VARIADIC ARRAY['a'::text, 'b'::text]) AS jsonb_extract_path_text,\n    make_interval(days => 1) AS make_interval,\n    twice(factor => 3::numeric, n => t.small::integer) AS twice,\n    GREATEST(t.small::bigint, t.big, 1::bigint) AS \"greatest\",\n    ARRAY[t.v, 'a'::character varying] AS a1,\n    ARRAY[1::text, 2::text] AS a2,\n    ARRAY[ARRAY[1, 2], ARRAY[3, t.small::integer]] AS a3,\n    t.tags[1] AS tags,\n    t.tags[:2] AS a4,\n    (ARRAY[1])[1] AS a5,\n    t.j['a'::text] AS j1,\n    t.r || t.id AS c1,\n    t.v::text || t.c::text AS c2,\n    t.tags || t.v::text AS c3,\n    CURRENT_USER AS \"current_user\",\n    LOCALTIME(2) AS \"localtime\",\n    'x'::character varying(3) AS k1,\n    1::numeric(3,1) AS k2,\n    1.5::numeric(3,1) AS k3,\n    '1'::numeric::price AS k4,\n    t.id::price AS k5,\n    NULL::text AS k6,\n    '1000'::numeric AS k7,\n    '-2.5'::numeric AS k8,\n    t.v::character varying AS k9,\n    't'::regclass AS regclass,\n    ((t.d, t.d) OVERLAPS (t.at, t.at)) AS o,\n    round(t.p::numeric) AS round,\n    abs(t.small) AS abs,\n    power(t.id::double precision, 2::double precision) AS power,\n        CASE t.v\n            WHEN 'a'::text THEN 1::numeric\n            ELSE 2.5\n        END AS w,\n    t.r ~~* '%a'::text AS l1,\n    t.at - t.d::timestamp with time zone AS l2,\n    t.d + 1 AS l3,\n    to_char(t.d::timestamp with time zone, 'YYYY'::text) AS to_char,\n    md5(t.v::text) AS md5,\n    upper(t.c::text) AS upper,\n    t.n / 2::numeric AS l4\n   FROM t;"
create view aggregates as select small, count(*), count(distinct v) as c2, min(v), sum(small) filter (where b), avg(f4), string_agg(v, ',' order by v desc, id),
  array_agg(p), json_object_agg(v, id), percentile_cont(0.5) within group (order by id), grouping(small, r), rank() over w,
  sum(count(*)) over (w rows between 1 preceding and unbounded following exclude ties) as s2, lag(r, 1, 'x') over (partition by r order by small range 2 preceding)
from t group by grouping sets ((small, r), small, ()), rollup (m, (b, d)) having count(*) > 1 window w as (order by small) order by 2 desc nulls last, sum(n) + 1 offset 1 fetch first 3 rows with ties;
select pg_get_viewdef('aggregates');
> pg_get_viewdef
> " SELECT t.small,\n    count(*) AS count,\n    count(DISTINCT t.v) AS c2,\n    min((t.v)::text) AS min,\n    sum(t.small) FILTER (WHERE t.b) AS sum,\n    avg(t.f4) AS avg,\n    string_agg((t.v)::text, ','::text ORDER BY (t.v)::text DESC, t.id) AS string_agg,\n    array_agg(t.p) AS array_agg,\n    json_object_agg(t.v, t.id) AS json_object_agg,\n    percentile_cont((0.5)::double precision) WITHIN GROUP (ORDER BY ((t.id)::double precision)) AS percentile_cont,\n    GROUPING(t.small, t.r) AS \"grouping\",\n    rank() OVER w AS rank,\n    sum(count(*)) OVER (w ROWS BETWEEN 1 PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE TIES) AS s2,\n    lag(t.r, 1, 'x'::text) OVER (PARTITION BY t.r ORDER BY t.small RANGE 2 PRECEDING) AS lag\n   FROM t\n  GROUP BY GROUPING SETS ((t.small, t.r), (t.small), ()), ROLLUP(t.m, (t.b, t.d))\n HAVING (count(*) > 1)\n  WINDOW w AS (ORDER BY t.small)\n  ORDER BY (count(*)) DESC NULLS LAST, (sum(t.n) + (1)::numeric)\n OFFSET 1\n FETCH FIRST (3) ROWS WITH TIES;"
select pg_get_viewdef('aggregates', true);
> pg_get_viewdef
> " SELECT t.small,\n    count(*) AS count,\n    count(DISTINCT t.v) AS c2,\n    min(t.v::text) AS min,\n    sum(t.small) FILTER (WHERE t.b) AS sum,\n    avg(t.f4) AS avg,\n    string_agg(t.v::text, ','::text ORDER BY (t.v::text) DESC, t.id) AS string_agg,\n    array_agg(t.p) AS array_agg,\n    json_object_agg(t.v, t.id) AS json_object_agg,\n    percentile_cont(0.5::double precision) WITHIN GROUP (ORDER BY (t.id::double precision)) AS percentile_cont,\n    GROUPING(t.small, t.r) AS \"grouping\",\n    rank() OVER w AS rank,\n    sum(count(*)) OVER (w ROWS BETWEEN 1 PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE TIES) AS s2,\n    lag(t.r, 1, 'x'::text) OVER (PARTITION BY t.r ORDER BY t.small RANGE 2 PRECEDING) AS lag\n   FROM t\n  GROUP BY GROUPING SETS ((t.small, t.r), (t.small), ()), ROLLUP(t.m, (t.b, t.d))\n HAVING count(*) > 1\n  WINDOW w AS (ORDER BY t.small)\n  ORDER BY (count(*)) DESC NULLS LAST, (sum(t.n) + 1::numeric)\n OFFSET 1\n FETCH FIRST (3) ROWS WITH TIES;"

create view more as select extract(timezone_hour from at), substring(r from 'a.'), r is nfc normalized as n, id = any ((select array[1])::int[]) as a, tag
from t, unnest(tags) tag;
select pg_get_viewdef('more');
> pg_get_viewdef
> " SELECT EXTRACT(timezone_hour FROM t.at) AS \"extract\",\n    \"substring\"(t.r, 'a.'::text) AS \"substring\",\n    (t.r IS NFC NORMALIZED) AS n,\n    (t.id = ANY (( SELECT ARRAY[1] AS \"array\")::integer[])) AS a,\n    tag.tag\n   FROM t,\n    LATERAL unnest(t.tags) tag(tag);"
-- There is no type jsonpath, so a path is printed as it was written, which PostgreSQL can load.
create view paths as select jsonb_path_exists(j, '$.a') as a, j @? '$.b' as b from t;
[differs] select pg_get_viewdef('paths');
> pg_get_viewdef
> " SELECT jsonb_path_exists(t.j, '$.a') AS a,\n    (t.j @? '$.b') AS b\n   FROM t;"

-- Queries.
create table s (id int, t_id int8, note varchar);
create function notes() returns setof s language sql stable as 'table s';
create view queries as
with recursive "camelCase"(n) as (select 1 union all select n + 1 from "camelCase" where n < 3), t as materialized (values (1, 'a'), (2.5, null))
select distinct on (s.id) s.id, to_jsonb(s) as whole, (s).note, g, u.*, x.a, notes.t_id, (select max(id) from s), array(select n from "camelCase")
from s left join lateral (select s.note) l(m) on true, t, public.t as real_t, generate_series(1, 2) g,
  unnest(array[1], array['a']) with ordinality u(u1, u2), jsonb_to_record('{}') as x(a varchar(3)), notes(), coalesce(1, 2), cast(1 as text)
where exists (select 1 from s where s.id > g) and s.note in (select note from s) and (s.id, s.note) not in (select 1, 'a') and s.id > all (select 1) and (s.id, 1) < (select 1, 2)
order by s.id, 2 limit all;
select pg_get_viewdef('queries');
> pg_get_viewdef
> " WITH RECURSIVE \"camelCase\"(n) AS (\n         SELECT 1 AS \"?column?\"\n        UNION ALL\n         SELECT (\"camelCase\".n + 1)\n           FROM \"camelCase\"\n          WHERE (\"camelCase\".n < 3)\n        ), t AS MATERIALIZED (\n         VALUES (1,'a'::text), (2.5,NULL::text)\n        )\n SELECT DISTINCT ON (s.id) s.id,\n    to_jsonb(s.*) AS whole,\n    s.note,\n    g.g,\n    u.u1,\n    u.u2,\n    u.ordinality,\n    x.a,\n    notes.t_id,\n    ( SELECT max(s_1.id) AS max\n           FROM s s_1) AS max,\n    ARRAY( SELECT \"camelCase\".n\n           FROM \"camelCase\") AS \"array\"\n   FROM (s\n     LEFT JOIN LATERAL ( SELECT s.note) l(m) ON (true)),\n    t,\n    public.t real_t,\n    generate_series(1, 2) g(g),\n    UNNEST(ARRAY[1], ARRAY['a'::text]) WITH ORDINALITY u(u1, u2, ordinality),\n    jsonb_to_record('{}'::jsonb) x(a character varying(3)),\n    notes() notes(id, t_id, note),\n    COALESCE(1, 2) \"coalesce\"(\"coalesce\"),\n    CAST((1)::text AS text) text(text)\n  WHERE ((EXISTS ( SELECT 1\n           FROM s s_1\n          WHERE (s_1.id > g.g))) AND ((s.note)::text IN ( SELECT s_1.note\n           FROM s s_1)) AND (NOT ((s.id, (s.note)::text) IN ( SELECT 1,\n            'a'::text))) AND (s.id > ALL ( SELECT 1)) AND ((s.id, 1) < ( SELECT 1,\n            2)))\n  ORDER BY s.id, (to_jsonb(s.*))\n LIMIT ALL;"
select pg_get_viewdef('queries', true);
> pg_get_viewdef
> " WITH RECURSIVE \"camelCase\"(n) AS (\n         SELECT 1 AS \"?column?\"\n        UNION ALL\n         SELECT \"camelCase\".n + 1\n           FROM \"camelCase\"\n          WHERE \"camelCase\".n < 3\n        ), t AS MATERIALIZED (\n         VALUES (1,'a'::text), (2.5,NULL::text)\n        )\n SELECT DISTINCT ON (s.id) s.id,\n    to_jsonb(s.*) AS whole,\n    s.note,\n    g.g,\n    u.u1,\n    u.u2,\n    u.ordinality,\n    x.a,\n    notes.t_id,\n    ( SELECT max(s_1.id) AS max\n           FROM s s_1) AS max,\n    ARRAY( SELECT \"camelCase\".n\n           FROM \"camelCase\") AS \"array\"\n   FROM s\n     LEFT JOIN LATERAL ( SELECT s.note) l(m) ON true,\n    t,\n    public.t real_t,\n    generate_series(1, 2) g(g),\n    UNNEST(ARRAY[1], ARRAY['a'::text]) WITH ORDINALITY u(u1, u2, ordinality),\n    jsonb_to_record('{}'::jsonb) x(a character varying(3)),\n    notes() notes(id, t_id, note),\n    COALESCE(1, 2) \"coalesce\"(\"coalesce\"),\n    CAST(1::text AS text) text(text)\n  WHERE (EXISTS ( SELECT 1\n           FROM s s_1\n          WHERE s_1.id > g.g)) AND (s.note::text IN ( SELECT s_1.note\n           FROM s s_1)) AND NOT ((s.id, s.note::text) IN ( SELECT 1,\n            'a'::text)) AND (s.id > ALL ( SELECT 1)) AND ((s.id, 1) < ( SELECT 1,\n            2))\n  ORDER BY s.id, (to_jsonb(s.*))\n LIMIT ALL;"
create view sets (a, b) as (select 1, 'a' union select id, note from s) intersect (select 2, null except all select 3, 'c') union all (select 4, 'd' order by 1 limit 1) order by 2;
select pg_get_viewdef('sets');
> pg_get_viewdef
> "(\n        (\n                 SELECT 1 AS a,\n                    'a'::character varying AS b\n                UNION\n                 SELECT s.id AS a,\n                    s.note AS b\n                   FROM s\n        ) INTERSECT (\n                 SELECT 2 AS a,\n                    NULL::text AS b\n                EXCEPT ALL\n                 SELECT 3 AS a,\n                    'c'::text AS b\n        )\n) UNION ALL\n( SELECT 4 AS a,\n    'd'::character varying AS b\n  ORDER BY 4::integer\n LIMIT 1)\n  ORDER BY 2;"
create view listed (a, column2) as values (1, 'a'), (2, 'b');
select definition from pg_views where viewname = 'listed';
> definition
> " SELECT \"*VALUES*\".column1 AS a,\n    \"*VALUES*\".column2\n   FROM (VALUES (1,'a'::text), (2,'b'::text)) \"*VALUES*\";"
create view locked as select s.id, c.relname from only s, pg_class c, (select 1 from t) q for share of s, q skip locked;
select view_definition from information_schema.views where table_name = 'locked';
> view_definition
> " SELECT s.id,\n    c.relname\n   FROM ONLY s,\n    pg_class c,\n    ( SELECT 1 AS \"?column?\"\n           FROM t) q\n FOR SHARE OF s SKIP LOCKED\n FOR SHARE OF q SKIP LOCKED;"
create materialized view joins as select id, j.id as shared, s.t_id from s join (select id::int8 from t) q using (id) as j full join (t t2 cross join listed) z using (id);
select definition from pg_matviews;
> definition
> " SELECT id,\n    q.id AS shared,\n    s.t_id\n   FROM ((s\n     JOIN ( SELECT (t.id)::bigint AS id\n           FROM t) q USING (id) AS j)\n     FULL JOIN (t t2(id_1, small, big, n, f4, f8, r, v, c, ci, u, u2, m, ms, tags, j, d, at, at3, utc, span, b, p, k, ip, total, \"camelCase\")\n     CROSS JOIN listed) z(id, small, big, n, f4, f8, r, v, c, ci, u, u2, m, ms, tags, j, d, at, at3, utc, span, b, p, k, ip, total, \"camelCase\", a, column2) USING (id));"
