create table item (id int generated always as identity primary key, code varchar(3) unique, amount numeric(5,1) default 1.25, doubled numeric generated always as (amount * 2) stored, tags int[], meta jsonb);
insert into item default values returning *;
> id | code | amount | doubled | tags | meta
> 1  | NULL | 1.3    | 2.6     | NULL | NULL
insert into item (code, amount) values ('a', default), ('b', '2.55') returning id, amount, doubled, item.code as c;
> id | amount | doubled | c
> 2  | 1.3    | 2.6     | a
> 3  | 2.6    | 5.2     | b
insert into item values (default, 'c', 3, default);
> INSERT 1
insert into item (id, code) overriding system value values (100, 'd') returning id;
> id
> 100
insert into item (id, code) overriding user value values (200, 'e') returning id;
> id
> 5
insert into item (code, amount) select 'f', '7' returning amount;
> amount
> 7.0
insert into item (code) values (generate_series(1, 2)) returning code;
> code
> 1
> 2
insert into item (code, tags[1], tags[2]) values ('g', 5, 6) returning tags;
> tags
> {5,6}
insert into item (code) values ('long');
> ERROR 22001

update item set tags[3] = 7, tags[1] = 0, meta['k'] = '1' where code = 'g' returning tags, meta;
> tags    | meta
> {0,6,7} | {"k": 1}
update item set (code, amount) = ('h', default) where code = 'f' returning code, amount, doubled;
> code | amount | doubled
> h    | 1.3    | 2.6
update item i set (code, amount) = (select upper(i.code), i.amount + 1) where code = 'b' returning code, amount;
> code | amount
> B    | 3.6
update item set (amount, tags) = (select n, array[n] from generate_series(1, 99) n order by random() limit 1) where code = 'c' returning amount = tags[1] as same;
> same
> t
update item set (amount, tags) = (select 1, array[1] where false), doubled = default where code = 'c' returning amount, tags;
> amount | tags
> NULL   | NULL
update item set amount = v.amount from (values ('a', 8), ('z', 9)) v (code, amount) where v.code = item.code returning item.amount, v.*;
> amount | code | amount
> 8.0    | a    | 8
delete from item using generate_series(1, 2) n where code = n::text and n = 2 returning code, n;
> code | n
> 2    | 2

-- ON CONFLICT finds its index by columns, expressions, predicate or name.
create table member (id int, email text, active bool default true, visits int default 1, constraint member_id primary key (id));
create unique index on member (lower(email)) where active;
insert into member values (1, 'a@x'), (2, 'b@x');
> INSERT 2
insert into member values (1, 'c@x') on conflict do nothing;
> INSERT 0
insert into member as m values (1, 'c@x') on conflict (id) do update set visits = m.visits + excluded.visits returning *;
> id | email | active | visits
> 1  | a@x   | t      | 2
insert into member values (3, 'B@X') on conflict (lower(email)) where active = true do update set (email, visits) = (excluded.email, default) returning *;
> id | email | active | visits
> 2  | B@X   | t      | 1
insert into member values (3, 'B@X') on conflict (lower(email)) do nothing;
> ERROR 42P10
insert into member values (2, 'z') on conflict on constraint member_id do update set visits = 9 where member is distinct from excluded returning visits;
> visits
> 9
insert into member values (2, 'z') on conflict (id) do update set visits = 0 where member.visits < 5;
> INSERT 0
