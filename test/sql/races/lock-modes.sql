-- Each row lock, and each kind of write, against each row lock.
create table t (id int primary key, code int unique, n int);
insert into t values (1, 1, 0);
> INSERT 1

a: begin;
a: select id from t for key share;
> id
> 1
b: select id from t for key share nowait;
> id
> 1
b: select id from t for share nowait;
> id
> 1
b: select id from t for no key update nowait;
> id
> 1
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;

a: begin;
a: select id from t for share;
> id
> 1
b: select id from t for key share nowait;
> id
> 1
b: select id from t for share nowait;
> id
> 1
b: select id from t for no key update nowait;
> ERROR 55P03
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;

a: begin;
a: select id from t for no key update;
> id
> 1
b: select id from t for key share nowait;
> id
> 1
b: select id from t for share nowait;
> ERROR 55P03
b: select id from t for no key update nowait;
> ERROR 55P03
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;

a: begin;
a: select id from t for update;
> id
> 1
b: select id from t for key share nowait;
> ERROR 55P03
b: select id from t for share nowait;
> ERROR 55P03
b: select id from t for no key update nowait;
> ERROR 55P03
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;

a: begin;
a: update t set n = 1;
> UPDATE 1
b: select id from t for key share nowait;
> id
> 1
b: select id from t for share nowait;
> ERROR 55P03
b: select id from t for no key update nowait;
> ERROR 55P03
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;

a: begin;
a: update t set code = code, id = id;
> UPDATE 1
b: select id from t for key share nowait;
> id
> 1
b: select id from t for share nowait;
> ERROR 55P03
b: select id from t for no key update nowait;
> ERROR 55P03
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;

a: begin;
a: update t set code = 2;
> UPDATE 1
b: select id from t for key share nowait;
> ERROR 55P03
b: select id from t for share nowait;
> ERROR 55P03
b: select id from t for no key update nowait;
> ERROR 55P03
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;

a: begin;
a: delete from t;
> DELETE 1
b: select id from t for key share nowait;
> ERROR 55P03
b: select id from t for share nowait;
> ERROR 55P03
b: select id from t for no key update nowait;
> ERROR 55P03
b: select id from t for update nowait;
> ERROR 55P03
a: rollback;
