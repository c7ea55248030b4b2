create table visit (ip inet primary key, net cidr, seen inet[]);
insert into visit (ip) values ('10.1.2.3'), ('10.1.2.3/8'), ('10.0.0.0/8'), ('10.1/16'), ('9.255.255.255'), ('192.168.001.5/24'), ('0.0.0.0/0'),
  ('::'), ('::1'), ('::ffff:1.2.3.4'), ('::102:304'), ('2001:DB8:0:0:1:0:0:1/64'), ('1:0:2:0:0:0:30:0'), ('fe80::/10'), ('1:2:3:4:5:6:7::');
> INSERT 15
update visit set net = ip, seen = array[ip, null];
> UPDATE 15
[types] select *, ip::text as text, host(ip), family(ip), masklen(ip) from visit order by ip;
> ip::inet             | net::cidr           | seen::inet[]                | text::text           | host::text        | family::integer | masklen::integer
> 0.0.0.0/0            | 0.0.0.0/0           | {0.0.0.0/0,NULL}            | 0.0.0.0/0            | 0.0.0.0           | 4               | 0
> 9.255.255.255        | 9.255.255.255/32    | {9.255.255.255,NULL}        | 9.255.255.255/32     | 9.255.255.255     | 4               | 32
> 10.0.0.0/8           | 10.0.0.0/8          | {10.0.0.0/8,NULL}           | 10.0.0.0/8           | 10.0.0.0          | 4               | 8
> 10.1.2.3/8           | 10.0.0.0/8          | {10.1.2.3/8,NULL}           | 10.1.2.3/8           | 10.1.2.3          | 4               | 8
> 10.1.0.0/16          | 10.1.0.0/16         | {10.1.0.0/16,NULL}          | 10.1.0.0/16          | 10.1.0.0          | 4               | 16
> 10.1.2.3             | 10.1.2.3/32         | {10.1.2.3,NULL}             | 10.1.2.3/32          | 10.1.2.3          | 4               | 32
> 192.168.1.5/24       | 192.168.1.0/24      | {192.168.1.5/24,NULL}       | 192.168.1.5/24       | 192.168.1.5       | 4               | 24
> ::                   | ::/128              | {::,NULL}                   | ::/128               | ::                | 6               | 128
> ::1                  | ::1/128             | {::1,NULL}                  | ::1/128              | ::1               | 6               | 128
> ::1.2.3.4            | ::1.2.3.4/128       | {::1.2.3.4,NULL}            | ::1.2.3.4/128        | ::1.2.3.4         | 6               | 128
> ::ffff:1.2.3.4       | ::ffff:1.2.3.4/128  | {::ffff:1.2.3.4,NULL}       | ::ffff:1.2.3.4/128   | ::ffff:1.2.3.4    | 6               | 128
> 1:0:2::30:0          | 1:0:2::30:0/128     | {1:0:2::30:0,NULL}          | 1:0:2::30:0/128      | 1:0:2::30:0       | 6               | 128
> 1:2:3:4:5:6:7:0      | 1:2:3:4:5:6:7:0/128 | {1:2:3:4:5:6:7:0,NULL}      | 1:2:3:4:5:6:7:0/128  | 1:2:3:4:5:6:7:0   | 6               | 128
> 2001:db8::1:0:0:1/64 | 2001:db8::/64       | {2001:db8::1:0:0:1/64,NULL} | 2001:db8::1:0:0:1/64 | 2001:db8::1:0:0:1 | 6               | 64
> fe80::/10            | fe80::/10           | {fe80::/10,NULL}            | fe80::/10            | fe80::            | 6               | 10
select network(ip), broadcast(ip), netmask(ip), hostmask(ip), set_masklen(ip, 4), set_masklen(net, 4), ~ip as flipped from visit order by ip::text;
> network             | broadcast                        | netmask               | hostmask              | set_masklen         | set_masklen | flipped
> 0.0.0.0/0           | 255.255.255.255/0                | 0.0.0.0               | 255.255.255.255       | 0.0.0.0/4           | 0.0.0.0/4   | 255.255.255.255/0
> 10.0.0.0/8          | 10.255.255.255/8                 | 255.0.0.0             | 0.255.255.255         | 10.0.0.0/4          | 0.0.0.0/4   | 245.255.255.255/8
> 10.1.0.0/16         | 10.1.255.255/16                  | 255.255.0.0           | 0.0.255.255           | 10.1.0.0/4          | 0.0.0.0/4   | 245.254.255.255/16
> 10.1.2.3/32         | 10.1.2.3                         | 255.255.255.255       | 0.0.0.0               | 10.1.2.3/4          | 0.0.0.0/4   | 245.254.253.252
> 10.0.0.0/8          | 10.255.255.255/8                 | 255.0.0.0             | 0.255.255.255         | 10.1.2.3/4          | 0.0.0.0/4   | 245.254.253.252/8
> 192.168.1.0/24      | 192.168.1.255/24                 | 255.255.255.0         | 0.0.0.255             | 192.168.1.5/4       | 192.0.0.0/4 | 63.87.254.250/24
> 1:0:2::30:0/128     | 1:0:2::30:0                      | ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff | ::                    | 1:0:2::30:0/4       | ::/4        | fffe:ffff:fffd:ffff:ffff:ffff:ffcf:ffff
> 1:2:3:4:5:6:7:0/128 | 1:2:3:4:5:6:7:0                  | ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff | ::                    | 1:2:3:4:5:6:7:0/4   | ::/4        | fffe:fffd:fffc:fffb:fffa:fff9:fff8:ffff
> 2001:db8::/64       | 2001:db8::ffff:ffff:ffff:ffff/64 | ffff:ffff:ffff:ffff:: | ::ffff:ffff:ffff:ffff | 2001:db8::1:0:0:1/4 | 2000::/4    | dffe:f247:ffff:ffff:fffe:ffff:ffff:fffe/64
> 9.255.255.255/32    | 9.255.255.255                    | 255.255.255.255       | 0.0.0.0               | 9.255.255.255/4     | 0.0.0.0/4   | 246.0.0.0
> ::/128              | ::                               | ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff | ::                    | ::/4                | ::/4        | ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff
> ::1.2.3.4/128       | ::1.2.3.4                        | ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff | ::                    | ::1.2.3.4/4         | ::/4        | ffff:ffff:ffff:ffff:ffff:ffff:fefd:fcfb
> ::1/128             | ::1                              | ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff | ::                    | ::1/4               | ::/4        | ffff:ffff:ffff:ffff:ffff:ffff:ffff:fffe
> ::ffff:1.2.3.4/128  | ::ffff:1.2.3.4                   | ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff | ::                    | ::ffff:1.2.3.4/4    | ::/4        | ffff:ffff:ffff:ffff:ffff:0:fefd:fcfb
> fe80::/10           | febf:ffff:ffff:ffff:ffff:ffff:ffff:ffff/10 | ffc0::                | 3f:ffff:ffff:ffff:ffff:ffff:ffff:ffff | fe80::/4            | f000::/4    | 17f:ffff:ffff:ffff:ffff:ffff:ffff:ffff/10
select ip, ip << '10.0.0.0/8' as inside, ip <<= '10.0.0.0/8' as within, net >> '10.1.2.3' as around, net >>= ip as holds, ip && '10.1.0.0/16' as meets, ip = net as same from visit order by ip desc;
> ip                   | inside | within | around | holds | meets | same
> fe80::/10            | f      | f      | f      | t     | f     | t
> 2001:db8::1:0:0:1/64 | f      | f      | f      | t     | f     | f
> 1:2:3:4:5:6:7:0      | f      | f      | f      | t     | f     | t
> 1:0:2::30:0          | f      | f      | f      | t     | f     | t
> ::ffff:1.2.3.4       | f      | f      | f      | t     | f     | t
> ::1.2.3.4            | f      | f      | f      | t     | f     | t
> ::1                  | f      | f      | f      | t     | f     | t
> ::                   | f      | f      | f      | t     | f     | t
> 192.168.1.5/24       | f      | f      | f      | t     | f     | f
> 10.1.2.3             | t      | t      | f      | t     | t     | t
> 10.1.0.0/16          | t      | t      | t      | t     | t     | t
> 10.1.2.3/8           | f      | t      | t      | t     | t     | f
> 10.0.0.0/8           | f      | t      | t      | t     | t     | t
> 9.255.255.255        | f      | f      | f      | t     | f     | t
> 0.0.0.0/0            | f      | f      | t      | t     | t     | t
[types] select min(ip), max(net), count(distinct net), to_json(min(seen)) from visit;
> min::inet | max::inet | count::bigint | to_json::json
> 0.0.0.0/0 | fe80::/10 | 14            | ["0.0.0.0/0",null]
select ip from visit where ip between '10.0.0.0/8' and '10.1.2.3' order by ip;
> ip
> 10.0.0.0/8
> 10.1.2.3/8
> 10.1.0.0/16
> 10.1.2.3
select a.ip from visit a join visit b on a.ip = b.net and b.ip <> a.ip;
> ip
> 10.0.0.0/8
select '10.0.0.255'::inet + 1, 2 + '::ffff'::inet, '10.0.1.0/24'::inet - 1, '10.0.1.0'::inet - '10.0.0.0', '10.1.2.3'::inet & '255.0.0.0', '10.0.0.0/8'::inet | '0.0.0.7';
> ?column? | ?column?  | ?column?      | ?column? | ?column? | ?column?
> 10.0.1.0 | ::0.1.0.1 | 10.0.0.255/24 | 256      | 10.0.0.0 | 10.0.0.7
select '10'::cidr, '128.1'::cidr, '192.168'::cidr, '224'::cidr, '10.1.2.3'::cidr, '10/16'::cidr, '::1'::cidr;
> cidr       | cidr         | cidr           | cidr        | cidr        | cidr        | cidr
> 10.0.0.0/8 | 128.1.0.0/16 | 192.168.0.0/24 | 224.0.0.0/4 | 10.1.2.3/32 | 10.0.0.0/16 | ::1/128
select '10.0.0.1'::inet || '!' as joined, concat('10.0.0.1'::inet);
> joined       | concat
> 10.0.0.1/32! | 10.0.0.1
create index on visit using gist (ip inet_ops);
insert into visit values ('10.1.2.3/32');
> ERROR 23505
select '255.255.255.255'::inet + 1;
> ERROR 22003
select '::1'::inet - '1.1.1.1';
> ERROR 22023
select set_masklen('1.1.1.1'::inet, 33);
> ERROR 22023
select '10.1.2.3/8'::cidr;
> ERROR 22P02
select '10.1'::inet;
> ERROR 22P02
select '1.2.3.256'::inet;
> ERROR 22P02
select '1.2.3.4/33'::inet;
> ERROR 22P02
select '1::2::3'::inet;
> ERROR 22P02
select '1:2:3:4:5:6:7'::inet;
> ERROR 22P02
select ''::inet;
> ERROR 22P02
select ip like '10%' from visit;
> ERROR 42883
