import { boolean, integer, pgTable, serial, text, timestamp, uuid } from 'drizzle-orm/pg-core'

export const MIGRATION = `
  create table customer (id int primary key);
  create table product (id int primary key, price int not null, stock int not null check (stock >= 0));
  create table orders (
    id uuid primary key,
    request_key text not null unique,
    customer_id int not null references customer,
    product_id int not null references product,
    amount int not null,
    paid boolean not null default false
  );
  create index on orders (customer_id);
  create table job (id serial primary key, order_id uuid not null references orders, leased_until timestamptz);
  create table outbox (id serial primary key, order_id uuid not null)`

export const customer = pgTable('customer', { id: integer().primaryKey() })

export const product = pgTable('product', { id: integer().primaryKey(), price: integer(), stock: integer() })

export const orders = pgTable('orders', {
  id: uuid().primaryKey(),
  requestKey: text('request_key'),
  customerId: integer('customer_id'),
  productId: integer('product_id'),
  amount: integer(),
  paid: boolean(),
})

export const job = pgTable('job', {
  id: serial().primaryKey(),
  orderId: uuid('order_id'),
  leasedUntil: timestamp('leased_until', { withTimezone: true }),
})

export const outbox = pgTable('outbox', { id: serial().primaryKey(), orderId: uuid('order_id') })
