-- A child's insert passes a queued FOR UPDATE of its parent.
create table post (id int primary key, comments int);
create table comment (id int primary key, post int references post);
insert into post values (1, 0);
> INSERT 1
a: begin;
a: insert into comment values (1, 1);
> INSERT 1
b: begin;
b: select * from post for update;
> blocks
c: insert into comment values (2, 1);
> INSERT 1
a: update post set comments = 2;
> UPDATE 1
a: commit;
> b: id | comments
> b: 1  | 2
c: insert into comment values (3, 1);
> blocks
b: commit;
> c: INSERT 1
