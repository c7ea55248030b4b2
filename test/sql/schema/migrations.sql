-- Migrations in the styles that Prisma, Drizzle, Knex, Rails and pg_dump write.

-- Prisma
CREATE SCHEMA IF NOT EXISTS "public";
CREATE TYPE "Role" AS ENUM ('USER', 'ADMIN', 'GUEST');
CREATE TABLE "User" (
    "id" SERIAL NOT NULL,
    "email" TEXT NOT NULL,
    "role" "Role" NOT NULL DEFAULT 'USER',
    "roles" "Role"[] DEFAULT ARRAY['USER']::"Role"[],
    "tags" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "credit" DECIMAL(65,30) NOT NULL DEFAULT 0.0,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "User_pkey" PRIMARY KEY ("id")
);
CREATE TABLE "Post" ("id" UUID NOT NULL DEFAULT gen_random_uuid(), "authorId" INTEGER, "meta" JSONB NOT NULL DEFAULT '{}', CONSTRAINT "Post_pkey" PRIMARY KEY ("id"));
CREATE UNIQUE INDEX "User_email_key" ON "User"("email");
CREATE INDEX "Post_meta_idx" ON "Post" USING GIN ("meta" jsonb_path_ops);
ALTER TABLE "Post" ADD CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User"("id") ON DELETE SET NULL ON UPDATE CASCADE;
INSERT INTO "User" ("email") VALUES ('a@example.com');
> INSERT 1
INSERT INTO "Post" ("authorId") VALUES (1);
> INSERT 1
BEGIN;
CREATE TYPE "Role_new" AS ENUM ('USER', 'ADMIN');
ALTER TABLE "User" ALTER COLUMN "role" DROP DEFAULT, ALTER COLUMN "roles" DROP DEFAULT;
ALTER TABLE "User" ALTER COLUMN "role" TYPE "Role_new" USING ("role"::text::"Role_new");
ALTER TABLE "User" ALTER COLUMN "roles" TYPE "Role_new"[] USING ("roles"::text::"Role_new"[]);
ALTER TYPE "Role" RENAME TO "Role_old";
ALTER TYPE "Role_new" RENAME TO "Role";
DROP TYPE "Role_old";
ALTER TABLE "User" ALTER COLUMN "role" SET DEFAULT 'USER';
COMMIT;
ALTER TABLE "Post" DROP CONSTRAINT "Post_authorId_fkey";
ALTER TABLE "User" DROP CONSTRAINT "User_pkey", ALTER COLUMN "id" DROP DEFAULT, ALTER COLUMN "id" SET DATA TYPE TEXT, DROP COLUMN "credit", ADD COLUMN "credit" INTEGER NOT NULL DEFAULT -1, ADD CONSTRAINT "User_pkey" PRIMARY KEY ("id");
DROP SEQUENCE "User_id_seq";
ALTER TABLE "Post" ALTER COLUMN "authorId" SET DATA TYPE TEXT;
ALTER TABLE "Post" ADD CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User"("id") ON DELETE SET NULL ON UPDATE CASCADE;
UPDATE "User" SET "id" = 'one';
> UPDATE 1
[types] SELECT u."id", "role", "roles", "tags", "credit", "meta" FROM "User" u JOIN "Post" ON "authorId" = u."id";
> id::text | role::"Role" | roles::"Role"[] | tags::text[] | credit::integer | meta::jsonb
> one      | USER         | {USER}          | {}           | -1              | {}

-- Drizzle
CREATE SCHEMA IF NOT EXISTS "drizzle";
CREATE TABLE IF NOT EXISTS "drizzle"."__drizzle_migrations" (id SERIAL PRIMARY KEY, hash text NOT NULL, created_at bigint);
CREATE TYPE "public"."status" AS ENUM('draft', 'live');
CREATE TABLE "pages" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "pages_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"slug" varchar(256) NOT NULL,
	"status" "status" DEFAULT 'draft' NOT NULL,
	"data" jsonb DEFAULT '{"a":1}'::jsonb,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "pages_slug_unique" UNIQUE NULLS NOT DISTINCT("slug"),
	CONSTRAINT "slug_check" CHECK ("pages"."slug" ~ '^[a-z-]+$')
);
CREATE INDEX "by_status" ON "pages" USING btree ("status" enum_ops,"updated_at" DESC NULLS LAST) WHERE "pages"."status" = 'live';
CREATE VIEW "public"."live_pages" AS (select "id", "slug" from "pages" where "pages"."status" = 'live');
ALTER TYPE "public"."status" ADD VALUE 'review' BEFORE 'live';
ALTER TABLE "pages" RENAME TO "articles";
ALTER TABLE "articles" RENAME COLUMN "slug" TO "path";
INSERT INTO "articles" ("path", "status") VALUES ('home', 'live'), ('about', 'review');
> INSERT 2
INSERT INTO "articles" ("path") VALUES ('Bad');
> ERROR 23514
SELECT * FROM "live_pages";
> id | slug
> 1  | home
ALTER TABLE "articles" DISABLE ROW LEVEL SECURITY;
DROP TABLE "articles" CASCADE;

-- Knex
select count(*) from information_schema.tables where table_name = 'knex_migrations' and table_schema = current_schema();
> count
> 0
create table "knex_migrations_lock" ("index" serial primary key, "is_locked" integer);
create table "orders" ("id" bigserial primary key, "state" text check ("state" in ('new', 'paid')) default 'new', "total" decimal(8, 2) default '0', "paid" boolean default '0', "count" integer default '1', "created_at" timestamptz not null default CURRENT_TIMESTAMP);
comment on column "orders"."total" is 'in euros';
alter table "orders" add constraint "orders_state_count_unique" unique ("state", "count");
insert into "orders" default values returning "id", "state", "total", "paid", "count";
> id | state | total | paid | count
> 1  | new   | 0.00  | f    | 1
alter table "orders" alter column "count" drop default;
alter table "orders" alter column "count" drop not null;
alter table "orders" alter column "count" type varchar(255) using ("count"::varchar(255));
alter table "orders" alter column "count" set default 'none';
select column_name, column_default from information_schema.columns where table_name = 'orders' and table_catalog = current_database() and column_name <> 'total' order by ordinal_position;
> column_name | column_default
> id          | nextval('orders_id_seq'::regclass)
> state       | 'new'::text
> paid        | false
> count       | 'none'::character varying
> created_at  | CURRENT_TIMESTAMP
truncate "orders" restart identity;

-- Rails
CREATE TABLE "schema_migrations" ("version" character varying NOT NULL PRIMARY KEY);
CREATE TABLE "people" ("id" bigserial primary key, "name" character varying DEFAULT '' NOT NULL, "boss_id" bigint, "created_at" timestamp(6), CONSTRAINT "fk_rails_1" FOREIGN KEY ("boss_id") REFERENCES "people" ("id"));
CREATE UNIQUE INDEX "index_people_on_lower_name" ON "people" (lower(name)) WHERE boss_id IS NULL;
ALTER TABLE "people" ALTER COLUMN "name" TYPE text, ALTER COLUMN "name" SET DEFAULT NULL, ALTER "name" DROP NOT NULL;
ALTER TABLE "people" RENAME TO "staff";
ALTER INDEX "people_pkey" RENAME TO "staff_pkey";
ALTER TABLE "public"."people_id_seq" RENAME TO "staff_id_seq";
INSERT INTO "staff" ("boss_id") VALUES (1) RETURNING "id", "name";
> id | name
> 1  | NULL
SELECT setval(pg_get_serial_sequence('"staff"', 'id'), (SELECT max(id) + 9 FROM "staff"), true);
> setval
> 10
SELECT c.relname FROM pg_class c LEFT JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = ANY (current_schemas(false)) AND c.relname = 'staff' AND c.relkind IN ('r','p');
> relname
> staff
SELECT t2.oid::regclass::text AS to_table, a1.attname AS column, a2.attname AS primary_key, c.conname, c.confdeltype, c.convalidated
FROM pg_constraint c JOIN pg_class t1 ON c.conrelid = t1.oid JOIN pg_class t2 ON c.confrelid = t2.oid
JOIN pg_attribute a1 ON a1.attnum = c.conkey[1] AND a1.attrelid = t1.oid JOIN pg_attribute a2 ON a2.attnum = c.confkey[1] AND a2.attrelid = t2.oid
WHERE c.contype = 'f' AND t1.relname = 'staff';
> to_table | column  | primary_key | conname    | confdeltype | convalidated
> staff    | boss_id | id          | fk_rails_1 | a           | t

-- pg_dump
SELECT pg_catalog.set_config('search_path', '', false);
> set_config
> ""
SET check_function_bodies = false;
ALTER TABLE IF EXISTS ONLY shop.item DROP CONSTRAINT IF EXISTS item_pkey;
DROP FUNCTION IF EXISTS shop.label(shop.kind);
CREATE SCHEMA shop;
ALTER SCHEMA shop OWNER TO postgres;
CREATE EXTENSION IF NOT EXISTS pgcrypto WITH SCHEMA public;
COMMENT ON EXTENSION pgcrypto IS 'cryptographic functions';
CREATE TYPE shop.kind AS ENUM ('tool', 'toy');
ALTER TYPE shop.kind OWNER TO postgres;
CREATE FUNCTION shop.label(k shop.kind) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $_$ select upper($1::text) $_$;
ALTER FUNCTION shop.label(k shop.kind) OWNER TO postgres;
CREATE TABLE shop.item (
    id integer NOT NULL,
    serial_number bigint NOT NULL,
    kind shop.kind DEFAULT 'toy'::shop.kind,
    state character varying(10) DEFAULT NULL::character varying COLLATE pg_catalog."C",
    price numeric(8,2) DEFAULT '-1'::integer,
    doubled numeric GENERATED ALWAYS AS ((price * (2)::numeric)) STORED,
    CONSTRAINT item_state_check CHECK (((state)::text = ANY ((ARRAY['a'::character varying, 'b'::character varying])::text[])))
)
WITH (autovacuum_enabled='false');
CREATE SEQUENCE shop.item_id_seq AS integer START WITH 1 INCREMENT BY 1 NO MINVALUE NO MAXVALUE CACHE 1;
ALTER TABLE shop.item_id_seq OWNER TO postgres;
ALTER SEQUENCE shop.item_id_seq OWNED BY shop.item.id;
ALTER TABLE shop.item ALTER COLUMN serial_number ADD GENERATED BY DEFAULT AS IDENTITY (SEQUENCE NAME shop.item_serial_number_seq START WITH 1 INCREMENT BY 1 NO MINVALUE NO MAXVALUE CACHE 1);
CREATE VIEW shop.labelled AS SELECT NULL::integer AS id, NULL::text AS label;
ALTER TABLE ONLY shop.item ALTER COLUMN id SET DEFAULT nextval('shop.item_id_seq'::regclass);
INSERT INTO shop.item VALUES (1, 1, 'tool', 'a', 2.50, DEFAULT);
> INSERT 1
SELECT pg_catalog.setval('shop.item_id_seq', 1, true), pg_catalog.setval('shop.item_serial_number_seq', 7, false);
> setval | setval
> 1      | 7
ALTER TABLE ONLY shop.item ADD CONSTRAINT item_pkey PRIMARY KEY (id);
CREATE INDEX item_lower_idx ON shop.item USING btree (lower((state)::text) text_pattern_ops);
CREATE OR REPLACE VIEW shop.labelled AS SELECT item.id, shop.label(item.kind) AS label FROM shop.item GROUP BY item.id;
REVOKE ALL ON SCHEMA public FROM PUBLIC;
GRANT ALL ON FUNCTION shop.label(k shop.kind) TO postgres;
GRANT SELECT,USAGE ON SEQUENCE shop.item_id_seq TO postgres;
INSERT INTO shop.item DEFAULT VALUES RETURNING *;
> id | serial_number | kind | state | price | doubled
> 2  | 7             | toy  | NULL  | -1.00 | -2.00
INSERT INTO shop.item (state) VALUES ('c');
> ERROR 23514
SELECT * FROM shop.labelled ORDER BY id;
> id | label
> 1  | TOOL
> 2  | TOY
-- The view is valid only as long as the key is there.
ALTER TABLE shop.item DROP CONSTRAINT item_pkey;
> ERROR 2BP01
